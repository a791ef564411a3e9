"""`lm.arpa.readings`: how often each word of a model had each reading in the corpus."""

import math
import os
from collections.abc import Iterable, Iterator

from lmtools.corpus.text_file import TextFile
from lmtools.counts.vocabulary import Census
from lmtools.runtime.files import PathLike, atomic_output, is_stream

FORMAT_VERSION = 1
_HEADING = "# lmtools readings, format_version "
# For each word, the count of each reading. The empty reading counts tokens that had none.
Readings = dict[str, dict[str, float]]


def readings_path(model: PathLike) -> str:
    return f"{os.fspath(model)}.readings"


def readings_of(census: Census, vocabulary: Iterable[str]) -> Iterator[tuple[str, dict[str, float]]]:
    """Word by word, since there may be millions."""
    read: Readings = {}
    for (word, reading), count in census.readings.items():
        read.setdefault(word, {})[reading] = count
    for word in vocabulary:
        found = read.get(word, {})
        unread = census.frequencies.get(word, 0) - sum(found.values())
        yield word, found | {"": unread} if unread > 1e-6 else found


def write_readings(model: PathLike, readings: Iterable[tuple[str, dict[str, float]]]) -> None:
    if not is_stream(model):
        with atomic_output(readings_path(model)) as stream:
            stream.write(f"{_HEADING}{FORMAT_VERSION}\n".encode())
            for word, found in readings:
                stream.writelines(
                    f"{word}\t{r}\t{count:.10g}\n".encode() for r, count in sorted(found.items())
                )


def read_readings(model: PathLike) -> Readings:
    """Empty if the model has no such file."""
    readings: Readings = {}
    if os.path.isfile(readings_path(model)):
        with TextFile(readings_path(model)) as file:
            lines = file.lines()
            if next(lines, None) != (1, f"{_HEADING}{FORMAT_VERSION}"):
                raise file.error(
                    1, f"is not a readings file of version {FORMAT_VERSION}; upgrade lmtools, or remove it"
                )
            for number, line in lines:
                try:
                    word, reading, count = line.split("\t")
                    if not 0 <= float(count) < math.inf:
                        raise ValueError(count)
                except ValueError:
                    raise file.error(number, "a word, a reading and a count should stand here") from None
                readings.setdefault(word, {})[reading] = float(count)
    return readings
