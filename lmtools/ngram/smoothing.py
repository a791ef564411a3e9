"""From the counts of one order to its probabilities. f(h) is summed before the cut-off, and r(h) is the number
of n-grams kept after h. Each kept n-gram has a share of its own, its initial probability:

    wb, wb-interpolated   own(w | h) = f(h, w) / (f(h) + r(h))
    kn                    own(w | h) = (c(h, w) - discount) / c(h), on the counts of kneser_ney.py

Back-off (equation 15, mended so that it sums to 1) gives the rest to the other words, and interpolation to all:

    wb                    P = own                      bow(h) = (1 - sum of own) / (1 - sum of their P(w | h'))
    wb-interpolated, kn   P = own + bow(h) P(w | h')   bow(h) = 1 - sum of own

Single words are always interpolated with the uniform distribution.
"""

import logging
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from lmtools.counts.table import ONE, Table, spread
from lmtools.errors import UsageError
from lmtools.ngram import kneser_ney
from lmtools.runtime.native import Array
from lmtools.settings import Cutoff, default_cutoff
from lmtools.symbols import MARKERS

# A sum of probabilities that is exactly the cut-off may come out a few fixed-point steps above it.
_CUTOFF_TOLERANCE = 1e-6
_TINY = 1e-300

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Smoother(ABC):
    """A smoothing method. This base interpolates. `vocabulary_size` is known once the method is `fitted`."""

    name: ClassVar[str]
    # Whether counting must keep each count's distribution, and not only its mean.
    needs_distributions: ClassVar[bool] = False
    # Whether its lower orders are models of shorter n-grams, as Julius takes them to be.
    has_true_lower_orders: ClassVar[bool] = True

    cutoff: Cutoff
    vocabulary_size: int = 0

    def suffixes(self, table: Table) -> Table:
        """What each row adds to the counts of the order below."""
        return Table(table.words[:, 1:], table.counts, table.tails)

    def statistics(self, table: Table) -> Array:
        """What the method needs to know of some n-grams, such as counts of counts. `fitted` gets the sums."""
        return np.zeros(0)

    def fitted(self, vocabulary_size: int, statistics: Sequence[Array]) -> "Smoother":
        """The method with its parameters estimated from each order's summed `statistics`."""
        return replace(self, vocabulary_size=vocabulary_size)

    @abstractmethod
    def _initial_probabilities(self, table: Table, totals: Array, successor_counts: Array) -> Array:
        """own(w | h) for each row, from f(h) for each row and r(h) for each context."""

    def keeps(self, table: Table) -> Array:
        """Which n-grams pass their order's cut-off. As in lmplz, the last cut-off holds for all higher orders."""
        cutoffs = self.cutoff if isinstance(self.cutoff, tuple) else (0, self.cutoff)
        cutoff = cutoffs[min(table.shape[0], len(cutoffs)) - 1]
        passes = table.counts[:, 0] > int((cutoff + _CUTOFF_TOLERANCE if cutoff else 0) * ONE)
        # A model cannot do without its markers.
        return np.asarray(passes | (table.words[:, 0] < len(MARKERS)) if table.shape[0] == 1 else passes)

    def unigrams(self, table: Table, id_count: int) -> Array:
        """A probability for each word id. `table` holds the words that were seen."""
        own = np.zeros(id_count)
        kept = table[np.flatnonzero(self.keeps(table))]
        own[kept.words[:, 0]] = self._initial_probabilities(
            kept, table.counts[:, -1].sum(), np.array([len(kept)])
        )
        return np.asarray(own + (1 - own.sum()) / self.vocabulary_size)

    def smooth(self, table: Table, totals: Array, starts: Array, lower: Array) -> tuple[Array, Array]:
        """P(w | h) for each kept row, and bow(h) for each context.

        `totals` is f(h) for each row, `starts` each context's first row, and `lower` P(w | h').
        """
        successor_counts = np.diff(starts, append=len(table))
        own = self._initial_probabilities(table, totals, successor_counts)
        return self._with_lower_order(own, lower, starts, successor_counts)

    def _with_lower_order(
        self, own: Array, lower: Array, starts: Array, successor_counts: Array
    ) -> tuple[Array, Array]:
        left = np.maximum(1 - np.add.reduceat(own, starts), _TINY)
        return own + np.repeat(left, successor_counts) * lower, left


class InterpolatedWittenBell(Smoother):
    name = "wb-interpolated"

    def _initial_probabilities(self, table: Table, totals: Array, successor_counts: Array) -> Array:
        return np.asarray(
            table.counts[:, 0] / (totals + np.repeat(successor_counts, successor_counts) * float(ONE))
        )


class WittenBell(InterpolatedWittenBell):
    name = "wb"

    def _with_lower_order(
        self, own: Array, lower: Array, starts: Array, successor_counts: Array
    ) -> tuple[Array, Array]:
        taken = np.add.reduceat(own, starts)
        backoffs = np.maximum(1 - taken, _TINY) / np.maximum(1 - np.add.reduceat(lower, starts), _TINY)
        # After a context that keeps every word there is nothing to back off to.
        full = successor_counts == self.vocabulary_size
        if full.any():
            own /= spread(np.where(full, taken, 1), starts, len(own))
        return own, np.where(full, 1, backoffs)


@dataclass(frozen=True)
class KneserNey(Smoother):
    name = "kn"
    needs_distributions = True
    has_true_lower_orders = False

    discounts: tuple[kneser_ney.Discounts, ...] = ()

    def suffixes(self, table: Table) -> Table:
        return kneser_ney.continuations(table)

    def statistics(self, table: Table) -> Array:
        is_ngram = ~table.is_padded if table.shape[0] > 1 else np.ones(len(table), bool)
        return kneser_ney.counts_of_counts(table, is_ngram)

    def fitted(self, vocabulary_size: int, statistics: Sequence[Array]) -> Smoother:
        found = list(map(kneser_ney.estimate_discounts, statistics))
        failed = [str(order) for order, discounts in enumerate(found, 1) if not discounts]
        if failed:
            message = "Kneser-Ney discounts cannot be estimated for order %s; using 0.5, 1 and 1.5"
            _log.warning(message, ", ".join(failed))
        discounts = tuple(each or kneser_ney.FALLBACK for each in found)
        return replace(self, vocabulary_size=vocabulary_size, discounts=discounts)

    def _initial_probabilities(self, table: Table, totals: Array, successor_counts: Array) -> Array:
        return np.asarray(kneser_ney.discounted_counts(table, self.discounts[table.shape[0] - 1]) / totals)


SMOOTHERS: dict[str, type[Smoother]] = {
    method.name: method for method in (WittenBell, InterpolatedWittenBell, KneserNey)
}


def smoother_named(name: str, cutoff: Cutoff | None = None) -> Smoother:
    if name not in SMOOTHERS:
        raise UsageError(f"no smoothing method is named {name}; there are {', '.join(SMOOTHERS)}")
    method = SMOOTHERS[name]
    return method(default_cutoff(name) if cutoff is None else cutoff)
