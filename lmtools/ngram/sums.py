"""The total probability after each context, without visiting every word:

    total(h) = sum of listed P(w | h) + bow(h) * (total(h') - sum of P(w | h') over the same words)

<s> is never predicted, so it is left out.
"""

import numpy as np

from lmtools.native import Array
from lmtools.ngram.model import BackoffModel
from lmtools.symbols import BOS


def powers(logarithms: Array) -> Array:
    return np.asarray(np.exp(np.minimum(logarithms, 99, dtype=np.float64) * np.log(10)))


def listed_mass(model: BackoffModel, order: int) -> tuple[Array, Array]:
    """For each context of the n-grams of `order`: the sums of P(w | h) and of P(w | h') over its listed words."""
    ngrams, size = model.orders[order - 1], len(model.orders[order - 2])
    contexts = model.find(ngrams.words, 0, order - 1)
    counted = (contexts >= 0) & (ngrams.words[:, -1] != model.ids[BOS])
    if not counted.all():
        ngrams, contexts = ngrams[counted], contexts[counted]
    lower = powers(model.score(np.ascontiguousarray(ngrams.words[:, 1:]))[0])
    return np.bincount(contexts, powers(ngrams.log_probabilities), size), np.bincount(contexts, lower, size)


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
