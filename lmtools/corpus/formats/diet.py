"""Answers of the Diet minutes API, in JSON: `speechRecord`, alone or inside `meetingRecord`."""

from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.minutes import speech_documents
from lmtools.corpus.json_values import has_key, json_objects, objects_under
from lmtools.corpus.source import Source


def recognise(source: Source) -> bool:
    return has_key(source, "speechRecord", "meetingRecord", "numberOfRecords", "speechOrder")


def read(source: Source) -> Iterator[Document]:
    for line, page in json_objects(source):
        if "message" in page:
            raise source.error(line, f"is an error from the API ({str(page['message'])[:100]}); get it again")
        for meeting in objects_under(source, line, page, "meetingRecord") or [page]:
            for record in (
                [meeting]
                if "speechOrder" in meeting
                else objects_under(source, line, meeting, "speechRecord")
            ):
                if str(record.get("speechOrder")) == "0":
                    source.dropped["records of front matter"] += 1
                elif isinstance(speech := record.get("speech"), str):
                    yield from speech_documents(source, speech)
                else:
                    source.dropped["records without text"] += 1
