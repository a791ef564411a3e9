"""Rescoring with the tree against the baselines: phone errors (figure 9) and the oracle's rank (figure 10)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.evaluation.error_rates.wer import SignTest, sign_test
from lmtools.rescoring.durations.model import TREE
from lmtools.rescoring.durations.reranking import WEIGHTS_TRIED
from lmtools.rescoring.nbest.ranking import ErrorCounter, ScoredLists
from lmtools.runtime.native import Array


@dataclass(frozen=True)
class CurvePoint:
    """A point of the paper's figures 9 and 10.

    Attributes:
        weight: The weight of the durations.
        error_rate: The phone error rate with it, or None if the reference has no phone.
        best_rank: The mean rank, from 1, of the first hypothesis with the fewest phone errors.
    """

    weight: float
    error_rate: float | None
    best_rank: float | None


@dataclass(frozen=True)
class PredictorResult:
    """Rescoring with the tree, or with one baseline in its place.

    Attributes:
        weight: Its weight, as given or as tuned for it.
        errors: The phone errors of the hypotheses that it chooses.
        best_rank: The mean rank, from 1, at which it first lists a hypothesis with the fewest phone errors.
            None if every search failed.
        against_first: The sign test of its choices against the decoder's, by their phone errors.
        against_tree: The same test against the tree's choices. None for the tree.
        curve: The results with each weight that tuning tries.
    """

    weight: float
    errors: Errors
    best_rank: float | None
    against_first: SignTest
    against_tree: SignTest | None
    curve: list[CurvePoint]


class RescoringEvaluator:
    """Measures rescoring against the reference. `before` has the 1-best errors, and `best_possible` the oracle's."""

    def __init__(self, lists: ScoredLists, counter: ErrorCounter) -> None:
        self._lists = lists
        self._counter = counter
        errors = counter.by_rank()
        self._is_best = errors == errors.min(axis=1, keepdims=True)
        self.best_possible = counter.errors(errors.argmin(axis=1))
        self.before = counter.errors(lists.first_ranks)

    def best_rank(self, totals: Array | None = None) -> float | None:
        """The mean rank, from 1, of the oracle hypothesis, in the order of `totals` or else in the decoder's."""
        places = []
        for start, size, is_best in zip(self._lists.starts, self._lists.sizes, self._is_best, strict=True):
            if size:
                scores = np.zeros(size) if totals is None else totals[start : start + size]
                order = np.argsort(-scores, kind="stable")
                places.append(is_best[order].argmax() + 1)
        return float(np.mean(places)) if places else None

    def compare(
        self, scored: Mapping[str, ScoredLists], weights: Mapping[str, float]
    ) -> dict[str, PredictorResult]:
        tree_ranks = scored[TREE].ranks(weights[TREE])
        results = {}
        for name, lists in scored.items():
            weight = weights[name]
            ranks = lists.ranks(weight)
            results[name] = PredictorResult(
                weight=weight,
                errors=self._counter.errors(ranks),
                best_rank=self.best_rank(lists.totals(weight)),
                against_first=self._sign_test(ranks, lists.first_ranks),
                against_tree=None if name == TREE else self._sign_test(ranks, tree_ranks),
                curve=[self._point(lists, tried) for tried in WEIGHTS_TRIED],
            )
        return results

    def _sign_test(self, ranks: Array, other_ranks: Array) -> SignTest:
        errors = self._counter.by_utterance(ranks)
        other_errors = self._counter.by_utterance(other_ranks)
        return sign_test(errors.tolist(), other_errors.tolist())

    def _point(self, lists: ScoredLists, weight: float) -> CurvePoint:
        errors = self._counter.errors(lists.ranks(weight))
        return CurvePoint(float(weight), errors.error_rate, self.best_rank(lists.totals(weight)))
