"""Well-formed models: sorted, with every prefix and suffix listed, and with back-off weights that normalise them."""

from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from lmtools.counts.sorting import is_strictly_sorted, sort_order
from lmtools.counts.table import context_starts
from lmtools.errors import LmtoolsError
from lmtools.ngram.model import LOG_ZERO, BackoffModel, Ngrams
from lmtools.ngram.sums import listed_mass
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, BOS_ID, EOS, EOS_ID

# With less than this left for unlisted words, rounding in the file would decide the back-off weight.
_NOTHING_LEFT = 1e-6


def distinct_rows(words: Array) -> Array:
    """The indices that sort the rows and drop repeats. Of equal rows, the first is kept."""
    if is_strictly_sorted(words):
        return np.arange(len(words))
    ranks = sort_order(words)
    firsts = context_starts(words.take(ranks, axis=0), words.shape[1])
    return np.asarray(ranks[firsts])


def has_inner_marker(words: Array, start: int = BOS_ID, end: int = EOS_ID) -> Array:
    """Which rows have <s> after their first word or </s> before their last, given those markers' ids."""
    found = np.zeros(len(words), bool)
    for column in range(1, words.shape[1]):
        found |= (words[:, column] == start) | (words[:, column - 1] == end)
    return found


def mirrored_ids(source: BackoffModel, target: BackoffModel) -> Array:
    """The id in `target` of each word of `source`, with <s> and </s> changing places."""
    swapped = {BOS: EOS, EOS: BOS}
    return np.array([target.ids[swapped.get(word, word)] for word in source.vocabulary], np.uint32)


def mirror_images(source: BackoffModel, target: BackoffModel) -> Array:
    """The bigrams of a model of the other direction, reversed, in the ids of `target`."""
    differing = sorted(source.ids.keys() ^ target.ids.keys())
    if differing:
        raise LmtoolsError(
            f"{len(differing):,} words, such as {differing[0]}, are in only one of the two models; "
            "build both from the same input, with the same settings"
        )
    return np.ascontiguousarray(mirrored_ids(source, target)[source.orders[1].words[:, ::-1]])


def scored(model: BackoffModel, words: Array) -> Ngrams:
    """These n-grams with the probabilities that the model gives them, listed or not, and back-off weights of 1."""
    words = np.ascontiguousarray(words, np.uint32)
    log_probs, _ = model.score(words)
    return Ngrams.without_backoffs(words, log_probs.astype(np.float32))


def without_empty_orders(model: BackoffModel) -> BackoffModel:
    return replace(model, orders=[ngrams for ngrams in model.orders if len(ngrams)])


def _within_range(ngrams: Ngrams) -> Ngrams:
    """The n-grams with their values clipped to what would be written. Infinite ones would turn sums into NaN."""
    is_probability = (
        LOG_ZERO <= ngrams.log_probabilities.min(initial=0) <= ngrams.log_probabilities.max(initial=0) <= 0
    )
    if is_probability and np.abs(ngrams.log_backoffs).max(initial=0) <= -LOG_ZERO:
        return ngrams
    log_probs = np.clip(ngrams.log_probabilities, LOG_ZERO, 0)
    return Ngrams(ngrams.words, log_probs, np.clip(ngrams.log_backoffs, LOG_ZERO, -LOG_ZERO))


def well_formed(model: BackoffModel, min_order: int = 1) -> BackoffModel:
    """The same probabilities as a sorted model with every prefix and suffix listed, and with <s> at -99.

    N-grams with a marker inside are dropped, since no text reaches them. `min_order` 2 adds a bigram if there is none.
    """
    start, end = model.ids[BOS], model.ids[EOS]
    model = replace(model, orders=list(map(_within_range, model.orders)))
    unigrams = replace(model.orders[0], log_probabilities=model.orders[0].log_probabilities.copy())
    unigrams.log_probabilities[start] = LOG_ZERO
    orders: list[Ngrams] = []
    for ngrams in reversed(model.orders[1:]):
        unreachable = has_inner_marker(ngrams.words, start, end)
        if unreachable.any():
            ngrams = ngrams[~unreachable]
        if orders:
            longer = orders[0].words
            prefixes = longer[context_starts(longer), :-1]
            missing = np.concatenate(
                [prefixes[ngrams.find(prefixes) < 0], longer[ngrams.find(longer, 1) < 0, 1:]]
            )
            if len(missing):
                ngrams = Ngrams.joined([ngrams, scored(model, missing)])
        if not is_strictly_sorted(ngrams.words):
            ngrams = ngrams[distinct_rows(ngrams.words)]
        orders.insert(0, ngrams)
    result = without_empty_orders(BackoffModel(model.vocabulary, [unigrams, *orders]))
    if result.order < min_order:
        # Decoders refuse a model of single words, so it gets one bigram that changes nothing.
        unigrams = replace(unigrams, log_backoffs=np.zeros_like(unigrams.log_backoffs))
        result = BackoffModel(model.vocabulary, [unigrams])
        result.orders.append(scored(result, np.array([[start, end]])))
    return result


def _set_backoffs(model: BackoffModel, ngrams: Ngrams) -> None:
    """Set, in place, the weights that make the contexts of these n-grams sum to 1, given the lower orders."""
    contexts, own, lower = listed_mass(model, ngrams)
    cannot_back_off = (own > 0) & ((1 - lower < _NOTHING_LEFT) | (1 - own < _NOTHING_LEFT**2))
    if cannot_back_off.any():
        # No weight can make these contexts sum to 1, so their listed probabilities are scaled.
        rows = np.flatnonzero(cannot_back_off[contexts.runs])
        runs = contexts.runs[rows]
        left = np.clip(1 - lower, 0, _NOTHING_LEFT)
        ngrams.log_probabilities[rows] += np.log10((1 - left[runs]) / own[runs])
        own = np.where(cannot_back_off, 1 - left, own)
    ratios = np.maximum(1 - own, 1e-30) / np.maximum(1 - lower, 1e-30)
    model.orders[ngrams.words.shape[1] - 2].log_backoffs[contexts.rows] = np.log10(ratios)


def renormalise(model: BackoffModel) -> None:
    """Set, in place, all back-off weights so that every context sums to 1. The n-grams must be sorted."""
    for contexts, ngrams in pairwise(model.orders):
        contexts.log_backoffs[:] = 0
        list(ngrams.map_parts(partial(_set_backoffs, model)))
