"""TSV or CSV with start and end columns, or without a header as `start end text` (Audacity's labels)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from lmtools.corpus.document import Document
from lmtools.corpus.records import TEXT_FIELDS
from lmtools.corpus.source import Source
from lmtools.corpus.tables import Header, find_header, table_rows
from lmtools.corpus.timed import Segment, picked_documents, seconds

_START = ("start", "starttime", "begin", "begintime", "xmin", "tmin", "onset", "開始", "開始時刻", "開始時間")
_END = ("end", "endtime", "stop", "xmax", "tmax", "offset", "終了", "終了時刻", "終了時間")
_SPEAKER = ("speaker", "speakerid", "tier", "channel", "話者")
_RECORDING = ("recording", "file", "utt", "talk")
_BARE_ROW = re.compile(r"(?:[0-9]+\.[0-9]+\t){2}[^\t]*")
# No word or utterance lasts this many seconds, so such whole numbers are milliseconds, as Whisper writes them.
_TOO_LONG = 60


def _has_times(header: Header) -> bool:
    return header.find(*_START) is not None and header.find(*_END) is not None


def _header(source: Source) -> Header | None:
    lines = source.first_lines(3)
    if lines and all(map(_BARE_ROW.fullmatch, lines)):
        return Header(0, "\t", ["start", "end", "text"])
    return find_header(source, _has_times)


def recognise(source: Source) -> bool:
    return _header(source) is not None


def _text_column(source: Source, header: Header) -> int:
    """The column that `--field` names. Without it, one with a usual name, or else the last if it is no time."""
    field = source.options.field
    column = header.find(field) if field else header.find(*TEXT_FIELDS)
    if column is not None:
        return column
    if not field:
        last = max(number for number, name in enumerate(header.names) if name)
        if last not in (header.find(*_START), header.find(*_END)):
            return last
    raise source.error(header.line, f"give --field one of the columns {', '.join(header.names)}")


def _are_milliseconds(found: list[Segment]) -> bool:
    are_whole = all(segment.start.is_integer() and segment.end.is_integer() for segment in found)
    if not found or not are_whole:
        return False
    return median(segment.end - segment.start for segment in found) >= _TOO_LONG


def _in_seconds(source: Source, found: list[Segment]) -> list[Segment]:
    if _are_milliseconds(found):
        return [replace(segment, start=segment.start / 1000, end=segment.end / 1000) for segment in found]
    for segment in found:
        if segment.text and segment.end - segment.start > 10 * _TOO_LONG:
            message = "this segment lasts over ten minutes; write every time in seconds"
            raise source.error(segment.line, message)
    return found


def segments(source: Source) -> list[Segment]:
    """A segment for each row, with its times in seconds."""
    header = _header(source)
    if header is None:
        raise source.error(1, "a header with the columns start, end and text should stand here")
    start_column = header.find(*_START) or 0
    end_column = header.find(*_END) or 0
    text_column = _text_column(source, header)
    speaker_column = header.find(*_SPEAKER)
    recording_column = header.find(*_RECORDING)
    found = []
    for line, cells in table_rows(source, header):
        start = seconds(source, cells[start_column], line)
        end = seconds(source, cells[end_column], line)
        speaker = "" if speaker_column is None else cells[speaker_column]
        recording = "" if recording_column is None else cells[recording_column]
        found.append(Segment(start, end, cells[text_column], line, speaker, recording))
    return _in_seconds(source, found)


def read(source: Source) -> Iterator[Document]:
    return picked_documents(source, segments(source))
