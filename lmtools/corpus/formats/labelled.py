"""Written text with a speaker's name, an id or a time before each turn, as in `司会：…`. A turn is a document."""

from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import documents_of_lines
from lmtools.corpus.source import Source
from lmtools.corpus.written.line_labels import Labels
from lmtools.corpus.written.wrapping import unwrapped_lines


def recognise(source: Source) -> bool:
    return Labels.of(source) is not None


def _lines(source: Source, labels: Labels) -> Iterator[str]:
    for line in unwrapped_lines(source, labels.length_in):
        if labels.length_in(line):
            yield ""
        yield labels.removed_from(line, source)


def read(source: Source) -> Iterator[Document]:
    labels = Labels.of(source)
    if labels is None:
        raise source.error(None, "has no recurring speaker labels, such as 司会：; use --format text")
    yield from documents_of_lines(_lines(source, labels), source)
