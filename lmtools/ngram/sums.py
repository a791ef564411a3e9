"""The total probability after each context, without visiting every word:

    total(h) = sum of listed P(w | h) + bow(h) * (total(h') - sum of P(w | h') over the same words)

<s> is never predicted, so it is left out.
"""

import numpy as np

from lmtools.ngram.model import BackoffModel, in_parts
from lmtools.runtime.native import Array
from lmtools.symbols import BOS


def powers(logarithms: Array) -> Array:
    """10 to each of these, as float64. They are cut off at 99, so that none overflows."""
    return np.asarray(np.exp(np.minimum(logarithms, 99, dtype=np.float64) * np.log(10)))


def context_rows(model: BackoffModel, order: int) -> Array:
    """Where each n-gram's context is listed, or -1."""

    def find_contexts(words: Array) -> Array:
        return model.find(words, 0, order - 1).astype(np.int32)

    return in_parts(find_contexts, model.orders[order - 1].words)


def lower_logs(model: BackoffModel, order: int) -> Array:
    """log P(w | h') for each n-gram (h, w)."""

    def score_suffixes(words: Array) -> Array:
        logs, _ = model.score(np.ascontiguousarray(words[:, 1:]))
        return logs

    return in_parts(score_suffixes, model.orders[order - 1].words)


def listed_mass(model: BackoffModel, order: int) -> tuple[Array, Array]:
    """For each context of the n-grams of `order`: the sums of P(w | h) and of P(w | h') over its listed words."""
    ngrams = model.orders[order - 1]
    # The rows that do not count go to a first bin, which is dropped.
    bins = context_rows(model, order) + 1
    bins[ngrams.words[:, -1] == model.ids[BOS]] = 0
    size = len(model.orders[order - 2]) + 1
    own = np.bincount(bins, powers(ngrams.log_probabilities), size)
    lower = np.bincount(bins, powers(lower_logs(model, order)), size)
    return own[1:], lower[1:]


def context_totals(model: BackoffModel) -> list[Array]:
    """Entry n has a total for each n-gram taken as a context; entry 0 has the one of the empty context."""
    unigrams = np.delete(powers(model.orders[0].log_probabilities), model.ids[BOS])
    totals = [np.array([unigrams.sum()])]
    for length, contexts in enumerate(model.orders[:-1], 1):
        # total(h') is that of the longest suffix that is listed.
        shorter = np.full(len(contexts), totals[0][0])
        for suffix in range(1, length):
            found = model.find(contexts.words, length - suffix, suffix)
            is_listed = found >= 0
            shorter[is_listed] = totals[suffix][found[is_listed]]
        own, lower = listed_mass(model, length + 1)
        totals.append(own + powers(contexts.log_backoffs) * (shorter - lower))
    return totals
