"""Documents to words. Text is analysed with its marks taken out, and they go back by character offset."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from lmtools.corpus.document import Document, Mark, SplitDocument
from lmtools.corpus.normalise import NORMALISATION
from lmtools.corpus.spelling.earlier import NORMALISERS
from lmtools.corpus.spelling.latin import LatinWord, latin_words
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.morphology.bulk import DOCUMENT_START, ended, parse_text
from lmtools.morphology.entries import FIELD_END, START_ENTRY, UNKNOWN_ENTRY, VERBATIM, Entries, Entry
from lmtools.morphology.interning import intern_tokens
from lmtools.morphology.mecab import entry_of, is_word, joined, may_cling, was_word
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.split_text import parse_split_line, tags_by_word, with_numbers_joined
from lmtools.morphology.user_words import parse_with_terms
from lmtools.morphology.words import (
    BRACKET_END,
    CLOSING,
    COMMA,
    LONG_PAUSE,
    OPENING,
    QUESTION,
    SENTENCE_END,
    SQUARE,
    START,
    Words,
)
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import IS_COMPILED, Array
from lmtools.symbols import FILLER_POS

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


class _Described(NamedTuple):
    """`flags` are what it gives a gap if it is no word."""

    line: str
    is_word: bool
    flags: int = 0
    may_cling: bool = False


def _describe(entry: Entry) -> _Described:
    if is_word(entry):
        return _Described(entry.line, True, 0, may_cling(entry))
    return _Described(entry.line, False, _flags_of(entry.surface), may_cling(entry))


_DESCRIBED_MORPHEMES: Memo[str, _Described] = Memo(
    lambda morpheme: _describe(_LINE_END_ENTRY if morpheme == _LINE_END else entry_of(morpheme))
)


class _Normalised(NamedTuple):
    """The lines of each document, and the offsets of what is not told by them.

    An offset counts the characters of morphemes, line ends included, and one for each document start.
    """

    texts: list[list[str]]
    marks: list[tuple[int, Mark]]
    latin: list[tuple[int, LatinWord]]


def _take_out_marks(documents: Sequence[Document], normalisation: str) -> _Normalised:
    found = _Normalised([], [], [])
    normalise = NORMALISERS[normalisation]
    offset = 0
    for document in documents:
        if not document.continues:
            offset += 1
        pieces = []
        for part in document.parts:
            if isinstance(part, Mark) and part.kind == "written":
                stand_in = "五" if part.form[-1:].isnumeric() else "東京"
                pieces.append(f" {stand_in} ")
                found.latin.append((offset, LatinWord(VERBATIM + part.form, 0, len(stand_in))))
                offset += len(stand_in)
            elif isinstance(part, Mark):
                found.marks.append((offset, part))
            else:
                piece = normalise(with_numbers_joined(part) if isinstance(document, SplitDocument) else part)
                pieces.append(piece)
                if normalisation == NORMALISATION:
                    found.latin.extend((offset, word) for word in latin_words(part, piece))
                offset += len(piece) - piece.count(" ")
        found.texts.append("".join(pieces).split("\n"))
    return found


def _parse_split(document: SplitDocument, lines: list[str]) -> list[bytes]:
    own_words = {word for part in document.parts if isinstance(part, str) for word in part.split()}
    tags = tags_by_word(document.tags)
    return [parse_split_line(line, own_words, tags).encode() for line in lines]


def suits_bulk(documents: Sequence[Document], terms: UserDictionary) -> bool:
    """Whether `parse_text` will analyse these documents, so that threads can share the work."""
    is_plain = not terms and all(type(document) is Document for document in documents)
    return is_plain and sum(document.size for document in documents) >= _LEAST_IN_BULK and IS_COMPILED


def _parse_in_bulk(
    documents: Sequence[Document], texts: list[list[str]]
) -> tuple[Array, list[_Described]] | None:
    pieces = []
    for document, lines in zip(documents, texts, strict=True):
        pieces += ["" if document.continues else DOCUMENT_START, ended(lines)]
    parsed = parse_text("".join(pieces), _describe)
    return parsed and (parsed[0], [_describe(_LINE_END_ENTRY), *parsed[1]])


def _parse_by_fugashi(
    documents: Sequence[Document], texts: list[list[str]], terms: UserDictionary
) -> tuple[Array, list[_Described]]:
    output: list[bytes] = []
    for document, lines in zip(documents, texts, strict=True):
        if isinstance(document, SplitDocument):
            parsed_lines = _parse_split(document, lines)
        else:
            parsed_lines = [parse_with_terms(line, terms).encode() for line in lines]
        # A line end gets the id START.
        output.append(b"\t" if document.continues else b"\n")
        output.append(_BETWEEN_LINES.join(parsed_lines))
    ids, distinct = intern_tokens(b"".join([*output, b"\n"]), b"\t")
    return ids[:-1], _DESCRIBED_MORPHEMES.each(distinct.decode().split("\n")[:-1])


def _as_one_latin_word(parts: list[Entry], written: str, start: int, stop: int) -> Entry | None:
    """`written` stands from `start` to `stop` in the parts. It may be only a part of a word of UniDic."""
    surface = "".join(part.surface for part in parts)
    if len(parts) == 1:
        return parts[0].written_as(surface[:start] + written + surface[stop:])
    return Entry(surface, "名詞").written_as(written) if stop - start == len(surface) else None


def _with_latin_whole(
    ids: Array, described: list[_Described], latin: list[tuple[int, LatinWord]], terms: UserDictionary
) -> Array:
    """The ids, with one for each Latin word that is no part of a user's term. `described` gains those words."""
    lengths = np.array([len(each.line.partition(FIELD_END)[0]) for each in described])
    lengths[START] = 1
    starts = np.append(0, np.cumsum(lengths[ids]))
    spans = np.array([(offset + word.start, offset + word.stop) for offset, word in latin])
    firsts = np.searchsorted(starts, spans[:, 0], "right") - 1
    ends = np.searchsorted(starts, spans[:, 1])
    spans -= starts[firsts, None]

    @cache
    def id_of(old_ids: tuple[int, ...], written: str, start: int, stop: int) -> int | None:
        parts = [Entry.parse(described[number].line) for number in old_ids]
        whole = _as_one_latin_word(parts, written, start, stop)
        if whole is None or (written[0] != VERBATIM and any(part.surface in terms.by_text for part in parts)):
            return None
        described.append(_describe(whole))
        return len(described) - 1

    joined_ids = ids.copy()
    emptied: list[int] = []
    for (_, word), span, first, end in zip(
        latin, spans.tolist(), firsts.tolist(), ends.tolist(), strict=True
    ):
        new_id = id_of(tuple(ids[first:end].tolist()), word.written, *span)
        if new_id is not None:
            joined_ids[first] = new_id
            emptied += range(first + 1, end)
    return np.delete(joined_ids, emptied)


