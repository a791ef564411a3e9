"""Runs: sorted tables of counts in temporary files, as in an external merge sort."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lmtools.counts.table import Table
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.spill import Spilled, spill


@dataclass(frozen=True)
class Run:
    """A sorted table without repeated rows, in a file. `shape` is that of `Table`."""

    arrays: Spilled
    shape: tuple[int, int, int]

    @property
    def rows(self) -> int:
        return self.arrays.rows

    @property
    def tokens(self) -> Array:
        """How a stored row becomes an n-gram: for each position a marker's id, or ~k for the row's column k."""
        return ~np.arange(self.shape[0])

    def read_into(self, table: Table, start: int) -> int:
        """Fill `table` from the stored rows from `start` on, and return the number of n-grams that they gave.

        If `table` has tails and the run has none, the run's counts are whole, and the tails follow from them.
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
        table = Table.empty(self.rows, *self.shape)
        return table[: self.read_into(table, 0)]


@kernel
def _expand_pattern(skeletons: Array, tokens: Array, words: Array, counts: Array) -> int:
    """Turn stored rows into n-grams, drop those whose count is 0, and return how many are left.

    `skeletons` (rows, any) are the stored words, and `tokens` is `Run.tokens`. The n-grams go to the front of
    `words` (rows, order), and their `counts` (rows, 1) are moved to the front too.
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
    """The n-grams that one pattern of pauses makes of a file of skeletons (see skeletons.py).

    They are expanded only when read, since they would take three times the disk. `pattern` is the run's `tokens`,
    and `counts` is the index of its array of counts in the file.
    """

    pattern: tuple[int, ...]
    counts: int

    @property
    def tokens(self) -> Array:
        return np.array(self.pattern)

    def read_into(self, table: Table, start: int) -> int:
        skeletons = self.arrays.read(0, start, start + len(table))
        self.arrays.read_into(self.counts, start, table.counts)
        filled = _expand_pattern(skeletons, self.tokens, table.words, table.counts)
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
    return Run(spill(path, *table.arrays), table.shape)


def sample_words(stride: int, width: int, run: Run) -> Array:
    """The first `width` words of every `stride`th n-gram of a run."""
    stored = run.arrays.mapped(0)[stride // 2 :: stride].copy()
    words = np.empty((len(stored), width), np.uint32)
    _expand_pattern(stored, run.tokens[:width], words, np.ones((len(stored), 1), np.int64))
    return words


@kernel
def _lower_bounds(stored: Array, tokens: Array, prefixes: Array, bounds: Array) -> None:
    """Fill `bounds` (prefixes,) with the first stored row that is not before each of `prefixes` (prefixes, n).

    `stored` (rows, any) is sorted, and `tokens` says how its rows become n-grams, as `Run.tokens` does.
    """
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
    """For each prefix, the number of sorted rows of `words` that come before it.

    If `words` are the stored rows of a run, `tokens` is that run's `Run.tokens`.
    """
    if tokens is None:
        tokens = ~np.arange(words.shape[1])
    bounds = np.empty(len(prefixes), np.int64)
    _lower_bounds(words, tokens, np.ascontiguousarray(prefixes), bounds)
    return bounds
