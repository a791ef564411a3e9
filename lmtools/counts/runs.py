"""Sorted tables on disk, and their division into partitions that each fit in memory.

A partition is a range of contexts. It takes one slice of each run, so no task ever holds all the counts.
The division depends on the counts alone, so the number of workers and their memory cannot change a result.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from lmtools.counts.sorting import sort_order
from lmtools.counts.table import Table, concatenate, merge
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.spill import Spilled, spill
from lmtools.runtime.tasks import Mapper

PARTITION_ROWS = 1 << 20
# Every partition reads from every run, so past this many, partitions grow in size instead of number.
MAX_PARTITIONS = 2048
SAMPLE_STRIDE = 1024


@dataclass(frozen=True)
class Run:
    """A sorted table without repeated rows, in a file. `shape` is that of `Table`."""

    arrays: Spilled
    shape: tuple[int, int, int]

    @property
    def rows(self) -> int:
        """The number of rows in the file."""
        return self.arrays.rows

    @property
    def tokens(self) -> Array:
        """For each word of an n-gram: its id, or ~k if it is in column k of the file's words."""
        return ~np.arange(self.shape[0])

    def read_into(self, table: Table, start: int) -> int:
        """Fill `table` from the rows from `start`, and return how many n-grams they gave.

        If it has tails and the run has none, counts are whole.
        """
        for number, array in enumerate(table.arrays):
            if self.shape[number]:
                self.arrays.read_into(number, start, array)
        self._fill_tails(table)
        return len(table)

    def _fill_tails(self, table: Table) -> None:
        if table.shape[2] > self.shape[2]:
            table.tails[:] = Table.of_means(table.words, table.counts).with_tails().tails

    def read(self) -> Table:
        """The whole table."""
        table = Table.empty(self.rows, *self.shape)
        return table[: self.read_into(table, 0)]


@kernel
def _spell(skeletons: Array, tokens: Array, words: Array, counts: Array) -> int:
    """Write the n-grams that have a count to the front of `words` (rows, order), and return their number.

    Args:
        skeletons: (rows, any) The words in the file.
        tokens: (order,) As `Run.tokens`.
        words: To be filled.
        counts: (rows, 1) They move with their n-grams.
    """
    filled = 0
    for row in range(len(skeletons)):
        for place in range(len(tokens)):
            token = tokens[place]
            words[filled, place] = skeletons[row, np.uint64(~token)] if token < 0 else token
        counts[filled, 0] = counts[row, 0]
        filled += counts[row, 0] != 0
    return filled


@dataclass(frozen=True)
class PatternRun(Run):
    """The n-grams that one pattern makes of a file of skeletons. Written out, they would take thrice the disk.

    `pattern` is its `tokens`, and `counts` is the number of its array in the file.
    """

    pattern: tuple[int, ...]
    counts: int

    @property
    def tokens(self) -> Array:
        return np.array(self.pattern)

    def read_into(self, table: Table, start: int) -> int:
        skeletons = self.arrays.read(0, start, start + len(table))
        self.arrays.read_into(self.counts, start, table.counts)
        filled = _spell(skeletons, self.tokens, table.words, table.counts)
        self._fill_tails(table[:filled])
        return filled


def write_pattern_runs(skeletons: Table, patterns: Array, path: Path) -> list[Run]:
    """Store a merged table of skeletons. `patterns` (columns, order) has the `tokens` of each column of counts."""
    columns = np.ascontiguousarray(skeletons.counts.T)
    arrays = spill(path, skeletons.words, *columns)
    shape = (patterns.shape[1], 1, 0)
    return [
        PatternRun(arrays, shape, tuple(pattern), 1 + number)
        for number, pattern in enumerate(patterns.tolist())
        if columns[number].any()
    ]


def write_run(table: Table, path: Path) -> Run:
    """Store a table that `merge` has made."""
    return Run(spill(path, *table.arrays), table.shape)


