"""Against sums over every word, on small seeded models."""

from itertools import product

import numpy as np
import pytest

import lmtools
from lmtools.ngram.marginals import marginal_model, marginals_of
from lmtools.ngram.model_files import load_model
from lmtools.ngram.reducing import with_only, without_pauses, without_words
from lmtools.symbols import BOS, EOS, SP, UNK
from tests.strategies import zipf_lines


@pytest.fixture(params=[(0, "kn", 3), (1, "wb", 3), (2, "kn", 4), (3, "wb-interpolated", 2)], ids=str)
def model(request, tmp_path):
    seed, smoothing, order = request.param
    text = lmtools.Text(zipf_lines(60, seed, types=7, pauses=0.2))
    settings = lmtools.Settings(format="tokens", smoothing=smoothing, order=order)
    lmtools.build(text, tmp_path / "lm.arpa", settings)
    return load_model(tmp_path / "lm.arpa").model


def probability(model, *words):
    return 10 ** model.score(np.array([[model.ids[word] for word in words]], np.uint32))[0][0]


def listed(model, order):
    return [[model.vocabulary[word] for word in row] for row in model.orders[order - 1].words]


def assert_sums_to_one(model):
    ordinary = [word for word in model.vocabulary if word not in (BOS, EOS)]
    for history in product(ordinary, repeat=min(model.order - 1, 2)):
        total = sum(probability(model, *history, word) for word in [*ordinary, EOS])
        assert total == pytest.approx(1, abs=1e-4)


def test_without_pauses_a_word_follows_at_once_or_after_one(model):
    reduced = without_pauses(model)
    assert set(reduced.vocabulary) == set(model.vocabulary) - {SP}
    assert_sums_to_one(reduced)
    for *history, word in listed(reduced, reduced.order):
        after_pause = probability(model, *history, SP) * probability(model, *history, SP, word)
        expected = probability(model, *history, word) + after_pause
        assert probability(reduced, *history, word) == pytest.approx(expected, rel=1e-3)


def test_words_that_met_only_across_a_pause_become_a_bigram(tmp_path):
    lmtools.build(
        lmtools.Text(["雨 <sp> 風 だ", "雪 だ"] * 3), tmp_path / "lm.arpa", lmtools.Settings(format="tokens")
    )
    model = load_model(tmp_path / "lm.arpa").model
    assert ["雨", "風"] not in listed(model, 2)
    assert ["雨", "風"] in listed(without_pauses(model), 2)


def test_the_words_that_stay_keep_their_ratios(model):
    dropped = model.vocabulary[-3:-1]
    reduced = without_words(model, dropped)
    assert reduced.vocabulary == [word for word in model.vocabulary if word not in dropped]
    assert_sums_to_one(reduced)
    for order in range(1, reduced.order + 1):
        factors = {}
        for *history, word in listed(reduced, order):
            if word != BOS:
                factor = probability(reduced, *history, word) / probability(model, *history, word)
                assert factor == pytest.approx(factors.setdefault(tuple(history), factor), rel=1e-3)


def test_the_markers_always_stay(model):
    reduced = with_only(model, [])
    assert set(reduced.vocabulary) == {BOS, EOS, UNK, SP}
    assert_sums_to_one(reduced)


def test_every_lower_order_sums_to_one_and_leaves_the_model_as_it_was(model):
    before = [ngrams.log_probabilities.copy() for ngrams in model.orders]
    for order in range(1, model.order):
        lower = marginal_model(model, marginals_of(model), order)
        assert lower.order == order
        assert_sums_to_one(lower)
    assert all(map(np.array_equal, before, (ngrams.log_probabilities for ngrams in model.orders)))
