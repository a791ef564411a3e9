"""Words in Latin letters, such as Wi-Fi and word2vec: finding them in normalised text, and folding their case."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.number_words import COUNTER, LETTERS, NUMERALS
from lmtools.runtime.lazy_regex import lazy_regex

_ACCENTED = "À-ÖØ-öø-ɏ"
_LETTER = f"[A-Za-z{LETTERS}{_ACCENTED}]"
_DIGIT = "[0-9０-９]"
_SIGN = "[-－‐.．&＆_＿'＇’]"
_MAX_CHARACTERS = 32
# Digits before a point or a counter are a number of their own, as in GDP600兆円.
_AS_WRITTEN = lazy_regex(
    rf"(?:(?<!{_DIGIT})(?<![.,．]){_DIGIT}(?=[A-ZＡ-Ｚ]))?{_LETTER}"
    rf"(?:{_LETTER}|{_SIGN}(?={_LETTER})|[-－‐]?{_DIGIT}{{1,4}}(?![.,．]?{_DIGIT}|{COUNTER}))*"
    r"(?:[+＋]{2}|(?<=[CFＣＦ])[#＃])?"
)
# The patterns below are for normalised text, whose letters are full-width and whose digits are kanji.
LATIN = re.compile(f"[{LETTERS}]")
_ANY_LETTER = re.compile(_LETTER)
_RUN = re.compile(rf"[{NUMERALS}]?(?:{_LETTER}|[{NUMERALS}+＋＃]|{_SIGN}){{1,{_MAX_CHARACTERS}}}")
# `re` is far quicker with a pattern that starts with a class.
_LETTERS = re.compile(f"{_LETTER}{_LETTER}*")
_TO_LOWER_CASE = {code: code + 0x20 for code in range(ord("Ａ"), ord("Ｚ") + 1)}
_normalised = lru_cache(maxsize=1 << 16)(normalise)


class LatinWord(NamedTuple):
    """A Latin word as it was written, and its span in the normalised text, not counting spaces."""

    written: str
    start: int
    stop: int


def caseless(word: str) -> str:
    """A word with its full-width letters in lower case. ASCII, which only unnormalised text has, is unchanged."""
    return word.translate(_TO_LOWER_CASE)


def _longest_at(text: str, start: int, words: dict[str, str]) -> str:
    run = _RUN.match(text, start)
    for stop in range(run.end() if run else start, start, -1):
        if text[start:stop] in words and not _ANY_LETTER.match(text, stop):
            return text[start:stop]
    return ""


def _written_words(written: str) -> Iterator[str]:
    written = unicodedata.normalize("NFC", written)
    position = 0
    while letter := _ANY_LETTER.search(written, position):
        word = _AS_WRITTEN.search(written, max(letter.start() - 1, position))
        assert word
        position = word.end()
        yield word[0]


def latin_words(written: str, text: str) -> Iterator[LatinWord]:
    """The Latin words in `text`, the normalised form of `written`. Only `written` tells G7 from G followed by 七."""
    if not LATIN.search(text):
        return
    words = {_normalised(word): word for word, _ in reversed(Counter(_written_words(written)).most_common())}
    taken_up_to = spaces = 0
    for letters in _LETTERS.finditer(text):
        # One digit may lead, as in 5G.
        for start in range(max(letters.start() - 1, taken_up_to), letters.start() + 1):
            word = _longest_at(text, start, words)
            if word:
                spaces += text.count(" ", taken_up_to, start)
                taken_up_to = start + len(word)
                yield LatinWord(words[word], start - spaces, taken_up_to - spaces)
                break
