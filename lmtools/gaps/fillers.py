"""Placing fillers in gaps."""

import numpy as np

from lmtools.gaps.labels import FILLER
from lmtools.gaps.lattice import FillerGaps
from lmtools.gaps.selection import FillerSelection
from lmtools.morphology.words import Words
from lmtools.native import HASH_MULTIPLIER, Array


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
