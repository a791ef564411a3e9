"""TSV or CSV with start and end columns, or without a header as `start end text` (Audacity's labels)."""

import re
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

from lmtools.corpus.containers.tables import Header, find_header, has_rows, table_rows
from lmtools.corpus.document import Document
from lmtools.corpus.normalise import LETTER
from lmtools.corpus.records import TEXT_FIELDS
from lmtools.corpus.source import Source, once_per_file
from lmtools.corpus.speech.cejc_marks import without_marks_if_cejc
from lmtools.corpus.speech.cues import cue_documents, shows_pauses, split_at_restarts
from lmtools.corpus.speech.timed import Segment, parse_seconds, speaker_documents

_START = ("start", "starttime", "begin", "begintime", "xmin", "tmin", "onset", "開始", "開始時刻", "開始時間")
_END = ("end", "endtime", "stop", "xmax", "tmax", "offset", "終了", "終了時刻", "終了時間")
_SPEAKER = ("speaker", "speakerid", "tier", "channel", "話者", "話者名", "発話者", "話者id", "spk")
_RECORDING = ("recording", "file", "utt", "talk")
_NOT_TEXT = ("id", "name", "who", "role", "type", "lang", "language", "filename", "fileid", "path", "audio")
_BARE_ROW = re.compile(r"[0-9]+\.[0-9]+\t[0-9]+\.[0-9]+(?:\t[^\t]*)?|[0-9]+\t[0-9]{3,}\t[^\t]*[^\d\t][^\t]*")
_WHISPER_HEADERS = (["start", "end", "text"], ["start", "end", "speaker", "text"])
_MAX_LABELS = 12
# No word or utterance lasts this many seconds, so such whole numbers are milliseconds, as Whisper writes them.
_TOO_LONG = 60


def _has_times(header: Header) -> bool:
    return header.find(*_START) is not None and header.find(*_END) is not None


def _header(source: Source) -> Header | None:
    header = find_header(source, _has_times)
    if header is None and source.share_of_lines(_BARE_ROW.fullmatch) > 0.5:
        return Header(0, "\t", ["start", "end", "text"])
    return header


def recognise(source: Source) -> bool:
    header = _header(source)
    return header is not None and has_rows(source, header)


def _looks_like_speech(cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    with_letters = sum(LETTER.search(cell) is not None for cell in filled)
    distinct = len(set(filled))
    are_labels = distinct <= _MAX_LABELS and 3 * distinct <= 2 * len(filled)
    return 2 * with_letters > len(filled) and not are_labels


def _text_column(source: Source, header: Header, rows: list[list[str]]) -> int:
    """The column that `--field` names. Without it, one with a usual name, or else the last that has speech."""
    field = source.options.field
    column = header.find(field) if field else header.find(*TEXT_FIELDS)
    if column is not None:
        return column
    choices = ", ".join(header.names)
    if field:
        raise source.error(header.line, f"give --field one of the columns {choices}")
    taken = {header.find(name) for name in (*_START, *_END, *_SPEAKER, *_RECORDING, *_NOT_TEXT)}
    for column in reversed(range(len(header.names))):
        if column not in taken and _looks_like_speech([row[column] for row in rows]):
            return column
    message = f"the table has times but no column of text ({choices}); add one, or name it with --field"
    raise source.error(header.line, message)


def _are_milliseconds(found: list[Segment]) -> bool:
    are_whole = all(segment.start.is_integer() and segment.end.is_integer() for segment in found)
    if not found or not are_whole:
        return False
    return median(segment.end - segment.start for segment in found) >= _TOO_LONG


@once_per_file
def _rows(source: Source) -> list[Segment]:
    """The table's rows as segments, with their times in the file's own unit."""
    header = _header(source)
    if header is None:
        raise source.error(1, "a header with the columns start, end and text should stand here")
    start_column = header.find(*_START) or 0
    end_column = header.find(*_END) or 0
    rows = list(table_rows(source, header))
    text_column = _text_column(source, header, [cells for _, cells in rows])
    speaker_column = header.find(*_SPEAKER)
    recording_column = header.find(*_RECORDING)
    found = []
    for line, cells in rows:
        start = parse_seconds(source, cells[start_column], line)
        end = parse_seconds(source, cells[end_column], line)
        speaker = "" if speaker_column is None else cells[speaker_column]
        recording = "" if recording_column is None else cells[recording_column]
        found.append(Segment(start, end, cells[text_column], line, speaker, recording))
    if found and not source.options.field and not any(LETTER.search(segment.text) for segment in found):
        message = (
            "the table has times but no words; put the text after each end time, or name it with --field"
        )
        raise source.error(found[0].line, message)
    return found


def segments(source: Source) -> list[Segment]:
    found = _rows(source)
    if _are_milliseconds(found):
        return [replace(segment, start=segment.start / 1000, end=segment.end / 1000) for segment in found]
    for segment in found:
        if segment.text and segment.end - segment.start > 10 * _TOO_LONG:
            message = "this segment lasts over ten minutes; write every time in seconds"
            raise source.error(segment.line, message)
    return found


def _is_whispers(source: Source) -> bool:
    """Whether this is Whisper's TSV or whisper.cpp's CSV, whose rows are the same cues as in their subtitles."""
    header = _header(source)
    return header is not None and header.names in _WHISPER_HEADERS and _are_milliseconds(_rows(source))


def is_spoken(source: Source) -> bool:
    return not _is_whispers(source) or shows_pauses(segments(source))


def read(source: Source) -> Iterator[Document]:
    if _is_whispers(source):
        return cue_documents(source, split_at_restarts(segments(source)), is_timed=is_spoken(source))
    return speaker_documents(source, without_marks_if_cejc(segments(source)))
