"""CEJC's CSV: startTime, endTime, speakerID, and the text last."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document
from lmtools.corpus.formats.timed_table import segments
from lmtools.corpus.source import Source
from lmtools.corpus.tables import find_header
from lmtools.corpus.timed import picked_documents

# Lengthening and a catch in the voice, which stand inside words; and a comment at the end.
_NOT_SPOKEN = re.compile("[:：%]|[@＠].*")


def recognise(source: Source) -> bool:
    return (
        find_header(source, lambda header: {"startTime", "endTime", "speakerID"} <= set(header.names))
        is not None
    )


def read(source: Source) -> Iterator[Document]:
    return picked_documents(source, (replace(s, text=_NOT_SPOKEN.sub("", s.text)) for s in segments(source)))
