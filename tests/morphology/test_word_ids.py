from hypothesis import given
from hypothesis import strategies as st

from lmtools.morphology.word_ids import WordIds

# The signs are the neighbours of the wide letters in UTF-8.
WORDS = st.text("aAＡａＺｚ＠［｀｛犬", min_size=1, max_size=3)


@given(st.lists(WORDS, unique=True), st.lists(WORDS), st.integers(0, 5))
def test_a_word_is_found_as_spelled_or_else_in_the_first_other_case(known, asked, unknown):
    def small(word):
        return word.replace("Ａ", "ａ").replace("Ｚ", "ｚ")

    def expected(word):
        alike = [number for number, other in enumerate(known) if small(other) == small(word)]
        return known.index(word) if word in known else next(iter(alike), None)

    found = list(map(expected, asked))
    ids = [unknown if number is None else number for number in found]
    assert WordIds(known).of([*asked, ""], unknown).tolist() == [*ids, unknown]
    in_text, missing = WordIds(known).in_text(" \t".join([*asked, ""]).encode(), unknown)
    assert (in_text.tolist(), missing) == (ids, found.count(None))
