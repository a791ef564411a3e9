"""ELAN's tab-delimited export: tier, perhaps participant, times in up to four notations each, and the text."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.tables import unquoted
from lmtools.corpus.timed import Segment, picked_documents, seconds

_TIME = r"[0-9]+(?:[:.][0-9]+)*"
_ROW = re.compile(rf"(?P<tier>[^\t]+)\t(?:[^\t]*\t)??(?P<times>(?:{_TIME}\t){{2,12}})(?P<text>.*)")


def recognise(source: Source) -> bool:
    rows = [_ROW.fullmatch(line) for line in source.first_lines(5, comment='"#')]
    return 2 * sum(bool(row and re.search("[:.]", row["times"])) for row in rows) > len(rows)


def _notation(time: str) -> tuple[int, bool]:
    return time.count(":"), "." in time


def _segment(source: Source, number: int, line: str) -> Segment:
    if not (row := _ROW.fullmatch(line) or _ROW.fullmatch(line + "\t")):
        raise source.error(
            number, "a tier, a begin time, an end time and text should stand here, between tabs"
        )
    times = row["times"].split()
    # Each time comes in the same notations, so the end starts where the first notation comes round again.
    end = next((time for time in times[1:] if _notation(time) == _notation(times[0])), times[1])
    scale = 1 if re.search("[:.]", times[0] + end) else 1000
    start, stop = (seconds(source, time, number) / scale for time in (times[0], end))
    return Segment(start, stop, unquoted(row["text"].split("\t")[0]), number, unquoted(row["tier"]))


def read(source: Source) -> Iterator[Document]:
    lines = ((number, line) for number, line in source.lines() if line.strip() and not line.startswith('"#'))
    return picked_documents(source, (_segment(source, *line) for line in lines))
