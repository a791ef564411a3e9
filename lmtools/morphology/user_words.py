"""Keeping the words of a user's dictionary whole.

MeCab's own user dictionaries only lower a word's cost, and may still split it. Here MeCab reads the line with
a noun in each term's place, so that the neighbours keep their context, and the term is then put back.
"""

import re
from bisect import bisect_left
from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

from lmtools.corpus.terms.term import Term
from lmtools.corpus.user_dictionary import Occurrence, UserDictionary
from lmtools.morphology.entries import Entry, spell
from lmtools.morphology.mecab import entries_spelled, entry_of, parse_line
from lmtools.settings import Unit

# MeCab finds no word across a space, so this one takes nothing from its neighbours.
_STAND_IN = " 東京 "
_TWO_KANJI = re.compile("[一-鿿]{2}")
_TWO_LETTERS = re.compile("[Ａ-Ｚａ-ｚ]{2}")


class _Morpheme(NamedTuple):
    """`text` is as `parse_line` gives it. It stands from `start` to `stop` in its line."""

    text: str
    start: int
    stop: int


def entry_of_term(term: Term) -> Entry:
    return Entry(term.surface, term.pos, term.reading)


def _placed(line: str, parsed: str) -> Iterator[_Morpheme]:
    stop = 0
    for text in filter(None, parsed.split("\t")):
        surface = text.partition(" ")[0]
        start = line.index(surface, stop)
        stop = start + len(surface)
        yield _Morpheme(text, start, stop)


def _breaks_a_word(line: str, morphemes: list[_Morpheme], found: Occurrence, cut: int) -> bool:
    """Whether an end of the term falls inside a word that the text more likely means."""
    if cut and _TWO_LETTERS.match(line, cut - 1):
        return True
    before = bisect_left(morphemes, cut, key=attrgetter("start"))
    broken = morphemes[before - 1] if before and cut < morphemes[before - 1].stop else None
    # What UniDic lacks is only a run of characters of one kind.
    if broken is None or not entry_of(broken.text).reading:
        return False
    if broken.stop - broken.start >= found.stop - found.start:
        return True
    # A compound such as 堂内 may be the end of a name, and a suffix.
    rest, affix = (
        (line[broken.start : cut], "接頭辞") if cut == found.start else (line[cut : broken.stop], "接尾辞")
    )
    return bool(_TWO_KANJI.match(line, cut - 1)) and all(
        entry.pos != affix for entry in entries_spelled(rest)
    )


def _chosen(line: str, parsed: str, occurrences: list[Occurrence]) -> Iterator[Occurrence]:
    morphemes = list(_placed(line, parsed))
    taken_up_to = 0
    for found in occurrences:
        _, start, stop = found
        is_an_accident = any(_breaks_a_word(line, morphemes, found, cut) for cut in (start, stop))
        if start >= taken_up_to and not is_an_accident:
            yield found
            taken_up_to = stop


def parse_with_terms(line: str, dictionary: UserDictionary) -> str:
    """As `parse_line`, with the dictionary's words whole."""
    parsed = parse_line(line)
    occurrences = list(dictionary.occurrences(line))
    if not occurrences:
        return parsed

    disguised = ""
    terms_by_place = {}
    copied_up_to = 0
    for term, start, stop in _chosen(line, parsed, occurrences):
        disguised += line[copied_up_to:start]
        terms_by_place[len(disguised) + 1] = term
        disguised += _STAND_IN
        copied_up_to = stop
    disguised += line[copied_up_to:]

    morphemes = []
    stand_in_stop = 0
    for text, start, _ in _placed(disguised, parse_line(disguised)):
        if start in terms_by_place:
            morphemes.append(" ".join(entry_of_term(terms_by_place[start])[:3]))
            stand_in_stop = start + len(_STAND_IN.strip())
        elif start >= stand_in_stop:
            morphemes.append(text)
    return "\t".join(morphemes)


def terms_by_word(dictionary: UserDictionary, unit: Unit) -> dict[str, list[Term]]:
    """The dictionary's words as a model of this unit spells them. Characters are no words."""
    terms: dict[str, list[Term]] = {}
    for term in dictionary.terms if unit != "char" else ():
        terms.setdefault(spell(entry_of_term(term), unit), []).append(term)
    return terms
