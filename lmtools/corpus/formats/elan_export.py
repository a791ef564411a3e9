"""ELAN's tab-delimited export. A row has a tier, perhaps a participant, times in up to four notations each, and
the text. In the other layout, a header names the time columns and then a column for each tier.
"""

import re
from collections.abc import Iterator

from lmtools.corpus.containers.tables import Header, find_header, joined_rows, tab_cells, table_rows
from lmtools.corpus.document import Document
from lmtools.corpus.normalise import LETTER
from lmtools.corpus.source import Source
from lmtools.corpus.speech.cejc_marks import without_marks_if_cejc
from lmtools.corpus.speech.tiers import tier_documents
from lmtools.corpus.speech.timed import Segment, parse_seconds, speaker_documents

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
# Times without a colon or a point are milliseconds.
_COLON_OR_POINT = re.compile("[:.]")
_MIN_MILLISECONDS = 100
# A time column's name is in the user's language. Begin, end and duration come in that order.
_TIME_COLUMN = re.compile(r"(.+) - (?:hh:mm:ss|ss\.msec|msec|PAL|NTSC|時:分|秒|ミリ秒)")
_OTHER_COLUMNS = ("Tier", "Participant", "File", "File Path", "ファイル")
_BREAK = re.compile("[\t\n]")
_COMMENT = '"#'


def _parsed(line: str) -> re.Match[str] | None:
    plain = "\t".join(_BREAK.sub(" ", cell) for cell in tab_cells(line))
    return _ROW.fullmatch(plain)


def _is_timed_row(line: str) -> bool:
    row = _parsed(line)
    if row is None:
        return False
    if _COLON_OR_POINT.search(row["times"]):
        return True
    start, end = map(float, row["times"].split()[:2])
    return end - start >= _MIN_MILLISECONDS and LETTER.search(row["text"]) is not None


def _time_columns(header: Header) -> list[int]:
    columns: dict[str, int] = {}
    for column, name in enumerate(map(_TIME_COLUMN.match, header.names)):
        if name:
            columns.setdefault(name[1], column)
    return list(columns.values())


def _header(source: Source) -> Header | None:
    return find_header(source, lambda header: len(_time_columns(header)) > 1)


def recognise(source: Source) -> bool:
    return _header(source) is not None or source.share_of_lines(_is_timed_row, comment=_COMMENT) > 0.5


def _notation(time: str) -> tuple[int, bool]:
    return time.count(":"), "." in time


def _start_and_end(times: list[str]) -> tuple[str, str]:
    """A row's start and end. Both come in the same notations, so the end is the next time in the first notation."""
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
    span = _span(source, number, *_start_and_end(row["times"].split()))
    return Segment(*span, text=row["text"].split("\t")[0], line=number, speaker=row["tier"])


def _span(source: Source, number: int, start: str, end: str) -> tuple[float, float]:
    per_second = 1 if _COLON_OR_POINT.search(start + end) else 1000
    return parse_seconds(source, start, number) / per_second, parse_seconds(source, end, number) / per_second


def _tiers_in_columns(source: Source, header: Header) -> dict[str, list[Segment]]:
    start, end, *_ = _time_columns(header)
    tier_column = header.find("tier")
    tiers: dict[str, list[Segment]] = {}
    for number, cells in table_rows(source, header):
        span = _span(source, number, cells[start], cells[end])
        for name, text in zip(header.names, cells, strict=True):
            if text and not _TIME_COLUMN.match(name) and name not in _OTHER_COLUMNS:
                tier = name if tier_column is None else cells[tier_column]
                tiers.setdefault(tier, []).append(Segment(*span, text, number, tier))
    return tiers


def read(source: Source) -> Iterator[Document]:
    header = _header(source)
    if header:
        return tier_documents(source, _tiers_in_columns(source, header))
    rows = joined_rows(source.nonblank_lines(comment=_COMMENT))
    segments = [_segment(source, number, line) for number, line in rows]
    return speaker_documents(source, without_marks_if_cejc(segments))
