"""Placing fillers in gaps."""

import math
from typing import NamedTuple

import numpy as np

from lmtools.gaps.distributions import FillerGaps
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import FILLER
from lmtools.morphology.words import Words
from lmtools.runtime.native import Array, kernel


def _filler_probabilities(marginals: Array) -> Array:
    """P(filler) in each gap: the sum of four labels' marginals. A product is faster than `sum` here."""
    return np.asarray(marginals[:, FILLER:] @ np.ones(4))


def sample_fillers(words: Words, marginals: Array, selection: FillerSelection, uniform: Array) -> FillerGaps:
    """Draw whether and which filler stands in each gap. Forms index `selection.forms`."""
    filler_probability = _filler_probabilities(marginals)
    at = np.flatnonzero(uniform < filler_probability)
    rows = selection.rows(words.entries)[words.ids[at]]
    # Given that it fell below the chance, the number is uniform again and can choose the form.
    forms = selection.draw(rows, uniform[at] / filler_probability[at])
    pauses = marginals.take(at, axis=0)[:, FILLER:] / filler_probability[at, None]
    return FillerGaps(at, pauses, np.arange(len(at) + 1), forms.astype(np.int32), np.ones(len(at)))


def usual_floor(words: int, order: int) -> float:
    """The default floor of `expected_fillers` for a corpus of this many words.

    Work grows with the square of the forms in a gap, and faster at high orders, so large corpora get fewer.
    """
    return float(min(math.sqrt(words) / 50_000 * 3 ** max(order - 3, 0), 0.5))


class _Ranking(NamedTuple):
    """The filler forms of each context, from the likeliest to the rarest.

    `forms` is (contexts, forms). `cumulative` (contexts, forms + 1) has their cumulative probabilities, from 0.
    """

    forms: Array
    cumulative: Array

    @classmethod
    def of(cls, shares: Array) -> "_Ranking":
        forms = np.argsort(-shares, axis=1, kind="stable")
        running_sums = np.cumsum(np.take_along_axis(shares, forms, axis=1), axis=1)
        return cls(forms, np.pad(running_sums, ((0, 0), (1, 0))))


class _FormLists(NamedTuple):
    """The forms that each gap may hold: gap k has those from `starts[k]` to `starts[k + 1]`."""

    starts: Array
    forms: Array
    probabilities: Array


@kernel
def _list_forms(
    filler_probabilities: Array,
    rows: Array,
    uniform: Array,
    ranking: _Ranking,
    floor: float,
    lists: _FormLists,
) -> None:
    """Fill `lists` with each gap's forms: exactly if they reach `floor`, and otherwise by systematic sampling.

    The first three arrays are (gaps,): P(filler), the gap's row of `ranking`, and a uniform random number.
    """
    cumulative = ranking.cumulative
    form_count = ranking.forms.shape[1]
    filled = 0
    for gap in range(len(filler_probabilities)):
        filler_probability = filler_probabilities[gap]
        row = rows[gap]
        rank = 0
        while rank < form_count:
            probability = filler_probability * (cumulative[row, rank + 1] - cumulative[row, rank])
            if probability < floor:
                break
            lists.forms[filled] = ranking.forms[row, rank]
            lists.probabilities[filled] = probability
            filled += 1
            rank += 1

        # The unlikely forms are laid end to end, and sampled at equal steps from a random start.
        listed = filler_probability * cumulative[row, rank]
        rest = filler_probability - listed if rank < form_count else 0.0
        step = rest / np.floor(rest / floor) if rest >= floor else max(min(floor, 1 - listed), rest)
        point = uniform[gap] * step
        while point < rest:
            while rank < form_count - 1 and filler_probability * cumulative[row, rank + 1] <= listed + point:
                rank += 1
            lists.forms[filled] = ranking.forms[row, rank]
            lists.probabilities[filled] = step
            filled += 1
            point += step
        lists.starts[gap + 1] = filled


def expected_fillers(
    words: Words, marginals: Array, selection: FillerSelection, uniform: Array, floor: float
) -> FillerGaps:
    """The probability of each filler form in each gap.

    A probability below `floor` is rounded at random and without bias, to 0 or to less than twice the floor.
    """
    floor = max(floor, 1e-12)
    filler_probabilities = _filler_probabilities(marginals)
    rows = selection.rows(words.entries)[words.ids]
    most_forms = np.minimum(filler_probabilities / floor, len(selection.forms))
    capacity = int(most_forms.sum()) + 2 * len(filler_probabilities)
    lists = _FormLists(
        starts=np.zeros(len(filler_probabilities) + 1, np.int64),
        forms=np.empty(capacity, np.int32),
        probabilities=np.empty(capacity),
    )
    _list_forms(filler_probabilities, rows, uniform, _Ranking.of(selection.shares), floor, lists)

    at = np.flatnonzero(np.diff(lists.starts))
    filled = lists.starts[-1]
    return FillerGaps(
        at=at,
        pauses=marginals[at, FILLER:] / filler_probabilities[at, None],
        starts=np.append(lists.starts[at], filled),
        forms=lists.forms[:filled],
        probabilities=lists.probabilities[:filled],
    )
