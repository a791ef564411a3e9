"""MeCab with unidic-lite, through fugashi's string output, which is four times as fast as its nodes."""

import os
import re
import shlex
import threading
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import cast

from lmtools.morphology.words import Entry

# Stored files record this name, since another dictionary splits text into other words.
DICTIONARY = "unidic-lite-1.0.8"

# Printing a word's features takes MeCab half as long as finding the word. So it prints the context id and
# cost, which name the dictionary entry, and features are looked up once for each entry.
_KEYS = r'-F "%m %phl %c\t" -U "%m %f[0]\t"'
_CANDIDATES = r'--all-morphs -F "%m %phl %c %f[0] %f[9]\t" -U "\t"'
# MeCab's path costs overflow on a very long line, and fugashi then crashes the process.
_MAX_CHARACTERS = 4000
_KANJI = re.compile("[㐀-鿿豈-\ufaff\U00020000-\U0003ffff]")
_SYMBOL_POS = ("補助記号", "空白")


class _Taggers(threading.local):
    """A tagger holds the state of its last sentence, so each thread has its own."""

    def __init__(self) -> None:
        self.keys, self.candidates = self._parser(_KEYS), self._parser(_CANDIDATES)

    @staticmethod
    def _parser(output: str) -> Callable[[str], str]:
        import fugashi
        import unidic_lite

        folder, config = (
            shlex.quote(unidic_lite.DICDIR),
            shlex.quote(os.path.join(unidic_lite.DICDIR, "mecabrc")),
        )
        tagger = fugashi.GenericTagger(f'-d {folder} -r {config} -O "" -E "" {output}')
        return cast(Callable[[str], str], tagger.parse)


@cache
def _taggers() -> _Taggers:
    return _Taggers()


def _pieces(line: str) -> Iterator[str]:
    start = 0
    while len(line) - start > _MAX_CHARACTERS:
        limit = start + _MAX_CHARACTERS
        end = next((at + 1 for sign in "。！？、 " if (at := line.rfind(sign, start, limit)) >= 0), limit)
        yield line[start:end]
        start = end
    yield line[start:]


def parse_line(line: str) -> str:
    """The tab-separated morphemes of a normalised line, each in the form that `entry_of` takes."""
    parse = _taggers().keys
    return parse(line) if len(line) <= _MAX_CHARACTERS else "\t".join(map(parse, _pieces(line)))


@lru_cache(maxsize=1 << 17)
def entry_of(morpheme: str) -> Entry:
    surface, *fields = morpheme.split(" ")
    if len(fields) < 2:
        return Entry(surface, *fields)
    # Of entries that tie, MeCab's search keeps the one that it lists last.
    listed = f"\t{_taggers().candidates(surface)} \t"
    start = listed.rindex(f"\t{morpheme} ") + len(morpheme) + 2
    pos, reading = (*listed[start : listed.index("\t", start)].split(" "), "")[:2]
    return Entry(surface, pos, "" if reading == "*" else reading)


def is_word(entry: Entry) -> bool:
    """Punctuation is not. UniDic takes rare kanji for symbols too, and those are kept."""
    if entry.pos in _SYMBOL_POS:
        return _KANJI.search(entry.surface) is not None
    return bool(entry.reading) or any(map(str.isalnum, entry.surface))


def words_of(line: str) -> list[Entry]:
    """The words of one short normalised line. Corpora go through `analyse` instead."""
    entries = (entry_of(morpheme) for morpheme in parse_line(line).split("\t") if morpheme)
    return list(filter(is_word, entries))
