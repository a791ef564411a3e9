"""A recogniser's text as tokens, each with the ways in which it may have been said."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from lmtools.corpus.spelling.number_words import COUNTER, NUMERALS
from lmtools.correction.morae import LONG_VOWEL_MORA, Morae, morae_of
from lmtools.export.guessing import guessed_readings
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entries_spelled, entry_of, parse_line
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.phones import kana_phones

LATIN_LETTERS = "A-Za-zÀ-ÖØ-öø-ɏＡ-Ｚａ-ｚ"
_ALPHANUMERIC = f"[{LATIN_LETTERS}0-9０-９]"
_COMBINING = "[\u3099\u309a\ufe00-\ufe0f\U000e0100-\U000e01ef]"
_NOT_JAPANESE = re.compile(
    rf"""
      (?P<word> {_ALPHANUMERIC} (?: [-.,:/@_'&+#=?．，－]{{0,3}} {_ALPHANUMERIC} )* [+#]* | \w {_COMBINING}+ )
    | (?P<space> [^\S\n\t]+ | (?<=[ァ-ヺー])・(?=[ァ-ヺ]) )
    | (?P<end> [。．.！!？?\n\t] )
    | (?P<sign> [^ぁ-ゖァ-ヺー々〆ゝゞ㐀-鿿] )
    """,
    re.VERBOSE,
)
# MeCab sees these in place of each character, so that none joins a Japanese word or upsets its output.
_PLACEHOLDERS = {"word": "ж", "space": " ", "end": "。", "sign": "、"}
_LATIN_WORD = re.compile(f"[{LATIN_LETTERS}]{{1,30}}")
_KANJI = re.compile("[㐀-鿿]")
_MAX_READINGS = 5
# UniDic has some numbers with their counters as one word, such as 二人 and 十分.
_NUMBER = re.compile(rf".*\d.*|[{NUMERALS}万億兆]+(?:{COUNTER}|[つ行番部])?|半分?|マイナス|ゼロ")
_NEGATION = re.compile(".*(?:ない|無い|無し)|ず|まい")


class TextToken(NamedTuple):
    """The token `text[start:stop]`. Its `kind` is "word", "space", "end" (of a sentence) or "sign".

    The first of the `readings` is the likeliest. A word that has none is never replaced.
    """

    start: int
    stop: int
    kind: str
    readings: tuple[Morae, ...] = ()


def is_number(entry: Entry) -> bool:
    return entry.grammar.kind == "数詞" or any(map(_NUMBER.fullmatch, (entry.surface, entry.grammar.lemma)))


def is_negation(entry: Entry) -> bool:
    """Whether a word negates. な does so only as a sentence-final particle, as in 行くな."""
    is_prohibition = (entry.surface, entry.grammar.kind) == ("な", "終助詞")
    return is_prohibition or bool(_NEGATION.fullmatch(entry.grammar.lemma))


def _distinct_sounds(readings: Iterable[str]) -> tuple[Morae, ...]:
    sounds = dict.fromkeys(morae_of(kana_phones(reading)) for reading in readings)
    return tuple(filter(None, sounds))[:_MAX_READINGS]


@lru_cache(maxsize=1 << 14)
def _readings(entry: Entry) -> tuple[Morae, ...]:
    """A word's possible readings, with MeCab's first. That of a misrecognised kanji is often not what was said."""
    if entry.surface.startswith("ー"):
        return ((LONG_VOWEL_MORA, *morae_of(kana_phones(entry.surface))),)
    others = [each.reading for each in entries_spelled(entry.surface)] if _KANJI.search(entry.surface) else []
    return _distinct_sounds([entry.reading, kana_reading(entry.surface), *others])


@lru_cache(maxsize=1 << 12)
def latin_readings(word: str) -> tuple[Morae, ...]:
    """Guessed readings of a Latin word. Empty for a URL, a file name, a word with digits, or a Japanese word."""
    return _distinct_sounds(guessed_readings(word)) if _LATIN_WORD.fullmatch(word) else ()


def _entries_by_start(line: str) -> dict[int, Entry]:
    """The Japanese words of a line by offset. All its other characters must be placeholders."""
    entries = {}
    stop = 0
    for entry in map(entry_of, filter(None, parse_line(line).split("\t"))):
        start = line.index(entry.surface, stop)
        stop = start + len(entry.surface)
        if not any(placeholder in entry.surface for placeholder in _PLACEHOLDERS.values()):
            entries[start] = entry
    return entries


def text_tokens(text: str, cue_boundaries: Collection[int]) -> Iterator[TextToken]:
    """Tokens that cover the text, with an empty "space" token at each cue boundary that lies between two tokens.

    Numbers with their counters, and negations, get no readings, so they are never replaced.
    """
    others = {found.start(): found for found in _NOT_JAPANESE.finditer(text)}
    line = _NOT_JAPANESE.sub(lambda found: _PLACEHOLDERS[str(found.lastgroup)] * len(found[0]), text)
    entries = _entries_by_start(line)
    cuts = {0, len(text), *others, *entries, *(found.end() for found in others.values())}
    cuts |= {start + len(entry.surface) for start, entry in entries.items()}

    follows_number = False
    for start, stop in pairwise(sorted(cuts)):
        if start in cue_boundaries:
            yield TextToken(start, start, "space")
        kind = str(others[start].lastgroup) if start in others else "word"
        entry = entries.get(start) or Entry(text[start:stop])
        following = entries.get(stop + line.startswith(" ", stop))
        # The word before ん or な decides whether that negates: ありませんで and ありますんで.
        may_negate = following and (
            following.surface == "ん" or (following.surface == "な" and is_negation(following))
        )
        is_kept = (
            start not in entries or follows_number or may_negate or is_number(entry) or is_negation(entry)
        )
        yield TextToken(start, stop, kind, () if is_kept else _readings(entry))
        if kind != "space":
            follows_number = is_number(entry) and not _LATIN_WORD.match(entry.surface)
