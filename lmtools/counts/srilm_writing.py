"""Writing SRILM's text counts: every order, with a tab before each count."""

from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from lmtools.counts.partitions import Partition, divide, fold_unigrams
from lmtools.counts.runs import Run, write_run
from lmtools.counts.table import ONE, Table, merge
from lmtools.runtime.native import Array
from lmtools.runtime.tasks import Mapper
from lmtools.symbols import BOS_ID, EOS_ID

_LINES_AT_ONCE = 1 << 16


def _spelled_count(count: int) -> str:
    """A fixed-point count as a decimal and a line end. Nine decimals suffice to read it back exactly."""
    whole, rest = divmod(count, ONE)
    return f"{whole}{f'{rest / ONE:.9f}'[1:].rstrip('0').rstrip('.')}\n"


def _lines(table: Table, spellings: Array) -> Iterator[bytes]:
    for start in range(0, len(table), _LINES_AT_ONCE):
        part = table[start : start + _LINES_AT_ONCE]
        ngrams = map(" ".join, spellings[part.words].tolist())
        counts = map(_spelled_count, part.counts[:, 0].tolist())
        yield "".join(map("{}\t{}".format, ngrams, counts)).encode()


def _merge_partition(folder: Path, partition: Partition) -> tuple[Table, Run]:
    """A partition's merged n-grams, and a run of what they add to the counts of the order below."""
    table, _ = merge(partition.read())
    suffixes, _ = merge(Table(table.words[:, 1:], table.counts, table.tails))
    run = write_run(suffixes, folder / f"suffixes-{table.shape[0]}-{partition.number}")
    return table[~table.is_padded], run


class TextCountWriter:
    """Turns runs into the text of a count file. Afterwards, `rows` is the number of the longest n-grams."""

    def __init__(self, vocabulary: list[str], folder: Path, mapper: Mapper) -> None:
        self._spellings = np.array(vocabulary, object)
        self._folder = folder
        self._mapper = mapper
        self.rows = 0

    def pieces(self, runs: Sequence[Run]) -> Iterator[bytes]:
        """The file's text, from the longest n-grams to single words."""
        top_order = runs[0].shape[0]
        for order in range(top_order, 1, -1):
            task = partial(_merge_partition, self._folder)
            merged = self._mapper(task, divide(runs, self._mapper), f"Writing {order}-grams")
            runs = []
            for table, suffixes in merged:
                runs.append(suffixes)
                self.rows += len(table) if order == top_order else 0
                yield from _lines(table, self._spellings)
        unigrams = fold_unigrams(runs)
        self.rows += len(unigrams) if top_order == 1 else 0
        yield from _lines(unigrams, self._spellings)
        # SRILM counts <s> too, once for each sentence.
        starts = unigrams[unigrams.words[:, 0] == EOS_ID]
        starts.words[:] = BOS_ID
        yield from _lines(starts, self._spellings)
