"""The division of sorted runs into partitions that each fit in memory.

A partition is a range of contexts. It takes one slice of each run, so no task ever holds all the counts.
The division depends on the counts alone, so the number of workers and their memory cannot change a result.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lmtools.counts.runs import Run, lower_bounds, sample_words
from lmtools.counts.sorting import sort_order
from lmtools.counts.table import Table, concatenate, merge
from lmtools.runtime.native import Array
from lmtools.runtime.tasks import Mapper

PARTITION_ROWS = 1 << 20
# Every partition reads from every run, so past this many, partitions grow in size instead of number.
MAX_PARTITIONS = 2048
SAMPLE_STRIDE = 1024


@dataclass(frozen=True)
class Partition:
    """The rows from `starts[k]` to `stops[k]` of each run k."""

    number: int
    runs: Sequence[Run]
    starts: Array
    stops: Array

    def read(self) -> Table:
        """The rows of all its slices in one table, neither sorted nor merged."""
        order, count_columns, tail_columns = np.max([run.shape for run in self.runs], axis=0).tolist()
        rows = int((self.stops - self.starts).sum())
        table = Table.empty(rows, order, count_columns, tail_columns)
        filled = 0
        for number in np.flatnonzero(self.stops > self.starts).tolist():
            start, stop = int(self.starts[number]), int(self.stops[number])
            filled += self.runs[number].read_into(table[filled : filled + stop - start], start)
        return table[:filled]


def _cut(contexts: Array, run: Run) -> Array:
    """The rows at which a run is cut: 0, the first row of each of these contexts, and its length."""
    return np.concatenate([[0], lower_bounds(run.arrays.mapped(0), contexts, run.tokens), [run.rows]])


def _bounds(runs: Sequence[Run], count: int, width: int, mapper: Mapper) -> Array:
    """For each run, the rows at which up to `count` partitions start, and then its length."""
    undivided = np.array([[0, run.rows] for run in runs])
    if count <= 1:
        return undivided
    samples = np.concatenate(
        list(mapper(partial(sample_words, SAMPLE_STRIDE, width), runs, "Sampling counts"))
    )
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
    """The merged table of runs of single words. They are merged a few at a time, to bound the memory."""
    tables: list[Table] = []
    for run in runs:
        tables.append(run.read())
        waiting_rows = sum(map(len, tables[1:]))
        if waiting_rows > max(PARTITION_ROWS, len(tables[0])):
            tables = [merge(concatenate(tables))[0]]
    return merge(concatenate(tables))[0]
