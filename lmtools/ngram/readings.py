"""`lm.arpa.readings`: how often each word of a model had each reading in the corpus, and how it was written."""

import logging
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from lmtools.corpus.terms.term import Term
from lmtools.corpus.text_file import TextFile
from lmtools.counts.vocabulary import WordStatistics
from lmtools.runtime.files import atomic_output, is_stream
from lmtools.runtime.sources import Output, name_of

# Version 1 has no written forms, and version 2 does not name its model's checksum.
FORMAT_VERSION = 3
_HEADING = "# lmtools readings, format_version "
_HEADING_LINE = re.compile(f"{_HEADING}(?:[12]|{FORMAT_VERSION}, of model (?P<checksum>[0-9a-f]{{8}}))")
# The share of words outside the model that a file without a checksum may have. An earlier `mix` left some.
_MOST_FOREIGN_WORDS = 0.1
_COUNT_FORMAT = ".10g"
_log = logging.getLogger(__name__)


class WordReadings(NamedTuple):
    """A word's count with each reading, where "" counts the tokens that had none.

    `written` is how a term or a Latin word was spelled in the text, before normalisation.
    """

    counts: dict[str, float]
    written: str = ""


Readings = dict[str, WordReadings]
NO_READINGS = WordReadings({})


def readings_path(model: str) -> str:
    return f"{model}.readings"


def with_terms(forms: WordReadings, terms: Sequence[Term]) -> WordReadings:
    """A word's forms with the readings of its terms, if they give any, in place of its own. They share its count."""
    given = dict.fromkeys(term.reading for term in terms if term.reading)
    count = sum(forms.counts.values()) or 1
    counts = dict.fromkeys(given, count / len(given)) if given else forms.counts or {"": count}
    return WordReadings(counts, terms[0].written or forms.written)


def readings_of(
    word_statistics: WordStatistics, vocabulary: Iterable[str], terms: Mapping[str, Sequence[Term]]
) -> Iterator[tuple[str, WordReadings]]:
    """Each word of the vocabulary with its forms, one at a time, since there may be millions."""
    read: dict[str, dict[str, float]] = {}
    for (word, reading), count in word_statistics.readings.items():
        read.setdefault(word, {})[reading] = count
    commonest_forms = dict(
        sorted(word_statistics.written, key=lambda key: (word_statistics.written[key], key))
    )
    for word in vocabulary:
        counts = read.get(word, {})
        unread = word_statistics.frequencies.get(word, 0) - sum(counts.values())
        forms = WordReadings(
            counts | {"": unread} if unread > 1e-6 else counts, commonest_forms.get(word, "")
        )
        yield word, with_terms(forms, terms[word]) if word in terms else forms


def write_readings(model: Output, checksum: str, readings: Iterable[tuple[str, WordReadings]]) -> None:
    """Write the readings beside the model that has this checksum, unless the model went to a pipe."""
    if is_stream(model):
        return
    with atomic_output(readings_path(name_of(model))) as stream:
        stream.write(f"{_HEADING}{FORMAT_VERSION}, of model {checksum}\n".encode())
        for word, (counts, written) in readings:
            end = f"\t{written}\n" if written else "\n"
            for reading, count in sorted(counts.items()):
                stream.write(f"{word}\t{reading}\t{count:{_COUNT_FORMAT}}{end}".encode())


def as_stored(readings: Iterable[tuple[str, WordReadings]]) -> Readings:
    """What `read_readings` would give for the file that `write_readings` makes of these."""
    return {
        word: WordReadings(
            {key: float(format(counts[key], _COUNT_FORMAT)) for key in sorted(counts)}, written
        )
        for word, (counts, written) in readings
        if counts
    }


def _parse_line(line: str) -> tuple[str, str, float, str]:
    word, reading, count, *written = line.split("\t")
    if len(written) > 1 or not 0 <= float(count) < math.inf:
        raise ValueError(count)
    return word, reading, float(count), "".join(written)


def read_readings(model: str, checksum: str, vocabulary: Collection[str]) -> Readings:
    """The readings stored beside a model. They are empty, with a warning, if they belong to another model."""
    readings: Readings = {}
    with TextFile(readings_path(model)) as file:
        lines = file.lines()
        heading = _HEADING_LINE.fullmatch(next(lines, (1, ""))[1])
        if heading is None:
            message = f"is not a readings file of version {FORMAT_VERSION}; upgrade lmtools, or remove it"
            raise file.error(1, message)
        for number, line in lines:
            try:
                word, reading, count, written = _parse_line(line)
            except ValueError:
                raise file.error(number, "a word, a reading and a count should stand here") from None
            readings.setdefault(word, WordReadings({}, written)).counts[reading] = count
    foreign_words = sum(word not in vocabulary for word in readings)
    if heading["checksum"] == checksum or (
        not heading["checksum"] and foreign_words <= _MOST_FOREIGN_WORDS * len(readings)
    ):
        return readings
    _log.warning(
        "%s belongs to another model, and is ignored; readings are guessed instead", readings_path(model)
    )
    return {}


def joint_readings(parts: Iterable[Readings]) -> Readings:
    """The sum of several models' readings. A word's written form comes from the first model that has one."""
    joint: Readings = {}
    for readings in parts:
        for word, forms in readings.items():
            sums, written = joint.get(word, WordReadings({}))
            for reading, count in forms.counts.items():
                sums[reading] = sums.get(reading, 0) + count
            joint[word] = WordReadings(sums, written or forms.written)
    return joint
