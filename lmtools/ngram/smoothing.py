"""What each kept n-gram takes of its context's probability, before any lower order is heard.

Witten-Bell (equation 15, mended so that it sums to 1), with f(h) summed before the cut-off and r(h) the
number of n-grams kept after h:

    P(w | h) = f(h, w) / (f(h) + r(h))
    bow(h)   = (1 - sum of kept P(w | h)) / (1 - sum of P(w | h') over the same words)
    P(w)     = (f(w) + r / |V|) / (f(.) + r)
"""

from dataclasses import dataclass

import numpy as np

from lmtools.counts.table import ONE, Table, spread
from lmtools.native import Array

# A sum of probabilities that is exactly the cut-off may come out a few fixed-point steps above it.
_CUTOFF_TOLERANCE = 1e-6
_TINY = 1e-300


@dataclass(frozen=True)
class Smoother:
    cutoff: float
    # The number of words that can be predicted: all but <s>.
    vocabulary_size: int = 0

    def keeps(self, table: Table) -> Array:
        limit = self.cutoff + _CUTOFF_TOLERANCE if self.cutoff else 0
        return np.asarray(table.counts[:, 0] > int(limit * ONE))

    def unigrams(self, table: Table, id_count: int) -> Array:
        """A probability for each word id. `table` holds the words that were seen."""
        counts = np.zeros(id_count)
        counts[table.words[:, 0]] = table.counts[:, 0] / ONE
        return np.asarray((counts + len(table) / self.vocabulary_size) / (counts.sum() + len(table)))

    def smooth(self, table: Table, totals: Array, starts: Array, lower: Array) -> tuple[Array, Array]:
        """P(w | h) for each kept row, and bow(h) for each context.

        `totals` is f(h) for each row, `starts` each context's first row, and `lower` P(w | h').
        """
        kinds = np.diff(starts, append=len(table))
        own = table.counts[:, 0] / (totals + np.repeat(kinds, kinds) * float(ONE))
        taken = np.add.reduceat(own, starts)
        backoffs = (1 - taken) / np.maximum(1 - np.add.reduceat(lower, starts), _TINY)
        # After a context that keeps every word there is nothing to back off to.
        full = kinds == self.vocabulary_size
        if full.any():
            own /= spread(np.where(full, taken, 1), starts, len(own))
        return own, np.where(full, 1, backoffs)
