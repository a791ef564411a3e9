"""ELAN's tab-delimited export: tier, perhaps participant, times in up to four notations each, and the text."""

import re
from collections.abc import Iterator

from lmtools.corpus.containers.tables import tab_cells, tab_rows
from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.speech.cejc_marks import without_any_marks
from lmtools.corpus.speech.timed import Segment, picked_documents, seconds

_TIME = r"[0-9]+(?:[:.][0-9]+)*"
_ROW = re.compile(
    rf"""
    (?P<tier> [^\t]+ ) \t
    (?: [^\t]* \t )??                       # participant
    (?P<times> (?: {_TIME} \t ){{2,12}} )
    (?P<text> .* )
    """,
    re.VERBOSE,
)
# Times without either sign are milliseconds.
_COLON_OR_POINT = re.compile("[:.]")
_BREAK = re.compile("[\t\n]")
_COMMENT = '"#'


def _parsed(line: str) -> re.Match[str] | None:
    plain = "\t".join(_BREAK.sub(" ", cell) for cell in tab_cells(line))
    return _ROW.fullmatch(plain)


def _is_timed_row(line: str) -> bool:
    row = _parsed(line)
    return row is not None and _COLON_OR_POINT.search(row["times"]) is not None


def recognise(source: Source) -> bool:
    return source.share_of_lines(_is_timed_row, comment=_COMMENT) > 0.5


def _notation(time: str) -> tuple[int, bool]:
    return time.count(":"), "." in time


def _start_and_end(times: list[str]) -> tuple[str, str]:
    """Each time comes in the same notations, so the end starts where the first notation comes round again."""
    start = times[0]
    for time in times[1:]:
        if _notation(time) == _notation(start):
            return start, time
    return start, times[1]


def _segment(source: Source, number: int, line: str) -> Segment:
    row = _parsed(line) or _parsed(line + "\t")
    if not row:
        message = "a tier, a begin time, an end time and text should stand here, between tabs"
        raise source.error(number, message)
    start, end = _start_and_end(row["times"].split())
    per_second = 1 if _COLON_OR_POINT.search(start + end) else 1000
    return Segment(
        start=seconds(source, start, number) / per_second,
        end=seconds(source, end, number) / per_second,
        text=row["text"].split("\t")[0],
        line=number,
        speaker=row["tier"],
    )


def read(source: Source) -> Iterator[Document]:
    rows = tab_rows(source.filled_lines(comment=_COMMENT))
    segments = [_segment(source, number, line) for number, line in rows]
    return picked_documents(source, without_any_marks(segments))
