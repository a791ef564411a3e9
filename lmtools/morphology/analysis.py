"""Documents to words. Text is analysed with its marks taken out, and they go back by character offset."""

from collections.abc import Sequence

import numpy as np

from lmtools.corpus.document import Document, Mark
from lmtools.corpus.normalise import normalise
from lmtools.morphology.interning import intern_tokens
from lmtools.morphology.mecab import entry_of, is_word, parse_line
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.words import COMMA, LONG_PAUSE, SENTENCE_END, START_ENTRY, UNKNOWN_ENTRY, Entry, Words
from lmtools.native import Array
from lmtools.symbols import FILLER_POS

# Stands for a line end among MeCab's morphemes. Normalised text holds no control characters.
_LINE_END = "\x01"
_SENTENCE_ENDS = frozenset("。！？" + _LINE_END)


def _flags_of(punctuation: str) -> int:
    return SENTENCE_END * (not _SENTENCE_ENDS.isdisjoint(punctuation)) | COMMA * ("、" in punctuation)


def _parse(documents: Sequence[Document]) -> tuple[bytes, list[tuple[int, Mark]]]:
    """MeCab's output, with a line end before each document; and each mark with its offset.

    An offset counts the characters of morphemes, line ends included, and one for each document start.
    """
    output: list[bytes] = []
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
        morphemes = f"\t{_LINE_END}\t".join(map(parse_line, "".join(pieces).split("\n")))
        output += (b"\t" if document.continues else b"\n", morphemes.encode())
    output.append(b"\n")
    return b"".join(output), marks


def _entry_of_mark(mark: Mark) -> Entry:
    if mark.kind == "filler":
        return Entry(mark.form, FILLER_POS, kana_reading(mark.form))
    return Entry(mark.form) if mark.kind == "word" else UNKNOWN_ENTRY


def _with_marks(words: Words, keep: Array, marks: list[tuple[int, Mark]]) -> tuple[Words, Array]:
    """Put each mark after the morpheme in which it stands. A pause is a token that is then folded away."""
    lengths = np.array([1, *(len(entry.surface) for entry in words.entries[1:])])
    positions = np.searchsorted(np.cumsum(lengths[words.ids]), [offset for offset, _ in marks]) + 1
    positions = np.minimum(positions, len(words))
    numbers: dict[Mark, int] = {}
    kinds = np.array([numbers.setdefault(mark, len(numbers)) for _, mark in marks])
    added = list(map(_entry_of_mark, numbers))
    is_pause = np.array([mark.kind in ("pause", "long_pause") for mark in numbers])[kinds]
    flags = np.array([LONG_PAUSE * (mark.kind == "long_pause") for mark in numbers])[kinds]
    extended = Words(words.entries + added, words.ids, words.flags, words.pauses)
    marked = extended.inserting(positions, kinds + len(words.entries), flags, is_pause)
    return marked, np.insert(keep, positions, ~is_pause)


def analyse_documents(documents: Sequence[Document]) -> Words:
    data, marks = _parse(documents)
    ids, distinct = intern_tokens(data, b"\t")
    ids = ids[:-1]
    entries = [START_ENTRY, *map(entry_of, distinct.decode().split("\n")[:-1])]
    kept = [True, *map(is_word, entries[1:])]
    flags = [0 if word else _flags_of(entry.surface) for entry, word in zip(entries, kept, strict=True)]
    words = Words(entries, ids, np.array(flags, np.uint8)[ids], np.zeros(len(ids), np.float32))
    keep = np.array(kept)[ids]
    if marks:
        words, keep = _with_marks(words, keep, marks)
    return words.keeping(keep)[0]
