"""`lm.arpa.readings`: how often each word of a model had each reading in the corpus, and how it was written."""

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lmtools.corpus.term_lists import Term
from lmtools.corpus.text_file import TextFile
from lmtools.counts.vocabulary import Census
from lmtools.runtime.files import PathLike, atomic_output, is_stream

# Version 1 has no written forms.
FORMAT_VERSION = 2
_HEADING = "# lmtools readings, format_version "


class Forms(NamedTuple):
    """The count of each reading; the empty one counts tokens that had none. Terms and Latin words are `written`."""

    counts: dict[str, float]
    written: str = ""


Readings = dict[str, Forms]
NO_FORMS = Forms({})


def readings_path(model: PathLike) -> str:
    return f"{os.fspath(model)}.readings"


def with_terms(forms: Forms, terms: Sequence[Term]) -> Forms:
    """The readings that a word's terms give share its count."""
    given = dict.fromkeys(term.reading for term in terms if term.reading)
    count = sum(forms.counts.values()) or 1
    counts = dict.fromkeys(given, count / len(given)) if given else forms.counts or {"": count}
    return Forms(counts, terms[0].written or forms.written)


def readings_of(
    census: Census, vocabulary: Iterable[str], terms: Mapping[str, Sequence[Term]]
) -> Iterator[tuple[str, Forms]]:
    """Word by word, since there may be millions."""
    read: dict[str, dict[str, float]] = {}
    for (word, reading), count in census.readings.items():
        read.setdefault(word, {})[reading] = count
    commonest_forms = dict(sorted(census.written, key=lambda key: (census.written[key], key)))
    for word in vocabulary:
        counts = read.get(word, {})
        unread = census.frequencies.get(word, 0) - sum(counts.values())
        forms = Forms(counts | {"": unread} if unread > 1e-6 else counts, commonest_forms.get(word, ""))
        yield word, with_terms(forms, terms[word]) if word in terms else forms


def write_readings(model: PathLike, readings: Iterable[tuple[str, Forms]]) -> None:
    """Beside the model, unless that went to a pipe."""
    if is_stream(model):
        return
    with atomic_output(readings_path(model)) as stream:
        stream.write(f"{_HEADING}{FORMAT_VERSION}\n".encode())
        for word, (counts, written) in readings:
            end = f"\t{written}\n" if written else "\n"
            for reading, count in sorted(counts.items()):
                stream.write(f"{word}\t{reading}\t{count:.10g}{end}".encode())


def _parse_line(line: str) -> tuple[str, str, float, str]:
    word, reading, count, *written = line.split("\t")
    if len(written) > 1 or not 0 <= float(count) < math.inf:
        raise ValueError(count)
    return word, reading, float(count), "".join(written)


def read_readings(model: PathLike) -> Readings:
    """Empty if the model has no such file."""
    readings: Readings = {}
    if not os.path.isfile(readings_path(model)):
        return readings
    with TextFile(readings_path(model)) as file:
        lines = file.lines()
        if next(lines, None) not in [(1, f"{_HEADING}{version}") for version in (1, FORMAT_VERSION)]:
            message = f"is not a readings file of version {FORMAT_VERSION}; upgrade lmtools, or remove it"
            raise file.error(1, message)
        for number, line in lines:
            try:
                word, reading, count, written = _parse_line(line)
            except ValueError:
                raise file.error(number, "a word, a reading and a count should stand here") from None
            readings.setdefault(word, Forms({}, written)).counts[reading] = count
    return readings


def joint_readings(parts: Iterable[Readings]) -> Readings:
    """The sum of several models' readings. A word is written as the first to say so has it."""
    joint: Readings = {}
    for readings in parts:
        for word, forms in readings.items():
            sums, written = joint.get(word, Forms({}))
            for reading, count in forms.counts.items():
                sums[reading] = sums.get(reading, 0) + count
            joint[word] = Forms(sums, written or forms.written)
    return joint
