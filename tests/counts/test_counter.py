from collections import Counter
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmtools.counts.counter import count_ngrams
from lmtools.counts.skeletons import count_skeletons, ngram_runs
from lmtools.counts.sorting import is_strictly_sorted, sort_order
from lmtools.counts.table import ONE, Table, concatenate, merge
from lmtools.errors import LmtoolsError
from lmtools.gaps.distributions import FillerGaps, Gaps
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS
from tests.reference import enumerate_counts, pause_outcomes

SPELLINGS = ["<s>", "a", "b", "e+F", "m+F"]
VOCABULARY = [*MARKERS, *SPELLINGS[1:]]
WORD_IDS = np.array([VOCABULARY.index(word) for word in SPELLINGS])


def random_gaps(draw, length):
    ids = np.append(0, draw.integers(1, 3, length))
    pauses = draw.choice([0, 1, 0.3, 0.85], length + 1)
    pauses[[0, -1]] = 0
    boundary = (pauses == 1) & (draw.random(length + 1) < 0.5)
    at = np.sort(draw.choice(length + 1, draw.integers(0, 3), replace=False))
    around = draw.dirichlet(np.ones(4), len(at))
    # No pause stands next to an edge, and a boundary always has one before the filler.
    around[at == 0, 1::2] = 0
    around[at == length, 2:] = 0
    around[boundary[at], ::2] = 0
    around /= around.sum(axis=1, keepdims=True)
    chances = draw.dirichlet(np.ones(3), len(at))[:, :2].ravel()
    fillers = FillerGaps(at, around, 2 * np.arange(len(at) + 1), np.tile([3, 4], len(at)), chances)
    return Gaps(SPELLINGS, ids, pauses, boundary, fillers, np.arange(length + 1))


def outcomes(gaps, position, break_share):
    first_share = 1 if gaps.boundary[position] else break_share
    plain = pause_outcomes(gaps.pauses[position], first_share)
    if position not in gaps.fillers.at:
        return plain
    row = gaps.fillers.at.tolist().index(position)
    chances = gaps.fillers.probabilities[2 * row : 2 * row + 2]
    found = [(tokens, chance * (1 - chances.sum())) for tokens, chance in plain]
    for form, form_chance in zip(SPELLINGS[3:], chances, strict=True):
        for sides in range(4):
            chance = form_chance * gaps.fillers.pauses[row, sides]
            for before, first in pause_outcomes(sides & 1, first_share):
                for after, second in pause_outcomes(sides >> 1, break_share):
                    found.append(([*before, form, *after], chance * first * second))
    return found


def all_orders(tables):
    counts = Counter()
    for table in tables:
        for row, count in zip(table.words.tolist(), table.counts[:, 0].tolist(), strict=True):
            for start in range(len(row)):
                ngram = tuple(VOCABULARY[word] for word in row[start:])
                if "<s>" not in ngram[1:]:
                    counts[ngram] += count / ONE
    return counts


@pytest.mark.parametrize("order", range(1, 7))
@given(seed=st.integers(0, 10**6), length=st.integers(1, 4), break_share=st.sampled_from([0, 0.25, 1]))
def test_counts_equal_enumeration(order, seed, length, break_share):
    gaps = random_gaps(np.random.default_rng(seed), length)
    places = []
    for position, word in enumerate(gaps.ids):
        places += [[([SPELLINGS[word]], 1)], outcomes(gaps, position, break_share)]
    expected = enumerate_counts([*places, [(["</s>"], 1)]], order)
    found = all_orders(count_ngrams(gaps, WORD_IDS, order, break_share, with_tails=False))
    assert max(abs(found[ngram] - expected[ngram]) for ngram in {*found, *expected}) < 1e-5


def with_certain_fillers(gaps):
    """As `--fillers sample` leaves them. The second form of each gap is never said."""
    count = len(gaps.fillers.at)
    fillers = replace(
        gaps.fillers, starts=np.arange(count + 1), forms=np.full(count, 3), probabilities=np.ones(count)
    )
    return replace(gaps, fillers=fillers), replace(
        gaps, fillers=replace(gaps.fillers, probabilities=np.tile([1, 0], count))
    )


def by_skeletons(gaps, order, break_share, span, reverse):
    for table in count_skeletons(gaps, WORD_IDS, order, break_share, span, reverse=reverse):
        with TemporaryDirectory() as folder:
            for run in ngram_runs(table, order, break_share, Path(folder, "skeletons")):
                ngrams = run.read()
                assert is_strictly_sorted(ngrams.words)
                assert ngrams.counts.all()
                yield ngrams


