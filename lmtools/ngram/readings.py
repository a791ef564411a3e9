"""`lm.arpa.readings`: how often each word of a model had each reading in the corpus."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence

from lmtools.corpus.text_file import TextFile
from lmtools.counts.vocabulary import Census
from lmtools.runtime.files import PathLike, atomic_output, is_stream

FORMAT_VERSION = 1
_HEADING = "# lmtools readings, format_version "
# For each word, the count of each reading. The empty reading counts tokens that had none.
Readings = dict[str, dict[str, float]]


def readings_path(model: PathLike) -> str:
    return f"{os.fspath(model)}.readings"


def readings_of(
    census: Census, vocabulary: Iterable[str], given: Mapping[str, Sequence[str]]
) -> Iterator[tuple[str, dict[str, float]]]:
    """Word by word, since there may be millions. The readings `given` by the user share a word's count."""
    read: Readings = {}
    for (word, reading), count in census.readings.items():
        read.setdefault(word, {})[reading] = count
    for word in vocabulary:
        frequency = census.frequencies.get(word, 0)
        found = read.get(word, {})
        unread = frequency - sum(found.values())
        if word in given:
            found = dict.fromkeys(given[word], (frequency or 1) / len(given[word]))
        elif unread > 1e-6:
            found = found | {"": unread}
        yield word, found


def write_readings(model: PathLike, readings: Iterable[tuple[str, dict[str, float]]]) -> None:
    """Beside the model, unless that went to a pipe."""
    if is_stream(model):
        return
    with atomic_output(readings_path(model)) as stream:
        stream.write(f"{_HEADING}{FORMAT_VERSION}\n".encode())
        for word, counts in readings:
            for reading, count in sorted(counts.items()):
                stream.write(f"{word}\t{reading}\t{count:.10g}\n".encode())


def _parse_line(line: str) -> tuple[str, str, float]:
    word, reading, count = line.split("\t")
    if not 0 <= float(count) < math.inf:
        raise ValueError(count)
    return word, reading, float(count)


def read_readings(model: PathLike) -> Readings:
    """Empty if the model has no such file."""
    readings: Readings = {}
    if not os.path.isfile(readings_path(model)):
        return readings
    with TextFile(readings_path(model)) as file:
        lines = file.lines()
        if next(lines, None) != (1, f"{_HEADING}{FORMAT_VERSION}"):
            message = f"is not a readings file of version {FORMAT_VERSION}; upgrade lmtools, or remove it"
            raise file.error(1, message)
        for number, line in lines:
            try:
                word, reading, count = _parse_line(line)
            except ValueError:
                raise file.error(number, "a word, a reading and a count should stand here") from None
            readings.setdefault(word, {})[reading] = count
    return readings


def joint_readings(parts: Iterable[Readings]) -> Readings:
    """The sum of several models' readings."""
    joint: Readings = {}
    for readings in parts:
        for word, counts in readings.items():
            sums = joint.setdefault(word, {})
            for reading, count in counts.items():
                sums[reading] = sums.get(reading, 0) + count
    return joint
