"""Aligning two sequences with the costs, and the choice between ties, of NIST's sclite."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.results import Result

CORRECT, SUBSTITUTION, DELETION, INSERTION = range(4)
SUBSTITUTION_COST, GAP_COST = 4, 3
_MAX_CELLS = 2 * 10**9


@kernel
def _choose_moves(reference: Array, hypothesis: Array, costs: Array, moves: Array) -> None:
    """Find the cheapest way to align each start of the reference with each start of the hypothesis.

    Args:
        reference: The id of each unit.
        hypothesis: Likewise.
        costs: Room for one row of the table of costs, one longer than the hypothesis.
        moves: Filled so that `moves[r, h]` is the last move in aligning the first r units with the first h.
    """
    for column in range(len(costs)):
        costs[column] = column * GAP_COST
        moves[0, column] = INSERTION
    for row in range(1, len(moves)):
        diagonal = costs[0]
        costs[0] = row * GAP_COST
        moves[row, 0] = DELETION
        for column in range(1, len(costs)):
            is_same = reference[row - 1] == hypothesis[column - 1]
            move = CORRECT if is_same else SUBSTITUTION
            best = diagonal if is_same else diagonal + SUBSTITUTION_COST
            if costs[column - 1] + GAP_COST < best:
                best = costs[column - 1] + GAP_COST
                move = INSERTION
            if costs[column] + GAP_COST < best:
                best = costs[column] + GAP_COST
                move = DELETION
            diagonal = costs[column]
            costs[column] = best
            moves[row, column] = move


@kernel
def _trace_back(moves: Array, path: Array) -> int:
    """Follow the moves back from the last cell, and return where in `path` the alignment starts.

    Args:
        moves: The table that `_choose_moves` filled.
        path: Filled with moves from its end. It is as long as both sequences together.
    """
    row = moves.shape[0] - 1
    column = moves.shape[1] - 1
    start = len(path)
    while row or column:
        move = moves[row, column]
        start -= 1
        path[start] = move
        if move != INSERTION:
            row -= 1
        if move != DELETION:
            column -= 1
    return start


def _numbered(units: Sequence[Hashable], ids: dict[Hashable, int]) -> Array:
    """The id of each unit. New units are added to `ids`."""
    return np.array([ids.setdefault(unit, len(ids)) for unit in units], np.int32)


def require_room(reference_units: int, hypothesis_units: int) -> None:
    """Refuse two sequences of these lengths if their table of moves would not fit in memory."""
    if reference_units * hypothesis_units > _MAX_CELLS:
        raise LmtoolsError(f"an utterance of {reference_units:,} units is too long to align; split it")


def align(reference: Sequence[Hashable], hypothesis: Sequence[Hashable]) -> Array:
    """The moves that turn the reference into the hypothesis."""
    require_room(len(reference), len(hypothesis))
    ids: dict[Hashable, int] = {}
    reference_ids = _numbered(reference, ids)
    hypothesis_ids = _numbered(hypothesis, ids)

    costs = np.empty(len(hypothesis) + 1, np.int64)
    moves = np.empty((len(reference) + 1, len(hypothesis) + 1), np.uint8)
    _choose_moves(reference_ids, hypothesis_ids, costs, moves)

    path = np.empty(len(reference) + len(hypothesis), np.uint8)
    start = _trace_back(moves, path)
    return path[start:]


@dataclass(frozen=True)
class Errors(Result):
    """The counts of an alignment, and the rates of equations 21 and 22 in Ohta et al.

    A unit is a word, a character or a phone. The rates are None if the reference has no unit.

    Attributes:
        correct: H, the reference's units that were recognised.
        substitutions: S, those recognised as another unit.
        deletions: D, those left out.
        insertions: I, the recognised units that stand for none of the reference's.
        units: N = H + S + D, the length of the reference.
        errors: S + D + I.
        cor: H / N.
        acc: (H - I) / N.
        error_rate: (S + D + I) / N.
    """

    correct: int = 0
    substitutions: int = 0
    deletions: int = 0
    insertions: int = 0

    @classmethod
    def of(cls, moves: Array) -> "Errors":
        """Count the moves of an alignment."""
        return cls(*np.bincount(moves, minlength=4).tolist())

    @classmethod
    def total(cls, parts: Iterable["Errors"]) -> "Errors":
        """Add up the counts of several alignments."""
        return sum(parts, cls())

    def __add__(self, other: "Errors") -> "Errors":
        return Errors(
            self.correct + other.correct,
            self.substitutions + other.substitutions,
            self.deletions + other.deletions,
            self.insertions + other.insertions,
        )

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
        """The counts, and the rates that follow from them."""
        derived = {"units": self.units, "cor": self.cor, "acc": self.acc, "error_rate": self.error_rate}
        return super().as_dict() | derived


def count_errors(reference: Sequence[Hashable], hypothesis: Sequence[Hashable]) -> Errors:
    """Align two sequences, and count the moves."""
    return Errors.of(align(reference, hypothesis))