def _with_clinging_joined(ids: Array, described: list[_Described]) -> Array:
    """The ids, with each mark that MeCab split off a word back on it. `described` gains those words."""
    places = np.flatnonzero(np.array([each.may_cling for each in described]).take(ids))
    new_ids: dict[Entry, int] = {}
    emptied = []
    for place in places[places > 0].tolist():
        word, mark = (Entry.parse(described[number].line) for number in ids[place - 1 : place + 1])
        whole = None if word == START_ENTRY else joined(word, mark)
        if whole:
            if whole not in new_ids:
                new_ids[whole] = len(described)
                described.append(_describe(whole))
            ids[place] = new_ids[whole]
            emptied.append(place - 1)
    return np.delete(ids, emptied) if emptied else ids


def _entry_of_mark(mark: Mark) -> Entry:
    if mark.kind == "filler":
        return Entry(mark.form, FILLER_POS, kana_reading(mark.form))
    return Entry(mark.form) if mark.kind == "word" else UNKNOWN_ENTRY


def _positions_at(words: Words, offsets: list[int]) -> Array:
    """For each character offset, the position after the morpheme in which it falls."""
    lengths = np.array([len(entry.surface) for entry in words.entries])
    lengths[START] = 1
    ends = np.cumsum(lengths[words.ids])
    positions = np.searchsorted(ends, offsets) + 1
    return np.minimum(positions, len(words))


def _with_marks(words: Words, keep: Array, marks: list[tuple[int, Mark]]) -> tuple[Words, Array]:
    """Put each mark after the morpheme in which it stands. A pause is a token that is then folded away."""
    positions = _positions_at(words, [offset for offset, _ in marks])
    distinct: dict[Mark, int] = {}
    numbers = np.array([distinct.setdefault(mark, len(distinct)) for _, mark in marks])
    is_pause = np.array([mark.kind in ("pause", "long_pause") for mark in distinct])[numbers]
    flags = np.array([LONG_PAUSE if mark.kind == "long_pause" else 0 for mark in distinct])[numbers]
    entries = Entries.of([*words.entries, *map(_entry_of_mark, distinct)])
    ids = numbers + len(words.entries)
    marked = replace(words, entries=entries).inserting(positions, ids, flags, is_pause)
    return marked, np.insert(keep, positions, ~is_pause)


def _parse(
    documents: Sequence[Document], texts: list[list[str]], terms: UserDictionary
) -> tuple[Array, list[_Described]]:
    parsed = _parse_in_bulk(documents, texts) if suits_bulk(documents, terms) else None
    ids, described = parsed or _parse_by_fugashi(documents, texts, terms)
    return ids, [_Described(START_ENTRY.line, True), *described]


def _with_punctuation(ids: Array, described: list[_Described]) -> tuple[Words, Array]:
    """All morphemes, and which of them are words."""
    lines, kept, flags, _ = zip(*described, strict=True)
    morphemes = Words(
        entries=Entries("\n".join(lines)),
        ids=ids,
        flags=np.array(flags, np.uint8).take(ids),
        pauses=np.zeros(len(ids), np.float32),
    )
    return morphemes, np.array(kept).take(ids)


def morphemes_of(lines: Sequence[str]) -> tuple[Words, Array]:
    """The morphemes of normalised lines, each line a document, and which of them are words."""
    ids, described = _parse([Document((line,)) for line in lines], [[line] for line in lines], NO_TERMS)
    return _with_punctuation(_with_clinging_joined(ids, described), described)


def analyse_documents(
    documents: Sequence[Document], terms: UserDictionary = NO_TERMS, normalisation: str = NORMALISATION
) -> Words:
    """The words of these documents. Punctuation and pauses are not words; they describe the gaps."""
    texts, marks, latin = _take_out_marks(documents, normalisation)
    ids, described = _parse(documents, texts, terms)
    if latin:
        ids = _with_latin_whole(ids, described, latin, terms)
    if normalisation == NORMALISATION:
        ids = _with_clinging_joined(ids, described)
    else:
        described = [
            each._replace(is_word=was_word(Entry.parse(each.line), normalisation)) for each in described
        ]
    words, keep = _with_punctuation(ids, described)
    if marks:
        words, keep = _with_marks(words, keep, marks)
    words, _ = words.keeping(keep)
    return words
