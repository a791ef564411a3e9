"""Aligning two sequences with the costs, and the choice between ties, of NIST's sclite."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.results import Result

CORRECT, SUBSTITUTION, DELETION, INSERTION = range(4)
_SUBSTITUTION_COST, _GAP_COST = 4, 3
_MAX_CELLS = 2 * 10**9


@kernel
def _align(reference: Array, hypothesis: Array, costs: Array, moves: Array, path: Array) -> int:
    """Fills `path` from its end, and returns where it starts."""
    for column in range(len(costs)):
        costs[column], moves[0, column] = column * _GAP_COST, INSERTION
    for row in range(1, len(moves)):
        diagonal = costs[0]
        costs[0], moves[row, 0] = row * _GAP_COST, DELETION
        for column in range(1, len(costs)):
            move = CORRECT if reference[row - 1] == hypothesis[column - 1] else SUBSTITUTION
            best = diagonal + move * _SUBSTITUTION_COST
            if costs[column - 1] + _GAP_COST < best:
                best, move = costs[column - 1] + _GAP_COST, INSERTION
            if costs[column] + _GAP_COST < best:
                best, move = costs[column] + _GAP_COST, DELETION
            diagonal, costs[column], moves[row, column] = costs[column], best, move
    row, column, start = len(reference), len(hypothesis), len(path)
    while row or column:
        start -= 1
        path[start] = moves[row, column]
        row, column = row - (path[start] != INSERTION), column - (path[start] != DELETION)
    return start


def align(reference: Sequence[Hashable], hypothesis: Sequence[Hashable]) -> Array:
    """The moves that turn the reference into the hypothesis."""
    if len(reference) * len(hypothesis) > _MAX_CELLS:
        raise LmtoolsError(f"an utterance of {len(reference):,} units is too long to align; split it")
    numbers: dict[Hashable, int] = {}
    first, second = (
        np.array([numbers.setdefault(u, len(numbers)) for u in units], np.int32)
        for units in (reference, hypothesis)
    )
    moves, path = (
        np.empty((len(first) + 1, len(second) + 1), np.uint8),
        np.empty(len(first) + len(second), np.uint8),
    )
    return path[_align(first, second, np.empty(len(second) + 1, np.int64), moves, path) :]


@dataclass(frozen=True)
class Errors(Result):
    """H, S, D and I of equations 21 and 22. Rates are None without a reference unit."""

    correct: int = 0
    substitutions: int = 0
    deletions: int = 0
    insertions: int = 0

    @classmethod
    def of(cls, moves: Array) -> "Errors":
        return cls(*np.bincount(moves, minlength=4).tolist())

    @classmethod
    def total(cls, parts: Iterable["Errors"]) -> "Errors":
        return sum(parts, cls())

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(*(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def units(self) -> int:
        return self.correct + self.substitutions + self.deletions

    @property
    def errors(self) -> int:
        return self.substitutions + self.deletions + self.insertions

    @property
    def cor(self) -> float | None:
        return self.correct / self.units if self.units else None

    @property
    def acc(self) -> float | None:
        return (self.correct - self.insertions) / self.units if self.units else None

    @property
    def error_rate(self) -> float | None:
        return self.errors / self.units if self.units else None

    def as_dict(self) -> dict[str, object]:
        return vars(self) | {name: getattr(self, name) for name in ("units", "cor", "acc", "error_rate")}


def count_errors(reference: Sequence[Hashable], hypothesis: Sequence[Hashable]) -> Errors:
    return Errors.of(align(reference, hypothesis))
