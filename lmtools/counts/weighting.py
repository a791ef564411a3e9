"""Weighted counts. A weight of 2.3 is two independent copies of the text, and a third with 0.3 of its events.

That scales every mean by 2.3, and also says what becomes of the distribution that Kneser-Ney needs.
"""

import numpy as np

from lmtools.counts.table import ONE, TAILS, Table
from lmtools.runtime.native import Array

# Weighting the tails takes 400 bytes of temporary arrays for each row.
_ROWS_AT_ONCE = 1 << 13


def _masses(tails: Array) -> Array:
    """P(count = r) for r from 0 to 4, from the tails P(count > r)."""
    steps = np.diff(tails.astype(np.float64), axis=1, prepend=1)
    return np.asarray(np.maximum(-steps, 0))


def _sum_of(first: Array, second: Array) -> Array:
    """P(sum = r) of two independent counts, from the `_masses` of each."""
    return np.column_stack([(first[:, : r + 1] * second[:, r::-1]).sum(axis=1) for r in range(TAILS)])


def _binomial(trials: Array | int, share: float) -> Array:
    """P(r successes) for r from 0 to 4, each of probability `share`. The number of trials need not be whole."""
    masses = [np.asarray((1 - share) ** trials, np.float64)]
    for r in range(1, TAILS):
        masses.append(masses[-1] * np.maximum(trials - r + 1, 0) / r * share / (1 - share))
    return np.stack(masses, axis=-1)


def _thinned(masses: Array, means: Array, share: float) -> Array:
    """The `_masses` of the counts if each of their events is kept with probability `share`.

    A count of five or more is known only by its mean, and is taken to be that. This is exact for whole counts.
    """
    rest = np.maximum(1 - masses.sum(axis=1), 0)
    small_mean = (masses * np.arange(TAILS)).sum(axis=1)
    large = np.maximum((means - small_mean) / np.maximum(rest, 1e-9), TAILS)
    small = sum(masses[:, r, None] * _binomial(r, share) for r in range(TAILS))
    return np.asarray(small + rest[:, None] * _binomial(large, share))


def _weighted_tails(table: Table, weight: float) -> Array:
    copies, share = divmod(weight, 1)
    power = _masses(table.with_tails().tails)
    total = _thinned(power, table.counts[:, 0] / ONE, share)
    # The whole copies are added by doubling: `power` is the sum of 1, 2, 4... of them.
    for bit in range(int(copies).bit_length()):
        if bit:
            power = _sum_of(power, power)
        if int(copies) >> bit & 1:
            total = _sum_of(total, power)
    return np.asarray(np.clip(1 - np.cumsum(total, axis=1), 0, 1), np.float32)


def weighted(table: Table, weight: float, with_tails: bool) -> Table:
    """The table with its counts times `weight`, less the rows that round to 0. `with_tails` weights the tails too."""
    if weight == 1:
        return table
    stays_whole = not table.tails.shape[1] and weight == int(weight)
    tails = table.tails
    if with_tails and not stays_whole:
        tails = np.empty((len(table), TAILS), np.float32)
        for start in range(0, len(table), _ROWS_AT_ONCE):
            part = slice(start, start + _ROWS_AT_ONCE)
            tails[part] = _weighted_tails(table[part], weight)
    scaled = Table(table.words, np.rint(table.counts * weight).astype(np.int64), tails)
    has_count = scaled.counts.any(axis=1)
    return scaled if has_count.all() else scaled[np.flatnonzero(has_count)]
