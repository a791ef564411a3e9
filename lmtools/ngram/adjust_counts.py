"""The first half of estimation: from the longest n-grams down, each order's counts give those of the next."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from lmtools.counts.runs import Partition, Run, divide, fold_unigrams, remove_runs, write_run
from lmtools.counts.table import Table, context_starts, merge, spread
from lmtools.ngram.kneser_ney import continuations, counts_of_counts
from lmtools.ngram.smoothing import Smoother
from lmtools.runtime.native import Array
from lmtools.runtime.spill import Spilled, spill
from lmtools.runtime.tasks import Mapper


@dataclass(frozen=True)
class Candidates:
    """The n-grams of one partition that pass the cut-off.

    `arrays` are those of their table, then f(h) for each, and each one's row in `suffixes`.
    `origins` has, for each row that the partition read, the candidate that it became, or -1.
    Those from run k start at `offsets[k]`. The top order needs neither.
    """

    number: int
    offsets: Array
    arrays: Spilled
    origins: Spilled
    suffixes: Run
    counts_of_counts: Array


def _descend(smoother: Smoother, folder: Path, is_top: bool, partition: Partition) -> Candidates:
    table, targets = merge(partition.read())
    is_kn, is_ngram = smoother.method == "kn", ~table.is_padded
    name = f"{table.shape[0]}-{partition.number}"
    suffixes, suffix_rows = merge(
        continuations(table) if is_kn else Table(table.words[:, 1:], table.counts, table.tails)
    )

    starts = context_starts(table.words)
    totals = spread(np.add.reduceat(table.counts[:, -1], starts), starts, len(table))
    rows = np.flatnonzero(smoother.keeps(table) & is_ngram)
    numbers = np.full(len(table), -1, np.int32)
    numbers[rows] = np.arange(len(rows))
    return Candidates(
        partition.number,
        np.append(0, np.cumsum([] if is_top else partition.stops - partition.starts, dtype=np.int64)),
        spill(folder / f"candidates-{name}", *table[rows].arrays, totals[rows], suffix_rows[rows]),
        spill(folder / f"origins-{name}", numbers[:0] if is_top else numbers[targets]),
        write_run(suffixes, folder / f"suffixes-{name}"),
        counts_of_counts(table, is_ngram) if is_kn else np.zeros(0),
    )


def descend(
    runs: Sequence[Run], smoother: Smoother, folder: Path, mapper: Mapper
) -> tuple[Table, list[list[Candidates]]]:
    """The counts of single words, and the candidates of each order from 2. The runs are used up."""
    orders: list[list[Candidates]] = []
    for order in range(runs[0].shape[0], 1, -1):
        task = partial(_descend, smoother, folder, not orders)
        orders.insert(0, list(mapper(task, divide(runs, mapper), f"Merging {order}-grams")))
        remove_runs(runs)
        runs = [candidates.suffixes for candidates in orders[0]]
    return fold_unigrams(runs), orders
