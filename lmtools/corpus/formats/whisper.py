"""Whisper's JSON. Word times are used where it has them, and segment times otherwise."""

from collections.abc import Iterator
from typing import Any

from lmtools.corpus.document import Document
from lmtools.corpus.json_values import has_key, json_objects, objects_under
from lmtools.corpus.source import Source
from lmtools.corpus.timed import Segment, picked_documents, seconds


def recognise(source: Source) -> bool:
    return source.options.field is None and has_key(source, "segments", "words") and has_key(source, "start")


def _span(source: Source, line: int | None, item: dict[str, Any], last_end: float) -> tuple[float, float]:
    """Aligners leave numbers and symbols without times. They stand where the last word ended."""
    start = last_end if item.get("start") is None else seconds(source, item["start"], line)
    end = start if item.get("end") is None else seconds(source, item["end"], line)
    return start, max(start, end)


def _segments_of(source: Source, line: int | None, result: dict[str, Any]) -> list[dict[str, Any]]:
    """A result that has words of its own, or no segments, is itself the one segment."""
    if result.get("words"):
        return [result]
    return objects_under(source, line, result, "segments") or [result]


def _segments(source: Source) -> Iterator[Segment]:
    for number, (line, result) in enumerate(json_objects(source)):
        end = 0.0
        for segment in _segments_of(source, line, result):
            speaker = str(segment.get("speaker", ""))
            # A bare list holds the segments of one recording.
            is_bare = segment is result and "start" in result
            recording = "" if is_bare else str(number)
            items = objects_under(source, line, segment, "words") or [segment]
            for item in items:
                start, end = _span(source, line, item, end)
                text = item.get("word", item.get("text"))
                if not isinstance(text, str):
                    raise source.error(line, f"the segment at {start:g} s has no `word` or `text`")
                yield Segment(start, end, text, line, speaker, recording)


def read(source: Source) -> Iterator[Document]:
    return picked_documents(source, _segments(source))
