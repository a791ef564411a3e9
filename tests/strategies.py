"""Random corpora in the tokens format."""

import random

from hypothesis import strategies as st

_pauses = st.sampled_from(["", "", "<sp> ", "<sp>:0.5 ", "<sp>:0.13 ", "<sp>:0.9 "])
_words = st.sampled_from("abcd")
_line = st.builds(
    lambda pairs, last: "".join(f"{word} {pause}" for word, pause in pairs) + last,
    st.lists(st.tuples(_words, _pauses), max_size=6),
    _words,
)
short_lines = st.lists(_line, min_size=1, max_size=5)


def zipf_lines(count, seed=0, types=300, pauses=0.0):
    """Lines with a natural spread of counts, in which a word depends on the one before."""
    draw = random.Random(seed)
    weights = [1 / rank for rank in range(1, types + 1)]
    lines = []
    for _ in range(count):
        tokens, previous = [], 0
        for rank in draw.choices(range(types), weights, k=draw.randint(1, 12)):
            previous = (rank + previous * (draw.random() < 0.3)) % types
            tokens += [f"<sp>:{draw.randint(1, 9) / 10}"] * (bool(tokens) and draw.random() < pauses)
            tokens.append(f"w{previous}")
        lines.append(" ".join(tokens))
    return lines
