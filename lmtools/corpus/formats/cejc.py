"""CEJC's CSV: startTime, endTime, speakerID, and the text last."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document
from lmtools.corpus.formats.timed_table import segments
from lmtools.corpus.source import Source
from lmtools.corpus.tables import find_header
from lmtools.corpus.timed import picked_documents

_COLUMNS = {"startTime", "endTime", "speakerID"}
# Lengthening and a catch in the voice, which stand inside words; and a comment at the end.
_NOT_SPOKEN = re.compile("[:：%]|[@＠].*")


def recognise(source: Source) -> bool:
    header = find_header(source, lambda found: _COLUMNS.issubset(found.names))
    return header is not None


def read(source: Source) -> Iterator[Document]:
    spoken = (replace(segment, text=_NOT_SPOKEN.sub("", segment.text)) for segment in segments(source))
    return picked_documents(source, spoken)
