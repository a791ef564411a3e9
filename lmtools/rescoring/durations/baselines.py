"""The linear baselines (equation 10): one line for all phones, and one for each phone between its neighbours.

The tree sees the utterance's mean vowel length and the local one, so these regress on both.
"""

from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.questions import NEXT, PHONE, PREVIOUS, VALUES
from lmtools.rescoring.durations.samples import Samples
from lmtools.runtime.native import Array

# A rarer context uses its phone's line, and a rarer phone the overall one.
MIN_SAMPLES = 20
TERMS = 3


def _contexts(samples: Samples) -> Array:
    phone, previous, following = (
        samples.attributes[:, column].astype(np.int32) for column in (PHONE, PREVIOUS, NEXT)
    )
    return np.asarray((phone * VALUES + previous) * VALUES + following)


def _lines(sums: Array) -> Array:
    """Least squares, from the sums of products of 1, the two rates and the duration."""
    return np.asarray(np.linalg.pinv(sums[..., :TERMS, :TERMS], hermitian=True) @ sums[..., :TERMS, TERMS:])[
        ..., 0
    ]


@dataclass(frozen=True)
class Baselines:
    """Coefficients of 1 and the two rates. `by_context` has a row for every triple of phones."""

    overall: Array
    by_context: Array

    @classmethod
    def fit(cls, samples: Samples) -> "Baselines":
        contexts, columns = (
            _contexts(samples),
            [np.ones(len(samples)), *samples.rates.T, samples.milliseconds],
        )
        sums = np.empty((VALUES**3, TERMS + 1, TERMS + 1))
        for row, column in np.ndindex(sums.shape[1:]):
            products = np.multiply(columns[row], columns[column], dtype=np.float64)
            sums[:, row, column] = np.bincount(contexts, products, len(sums))
        overall, by_phone = _lines(sums.sum(axis=0)), sums.reshape(VALUES, -1, *sums.shape[1:]).sum(axis=1)
        lines = np.repeat(
            np.where(by_phone[:, :1, 0] >= MIN_SAMPLES, _lines(by_phone), overall), VALUES**2, axis=0
        )
        frequent = sums[:, 0, 0] >= MIN_SAMPLES
        lines[frequent] = _lines(sums[frequent])
        return cls(overall, lines)

    def predict(self, samples: Samples) -> dict[str, Array]:
        terms = np.column_stack([np.ones(len(samples)), samples.rates])
        return {
            "linear_context": (self.by_context[_contexts(samples)] * terms).sum(axis=1),
            "linear": terms @ self.overall,
        }
