"""Placing fillers in gaps."""

import math
from typing import NamedTuple

import numpy as np

from lmtools.gaps.distributions import FillerGaps
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import FILLER
from lmtools.morphology.words import Words
from lmtools.runtime.native import Array, kernel


def _filler_chances(marginals: Array) -> Array:
    """The sum of the four labels with a filler. A product is faster than `sum` on such short rows."""
    return np.asarray(marginals[:, FILLER:] @ np.ones(4))


def sample_fillers(words: Words, marginals: Array, selection: FillerSelection, uniform: Array) -> FillerGaps:
    """Draw whether and which filler stands in each gap. Forms index `selection.forms`."""
    chance = _filler_chances(marginals)
    at = np.flatnonzero(uniform < chance)
    rows = selection.rows(words.entries)[words.ids[at]]
    # Given that it fell below the chance, the number is uniform again and can choose the form.
    forms = selection.draw(rows, uniform[at] / chance[at])
    pauses = marginals.take(at, axis=0)[:, FILLER:] / chance[at, None]
    return FillerGaps(at, pauses, np.arange(len(at) + 1), forms.astype(np.int32), np.ones(len(at)))


def usual_floor(words: int, order: int) -> float:
    """The default floor of `expected_fillers` for a corpus of this many words.

    Work grows with the square of the forms in a gap, and faster at high orders, so large corpora get fewer.
    """
    return float(min(math.sqrt(words) / 50_000 * 3 ** max(order - 3, 0), 0.5))


class _Ranking(NamedTuple):
    """Each context's `forms` (contexts, forms) by falling share. `ladders` (contexts, forms + 1) sums shares from 0."""

    forms: Array
    ladders: Array

    @classmethod
    def of(cls, shares: Array) -> "_Ranking":
        forms = np.argsort(-shares, axis=1, kind="stable")
        running_sums = np.cumsum(np.take_along_axis(shares, forms, axis=1), axis=1)
        return cls(forms, np.pad(running_sums, ((0, 0), (1, 0))))


class _Listing(NamedTuple):
    """Gap k has `forms` (room,) and `probabilities` (room,) from `starts[k]` to `starts[k + 1]`."""

    starts: Array
    forms: Array
    probabilities: Array


@kernel
def _list_forms(
    chances: Array, rows: Array, uniform: Array, ranking: _Ranking, floor: float, listing: _Listing
) -> None:
    """Fill `listing`. The three arrays are (gaps,): P(filler), the row of `ranking`, and a random number."""
    ladders = ranking.ladders
    kinds = ranking.forms.shape[1]
    filled = 0
    for gap in range(len(chances)):
        chance = chances[gap]
        row = rows[gap]
        rank = 0
        while rank < kinds:
            probability = chance * (ladders[row, rank + 1] - ladders[row, rank])
            if probability < floor:
                break
            listing.forms[filled] = ranking.forms[row, rank]
            listing.probabilities[filled] = probability
            filled += 1
            rank += 1

        # The unlikely forms are laid end to end, and sampled at equal steps from a random start.
        listed = chance * ladders[row, rank]
        rest = chance - listed if rank < kinds else 0.0
        step = rest / np.floor(rest / floor) if rest >= floor else max(min(floor, 1 - listed), rest)
        point = uniform[gap] * step
        while point < rest:
            while rank < kinds - 1 and chance * ladders[row, rank + 1] <= listed + point:
                rank += 1
            listing.forms[filled] = ranking.forms[row, rank]
            listing.probabilities[filled] = step
            filled += 1
            point += step
        listing.starts[gap + 1] = filled


def expected_fillers(
    words: Words, marginals: Array, selection: FillerSelection, uniform: Array, floor: float
) -> FillerGaps:
    """Every form with its probability. One below `floor` is rounded without bias, to 0 or to under twice that."""
    floor = max(floor, 1e-12)
    chances = _filler_chances(marginals)
    rows = selection.rows(words.entries)[words.ids]
    most_forms = np.minimum(chances / floor, len(selection.forms))
    room = int(most_forms.sum()) + 2 * len(chances)
    listing = _Listing(
        starts=np.zeros(len(chances) + 1, np.int64),
        forms=np.empty(room, np.int32),
        probabilities=np.empty(room),
    )
    _list_forms(chances, rows, uniform, _Ranking.of(selection.shares), floor, listing)

    at = np.flatnonzero(np.diff(listing.starts))
    filled = listing.starts[-1]
    return FillerGaps(
        at=at,
        pauses=marginals[at, FILLER:] / chances[at, None],
        starts=np.append(listing.starts[at], filled),
        forms=listing.forms[:filled],
        probabilities=listing.probabilities[:filled],
    )
