"""Choosing the best hypothesis of each list by weighted scores, and tuning the weights for the fewest errors."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest
from lmtools.runtime.native import Array


@dataclass(frozen=True)
class ScoredLists:
    """N-best lists that can be ranked with any weights. A rank is an index in a list, from 0.

    A hypothesis scores `base` plus the weighted sum of `terms`. Each array runs through all the lists in order.
    """

    nbest: NBest
    base: Array
    terms: Sequence[Array]

    @cached_property
    def sizes(self) -> Array:
        return np.array([len(hypotheses) for hypotheses in self.nbest.values()])

    @cached_property
    def starts(self) -> Array:
        return np.asarray(np.cumsum(self.sizes) - self.sizes)

    @property
    def first_ranks(self) -> Array:
        return np.zeros(len(self.nbest), np.int64)

    def totals(self, *weights: float) -> Array:
        totals = self.base.astype(np.float64)
        for weight, term in zip(weights, self.terms, strict=True):
            totals += weight * term
        return totals

    def ranks(self, *weights: float) -> Array:
        """The rank of each utterance's best hypothesis with these weights. In a tie, the earlier wins."""
        totals = self.totals(*weights)
        is_filled = self.sizes > 0
        starts = self.starts[is_filled]
        highest = np.repeat(np.maximum.reduceat(totals, starts), self.sizes[is_filled])
        winners = np.flatnonzero(totals == highest)
        ranks = self.first_ranks
        ranks[is_filled] = winners[np.searchsorted(winners, starts)] - starts
        return ranks

    def hypothesis(self, name: str, rank: int) -> Hypothesis:
        """The utterance's hypothesis at that rank, or an empty one where the search failed."""
        return self.nbest[name][rank] if self.nbest[name] else Hypothesis(())

    def chosen(self, ranks: Array) -> dict[str, Hypothesis]:
        return {name: self.hypothesis(name, rank) for name, rank in zip(self.nbest, ranks, strict=True)}


class ErrorCounter:
    """Counts the errors of any choice of hypotheses. Each hypothesis is aligned at most once."""

    def __init__(self, lists: ScoredLists, count: Callable[[str, Hypothesis], Errors]) -> None:
        self._lists = lists
        self._count = count
        self._names = list(lists.nbest)
        # A failed search counts as one empty hypothesis.
        self._sizes = np.maximum(lists.sizes, 1)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._errors: dict[int, Errors] = {}
        self._totals = np.full(self._sizes.sum(), -1)

    def by_utterance(self, ranks: Array) -> Array:
        """The number of errors of each utterance's hypothesis at its entry of `ranks`."""
        places = self._starts + ranks
        for utterance in np.flatnonzero(self._totals[places] < 0):
            name = self._names[utterance]
            errors = self._count(name, self._lists.hypothesis(name, ranks[utterance]))
            self._errors[places[utterance]] = errors
            self._totals[places[utterance]] = errors.errors
        return np.asarray(self._totals[places])

    def errors(self, ranks: Array) -> Errors:
        self.by_utterance(ranks)
        return Errors.total(self._errors[place] for place in self._starts + ranks)

    def by_rank(self) -> Array:
        """The number of errors of every hypothesis, as (utterances, ranks). A shorter list repeats its last."""
        columns = [self.by_utterance(np.minimum(rank, self._sizes - 1)) for rank in range(self._sizes.max())]
        return np.column_stack(columns)

    def best_weights(
        self, candidates: Iterable[tuple[float, ...]], lists: ScoredLists | None = None
    ) -> tuple[float, ...]:
        """The first of the candidate weights with the fewest errors. `lists` may give the hypotheses other scores."""
        scored = self._lists if lists is None else lists
        return min(candidates, key=lambda weights: int(self.by_utterance(scored.ranks(*weights)).sum()))
