"""Random numbers that depend on a position, and not on the order in which they are asked for."""

import numpy as np

from lmtools.runtime.native import HASH_MULTIPLIER, Array


def _scramble(values: Array) -> Array:
    """The output function of SplitMix64."""
    values = (values ^ values >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ values >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return np.asarray(values ^ values >> np.uint64(31))


def uniform_at(positions: Array, seed: int) -> Array:
    """A random number from 0 to 1 for each position in the corpus, whichever shard or worker asks."""
    offset = _scramble(np.array([seed], np.uint64) + HASH_MULTIPLIER)
    bits = _scramble(positions.astype(np.uint64) * HASH_MULTIPLIER + offset)
    # A float holds the top 53 of them.
    return (bits >> np.uint64(11)) * 2.0**-53
