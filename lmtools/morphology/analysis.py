"""Documents to words. Text is analysed with its marks taken out, and they go back by character offset."""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from lmtools.corpus.document import Document, Mark
from lmtools.corpus.normalise import normalise
from lmtools.morphology.entries import START_ENTRY, UNKNOWN_ENTRY, Entries, Entry
from lmtools.morphology.interning import intern_tokens
from lmtools.morphology.mecab import entry_of, is_word, parse_line
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.words import COMMA, LONG_PAUSE, SENTENCE_END, START, Words
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array
from lmtools.symbols import FILLER_POS

# Stands for a line end among MeCab's morphemes. Normalised text holds no control characters.
_LINE_END = "\x01"
_SENTENCE_ENDS = frozenset("。！？" + _LINE_END)


def _flags_of(punctuation: str) -> int:
    return SENTENCE_END * (not _SENTENCE_ENDS.isdisjoint(punctuation)) | COMMA * ("、" in punctuation)


def _describe(morpheme: str) -> tuple[str, bool, int]:
    """Its entry's line, whether it is a word, and the flags that it gives a gap if it is not."""
    entry = Entry(morpheme, "空白") if morpheme == _LINE_END else entry_of(morpheme)
    return entry.line, (kept := is_word(entry)), 0 if kept else _flags_of(entry.surface)


_DESCRIBED: Memo[str, tuple[str, bool, int]] = Memo(_describe)


def _parse(documents: Sequence[Document]) -> tuple[bytes, list[tuple[int, Mark]]]:
    """MeCab's output, with a line end before each document; and each mark with its offset.

    An offset counts the characters of morphemes, line ends included, and one for each document start.
    """
    texts: list[list[str]] = []
    marks: list[tuple[int, Mark]] = []
    offset = 0
    for document in documents:
        offset += not document.continues
        pieces = []
        for part in document.parts:
            if isinstance(part, Mark):
                marks.append((offset, part))
            else:
                pieces.append(piece := normalise(part))
                offset += len(piece) - piece.count(" ")
        texts.append("".join(pieces).split("\n"))
    # Minutes repeat themselves, and lines that start alike use the same parts of the dictionary.
    parsed = {line: parse_line(line).encode() for line in sorted(set(chain.from_iterable(texts)))}
    output: list[bytes] = []
    for document, lines in zip(documents, texts, strict=True):
        output += (
            b"\t" if document.continues else b"\n",
            f"\t{_LINE_END}\t".encode().join(map(parsed.__getitem__, lines)),
        )
    return b"".join([*output, b"\n"]), marks


def _entry_of_mark(mark: Mark) -> Entry:
    if mark.kind == "filler":
        return Entry(mark.form, FILLER_POS, kana_reading(mark.form))
    return Entry(mark.form) if mark.kind == "word" else UNKNOWN_ENTRY


def _with_marks(words: Words, keep: Array, marks: list[tuple[int, Mark]]) -> tuple[Words, Array]:
    """Put each mark after the morpheme in which it stands. A pause is a token that is then folded away."""
    lengths = np.array([len(entry.surface) for entry in words.entries])
    lengths[START] = 1
    positions = np.searchsorted(np.cumsum(lengths[words.ids]), [offset for offset, _ in marks]) + 1
    positions = np.minimum(positions, len(words))
    numbers: dict[Mark, int] = {}
    kinds = np.array([numbers.setdefault(mark, len(numbers)) for _, mark in marks])
    added = list(map(_entry_of_mark, numbers))
    is_pause = np.array([mark.kind in ("pause", "long_pause") for mark in numbers])[kinds]
    flags = np.array([LONG_PAUSE * (mark.kind == "long_pause") for mark in numbers])[kinds]
    extended = Words(Entries.of([*words.entries, *added]), words.ids, words.flags, words.pauses)
    marked = extended.inserting(positions, kinds + len(words.entries), flags, is_pause)
    return marked, np.insert(keep, positions, ~is_pause)


def analyse_documents(documents: Sequence[Document]) -> Words:
    data, marks = _parse(documents)
    ids, distinct = intern_tokens(data, b"\t")
    ids = ids[:-1]
    described = [(START_ENTRY.line, True, 0), *_DESCRIBED.each(distinct.decode().split("\n")[:-1])]
    lines, kept, flags = zip(*described, strict=True)
    words = Words(
        Entries("\n".join(lines)), ids, np.array(flags, np.uint8).take(ids), np.zeros(len(ids), np.float32)
    )
    keep = np.array(kept).take(ids)
    if marks:
        words, keep = _with_marks(words, keep, marks)
    return words.keeping(keep)[0]
