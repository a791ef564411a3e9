"""WikiExtractor's output: each article between `<doc …>` and `</doc>`, with its title on the first line."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import documents_of
from lmtools.corpus.source import Source
from lmtools.corpus.written.cleaning import CleaningRule, cleaned, whole_line

_OPENING = r"<doc\s[^\n]*>"
_MARKUP = (CleaningRule("<doc> tags", whole_line(f"{_OPENING}|</doc>"), replacement="\n"),)


def recognise(source: Source) -> bool:
    return any(re.match(_OPENING, line) for line in source.first_lines(1))


def read(source: Source) -> Iterator[Document]:
    return documents_of((cleaned(block.text(), _MARKUP, source.dropped) for block in source.blocks()), source)
