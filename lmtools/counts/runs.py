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

from lmtools.counts.table import Table, concatenate, merge, sort_order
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
        """The number of n-grams."""
        return self.arrays.rows

    def read_into(self, table: Table, start: int) -> None:
        """Fill `table` with the rows from `start`. If it has tails and the run has none, counts are whole."""
        for number, array in enumerate(table.arrays):
            if self.shape[number]:
                self.arrays.read_into(number, start, array)
        if table.shape[2] > self.shape[2]:
            without_tails = Table(table.words, table.counts, table.tails[:, :0])
            table.tails[:] = without_tails.with_tails().tails

    def read(self) -> Table:
        """The whole table."""
        return Table(*map(self.arrays.read, range(3)))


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
        for run, start, stop in zip(self.runs, self.starts.tolist(), self.stops.tolist(), strict=True):
            if stop > start:
                run.read_into(table[filled : filled + stop - start], start)
                filled += stop - start
        return table


def _sample(stride: int, width: int, run: Run) -> Array:
    """The first `width` words of every `stride`-th row."""
    return run.arrays.mapped(0)[stride // 2 :: stride, :width].copy()


@kernel
def _lower_bounds(words: Array, contexts: Array, bounds: Array) -> None:
    """Fill `bounds` (contexts,) by bisecting the sorted `words` (rows, order) for `contexts` (contexts, n)."""
    for number in range(len(contexts)):
        low, high = 0, len(words)
        while low < high:
            middle = (low + high) // 2
            column = 0
            while column < contexts.shape[1] - 1 and words[middle, column] == contexts[number, column]:
                column += 1
            if words[middle, column] < contexts[number, column]:
                low = middle + 1
            else:
                high = middle
        bounds[number] = low


def lower_bounds(words: Array, prefixes: Array) -> Array:
    """How many of the sorted rows come before each prefix."""
    bounds = np.empty(len(prefixes), np.int64)
    _lower_bounds(words, np.ascontiguousarray(prefixes), bounds)
    return bounds


def _cut(contexts: Array, run: Run) -> Array:
    return np.concatenate([[0], lower_bounds(run.arrays.mapped(0), contexts), [run.rows]])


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


def remove_runs(runs: Sequence[Run]) -> None:
    """Delete their files."""
    for run in runs:
        run.arrays.remove()
