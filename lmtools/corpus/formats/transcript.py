"""A document per line, not split into words, with pauses (`<sp>`, `|`, `(P)`) and tags such as `(F えー)`."""

import re
from collections.abc import Iterator, Sequence

from lmtools.corpus.document import Document
from lmtools.corpus.formats import tokens
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tags import TAG_START, TagParser
from lmtools.corpus.written.line_labels import Labels

# Only transcripts have the first pattern. Prose may have the second too: bars, and brackets such as (A 案).
SURE_TAG = re.compile(r"[(（](?:[FＦ][\sぁ-ゖァ-ヺ]|[DＤ][2２]?\s[ぁ-ゖ])|\(P\)|<P:")
_AMBIGUOUS_MARK = re.compile(rf"{TAG_START.pattern} | <sp>(?!:) | [|｜](?![^|｜《]*《)", re.VERBOSE)
_ROW_OF_A_TABLE = re.compile(r"\s*[|｜](?:[\s=-].*|.*\s)[|｜]\s*")
_MAX_CHARACTERS_PER_SURE_TAG = 500
_MAX_CHARACTERS_PER_MARK = 80


def _is_tagged(lines: Sequence[str]) -> bool:
    tags = sum(len(SURE_TAG.findall(line)) for line in lines)
    is_dense = tags * _MAX_CHARACTERS_PER_SURE_TAG > sum(map(len, lines))
    return is_dense and (tags > 1 or len(lines) <= 3)


def _is_marked_throughout(lines: Sequence[str]) -> bool:
    """Whether most of the text is in lines with pause marks or tags, and these are as frequent as in speech."""
    marked = [line for line in lines if _AMBIGUOUS_MARK.search(line) and not _ROW_OF_A_TABLE.fullmatch(line)]
    marks = sum(len(_AMBIGUOUS_MARK.findall(line)) for line in marked)
    size = sum(map(len, lines))
    if marks == 1 and any("。" in line for line in lines):
        return False
    return 2 * sum(map(len, marked)) > size and marks * _MAX_CHARACTERS_PER_MARK > size


def has_marks(lines: Sequence[str]) -> bool:
    return _is_tagged(lines) or _is_marked_throughout(lines)


def recognise(source: Source) -> bool:
    lines = source.sample_lines
    if _is_tagged(lines):
        return True
    if not _is_marked_throughout(lines) or tokens.is_foreign(source):
        return False
    if tokens.has_own_marks(source) and tokens.is_split_japanese(source):
        return False
    # The bars may be mere separators between an id and its text.
    labels = Labels.of(source)
    return labels is None or _is_marked_throughout([line[labels.length_in(line) :] for line in lines])


def line_documents(source: Source) -> Iterator[Document]:
    """A document for each line. If a tag spans lines, the last has all of their text, and the others are empty."""
    parser = TagParser(source)
    labels = Labels.of(source)
    for number, line in source.lines():
        parser.feed(labels.removed_from(line, source) if labels else line, number)
        yield Document(() if parser.inside_tag else parser.finish())
    parser.finish()  # Raises an error if a tag is still open.


def read(source: Source) -> Iterator[Document]:
    return (document for document in line_documents(source) if document.parts)
