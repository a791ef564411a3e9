"""Whisper's JSON, also from transformers and whisper.cpp. Word times are used where it has them."""

import codecs
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby
from statistics import median
from typing import Any

from lmtools.corpus.containers.json_values import json_objects, leading_records, most_records, objects_under
from lmtools.corpus.document import Document
from lmtools.corpus.source import Source, once_per_file
from lmtools.corpus.speech.captions import SOUNDS
from lmtools.corpus.speech.cues import cue_documents, shows_pauses, split_at_restarts
from lmtools.corpus.speech.recognised import joined_subwords, note_repeated_phrase
from lmtools.corpus.speech.timed import Segment, parse_seconds, speaker_documents
from lmtools.corpus.written.cleaning import cleaned

_Object = dict[str, Any]
# Where a result keeps its timed parts: in Whisper itself, transformers and whisper.cpp.
_SEGMENT_LISTS = ("segments", "chunks", "transcription")
_LONGEST_PIECE = 4
# The only keys in a transcription service's shortest response.
_BARE_KEYS = {"text", "language", "duration", "task", "usage"}
# All surrogates except those that `surrogateescape` uses for a byte.
_LONE_SURROGATE = re.compile("[\ud800-\udc7f\udd00-\udfff]")


def _times(item: _Object) -> tuple[object, object, int]:
    """An item's start and end as they are written, and the number of their units in a second."""
    timestamp = item.get("timestamp")
    if isinstance(timestamp, list) and len(timestamp) == 2:
        return timestamp[0], timestamp[1], 1
    offsets = item.get("offsets")
    if isinstance(offsets, dict):
        return offsets.get("from"), offsets.get("to"), 1000
    return item.get("start"), item.get("end"), 1


def _text(item: _Object) -> object:
    return item.get("word", item.get("text"))


def _is_timed_text(item: _Object, parent: _Object) -> bool:
    start, end, _ = _times(item)
    text = _text(item)
    whole = _text(parent)
    if isinstance(start, int) and isinstance(end, int) and isinstance(whole, str):
        # Text taggers use the same keys for character offsets into the text.
        return isinstance(text, str) and whole[start:end] != text
    return start is not None and isinstance(text, str)


def _children(parent: _Object, keys: Iterable[str]) -> list[_Object]:
    lists = [parent[key] for key in keys if isinstance(parent.get(key), list)]
    return [child for children in lists for child in children if isinstance(child, dict)]


def _has_word_times(result: _Object) -> bool:
    for segment in (result, *_children(result, _SEGMENT_LISTS)):
        if any(_is_timed_text(word, segment) for word in _children(segment, ["words"])):
            return True
    return False


def _is_result(record: _Object) -> bool:
    is_silent = record.get("text") == "" and any(record.get(key) == [] for key in _SEGMENT_LISTS)
    is_bare_chunk = isinstance(record.get("timestamp"), list) and _is_timed_text(record, {})
    has_segments = any(_is_timed_text(segment, record) for segment in _children(record, _SEGMENT_LISTS))
    return is_silent or is_bare_chunk or has_segments or _has_word_times(record)


def recognise(source: Source) -> bool:
    return source.options.field is None and most_records(source, _is_result)


def _is_bare_result(record: _Object) -> bool:
    """Whether the record is a text without segments, or a single segment as faster-whisper gives them."""
    return record.keys() <= _BARE_KEYS or record.keys() >= {"start", "end", "text"}


def is_transcript(source: Source) -> bool:
    """Whether the file is a recogniser's JSON, also of the plainer kinds that `json_records` reads."""
    return most_records(source, lambda record: _is_result(record) or _is_bare_result(record))


def _span(source: Source, line: int | None, item: _Object, last_end: float) -> tuple[float, float]:
    """An item's start and end in seconds. Aligners leave numbers and symbols untimed; those start at `last_end`."""
    written_start, written_end, per_second = _times(item)
    start = last_end if written_start is None else parse_seconds(source, written_start, line) / per_second
    end = start if written_end is None else parse_seconds(source, written_end, line) / per_second
    return start, max(start, end)


def _segment_objects(source: Source, line: int | None, result: _Object) -> list[_Object]:
    """The JSON objects of a result's segments. One with its own words, or with no segments, is its only segment."""
    if not result.get("words"):
        for key in _SEGMENT_LISTS:
            if result.get(key):
                return objects_under(source, line, result, key)
    return [result]


def _timed_segments(source: Source, line: int | None, items: list[_Object], before: Segment) -> list[Segment]:
    """The items as segments. `before` gives their recording, their default speaker and the previous end time."""
    # whisper.cpp may cut a character in two.
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    found = []
    end = before.end
    for item in items:
        start, end = _span(source, line, item, end)
        text = _text(item)
        if not isinstance(text, str):
            raise source.error(line, f"the segment at {start:g} s has no `word` or `text`")
        text = decoder.decode(_LONE_SURROGATE.sub("", text).encode(errors="surrogateescape"))
        found.append(
            Segment(start, end, text, line, str(item.get("speaker", before.speaker)), before.recording)
        )
    return found


def _result_segments(source: Source, line: int | None, result: _Object, before: Segment) -> list[Segment]:
    """A result's timed words where it has them, and its segments elsewhere."""
    items = _segment_objects(source, line, result)
    if not any(item.get("words") for item in items):
        segments = _timed_segments(source, line, items, before)
        are_pieces = median(len(segment.text) for segment in segments) <= _LONGEST_PIECE
        return joined_subwords(segments, _text(result)) if are_pieces else segments
    words: list[Segment] = []
    for item in items:
        before = replace(words[-1] if words else before, speaker=str(item.get("speaker", "")))
        pieces = _timed_segments(source, line, objects_under(source, line, item, "words") or [item], before)
        words += joined_subwords(pieces, _text(item))
    return words


def _segments(source: Source, results: Iterable[tuple[int | None, _Object]]) -> Iterator[Segment]:
    end = 0.0
    for number, (line, result) in enumerate(results):
        # A bare list holds the segments of one recording.
        is_bare = _times(result)[0] is not None and not _children(result, _SEGMENT_LISTS)
        before = Segment(end, end, "") if is_bare else Segment(0, 0, "", recording=str(number))
        segments = _result_segments(source, line, result, before)
        end = segments[-1].end
        yield from segments


def _without_sounds(source: Source, words: Iterable[Segment]) -> Iterator[Segment]:
    for _, recording in groupby(words, lambda word: word.recording):
        spoken = [replace(word, text=cleaned(word.text, SOUNDS, source.dropped)) for word in recording]
        note_repeated_phrase(source, ["".join(word.text for word in spoken)])
        yield from spoken


def _leading_results(source: Source) -> list[_Object]:
    return [record for record in leading_records(source) if isinstance(record, dict)]


@once_per_file
def is_spoken(source: Source) -> bool:
    """Whether the times show pauses. Word times always do, and segment times do if they leave silences."""
    results = _leading_results(source)
    if any(map(_has_word_times, results)):
        return True
    segments = _segments(source, ((None, result) for result in results))
    return shows_pauses(list(split_at_restarts(segments)))


def read(source: Source) -> Iterator[Document]:
    segments = _segments(source, json_objects(source))
    if any(map(_has_word_times, _leading_results(source))):
        return speaker_documents(source, _without_sounds(source, segments))
    return cue_documents(source, split_at_restarts(segments), is_timed=is_spoken(source))
