"""Answers of the Diet minutes API, in JSON: `speechRecord`, alone or inside `meetingRecord`."""

from collections.abc import Iterator
from typing import Any

from lmtools.corpus.document import Document
from lmtools.corpus.formats.minutes import speech_documents
from lmtools.corpus.json_values import has_key, json_objects, objects_under
from lmtools.corpus.source import Source


def recognise(source: Source) -> bool:
    return has_key(source, "speechRecord", "meetingRecord", "numberOfRecords", "speechOrder")


def _speech_records(source: Source) -> Iterator[dict[str, Any]]:
    for line, page in json_objects(source):
        if "message" in page:
            raise source.error(line, f"is an error from the API ({str(page['message'])[:100]}); get it again")
        meetings = objects_under(source, line, page, "meetingRecord") or [page]
        for meeting in meetings:
            if "speechOrder" in meeting:
                # A speech saved without the answer around it.
                yield meeting
            else:
                yield from objects_under(source, line, meeting, "speechRecord")


def read(source: Source) -> Iterator[Document]:
    for record in _speech_records(source):
        speech = record.get("speech")
        if str(record.get("speechOrder")) == "0":
            source.dropped["records of front matter"] += 1
        elif isinstance(speech, str):
            yield from speech_documents(source, speech)
        else:
            source.dropped["records without text"] += 1
