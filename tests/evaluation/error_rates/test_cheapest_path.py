"""Long utterances, of whose table only a few rows are held, against the whole table."""

import random
import tracemalloc

import numpy as np
import pytest

import lmtools
from lmtools import LmtoolsError
from lmtools.evaluation.error_rates import cheapest_path as search
from lmtools.evaluation.error_rates.alignment import Errors, count_errors
from lmtools.evaluation.error_rates.lattice import PAUSE_UNIT, WORD_GRAPHS, Alternatives, ScoredUnit


def drawn_network(draw, length, special_share, depth=2):
    items = []
    for _ in range(length):
        text = draw.choice("abcde")
        if draw.random() >= special_share:
            items.append(ScoredUnit(text))
        elif depth and draw.random() < 0.6:
            lengths = draw.choices([0, 1, 2, 30], [5, 5, 5, 1], k=draw.randint(2, 3))
            items.append(
                Alternatives([drawn_network(draw, own, special_share, depth - 1) for own in lengths])
            )
        else:
            items.append(draw.choice([PAUSE_UNIT, ScoredUnit(text, "optional")]))
    return items


def misheard(draw, network, special_share):
    """With slips, and perhaps a long stretch lost or made up, which takes the path far from the diagonal."""
    rate = draw.choice([0, 0.05, 0.3, 1])
    hypothesis = []
    for item in network:
        hypothesis += (
            drawn_network(draw, draw.randint(0, 2), special_share) if draw.random() < rate else [item]
        )
    for made_up in draw.choices([0, 40], k=draw.randint(0, 2)):
        place = draw.randint(0, len(hypothesis))
        hypothesis[place : place + 40 - made_up] = [ScoredUnit("x")] * made_up
    return hypothesis


@pytest.mark.parametrize("special_share", [0, 0.02, 0.3])
def test_a_few_rows_give_the_path_of_the_whole_table(monkeypatch, special_share):
    draw = random.Random(0)
    pairs = []
    for _ in range(200):
        reference = drawn_network(draw, draw.choice([0, 3, 20, 100, 300]), special_share)
        pairs.append(
            [WORD_GRAPHS.graph(own).nodes for own in (reference, misheard(draw, reference, special_share))]
        )
    monkeypatch.setattr(search, "_MAX_CELLS_HELD", np.inf)
    expected = [np.array(search.cheapest_path(*pair)).tolist() for pair in pairs]
    monkeypatch.setattr(search, "_MAX_CELLS_HELD", -1)
    assert [np.array(search.cheapest_path(*pair)).tolist() for pair in pairs] == expected


def test_a_long_pair_needs_far_less_than_its_table():
    reference = list(map(str, range(10_000)))
    hypothesis = ["wrong" if number % 10 == 5 else word for number, word in enumerate(reference)][20:]
    count_errors(reference[:3000], hypothesis[:3000])
    tracemalloc.start()
    errors = count_errors(reference, hypothesis)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert errors == Errors(correct=8982, substitutions=998, deletions=20)
    assert peak < len(reference) * len(hypothesis) / 10


def test_past_the_limit_an_utterance_is_refused(write):
    text = write(f"u1 {'a' * 200_001}\n")
    with pytest.raises(LmtoolsError, match=r"too long to align; split it into parts of under 200,000"):
        lmtools.error_rates(text, text)
