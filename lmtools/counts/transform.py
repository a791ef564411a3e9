"""Changes to counted tables: another vocabulary, a lower order and the other direction."""

from dataclasses import replace

import numpy as np

from lmtools.counts.table import Table, concatenate
from lmtools.runtime.native import Array
from lmtools.symbols import BOS_ID, EOS_ID


def renumbered(table: Table, word_ids: Array, order: int) -> Table:
    """The table cut to the last `order` words of each row, with id k replaced by `word_ids[k]`. Rows may repeat."""
    return Table(word_ids.astype(np.uint32)[table.words[:, -order:]], table.counts, table.tails)


def mirrored_markers(ids: Array) -> Array:
    """The ids with <s> and </s> changing places."""
    swapped = ids.copy()
    swapped[ids == BOS_ID] = EOS_ID
    swapped[ids == EOS_ID] = BOS_ID
    return swapped


def mirrored(table: Table) -> Table:
    """The counts of the same text read from last word to first, with <s> and </s> changing places."""
    order = table.shape[0]
    if order == 1:
        return table
    words = mirrored_markers(table.words[:, ::-1])
    backward = replace(table, words=words)
    parts = [backward[~table.is_padded]]
    # The padded rows of the new start are the shorter n-grams at the old end.
    starts = backward[words[:, 0] == BOS_ID]
    for length in range(2, order):
        short = starts[starts.words[:, length - 2] != EOS_ID]
        padding = np.full((len(short), order - length), BOS_ID, np.uint32)
        parts.append(replace(short, words=np.hstack([padding, short.words[:, :length]])))
    return concatenate(parts)
