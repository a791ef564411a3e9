"""A table of n-grams with their counts, and merging it.

Only the longest n-grams are counted. One that would reach back past `<s>` is padded with more `<s>`, so
every shorter n-gram is the suffix of some row, and its count is the sum over those rows.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lmtools.counts.sorting import is_strictly_sorted, sort_order
from lmtools.runtime.native import Array, inlined, kernel, prefetch
from lmtools.symbols import BOS_ID

# Counts are fixed-point integers, so that their sum is the same in any order. ONE is a count of 1.
ONE = 1 << 28
MAX_TOTAL = 2**63 // ONE
# Kneser-Ney needs P(count = 1..4), which follow from P(count >= 1..5).
TAILS = 5
_LOOKAHEAD = 16


class TableArrays(NamedTuple):
    """The arrays of a `Table`, in a form that kernels can take."""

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
        return cls(
            np.empty((rows, order), np.uint32),
            np.empty((rows, count_columns), np.int64),
            np.empty((rows, tail_columns), np.float32),
        )

    @classmethod
    def of_means(cls, words: Array, counts: Array) -> "Table":
        """A table that has expected counts, and no distributions."""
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
        """The table with tails. If it has none, its counts are taken to be whole and certain."""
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
def _add_tails(total: Array, row: Any, other: Array, other_row: Any) -> None:
    """Replace a row of `total` by the tails of its count's sum with the independent count in a row of `other`.

    Both arrays are (rows, TAILS), and hold P(count > r). This is a convolution of the two distributions.
    """
    for above in range(TAILS - 1, -1, -1):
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
        row, previous = np.uint64(order[place]), np.uint64(max(last, 0))
        different = np.uint32(last < 0)
        for column in range(words.shape[1]):
            different |= words[row, column] ^ merged_words[previous, column]
        # The processor cannot predict whether a row is new, so the usual case does not branch on it.
        is_new = different != 0
        last += is_new
        target = np.uint64(last)
        for column in range(words.shape[1]):
            merged_words[target, column] = words[row, column]
        for column in range(counts.shape[1]):
            merged_counts[target, column] = counts[row, column] + merged_counts[target, column] * (not is_new)
        if tails.shape[1]:
            if is_new:
                for column in range(TAILS):
                    merged_tails[target, column] = tails[row, column]
            else:
                _add_tails(merged_tails, target, tails, row)
        targets[row] = last
    return last + 1


def merge(table: Table) -> tuple[Table, Array]:
    """The table sorted, with equal rows added up in their given order; and the merged row that each row went to."""
    arrays = TableArrays(*map(np.ascontiguousarray, table.arrays))
    if is_strictly_sorted(arrays.words):
        return Table(*arrays), np.arange(len(table), dtype=np.int32)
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
    """Each context's value repeated for each of its rows. `starts` are the `context_starts` of `rows` rows."""
    return np.repeat(values, np.diff(starts, append=rows))


def context_numbers(starts: Array, rows: int) -> Array:
    """For each of `rows` rows, the index of its context among the `context_starts`."""
    return spread(np.arange(len(starts)), starts, rows)


@kernel
def _locate(needles: Array, haystack: Array, found: Array) -> None:
    """Walk two sorted arrays together, and set `found` (needles,) to the row of `haystack` that starts each needle."""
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
