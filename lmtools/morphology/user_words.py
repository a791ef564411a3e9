"""Keeping the words of a user's dictionary whole.

MeCab's own user dictionaries only lower a word's cost, and may still split it. Here MeCab reads the line with
a noun in each term's place, so that the neighbours keep their context, and the term is then put back.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np

from lmtools.corpus.document import Document, SplitDocument
from lmtools.corpus.terms.term import Term
from lmtools.corpus.user_dictionary import Occurrence, UserDictionary
from lmtools.morphology.entries import Entry, spell
from lmtools.morphology.mecab import entries_spelled
from lmtools.morphology.parsing import Morphemes, MorphemeType, parse, suits_bulk
from lmtools.morphology.words import START
from lmtools.runtime.native import Array
from lmtools.settings import Unit

# MeCab finds no word across a space, so this one takes nothing from its neighbours.
_PLACEHOLDER = " 東京 "
_TWO_KANJI = re.compile("[一-鿿]{2}")
_TWO_LETTERS = re.compile("[Ａ-Ｚａ-ｚ]{2}")


class _Line(NamedTuple):
    """Line `number` of a `document`, with the places at which terms stand in its `text`."""

    document: int
    number: int
    text: str
    occurrences: list[Occurrence]


def entry_of_term(term: Term) -> Entry:
    return Entry(term.surface, term.pos, term.reading)


def _length(text: str) -> int:
    """The text's length without spaces, as `Morphemes.offsets` counts it."""
    return len(text) - text.count(" ")


def _breaks_a_word(line: str, found: Occurrence, edge: int, word: Entry, start: int) -> bool:
    """Whether the text more likely means `word`, which is at `start`, than the term whose `edge` falls inside it."""
    # A word that UniDic lacks is only a run of characters of one category, so the term wins.
    if not word.reading:
        return False
    if len(word.surface) >= found.stop - found.start:
        return True
    # A compound such as 堂内 may be the end of a name, and a suffix.
    before, after = word.surface[: edge - start], word.surface[edge - start :]
    rest, affix = (before, "接頭辞") if edge == found.start else (after, "接尾辞")
    return bool(_TWO_KANJI.match(line, edge - 1)) and all(
        entry.pos != affix for entry in entries_spelled(rest)
    )


def _false_matches(lines: Sequence[_Line], *, in_bulk: bool) -> set[tuple[int, Occurrence]]:
    """The occurrences that only share characters with other words, each with its line's index in `lines`."""
    edges, edge_offsets, line_offset = [], [], 1
    false_matches = set()
    for index, (_, _, line, occurrences) in enumerate(lines):
        for found in occurrences:
            for edge in (found.start, found.stop):
                edges.append((index, found, edge))
                edge_offsets.append(line_offset + edge - line.count(" ", 0, edge))
                if edge and _TWO_LETTERS.match(line, edge - 1):
                    false_matches.add((index, found))
        line_offset += _length(line) + 1

    plain = parse([Document(())], [[line.text for line in lines]], in_bulk=in_bulk)
    offsets = plain.offsets()
    positions = np.searchsorted(offsets, edge_offsets, "right") - 1
    depths = edge_offsets - offsets[positions]
    for number in np.flatnonzero(depths).tolist():
        index, found, edge = edges[number]
        word = plain.entry_at(positions[number])
        if _breaks_a_word(lines[index].text, found, edge, word, edge - int(depths[number])):
            false_matches.add((index, found))
    return false_matches


def _lines_with_terms(
    documents: Sequence[Document], texts: list[list[str]], dictionary: UserDictionary
) -> Iterator[_Line]:
    """The lines in which terms occur. Text that the user has split keeps its own words, and is skipped."""
    for index, document in enumerate(documents):
        for number, line in enumerate(() if isinstance(document, SplitDocument) else texts[index]):
            if occurrences := dictionary.occurrences(line):
                yield _Line(index, number, line, occurrences)


def _with_placeholders(line: str, occurrences: Sequence[Occurrence]) -> tuple[str, list[tuple[int, Term]]]:
    """The line with a placeholder for each term that overlaps no earlier one; and their offsets and terms."""
    replaced, placed, copied_up_to = "", [], 0
    for term, start, stop in occurrences:
        if start >= copied_up_to:
            replaced += line[copied_up_to:start]
            placed.append((_length(replaced), term))
            replaced += _PLACEHOLDER
            copied_up_to = stop
    return replaced + line[copied_up_to:], placed


def _with_terms_put_back(morphemes: Morphemes, placeholders: Array, terms: Sequence[Term]) -> Morphemes:
    """The morphemes with each term in place of the placeholder at its offset. Unused types are dropped."""
    offsets = morphemes.offsets()
    firsts, ends = (np.searchsorted(offsets, placeholders + shift) for shift in (0, _length(_PLACEHOLDER)))
    new_ids = {term: number for number, term in enumerate(dict.fromkeys(terms), len(morphemes.types))}
    types = morphemes.types + [MorphemeType.of(entry_of_term(term)) for term in new_ids]
    ids = morphemes.ids.copy()
    ids[firsts] = [new_ids[term] for term in terms]
    # MeCab may take the placeholder's two characters for two words.
    ids = np.delete(ids, firsts[ends - firsts > 1] + 1)

    is_used = np.bincount(ids, minlength=len(types)) > 0
    is_used[START] = True
    renumbered = (np.cumsum(is_used, dtype=np.int32) - 1).take(ids)
    return Morphemes(renumbered, list(compress(types, is_used.tolist())))


def parse_with_terms(
    documents: Sequence[Document], texts: list[list[str]], dictionary: UserDictionary
) -> Morphemes:
    """The morphemes of `texts`, which has the normalised lines of each document, with the dictionary's words whole."""
    in_bulk = suits_bulk(documents)
    lines = list(_lines_with_terms(documents, texts, dictionary)) if dictionary else []
    if not lines:
        return parse(documents, texts, in_bulk=in_bulk)

    false_matches = _false_matches(lines, in_bulk=in_bulk)
    texts = list(map(list, texts))
    placed = {}
    for index, (document, number, line, occurrences) in enumerate(lines):
        meant = [found for found in occurrences if (index, found) not in false_matches]
        texts[document][number], placed[document, number] = _with_placeholders(line, meant)

    placeholders, terms, offset = [], [], 0
    for index, document_lines in enumerate(texts):
        offset += not documents[index].continues
        for number, line in enumerate(document_lines):
            for own_offset, term in placed.get((index, number), ()):
                placeholders.append(offset + own_offset)
                terms.append(term)
            offset += _length(line) + 1
        # No line end follows a document's last line.
        offset -= 1
    return _with_terms_put_back(parse(documents, texts, in_bulk=in_bulk), np.array(placeholders, int), terms)


def entries_of_line(line: str, dictionary: UserDictionary) -> list[Entry]:
    """The morphemes of one normalised line, with the dictionary's words whole."""
    morphemes = parse_with_terms([Document((line,))], [[line]], dictionary)
    return list(map(morphemes.entry_at, range(1, len(morphemes.ids))))


def terms_by_word(dictionary: UserDictionary, unit: Unit) -> dict[str, list[Term]]:
    """The dictionary's terms, by their spelling in a model of this unit. Empty for the unit "char"."""
    terms: dict[str, list[Term]] = {}
    for term in dictionary.terms if unit != "char" else ():
        terms.setdefault(spell(entry_of_term(term), unit), []).append(term)
    return terms
