"""JSON responses of the Diet minutes API: `speechRecord`, alone or inside `meetingRecord`."""

from collections.abc import Iterator
from typing import Any

from lmtools.corpus.containers.json_values import json_objects, most_records, objects_under
from lmtools.corpus.document import Document
from lmtools.corpus.formats.minutes import speech_documents
from lmtools.corpus.source import Source

# A response has one of these sets of keys: speeches, meetings, a count alone, or one speech.
_SHAPES = (
    {"speechRecord"},
    {"meetingRecord"},
    {"numberOfRecords", "numberOfReturn"},
    {"speechOrder", "speech"},
)


def _is_response(record: dict[str, Any]) -> bool:
    is_empty = record.get("numberOfRecords") == 0 and "text" not in record
    is_error = set(record) == {"message", "details"}
    return is_empty or is_error or any(shape.issubset(record) for shape in _SHAPES)


def recognise(source: Source) -> bool:
    return most_records(source, _is_response)


def _speech_records(source: Source) -> Iterator[dict[str, Any]]:
    for line, page in json_objects(source):
        if "message" in page:
            raise source.error(line, f"is an error from the API ({str(page['message'])[:100]}); get it again")
        if "speechOrder" not in page and not _is_response(page):
            raise source.error(line, "a record is not from the Diet's API; move it to a file of its own")
        meetings = objects_under(source, line, page, "meetingRecord") or [page]
        for meeting in meetings:
            if "speechOrder" in meeting:
                # A speech saved without the response around it.
                yield meeting
            else:
                yield from objects_under(source, line, meeting, "speechRecord")


def read(source: Source) -> Iterator[Document]:
    for record in _speech_records(source):
        speech = record.get("speech")
        if str(record.get("speechOrder")) == "0":
            source.dropped.add("records of front matter", str(speech))
        elif isinstance(speech, str):
            yield from speech_documents(source, speech)
        else:
            source.dropped.add("records without text")
