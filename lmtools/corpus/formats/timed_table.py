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


def _header(source: Source) -> Header | None:
    if (lines := source.first_lines(3)) and all(map(_BARE_ROW.fullmatch, lines)):
        return Header(0, "\t", ["start", "end", "text"])
    return find_header(source, lambda header: None not in (header.find(*_START), header.find(*_END)))


def recognise(source: Source) -> bool:
    return _header(source) is not None


def segments(source: Source) -> list[Segment]:
    if (header := _header(source)) is None:
        raise source.error(1, "a header with the columns start, end and text should stand here")
    field = source.options.field
    text = header.find(field) if field else header.find(*TEXT_FIELDS)
    start, end = header.find(*_START) or 0, header.find(*_END) or 0
    if text is None and (
        field or (text := max(k for k, name in enumerate(header.names) if name)) in (start, end)
    ):
        raise source.error(header.line, f"give --field one of the columns {', '.join(header.names)}")
    labels = header.find(*_SPEAKER), header.find(*_RECORDING)
    found = []
    for line, cells in table_rows(source, header):
        speaker, recording = ("" if column is None else cells[column] for column in labels)
        times = seconds(source, cells[start], line), seconds(source, cells[end], line)
        found.append(Segment(*times, cells[text or 0], line, speaker, recording))
    are_whole = found and all(s.start.is_integer() and s.end.is_integer() for s in found)
    if are_whole and median(s.end - s.start for s in found) >= _TOO_LONG:
        return [replace(s, start=s.start / 1000, end=s.end / 1000) for s in found]
    if endless := next((s for s in found if s.end - s.start > 10 * _TOO_LONG and s.text), None):
        raise source.error(endless.line, "this segment lasts over ten minutes; write every time in seconds")
    return found


def read(source: Source) -> Iterator[Document]:
    return picked_documents(source, segments(source))
