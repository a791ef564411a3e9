"""Raw text. A sentence ends at 。！？ or a line end, and a document at a blank line or the file's end."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from lmtools.corpus.document import PAUSE_MARK, UNKNOWN_MARK, Document, Part
from lmtools.corpus.dropped import Dropped
from lmtools.corpus.formats.transcript import SURE_TAG
from lmtools.corpus.source import Source
from lmtools.corpus.speech.recognised import note_repeated_phrase
from lmtools.corpus.written.cleaning import UNSPOKEN, cleaned

# A longer document is yielded in pieces, cut at line ends, so that it can span shards.
PIECE_CHARACTERS = 1 << 16
_LINES_AT_ONCE = 10_000

_BLANK_LINES = re.compile(r"\n(?:(?:[^\S\n]|\ufeff)*\n)+")
_DOCUMENT_MARKER = re.compile("</?s>")
_WORD_MARKER = re.compile("(<sp>|<unk>)")
_MARKS = {"<sp>": PAUSE_MARK, "<unk>": UNKNOWN_MARK}


def recognise(source: Source) -> bool:
    return True


def _parts(text: str) -> tuple[Part, ...]:
    if "<" not in text:
        return (text,)
    return tuple(_MARKS.get(part, part) for part in _WORD_MARKER.split(text) if part)


def _pieces(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        line_end = text.find("\n", start + PIECE_CHARACTERS)
        end = line_end + 1 if line_end >= 0 else len(text)
        yield text[start:end]
        start = end


def _without_markers(text: str, dropped: Dropped) -> str:
    return _DOCUMENT_MARKER.sub("\n", cleaned(text, UNSPOKEN, dropped)).strip()


def whole_document(text: str, dropped: Dropped) -> Document:
    """A short text as one document, in one piece. What is never spoken is removed, and counted in `dropped`."""
    return Document(_parts(_without_markers(text, dropped)))


def one_document(text: str, source: Source) -> Iterator[Document]:
    """A text as one document, in pieces if it is long. This is for formats that mark where a document ends."""
    for number, piece in enumerate(_pieces(_without_markers(text, source.dropped))):
        yield Document(_parts(piece), continues=number > 0)


def documents_of(texts: Iterable[str], source: Source) -> Iterator[Document]:
    """The documents of a text that arrives in chunks of whole lines."""
    is_open = False
    for text in texts:
        text = cleaned(text, UNSPOKEN, source.dropped)
        if "<" in text:
            text = _DOCUMENT_MARKER.sub("\n\n", text)
        # The previous chunk ended with a line end, which may be the first of a blank line's two.
        paragraphs = _BLANK_LINES.split("\n" + text)
        for number, paragraph in enumerate(paragraphs):
            if number > 0:
                is_open = False
            for piece in _pieces(paragraph.lstrip("\n")):
                yield Document(_parts(piece), continues=is_open)
                is_open = True


def documents_of_lines(lines: Iterator[str], source: Source) -> Iterator[Document]:
    """The documents of a text that arrives as lines without their line ends."""
    chunks = iter(lambda: "".join(f"{line}\n" for line in islice(lines, _LINES_AT_ONCE)), "")
    return documents_of(chunks, source)


def read(source: Source) -> Iterator[Document]:
    if not source.options.format and any(map(SURE_TAG.search, source.sample_lines)):
        source.notes.append(
            "has too few tags such as (F …) to be a transcript; --format transcript reads them"
        )
    note_repeated_phrase(source, [source.sample], only_stock=True)
    return documents_of((block.text() for block in source.blocks()), source)
