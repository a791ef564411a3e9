"""The total probability after each context, without visiting every word:

    total(h) = sum of listed P(w | h) + bow(h) * (total(h') - sum of P(w | h') over the same words)

<s> is never predicted, so it is left out.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from lmtools.counts.table import context_numbers, context_starts
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.runtime.native import Array
from lmtools.symbols import BOS


def powers(logarithms: Array) -> Array:
    """10 to the power of each value, as float64. Values are clipped at 99, so that none overflows."""
    return np.asarray(np.exp(np.minimum(logarithms, 99, dtype=np.float64) * np.log(10)))


class Contexts(NamedTuple):
    """The runs of neighbouring n-grams that share a context. In sorted n-grams, each context has one run.

    Attributes:
        rows: (runs,) Where each run's context is listed in the order below, or -1.
        runs: (n-grams,) The run of each n-gram.
    """

    rows: Array
    runs: Array

    @classmethod
    def of(cls, model: BackoffModel, words: Array) -> "Contexts":
        """`words` (n-grams, order) are of order 2 or more."""
        starts = context_starts(words)
        rows = model.find(words.take(starts, axis=0), 0, words.shape[1] - 1)
        return cls(rows, context_numbers(starts, len(words)))

    def sums(self, values: Array) -> Array:
        """For each run, the sum of its n-grams' values."""
        return np.bincount(self.runs, values, len(self.rows))


def context_rows(model: BackoffModel, words: Array) -> Array:
    """The row of each n-gram's context in the order below, or -1 if it is not listed."""
    contexts = Contexts.of(model, words)
    return np.asarray(contexts.rows.take(contexts.runs))


def lower_logs(model: BackoffModel, ngrams: Ngrams) -> Array:
    """log P(w | h') for each n-gram (h, w)."""
    return model.score(ngrams.words[:, 1:])[0]


def listed_mass(model: BackoffModel, ngrams: Ngrams) -> tuple[Contexts, Array, Array]:
    """The contexts of some n-grams, and for each the sums of P(w | h) and of P(w | h') over its listed words."""
    contexts = Contexts.of(model, ngrams.words)
    is_predicted = ngrams.words[:, -1] != model.ids[BOS]
    own = contexts.sums(powers(ngrams.log_probabilities) * is_predicted)
    return contexts, own, contexts.sums(powers(lower_logs(model, ngrams)) * is_predicted)


def context_totals(model: BackoffModel) -> list[Array]:
    """The total probability after every context, by the context's length. Entry 0 is for the empty context."""
    unigrams = np.delete(powers(model.orders[0].log_probabilities), model.ids[BOS])
    totals = [np.array([unigrams.sum()])]
    for length, contexts in enumerate(model.orders[:-1], 1):
        # total(h') is that of the longest suffix that is listed.
        shorter = np.full(len(contexts), totals[0][0])
        for suffix in range(1, length):
            found = model.find(contexts.words, length - suffix, suffix)
            is_listed = found >= 0
            shorter[is_listed] = totals[suffix][found[is_listed]]
        # The extra entry at the end takes the contexts that are not listed.
        own, lower = np.zeros((2, len(contexts) + 1))
        for runs, own_sums, lower_sums in model.orders[length].map_parts(partial(listed_mass, model)):
            np.add.at(own, runs.rows, own_sums)
            np.add.at(lower, runs.rows, lower_sums)
        totals.append(own[:-1] + powers(contexts.log_backoffs) * (shorter - lower[:-1]))
    return totals
