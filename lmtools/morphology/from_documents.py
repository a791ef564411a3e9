"""Documents to words. Marks (pauses, fillers) are taken out for the analysis, and put back by character offset."""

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
from lmtools.morphology.entries import START_ENTRY, UNKNOWN_ENTRY, VERBATIM, Entries, Entry
from lmtools.morphology.mecab import was_word, with_sign_attached
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.parsing import Morphemes, MorphemeType
from lmtools.morphology.split_text import with_numbers_joined
from lmtools.morphology.user_words import parse_with_terms
from lmtools.morphology.words import LONG_PAUSE, Words
from lmtools.runtime.native import Array
from lmtools.symbols import FILLER_POS


class _Normalised(NamedTuple):
    """The normalised lines of each document, with the offsets of the marks and of the Latin words.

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
                placeholder = "五" if part.form[-1:].isnumeric() else "東京"
                pieces.append(f" {placeholder} ")
                found.latin.append((offset, LatinWord(VERBATIM + part.form, 0, len(placeholder))))
                offset += len(placeholder)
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


def _as_one_latin_word(parts: list[Entry], written: str, start: int, stop: int) -> Entry | None:
    """One entry for the Latin word `written`, at `start:stop` in the parts. None if it is only a part of several."""
    surface = "".join(part.surface for part in parts)
    if len(parts) == 1:
        return parts[0].written_as(surface[:start] + written + surface[stop:])
    return Entry(surface, "名詞").written_as(written) if stop - start == len(surface) else None


def _with_latin_whole(
    ids: Array, types: list[MorphemeType], latin: list[tuple[int, LatinWord]], terms: UserDictionary
) -> Array:
    """The ids, with each Latin word as one morpheme unless it is in a user's term. `types` gains those words."""
    starts = Morphemes(ids, types).offsets()
    spans = np.array([(offset + word.start, offset + word.stop) for offset, word in latin])
    firsts = np.searchsorted(starts, spans[:, 0], "right") - 1
    ends = np.searchsorted(starts, spans[:, 1])
    spans -= starts[firsts, None]

    @cache
    def id_of(old_ids: tuple[int, ...], written: str, start: int, stop: int) -> int | None:
        parts = [Entry.parse(types[number].line) for number in old_ids]
        whole = _as_one_latin_word(parts, written, start, stop)
        if whole is None or (written[0] != VERBATIM and any(part.surface in terms.by_text for part in parts)):
            return None
        types.append(MorphemeType.of(whole))
        return len(types) - 1

    joined_ids = ids.copy()
    absorbed: list[int] = []
    for (_, word), span, first, end in zip(
        latin, spans.tolist(), firsts.tolist(), ends.tolist(), strict=True
    ):
        new_id = id_of(tuple(ids[first:end].tolist()), word.written, *span)
        if new_id is not None:
            joined_ids[first] = new_id
            absorbed += range(first + 1, end)
    return np.delete(joined_ids, absorbed)


def _with_signs_attached(ids: Array, types: list[MorphemeType]) -> Array:
    """The ids, with each sign such as ー that MeCab split off a word joined to it again. `types` gains those words."""
    places = np.flatnonzero(np.array([each.is_detached_sign for each in types]).take(ids))
    new_ids: dict[Entry, int] = {}
    absorbed = []
    for place in places[places > 0].tolist():
        word, sign = (Entry.parse(types[number].line) for number in ids[place - 1 : place + 1])
        whole = None if word == START_ENTRY else with_sign_attached(word, sign)
        if whole:
            if whole not in new_ids:
                new_ids[whole] = len(types)
                types.append(MorphemeType.of(whole))
            ids[place] = new_ids[whole]
            absorbed.append(place - 1)
    return np.delete(ids, absorbed) if absorbed else ids


def _entry_of_mark(mark: Mark) -> Entry:
    if mark.kind == "filler":
        return Entry(mark.form, FILLER_POS, kana_reading(mark.form))
    return Entry(mark.form) if mark.kind == "word" else UNKNOWN_ENTRY


def _positions_at(morphemes: Morphemes, offsets: list[int]) -> Array:
    """For each character offset, the position after the morpheme in which it falls."""
    positions = np.searchsorted(morphemes.offsets()[1:], offsets) + 1
    return np.minimum(positions, len(morphemes.ids))


def _with_marks(
    words: Words, keep: Array, marks: list[tuple[int, Mark]], positions: Array
) -> tuple[Words, Array]:
    """The words and `keep` mask with each mark at its position. A pause is not kept, and so joins its gap."""
    distinct: dict[Mark, int] = {}
    numbers = np.array([distinct.setdefault(mark, len(distinct)) for _, mark in marks])
    is_pause = np.array([mark.kind in ("pause", "long_pause") for mark in distinct])[numbers]
    flags = np.array([LONG_PAUSE if mark.kind == "long_pause" else 0 for mark in distinct])[numbers]
    entries = Entries.of([*words.entries, *map(_entry_of_mark, distinct)])
    ids = numbers + len(words.entries)
    marked = replace(words, entries=entries).inserting(positions, ids, flags, is_pause)
    return marked, np.insert(keep, positions, ~is_pause)


def _with_punctuation(ids: Array, types: list[MorphemeType]) -> tuple[Words, Array]:
    """All morphemes, punctuation included, and a mask of those that are words."""
    lines, kept, flags, _ = zip(*types, strict=True)
    morphemes = Words(
        entries=Entries("\n".join(lines)),
        ids=ids,
        flags=np.array(flags, np.uint8).take(ids),
        pauses=np.zeros(len(ids), np.float32),
    )
    return morphemes, np.array(kept).take(ids)


def morphemes_of(lines: Sequence[str]) -> tuple[Words, Array]:
    """The morphemes of normalised lines, each line a document, and which of them are words."""
    ids, types = parse_with_terms([Document((line,)) for line in lines], [[line] for line in lines], NO_TERMS)
    return _with_punctuation(_with_signs_attached(ids, types), types)


def analyse_documents(
    documents: Sequence[Document], terms: UserDictionary = NO_TERMS, normalisation: str = NORMALISATION
) -> Words:
    """The words of these documents. Punctuation and pauses are not words; they describe the gaps."""
    texts, marks, latin = _take_out_marks(documents, normalisation)
    ids, types = parse_with_terms(documents, texts, terms)
    if latin:
        ids = _with_latin_whole(ids, types, latin, terms)
    if normalisation == NORMALISATION:
        ids = _with_signs_attached(ids, types)
    else:
        types = [each._replace(is_word=was_word(Entry.parse(each.line), normalisation)) for each in types]
    words, keep = _with_punctuation(ids, types)
    if marks:
        positions = _positions_at(Morphemes(ids, types), [offset for offset, _ in marks])
        words, keep = _with_marks(words, keep, marks, positions)
    words, _ = words.keeping(keep)
    return words
