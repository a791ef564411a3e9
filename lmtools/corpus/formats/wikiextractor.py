"""WikiExtractor's output: each article between `<doc …>` and `</doc>`, with its title on the first line."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.text import documents_of
from lmtools.corpus.source import Source
from lmtools.corpus.written.cleaning import Rule, cleaned, whole_line

_OPENING = r"<doc\s[^\n]*>"
_MARKUP = (
    Rule("<doc> tags", whole_line(f"{_OPENING}|</doc>"), replacement="\n"),
    Rule("HTML tags", re.compile(r"&lt;/?[a-z][^\n]{0,500}?&gt;|</?(?:templatestyles|nowiki|br)[^<>\n]*>")),
    Rule("wiki markup", re.compile(r"\[\[(?:Category|File|ファイル):[^\]\n]*\]\]|Section::::|BULLET::::")),
    Rule("placeholders of formulas and code", re.compile(r"(?:formula|codice)_[0-9]+"), replacement=" "),
)


def recognise(source: Source) -> bool:
    return any(re.match(_OPENING, line) for line in source.first_lines(1))


def read(source: Source) -> Iterator[Document]:
    return documents_of((cleaned(block.text(), _MARKUP, source.dropped) for block in source.blocks()), source)
