"""Adjust counts: from the longest n-grams down, each order's counts give those of the next.

Witten-Bell sums the counts of the n-grams that share a suffix, and Kneser-Ney counts how many there are.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from lmtools.counts.partitions import Partition, divide, fold_unigrams
from lmtools.counts.runs import Run, write_run
from lmtools.counts.table import Table, context_starts, merge, spread
from lmtools.ngram.smoothing import Smoother
from lmtools.runtime.native import Array
from lmtools.runtime.spill import Spilled, spill
from lmtools.runtime.workspace import Workspace


@dataclass(frozen=True)
class AdjustedPart:
    """The n-grams of one partition that pass the cut-off, with their adjusted counts.

    `suffixes` is what they add to the order below. `origins` has, for each row that the partition read, the index of
    the kept n-gram that it was merged into, or -1. The rows that came from run k start at `offsets[k]`. Through
    these two, probabilities later go back to the order above, so the top order has neither.
    """

    number: int
    offsets: Array
    arrays: Spilled
    origins: Spilled
    suffixes: Run
    statistics: Array

    def table(self) -> Table:
        return Table(self.arrays.read(0), self.arrays.read(1), self.arrays.read(2))

    def context_totals(self) -> Array:
        """f(h) for each n-gram, summed before the cut-off."""
        return self.arrays.read(3)

    def suffix_rows(self) -> Array:
        """For each n-gram, the row of its suffix in `suffixes`."""
        return self.arrays.read(4)


def _adjust_partition(
    smoother: Smoother, folder: Path, partition: Partition, *, is_top: bool
) -> AdjustedPart:
    table, merged_rows = merge(partition.read())
    is_ngram = ~table.is_padded
    suffixes, suffix_rows = merge(smoother.suffixes(table))
    starts = context_starts(table.words)
    totals = spread(np.add.reduceat(table.counts[:, -1], starts), starts, len(table))
    kept = np.flatnonzero(smoother.keeps(table) & is_ngram)
    if is_top:
        origins = np.empty(0, np.int32)
        offsets = np.zeros(1, np.int64)
    else:
        places_among_kept = np.full(len(table), -1, np.int32)
        places_among_kept[kept] = np.arange(len(kept))
        origins = places_among_kept[merged_rows]
        offsets = np.append(0, np.cumsum(partition.stops - partition.starts))

    name = f"{table.shape[0]}-{partition.number}"
    return AdjustedPart(
        number=partition.number,
        offsets=offsets,
        arrays=spill(folder / f"adjusted-{name}", *table[kept].arrays, totals[kept], suffix_rows[kept]),
        origins=spill(folder / f"origins-{name}", origins),
        suffixes=write_run(suffixes, folder / f"suffixes-{name}"),
        statistics=smoother.statistics(table),
    )


def adjust_counts(
    runs: Sequence[Run], smoother: Smoother, folder: Path, workspace: Workspace
) -> tuple[Table, list[list[AdjustedPart]]]:
    """The counts of single words, and the parts of each order from 2. The runs are used up."""
    top_order = runs[0].shape[0]
    orders: list[list[AdjustedPart]] = []
    for order in range(top_order, 1, -1):
        task = partial(_adjust_partition, smoother, folder, is_top=order == top_order)
        parts = list(workspace.map(task, divide(runs, workspace.map), f"Merging {order}-grams"))
        workspace.discard(run.arrays for run in runs)
        runs = [part.suffixes for part in parts]
        orders.insert(0, parts)
    return fold_unigrams(runs), orders
