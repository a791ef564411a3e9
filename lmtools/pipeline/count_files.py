"""Count files among the inputs. They skip the stages before counting."""

from collections.abc import Sequence
from typing import NamedTuple

from lmtools.corpus.inputs import InputFile
from lmtools.counts.store import CountFile, open_counts
from lmtools.runtime.archive import is_archive


class StoredCounts(NamedTuple):
    """A count file, and the weight that the user gives it."""

    file: CountFile
    weight: float


def open_count_files(files: Sequence[InputFile]) -> list[StoredCounts]:
    """Those of the files that hold counts, which is noted as their format. Those of weight 0 are left out."""
    stored = []
    for file in files:
        if file.weight and is_archive(file.path):
            file.format = "counts"
            stored.append(StoredCounts(open_counts(file.path), file.weight))
    return stored
