"""The result of comparing methods, and the statistics behind it."""

from dataclasses import dataclass

import numpy as np

from lmtools.runtime.native import Array
from lmtools.runtime.results import Result

RESAMPLES = 2000
# A test set may be a few long talks, so documents are resampled in blocks of at most this many words.
BLOCK_WORDS = 100
_BINS = 10


@dataclass(frozen=True)
class MethodRow:
    """`change` is PP relative to the first row's, less 1; `change_low` to `change_high` is its 95% interval."""

    number: int
    method: str
    pp: float
    pp_star: float
    change: float
    change_low: float
    change_high: float
    pause_share: float
    hit_rates: dict[str, float]
    ngrams: int
    bytes: int


@dataclass(frozen=True)
class CalibrationBin:
    gaps: int
    predicted: float
    observed: float


@dataclass(frozen=True)
class Comparison(Result):
    """`random_curve` has the pause share and PP of random pauses at several rates."""

    rows: list[MethodRow]
    words: int
    oov_rate: float
    unknown_types: int
    vocabulary: int
    random_curve: list[tuple[float, float]]
    calibration: list[CalibrationBin]
    settings: dict[str, object]


def blocks_of(documents: Array) -> Array:
    """A block number for each word, given its document's number."""
    place = np.arange(len(documents)) - np.searchsorted(documents, documents)
    return np.asarray(np.cumsum(place % BLOCK_WORDS == 0) - 1)


def change_interval(logs: Array, baseline: Array, blocks: Array) -> tuple[float, float]:
    """Paired bootstrap: both methods are scored on the same resampled blocks."""
    differences, sizes = np.bincount(blocks, baseline - logs), np.bincount(blocks)
    draw = np.random.default_rng(0)
    picks = (draw.integers(0, len(sizes), len(sizes)) for _ in range(RESAMPLES))
    low, high = np.percentile([differences[pick].sum() / sizes[pick].sum() for pick in picks], [2.5, 97.5])
    return float(10**low - 1), float(10**high - 1)


def calibration(predicted: Array, happened: Array) -> list[CalibrationBin]:
    bins = np.minimum((predicted * _BINS).astype(int), _BINS - 1)
    members = (bins == number for number in np.unique(bins))
    return [
        CalibrationBin(int(m.sum()), float(predicted[m].mean()), float(happened[m].mean())) for m in members
    ]
