"""Aligning two sequences with the costs, and the choice between ties, of NIST's sclite."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.evaluation.error_rates.cheapest_path import (
    CORRECT,
    DELETION,
    EPSILON,
    INSERTION,
    cheapest_path,
    text_node,
)
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result

__all__ = ["CORRECT", "DELETION", "EPSILON", "INSERTION", "Errors", "align", "count_errors"]

_NODES = Memo(text_node)


def align(reference: Sequence[Hashable], hypothesis: Sequence[Hashable]) -> Array:
    """The moves of the cheapest alignment, in order: CORRECT, SUBSTITUTION, DELETION or INSERTION."""
    return cheapest_path(b"".join(_NODES.each(reference)), b"".join(_NODES.each(hypothesis))).moves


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
        return cls(*np.bincount(moves, minlength=EPSILON).tolist()[:EPSILON])

    @classmethod
    def total(cls, parts: Iterable["Errors"]) -> "Errors":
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
        derived = {"units": self.units, "cor": self.cor, "acc": self.acc, "error_rate": self.error_rate}
        return super().as_dict() | derived


def count_errors(reference: Sequence[Hashable], hypothesis: Sequence[Hashable]) -> Errors:
    return Errors.of(align(reference, hypothesis))
