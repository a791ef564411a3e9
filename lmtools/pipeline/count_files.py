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


def texts_and_counts(files: Sequence[InputFile]) -> tuple[list[InputFile], list[StoredCounts]]:
    """The inputs of each kind. Those of weight 0 are left out."""
    texts = []
    stored = []
    for file in files:
        if not file.weight:
            continue
        if is_archive(file.path):
            file.format = "counts"
            stored.append(StoredCounts(open_counts(file.path), file.weight))
        else:
            texts.append(file)
    return texts, stored
