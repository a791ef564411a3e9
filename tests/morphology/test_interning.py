from hypothesis import given
from hypothesis import strategies as st

from lmtools.morphology.interning import look_up, string_table

WORDS = st.text("ab犬", min_size=1, max_size=3)


@given(st.lists(WORDS, unique=True), st.lists(WORDS), st.integers(-1, 5))
def test_look_up_agrees_with_a_dict(known, asked, missing):
    table = string_table([word.encode() for word in known])
    places = {word: place for place, word in enumerate(known)}
    assert look_up(asked, table).tolist() == [places.get(word, -1) for word in asked]
    assert look_up(asked, table, missing=missing).tolist() == [places.get(word, missing) for word in asked]
