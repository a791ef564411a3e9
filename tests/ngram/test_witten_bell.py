import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import lmtools
from lmtools import Settings
from tests.reference import Arpa, counts_of_lines, witten_bell
from tests.strategies import short_lines


@given(
    lines=short_lines,
    order=st.integers(1, 6),
    cutoff=st.sampled_from([0, 0.4, 1]),
    share=st.sampled_from([0, 0.25]),
)
@example(lines=["a"], order=3, cutoff=1, share=0)
@example(lines=["a a", "a <unk>", "a"], order=2, cutoff=0, share=0)
def test_the_model_is_equation_15_and_sums_to_one(write, tmp_path, lines, order, cutoff, share):
    path = tmp_path / "lm.arpa"
    lmtools.build(write("\n".join(lines)), path, Settings(order=order, cutoff=cutoff, break_share=share))
    model = Arpa(path)
    expected = witten_bell(counts_of_lines(lines, order, share), model.words, cutoff)
    assert {ngram: 10**log for ngram, log in model.logs.items() if ngram != ("<s>",)} == pytest.approx(
        expected, abs=1e-5
    )
    assert model.largest_sum_error() < 1e-5
    assert lmtools.check(path).ok


def test_the_file_has_the_form_that_decoders_need(sample_model):
    text = sample_model.read_bytes().decode()
    header, *sections, end = text.split("\n\n")
    assert end == "\\end\\\n"
    lines = [[line.split("\t") for line in section.split("\n")[1:]] for section in sections]
    assert header.split("\n") == ["\\data\\", *(f"ngram {n}={len(rows)}" for n, rows in enumerate(lines, 1))]
    assert [{len(row) for row in rows} for rows in lines] == [{3}, {3}, {2}]
    assert re.search("^-99\t<s>\t", text, re.MULTILINE)
    rank = {row[1]: number for number, row in enumerate(lines[0])}
    for rows in lines:
        ranks = [[rank[word] for word in row[1].split(" ")] for row in rows]
        assert ranks == sorted(ranks)
