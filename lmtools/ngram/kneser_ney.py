"""Kneser-Ney on counts that are random (Zhang and Chiang, ACL 2014). On whole counts it is KenLM's model.

With n_r the sum of P(count = r) over an order, Y = n_1 / (n_1 + 2 n_2) and D_r = r - (r + 1) Y n_(r+1) / n_r.
An n-gram loses P(1) D_1 + P(2) D_2 + P(3 or more) D_3. It gives its suffix one event, of probability
P(count > 0); n-grams that start with <s> have nothing before them, and keep their own counts.
"""

import numpy as np

from lmtools.counts.table import ONE, TAILS, Table
from lmtools.runtime.native import Array

Discounts = tuple[float, float, float]
FALLBACK: Discounts = (0.5, 1.0, 1.5)


def continuations(table: Table) -> Table:
    """The suffix of each row, with two counts: the row's own, and what it adds to the continuation count."""
    counts = np.empty((len(table), 2), np.int64)
    counts[:, 0] = table.counts[:, 0]
    counts[:, 1] = ONE
    tails = np.zeros_like(table.tails)
    if tails.shape[1]:
        tails[:, 0] = table.tails[:, 0]
        counts[:, 1] = np.maximum(np.rint(table.tails[:, 0] * np.float64(ONE)), 1)
    padded = np.flatnonzero(table.is_padded)
    counts[padded, 1] = table.counts[padded, -1]
    tails[padded] = table.tails[padded]
    return Table(table.words[:, 1:], counts, tails)


def counts_of_counts(table: Table, rows: Array) -> Array:
    """The expected numbers n_1 to n_4 of n-grams seen once to four times, among the rows marked in `rows`."""
    if table.tails.shape[1]:
        above = table.tails.sum(axis=0, dtype=np.float64, where=rows[:, None])
        return np.asarray(-np.diff(above))
    # The rows that are not marked go to bin 0, which is dropped.
    whole = np.minimum(table.counts[:, -1] // ONE, TAILS) * rows
    return np.bincount(whole, minlength=TAILS + 1)[1:TAILS].astype(np.float64)


def estimate_discounts(seen: Array) -> Discounts | None:
    """D_1 to D_3 from an order's `counts_of_counts`. None if those are too few to give discounts in range."""
    if not (seen[:3] > 1e-9).all():
        return None
    ratio = seen[0] / (seen[0] + 2 * seen[1])
    first, second, third = (float(r - (r + 1) * ratio * seen[r] / seen[r - 1]) for r in (1, 2, 3))
    if 0 < first <= 1 and 0 < second <= 2 and 0 < third <= 3:
        return first, second, third
    return None


def discounted_counts(table: Table, discounts: Discounts) -> Array:
    """Each row's count less its expected discount, in fixed-point units."""
    counts = table.counts[:, -1]
    losses = np.array([0, *discounts]) * ONE
    if not table.tails.shape[1]:
        return np.asarray(counts - losses[np.minimum(counts // ONE, 3)])
    lost = sum(step * table.tails[:, above] for above, step in enumerate(np.diff(losses)))
    return np.asarray(np.maximum(counts - lost, 0))
