"""A table of n-grams with their counts, and sorting and merging it.

Only the longest n-grams are counted. One that would reach back past `<s>` is padded with more `<s>`, so
every shorter n-gram is the suffix of some row, and its count is the sum over those rows.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lmtools.runtime.native import Array, inlined, kernel, prefetch
from lmtools.symbols import BOS_ID

# Counts are fixed-point integers, so that their sum is the same in any order. ONE is a count of 1.
ONE = 1 << 28
MAX_TOTAL = 2**63 // ONE
# Kneser-Ney needs P(count = 1..4), which follow from P(count >= 1..5).
TAILS = 5
_LOOKAHEAD = 16


class TableArrays(NamedTuple):
    """The arrays of a `Table`, in a form that kernels take."""

    words: Array
    counts: Array
    tails: Array


@dataclass(frozen=True)
class Table:
    """N-grams with their counts, a row for each.

    Attributes:
        words: (rows, order) uint32 word ids.
        counts: (rows, 1 or 2) The expected count in fixed point, then perhaps Kneser-Ney's continuation count.
            A table of skeletons has a column for each pattern.
        tails: (rows, TAILS or 0) `tails[:, r]` is P(count > r) for the last column of `counts`.
            It has no columns if counts are whole or if it is not needed.
    """

    words: Array
    counts: Array
    tails: Array

    @classmethod
    def empty(cls, rows: int, order: int, count_columns: int = 1, tail_columns: int = 0) -> "Table":
        """A table of this shape, whose values are not yet set."""
        return cls(
            np.empty((rows, order), np.uint32),
            np.empty((rows, count_columns), np.int64),
            np.empty((rows, tail_columns), np.float32),
        )

    @classmethod
    def of_means(cls, words: Array, counts: Array) -> "Table":
        """A table without tails."""
        return cls(words, counts, np.empty((len(words), 0), np.float32))

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, rows: slice | Array) -> "Table":
        if isinstance(rows, slice):
            return Table(self.words[rows], self.counts[rows], self.tails[rows])
        # take is several times as fast as indexing for short rows.
        numbers = np.flatnonzero(rows) if rows.dtype == bool else rows
        return Table(*(array.take(numbers, axis=0) for array in self.arrays))

    @property
    def arrays(self) -> TableArrays:
        """The words, counts and tails."""
        return TableArrays(self.words, self.counts, self.tails)

    @property
    def shape(self) -> tuple[int, int, int]:
        """The number of columns of each array."""
        return self.words.shape[1], self.counts.shape[1], self.tails.shape[1]

    @property
    def is_padded(self) -> Array:
        """Which rows stand for a shorter n-gram, with more <s> put before it."""
        return np.asarray(self.words[:, 1] == BOS_ID)

    def with_tails(self) -> "Table":
        """The same table, with the tails that whole counts imply if it had none."""
        if self.tails.shape[1]:
            return self
        is_above = self.counts[:, -1:] > np.arange(TAILS) * ONE
        return Table(self.words, self.counts, is_above.astype(np.float32))


def concatenate(tables: list[Table]) -> Table:
    """The rows of all the tables, not merged. If one has tails, the result has."""
    if any(table.tails.shape[1] for table in tables):
        tables = [table.with_tails() for table in tables]
    return Table(
        np.concatenate([table.words for table in tables]),
        np.concatenate([table.counts for table in tables]),
        np.concatenate([table.tails for table in tables]),
    )


@inlined
def _shifted(word: int, shift: int) -> Any:
    """`shift` is from -63 to 63."""
    return np.uint64(word) << np.uint64(shift) if shift >= 0 else np.uint64(word) >> np.uint64(-shift)


@kernel
def _pack_keys(words: Array, order: Array, least: int, shifts: Array, index_bits: int, keys: Array) -> None:
    """Fill `keys` (rows,) for one pass of the sort of `words` (rows, order).

    Args:
        words: The rows.
        order: (rows,) As the earlier passes left them.
        least: This is taken off the first column.
        shifts: (order,) How far up each column is moved, or down if negative. Bits that do not fit are lost.
        index_bits: The room below those, for the row's present place.
        keys: To be filled.
    """
    for place in range(len(keys)):
        if place + _LOOKAHEAD < len(keys):
            prefetch(words, np.int64(order[place + _LOOKAHEAD]))
        row = np.uint64(order[place])
        key = _shifted(words[row, 0] - least, shifts[0])
        for column in range(1, len(shifts)):
            key |= _shifted(words[row, column], shifts[column])
        keys[place] = key << np.uint64(index_bits) | np.uint64(place)


@kernel
def _follow(keys: Array, index_bits: int, order: Array, new_order: Array) -> None:
    """Fill `new_order` (rows,) with `order` (rows,), moved as the places in the sorted `keys` (rows,) were."""
    mask = np.uint64((1 << index_bits) - 1)
    for place in range(len(keys)):
        new_order[place] = order[keys[place] & mask]


def sort_order(words: Array) -> Array:
    """The stable lexicographic order of rows.

    numpy sorts plain 64-bit integers many times faster than it argsorts, so this is a radix sort whose
    digits are as wide as the bits left beside the row number.
    """
    order = np.arange(len(words), dtype=np.int32)
    if len(words) > 1:
        word_bits = max(1, int(words.max()).bit_length())
        index_bits = (len(words) - 1).bit_length()
        places = word_bits * np.arange(words.shape[1])[::-1]
        # A partition has few first words, and the bits that they save often spare a whole pass.
        least, most = int(words[:, 0].min()), int(words[:, 0].max())
        bits = int(places[0]) + (most - least).bit_length()
        keys = np.empty(len(words), np.uint64)
        spare = np.empty_like(order)
        for low in range(0, bits, 64 - index_bits):
            _pack_keys(words, order, least, np.clip(places - low, -63, 63), index_bits, keys)
            keys.sort()
            _follow(keys, index_bits, order, spare)
            order, spare = spare, order
    return order


@kernel
def is_strictly_sorted(words: Array) -> bool:
    """Whether each row of `words` (rows, order) sorts after the one before, so that none repeats."""
    for row in range(1, len(words)):
        column = 0
        while column < words.shape[1] - 1 and words[row, column] == words[row - 1, column]:
            column += 1
        if words[row, column] <= words[row - 1, column]:
            return False
    return True


@inlined
def _add_tails(total: Array, row: int, other: Array, other_row: Any) -> None:
    """Make a row of `total` the tails of its sum with an independent count. Both arrays are (rows, TAILS)."""
    for above in range(total.shape[1] - 1, -1, -1):
        tail = np.float64(total[row, above])
        at_least = 1.0
        for value in range(above + 1):
            tail += (at_least - total[row, value]) * other[other_row, above - value]
            at_least = total[row, value]
        total[row, above] = tail


@kernel
def _merge_sorted(table: TableArrays, order: Array, merged: TableArrays, targets: Array) -> int:
    """Add up equal rows of `table` into `merged`, and return the number of rows filled.

    `order` (rows,) sorts the table. `targets` (rows,) gets the merged row that each row went to.
    """
    words, counts, tails = table
    merged_words, merged_counts, merged_tails = merged
    last = -1
    for place in range(len(order)):
        if place + _LOOKAHEAD < len(order):
            ahead = np.int64(order[place + _LOOKAHEAD])
            prefetch(words, ahead)
            prefetch(counts, ahead)
            prefetch(tails, ahead)
        row = np.int64(order[place])
        different = np.uint32(last < 0)
        for column in range(words.shape[1]):
            different |= words[row, column] ^ merged_words[max(last, 0), column]
        if different:
            last += 1
            for column in range(words.shape[1]):
                merged_words[last, column] = words[row, column]
            for column in range(counts.shape[1]):
                merged_counts[last, column] = counts[row, column]
            for column in range(tails.shape[1]):
                merged_tails[last, column] = tails[row, column]
        else:
            for column in range(counts.shape[1]):
                merged_counts[last, column] += counts[row, column]
            _add_tails(merged_tails, last, tails, row)
        targets[row] = last
    return last + 1


def merge(table: Table) -> tuple[Table, Array]:
    """Sort a table and add up equal rows, in their given order. Also returns where each row went."""
    arrays = TableArrays(*map(np.ascontiguousarray, table.arrays))
    order = sort_order(arrays.words)
    merged = Table.empty(len(table), *table.shape)
    targets = np.empty(len(table), np.int32)
    rows = _merge_sorted(arrays, order, merged.arrays, targets)
    return merged[:rows], targets


@kernel
def _mark_context_starts(words: Array, width: int, starts: Array) -> None:
    """Mark in `starts` (rows,) where the first `width` columns of `words` (rows, order) change."""
    for row in range(len(words)):
        different = np.uint32(row == 0)
        for column in range(width):
            different |= words[row, column] ^ words[max(row - 1, 0), column]
        starts[row] = different != 0


def context_starts(words: Array, width: int | None = None) -> Array:
    """The first row of each context, in sorted rows. A context is `width` words, or all but the last."""
    if width is None:
        width = words.shape[1] - 1
    is_start = np.empty(len(words), bool)
    _mark_context_starts(words, width, is_start)
    return np.flatnonzero(is_start)


def spread(values: Array, starts: Array, rows: int) -> Array:
    """Each context's value, repeated for each of its rows."""
    return np.repeat(values, np.diff(starts, append=rows))


@kernel
def _locate(needles: Array, haystack: Array, found: Array) -> None:
    """Set `found` (needles,) for each of `needles` (needles, n or more) that is in `haystack` (rows, n)."""
    row = 0
    for needle in range(len(needles)):
        while row < len(haystack):
            column = 0
            while column < haystack.shape[1] and haystack[row, column] == needles[needle, column]:
                column += 1
            if column == haystack.shape[1]:
                found[needle] = row
            elif haystack[row, column] < needles[needle, column]:
                row += 1
                continue
            break


def locate(needles: Array, haystack: Array) -> Array:
    """The row of `haystack` with which each needle starts, or -1. Both must be sorted."""
    found = np.full(len(needles), -1, np.int64)
    _locate(needles, haystack, found)
    return found
