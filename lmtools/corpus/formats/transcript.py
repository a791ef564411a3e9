"""A document per line, not split into words, with pauses (`<sp>`, `|`, `(P)`) and tags such as `(F えー)`."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats import tokens
from lmtools.corpus.source import Source
from lmtools.corpus.tags import TAG_START, TagParser

_PAUSE = re.compile(r"<sp>|[|｜]")
# Prose has the odd bar or "(A )" too, so one mark does not make a transcript of a long file.
_MAX_CHARACTERS_PER_MARK = 500


def is_tagged(text: str) -> bool:
    """Whether the text has enough tags to be a transcript."""
    return len(TAG_START.findall(text)) * _MAX_CHARACTERS_PER_MARK > len(text)


def has_marks(text: str) -> bool:
    """Whether the text has enough tags and pauses to be a transcript."""
    marks = len(TAG_START.findall(text)) + len(_PAUSE.findall(text))
    return marks * _MAX_CHARACTERS_PER_MARK > len(text)


def recognise(source: Source) -> bool:
    return is_tagged(source.head) or (has_marks(source.head) and not tokens.recognise(source))


def read(source: Source) -> Iterator[Document]:
    parser = TagParser(source)
    for number, line in source.lines():
        parser.feed(line, number)
        if parser.inside_tag:
            continue
        parts = parser.finish()
        if parts:
            yield Document(parts)
    parser.finish()  # Raises an error if a tag is still open.