@dataclass(frozen=True)
class Partition:
    """The rows from `starts[k]` to `stops[k]` of each run k."""

    number: int
    runs: Sequence[Run]
    starts: Array
    stops: Array

    def read(self) -> Table:
        """The slices one after another, not yet merged."""
        order, count_columns, tail_columns = np.max([run.shape for run in self.runs], axis=0).tolist()
        rows = int((self.stops - self.starts).sum())
        table = Table.empty(rows, order, count_columns, tail_columns)
        filled = 0
        for number in np.flatnonzero(self.stops > self.starts).tolist():
            start, stop = int(self.starts[number]), int(self.stops[number])
            filled += self.runs[number].read_into(table[filled : filled + stop - start], start)
        return table[:filled]


def _sample(stride: int, width: int, run: Run) -> Array:
    """The first `width` words of every `stride`-th row."""
    stored = run.arrays.mapped(0)[stride // 2 :: stride].copy()
    words = np.empty((len(stored), width), np.uint32)
    _spell(stored, run.tokens[:width], words, np.ones((len(stored), 1), np.int64))
    return words


@kernel
def _lower_bounds(stored: Array, tokens: Array, prefixes: Array, bounds: Array) -> None:
    """Fill `bounds` (prefixes,) by bisecting for `prefixes` (prefixes, n). The rest are as in `_spell`."""
    for number in range(len(prefixes)):
        low, high = 0, len(stored)
        while low < high:
            middle = (low + high) // 2
            lead = 0
            for place in range(prefixes.shape[1]):
                token = tokens[place]
                lead = (np.int64(stored[middle, ~token]) if token < 0 else token) - prefixes[number, place]
                if lead:
                    break
            if lead < 0:
                low = middle + 1
            else:
                high = middle
        bounds[number] = low


def lower_bounds(words: Array, prefixes: Array, tokens: Array | None = None) -> Array:
    """How many of the sorted rows come before each prefix. `tokens` are those of a run that stores `words`."""
    if tokens is None:
        tokens = ~np.arange(words.shape[1])
    bounds = np.empty(len(prefixes), np.int64)
    _lower_bounds(words, tokens, np.ascontiguousarray(prefixes), bounds)
    return bounds


def _cut(contexts: Array, run: Run) -> Array:
    return np.concatenate([[0], lower_bounds(run.arrays.mapped(0), contexts, run.tokens), [run.rows]])


def _bounds(runs: Sequence[Run], count: int, width: int, mapper: Mapper) -> Array:
    """For each run, the rows at which up to `count` partitions start, and then its length."""
    undivided = np.array([[0, run.rows] for run in runs])
    if count <= 1:
        return undivided
    samples = np.concatenate(list(mapper(partial(_sample, SAMPLE_STRIDE, width), runs, "Sampling counts")))
    if not len(samples):
        return undivided
    quantiles = np.arange(1, count) * len(samples) // count
    contexts = np.unique(samples[sort_order(samples)[quantiles]], axis=0)
    return np.array(list(mapper(partial(_cut, contexts), runs, "Dividing counts")))


def divide(runs: Sequence[Run], mapper: Mapper, *, whole_contexts: bool = True) -> list[Partition]:
    """Partitions of about equal size, in order. To keep `whole_contexts`, runs must be of order 2 or more."""
    total = sum(run.rows for run in runs)
    count = min(math.ceil(total / PARTITION_ROWS), MAX_PARTITIONS)
    bounds = _bounds(runs, count, runs[0].shape[0] - whole_contexts, mapper)
    return [
        Partition(number, runs, bounds[:, number].copy(), bounds[:, number + 1].copy())
        for number in range(bounds.shape[1] - 1)
    ]


def fold_unigrams(runs: Sequence[Run]) -> Table:
    """The sum of runs of single words, taken a few at a time."""
    tables: list[Table] = []
    for run in runs:
        tables.append(run.read())
        waiting_rows = sum(map(len, tables[1:]))
        if waiting_rows > max(PARTITION_ROWS, len(tables[0])):
            tables = [merge(concatenate(tables))[0]]
    return merge(concatenate(tables))[0]
