"""CEJC's CSV: startTime, endTime, speakerID, and the text last."""

from collections.abc import Iterator

from lmtools.corpus.containers.tables import find_header, has_rows
from lmtools.corpus.document import Document
from lmtools.corpus.formats.timed_table import segments
from lmtools.corpus.source import Source
from lmtools.corpus.speech.cejc_marks import without_marks
from lmtools.corpus.speech.timed import speaker_documents

_COLUMNS = {"startTime", "endTime", "speakerID"}


def recognise(source: Source) -> bool:
    header = find_header(source, lambda found: _COLUMNS.issubset(found.names))
    return header is not None and has_rows(source, header)


def read(source: Source) -> Iterator[Document]:
    return speaker_documents(source, map(without_marks, segments(source)))
