"""Placing fillers in gaps."""

import math

import numpy as np

from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import FILLER
from lmtools.gaps.lattice import FillerGaps
from lmtools.morphology.words import Words
from lmtools.runtime.native import HASH_MULTIPLIER, Array, kernel


def _scramble(values: Array) -> Array:
    """The output function of SplitMix64."""
    values = (values ^ values >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(values ^ values >> np.uint64(31))


def uniform_at(positions: Array, seed: int) -> Array:
    """A random number from 0 to 1 for each position in the corpus, whichever shard or worker asks."""
    offset = _scramble(np.array([seed], np.uint64) + HASH_MULTIPLIER)
    return (_scramble(positions.astype(np.uint64) * HASH_MULTIPLIER + offset) >> np.uint64(11)) * 2.0**-53


def sample_fillers(words: Words, marginals: Array, selection: FillerSelection, uniform: Array) -> FillerGaps:
    """Draw whether and which filler stands in each gap. Forms index `selection.forms`."""
    chance = marginals[:, FILLER:] @ np.ones(4)
    at = np.flatnonzero(uniform < chance)
    # Given that it fell below the chance, the number is uniform again and can choose the form.
    forms = selection.draw(selection.rows(words.entries)[words.ids[at]], uniform[at] / chance[at])
    pauses = marginals[at, FILLER:] / chance[at, None]
    return FillerGaps(at, pauses, np.arange(len(at) + 1), forms.astype(np.int32), np.ones(len(at)))


def usual_floor(words: int, order: int) -> float:
    """Work grows with the square of the forms in a gap, and faster at high orders, so large corpora get fewer."""
    return float(min(math.sqrt(words) / 50_000 * 3 ** max(order - 3, 0), 0.5))


@kernel
def _list_forms(
    chances: Array, rows: Array, ranked: Array, ladders: Array, floor: float, uniform: Array,
    starts: Array, forms: Array, probabilities: Array,
) -> None:  # fmt: skip
    """`ranked` has each row's forms by falling share, and `ladders` the running sums of those shares, from 0."""
    filled, kinds = 0, ranked.shape[1]
    for gap in range(len(chances)):
        chance, row, rank = chances[gap], rows[gap], 0
        while rank < kinds and chance * (ladders[row, rank + 1] - ladders[row, rank]) >= floor:
            forms[filled], probabilities[filled] = (
                ranked[row, rank],
                chance * (ladders[row, rank + 1] - ladders[row, rank]),
            )
            filled, rank = filled + 1, rank + 1
        # The unlikely forms are laid end to end, and sampled at equal steps from a random start.
        listed = chance * ladders[row, rank]
        rest = chance - listed if rank < kinds else 0.0
        step = rest / np.floor(rest / floor) if rest >= floor else max(min(floor, 1 - listed), rest)
        point = uniform[gap] * step
        while point < rest:
            while rank < kinds - 1 and chance * ladders[row, rank + 1] <= listed + point:
                rank += 1
            forms[filled], probabilities[filled] = ranked[row, rank], step
            filled, point = filled + 1, point + step
        starts[gap + 1] = filled


def expected_fillers(
    words: Words, marginals: Array, selection: FillerSelection, uniform: Array, floor: float
) -> FillerGaps:
    """Every form with its probability. One below `floor` is rounded without bias, to 0 or to under twice that."""
    chances, floor = marginals[:, FILLER:] @ np.ones(4), max(floor, 1e-12)
    ranked = np.argsort(-selection.shares, axis=1, kind="stable")
    ladders = np.pad(
        np.cumsum(np.take_along_axis(selection.shares, ranked, axis=1), axis=1), ((0, 0), (1, 0))
    )
    room = int(np.minimum(chances / floor, len(selection.forms)).sum()) + 2 * len(chances)
    starts, forms, probabilities = (
        np.zeros(len(chances) + 1, np.int64),
        np.empty(room, np.int32),
        np.empty(room),
    )
    rows = selection.rows(words.entries)[words.ids]
    _list_forms(chances, rows, ranked, ladders, floor, uniform, starts, forms, probabilities)
    at, used = np.flatnonzero(np.diff(starts)), slice(starts[-1])
    pauses = marginals[at, FILLER:] / chances[at, None]
    return FillerGaps(at, pauses, np.append(starts[at], starts[-1]), forms[used], probabilities[used])
