"""Normalised text to morphemes: by our own lattice search if the text is long, and by fugashi otherwise."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lmtools.corpus.document import Document, SplitDocument
from lmtools.morphology.bulk import DOCUMENT_START, join_lines, parse_text
from lmtools.morphology.entries import FIELD_END, START_ENTRY, Entry
from lmtools.morphology.interning import intern_tokens
from lmtools.morphology.mecab import entry_of, is_detached_sign, is_word, parse_line
from lmtools.morphology.split_text import parse_split_line, tags_by_word
from lmtools.morphology.words import (
    BRACKET_END,
    CLOSING,
    COMMA,
    OPENING,
    QUESTION,
    SENTENCE_END,
    SQUARE,
    START,
)
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import IS_COMPILED, Array

# Stands for a line end among MeCab's morphemes. Normalised text holds no control characters.
_LINE_END = "\x01"
_LINE_END_ENTRY = Entry(_LINE_END, "空白")
# Less text would not repay loading the kernel, and mapping the dictionary a second time.
_LEAST_IN_BULK = 100_000
_BETWEEN_LINES = f"\t{_LINE_END}\t".encode()
_SIGNS = {
    SENTENCE_END: frozenset("。！？" + _LINE_END),
    COMMA: frozenset("、"),
    OPENING: frozenset("（［〔"),
    SQUARE: frozenset("［〔"),
    CLOSING: frozenset("）］〕」』】》〉”"),
    QUESTION: frozenset("？"),
    BRACKET_END: frozenset("）］〕"),
}


def _flags_of(punctuation: str) -> int:
    return sum(flag for flag, signs in _SIGNS.items() if not signs.isdisjoint(punctuation))


class MorphemeType(NamedTuple):
    """A morpheme type: its `Entry.line`, and facts that later steps need. Punctuation gives its gap these `flags`."""

    line: str
    is_word: bool
    flags: int = 0
    is_detached_sign: bool = False

    @classmethod
    def of(cls, entry: Entry) -> "MorphemeType":
        if is_word(entry):
            return cls(entry.line, True, 0, is_detached_sign(entry))
        return cls(entry.line, False, _flags_of(entry.surface), is_detached_sign(entry))


class Morphemes(NamedTuple):
    """A text's morphemes, as `ids` that index `types`. Each document start and each line end is a morpheme too."""

    ids: Array
    types: list[MorphemeType]

    def entry_at(self, position: int) -> Entry:
        return Entry.parse(self.types[self.ids[position]].line)

    def offsets(self) -> Array:
        """The character offset at which each morpheme starts, and last the text's length. Spaces do not count."""
        lengths = np.array([each.line.find(FIELD_END) for each in self.types])
        lengths[START] = 1
        for bare in np.flatnonzero(lengths < 0).tolist():
            lengths[bare] = len(self.types[bare].line)
        return np.append(0, np.cumsum(lengths.take(self.ids)))


_START_TYPE = MorphemeType(START_ENTRY.line, True)
_TYPES_OF_FUGASHI: Memo[str, MorphemeType] = Memo(
    lambda morpheme: MorphemeType.of(_LINE_END_ENTRY if morpheme == _LINE_END else entry_of(morpheme))
)


def suits_bulk(documents: Sequence[Document]) -> bool:
    """Whether our own lattice search will analyse these documents. It releases the GIL, so threads can share it."""
    is_plain = all(type(document) is Document for document in documents)
    return is_plain and sum(document.size for document in documents) >= _LEAST_IN_BULK and IS_COMPILED


def _parse_in_bulk(documents: Sequence[Document], texts: list[list[str]]) -> Morphemes | None:
    pieces = []
    for document, lines in zip(documents, texts, strict=True):
        pieces += ["" if document.continues else DOCUMENT_START, join_lines(lines)]
    parsed = parse_text("".join(pieces), MorphemeType.of)
    return parsed and Morphemes(parsed[0], [_START_TYPE, MorphemeType.of(_LINE_END_ENTRY), *parsed[1]])


def _parse_split(document: SplitDocument, lines: list[str]) -> list[bytes]:
    own_words = {word for part in document.parts if isinstance(part, str) for word in part.split()}
    tags = tags_by_word(document.tags)
    return [parse_split_line(line, own_words, tags).encode() for line in lines]


def _parse_by_fugashi(documents: Sequence[Document], texts: list[list[str]]) -> Morphemes:
    output: list[bytes] = []
    for document, lines in zip(documents, texts, strict=True):
        if isinstance(document, SplitDocument):
            parsed_lines = _parse_split(document, lines)
        else:
            parsed_lines = [parse_line(line).encode() for line in lines]
        # A line end gets the id START.
        output.append(b"\t" if document.continues else b"\n")
        output.append(_BETWEEN_LINES.join(parsed_lines))
    ids, distinct = intern_tokens(b"".join([*output, b"\n"]), b"\t")
    return Morphemes(ids[:-1], [_START_TYPE, *_TYPES_OF_FUGASHI.each(distinct.decode().split("\n")[:-1])])


def parse(documents: Sequence[Document], texts: list[list[str]], *, in_bulk: bool) -> Morphemes:
    """The morphemes of `texts`, which has the normalised lines of each document. Both ways give the same."""
    return (_parse_in_bulk(documents, texts) if in_bulk else None) or _parse_by_fugashi(documents, texts)
