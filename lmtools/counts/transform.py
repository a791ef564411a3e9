"""Changes to counted tables: weights, another vocabulary and a lower order."""

import numpy as np

from lmtools.counts.table import Table
from lmtools.native import Array


def weighted(table: Table, weight: float) -> Table:
    if weight == 1:
        return table
    scaled = Table(table.words, np.rint(table.counts * weight).astype(np.int64), table.tails)
    return scaled[scaled.counts[:, 0] > 0]


def renumbered(table: Table, word_ids: Array, order: int) -> Table:
    """The last `order` words of each row, under new ids. Rows may then repeat."""
    return Table(word_ids.astype(np.uint32)[table.words[:, -order:]], table.counts, table.tails)