@pytest.mark.parametrize("order", range(2, 7))
@given(
    seed=st.integers(0, 10**6),
    length=st.integers(1, 5),
    cut=st.integers(0, 2),
    break_share=st.sampled_from([0, 0.25, 1]),
    reverse=st.booleans(),
)
def test_counts_by_skeletons_equal_enumeration(order, seed, length, cut, break_share, reverse):
    gaps, listed = with_certain_fillers(random_gaps(np.random.default_rng(seed), length))
    places = []
    for position, word in enumerate(gaps.ids):
        places += [[([SPELLINGS[word]], 1)], outcomes(listed, position, break_share)]
    places.append([(["</s>"], 1)])
    if reverse:
        swapped = {"<s>": "</s>", "</s>": "<s>"}
        places = [
            [([swapped.get(token, token) for token in tokens[::-1]], chance) for tokens, chance in place]
            for place in places[::-1]
        ]
    expected = enumerate_counts([[outcome for outcome in place if outcome[1]] for place in places], order)
    spans = [(0, cut), (cut, length + 1)]
    found = all_orders(
        table for span in spans for table in by_skeletons(gaps, order, break_share, span, reverse)
    )
    assert max(abs(found[ngram] - expected[ngram]) for ngram in {*found, *expected}) < 1e-6


@given(seed=st.integers(0, 10**6), cut=st.integers(0, 20))
def test_spans_add_up_to_the_whole(seed, cut):
    gaps = random_gaps(np.random.default_rng(seed), 20)
    count = partial(count_ngrams, gaps, WORD_IDS, order=4, break_share=0.25, with_tails=False)
    halves = [*count(span=(0, cut)), *count(span=(cut, 21))]
    assert all_orders(halves) == all_orders(count())


def test_full_tables_are_handed_on_and_nothing_is_lost(monkeypatch):
    draw = np.random.default_rng(0)
    ids = np.append(0, draw.integers(1, 100, 30_000))
    word_ids = np.append(BOS_ID, len(MARKERS) + np.arange(99))
    gaps = Gaps([], ids, np.zeros(len(ids)), np.zeros(len(ids), bool), FillerGaps(), np.arange(len(ids)))
    monkeypatch.setattr("lmtools.counts.counter.MAX_TABLE_BITS", 14)
    tables = list(count_ngrams(gaps, word_ids, order=3, break_share=0, with_tails=False))
    assert len(tables) > 1

    tokens = [BOS_ID, *word_ids[ids].tolist(), EOS_ID]
    merged, _ = merge(concatenate(tables))
    found = dict(zip(map(tuple, merged.words.tolist()), merged.counts[:, 0] / ONE, strict=True))
    assert found == Counter(zip(tokens, tokens[1:], tokens[2:], strict=False))


@pytest.mark.parametrize("limit", ["_MAX_HISTORIES", "_MAX_EVENTS"])
def test_a_gap_with_too_many_outcomes_is_refused(monkeypatch, limit):
    forms = 5000
    fillers = FillerGaps(
        at=np.array([1]),
        pauses=np.array([[1.0, 0, 0, 0]]),
        starts=np.array([0, forms]),
        forms=2 + np.arange(forms),
        probabilities=np.full(forms, 1 / forms),
    )
    gaps = Gaps([], np.array([0, 1, 1]), np.zeros(3), np.zeros(3, bool), fillers, np.arange(3))
    word_ids = np.append(BOS_ID, len(MARKERS) + np.arange(forms + 1))
    count = partial(count_ngrams, gaps, word_ids, order=2, break_share=0, with_tails=False)
    assert list(count())
    monkeypatch.setattr(f"lmtools.counts.counter.{limit}", 10)
    with pytest.raises(LmtoolsError, match="too many outcomes"):
        list(count())


@given(seed=st.integers(0, 10**6), order=st.integers(1, 6), largest=st.sampled_from([2, 70_000, 2**32 - 2]))
def test_sorting_and_merging_agree_with_python(seed, order, largest):
    draw = np.random.default_rng(seed)
    words = draw.choice(draw.integers(0, largest + 1, 4), (200, order)).astype(np.uint32)
    rows = list(map(tuple, words.tolist()))
    assert sort_order(words).tolist() == sorted(range(200), key=rows.__getitem__)
    merged = merge(Table(words, np.ones((200, 1), np.int64), np.empty((200, 0), np.float32)))[0]
    found = zip(map(tuple, merged.words.tolist()), merged.counts[:, 0].tolist(), strict=True)
    assert list(found) == sorted(Counter(rows).items())
