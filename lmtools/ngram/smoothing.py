"""From the counts of one order to its probabilities. f(h) is summed before the cut-off, and r(h) is the number
of n-grams kept after h. Each kept n-gram has a share of its own, its initial probability:

    wb, wb-interpolated   own(w | h) = f(h, w) / (f(h) + r(h))
    kn                    own(w | h) = (c(h, w) - discount) / c(h), on the counts of kneser_ney.py

Back-off (equation 15, mended so that it sums to 1) gives the rest to the other words, and interpolation to all:

    wb                    P = own                      bow(h) = (1 - sum of own) / (1 - sum of their P(w | h'))
    wb-interpolated, kn   P = own + bow(h) P(w | h')   bow(h) = 1 - sum of own

Single words are always interpolated with the uniform distribution.
"""

from dataclasses import dataclass

import numpy as np

from lmtools.counts.table import ONE, Table, spread
from lmtools.ngram.kneser_ney import Discounts, discounted_counts
from lmtools.runtime.native import Array
from lmtools.settings import Smoothing

# A sum of probabilities that is exactly the cut-off may come out a few fixed-point steps above it.
_CUTOFF_TOLERANCE = 1e-6
_TINY = 1e-300


@dataclass(frozen=True)
class Smoother:
    method: Smoothing
    cutoff: float
    # These are known once all orders are counted: the number of words but <s>, and the discounts of each order.
    vocabulary_size: int = 0
    discounts: tuple[Discounts, ...] = ()

    def keeps(self, table: Table) -> Array:
        """Which n-grams pass the cut-off."""
        limit = self.cutoff + _CUTOFF_TOLERANCE if self.cutoff else 0
        return np.asarray(table.counts[:, 0] > int(limit * ONE))

    def _initial_probabilities(self, table: Table, totals: Array, kinds: Array) -> Array:
        if self.method == "kn":
            return np.asarray(discounted_counts(table, self.discounts[table.shape[0] - 1]) / totals)
        return np.asarray(table.counts[:, 0] / (totals + np.repeat(kinds, kinds) * float(ONE)))

    def unigrams(self, table: Table, id_count: int) -> Array:
        """A probability for each word id. `table` holds the words that were seen."""
        own = np.zeros(id_count)
        own[table.words[:, 0]] = self._initial_probabilities(
            table, table.counts[:, -1].sum(), np.array([len(table)])
        )
        return np.asarray(own + (1 - own.sum()) / self.vocabulary_size)

    def smooth(self, table: Table, totals: Array, starts: Array, lower: Array) -> tuple[Array, Array]:
        """P(w | h) for each kept row, and bow(h) for each context.

        `totals` is f(h) for each row, `starts` each context's first row, and `lower` P(w | h').
        """
        kinds = np.diff(starts, append=len(table))
        own = self._initial_probabilities(table, totals, kinds)
        taken = np.add.reduceat(own, starts)
        left = np.maximum(1 - taken, _TINY)
        if self.method != "wb":
            return own + np.repeat(left, kinds) * lower, left
        backoffs = left / np.maximum(1 - np.add.reduceat(lower, starts), _TINY)
        # After a context that keeps every word there is nothing to back off to.
        full = kinds == self.vocabulary_size
        if full.any():
            own /= spread(np.where(full, taken, 1), starts, len(own))
        return own, np.where(full, 1, backoffs)
