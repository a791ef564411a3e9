"""The total probability after each context, without visiting every word:

    total(h) = sum of listed P(w | h) + bow(h) * (total(h') - sum of P(w | h') over the same words)

<s> is never predicted, so it is left out.
"""

import numpy as np

from lmtools.ngram.model import BackoffModel, in_parts
from lmtools.runtime.native import Array
from lmtools.symbols import BOS


def powers(logarithms: Array) -> Array:
    return np.asarray(np.exp(np.minimum(logarithms, 99, dtype=np.float64) * np.log(10)))


def context_rows(model: BackoffModel, order: int) -> Array:
    """Where each n-gram's context is listed, or -1."""
    return in_parts(
        lambda words: model.find(words, 0, order - 1).astype(np.int32), model.orders[order - 1].words
    )


def lower_logs(model: BackoffModel, order: int) -> Array:
    """log P(w | h') for each n-gram (h, w)."""
    return in_parts(
        lambda words: model.score(np.ascontiguousarray(words[:, 1:]))[0], model.orders[order - 1].words
    )


def listed_mass(model: BackoffModel, order: int) -> tuple[Array, Array]:
    """For each context of the n-grams of `order`: the sums of P(w | h) and of P(w | h') over its listed words."""
    ngrams, size = model.orders[order - 1], len(model.orders[order - 2])
    # The rows that do not count go to a first bin, which is dropped.
    bins = (context_rows(model, order) + 1) * (ngrams.words[:, -1] != model.ids[BOS])
    own, lower = (
        np.bincount(bins, powers(logs), size + 1)[1:]
        for logs in (ngrams.log_probabilities, lower_logs(model, order))
    )
    return own, lower


def context_totals(model: BackoffModel) -> list[Array]:
    """Entry n has a total for each n-gram taken as a context; entry 0 has the one of the empty context."""
    unigrams = np.delete(powers(model.orders[0].log_probabilities), model.ids[BOS])
    totals = [np.array([unigrams.sum()])]
    for length, contexts in enumerate(model.orders[:-1], 1):
        shorter = np.full(len(contexts), totals[0][0])
        for suffix in range(1, length):
            found = model.find(contexts.words, length - suffix, suffix)
            shorter[found >= 0] = totals[suffix][found[found >= 0]]
        own, lower = listed_mass(model, length + 1)
        totals.append(own + powers(contexts.log_backoffs) * (shorter - lower))
    return totals
