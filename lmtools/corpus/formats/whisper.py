"""Whisper's JSON. Word times are used where it has them, and segment times otherwise."""

from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.json_values import has_key, json_objects, objects_under
from lmtools.corpus.source import Source
from lmtools.corpus.timed import Segment, picked_documents, seconds


def recognise(source: Source) -> bool:
    return source.options.field is None and has_key(source, "segments", "words") and has_key(source, "start")


def _segments(source: Source) -> Iterator[Segment]:
    for recording, (line, result) in enumerate(json_objects(source)):
        end = 0.0
        for segment in (
            [result] if result.get("words") else objects_under(source, line, result, "segments") or [result]
        ):
            for item in objects_under(source, line, segment, "words") or [segment]:
                # Aligners leave numbers and symbols without times.
                start = end if item.get("start") is None else seconds(source, item["start"], line)
                end = start if item.get("end") is None else max(start, seconds(source, item["end"], line))
                if not isinstance(text := item.get("word", item.get("text")), str):
                    raise source.error(line, f"the segment at {start:g} s has no `word` or `text`")
                # A bare list holds the segments of one recording.
                name = "" if segment is result and "start" in result else str(recording)
                yield Segment(start, end, text, line, str(segment.get("speaker", "")), name)


def read(source: Source) -> Iterator[Document]:
    return picked_documents(source, _segments(source))
