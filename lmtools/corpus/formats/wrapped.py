"""Written text whose lines were broken at a fixed width."""

from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import documents_of_lines
from lmtools.corpus.source import Source
from lmtools.corpus.written.wrapping import Wrapping, unwrapped_lines


def recognise(source: Source) -> bool:
    return Wrapping.of(source) is not None


def read(source: Source) -> Iterator[Document]:
    if not recognise(source):
        source.notes.append("its lines have no common width, so none is joined to the next")
    return documents_of_lines(unwrapped_lines(source), source)
