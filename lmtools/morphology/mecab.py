"""MeCab with unidic-lite, through fugashi's string output, which is four times as fast as its nodes."""

import os
import re
import shlex
import threading
from collections.abc import Callable, Iterator
from typing import cast

from lmtools.morphology.words import Entry

# Stored files record this name, since another dictionary splits text into other words.
DICTIONARY = "unidic-lite-1.0.8"

# Tab-separated "surface POS pronunciation". An unknown word has no pronunciation field.
_OUTPUT_FORMAT = r'-O "" -F "%m %f[0] %f[9]\t" -U "%m %f[0]\t" -E ""'
# MeCab's path costs overflow on a very long line, and fugashi then crashes the process.
_MAX_CHARACTERS = 4000
_KANJI = re.compile("[㐀-鿿豈-\ufaff\U00020000-\U0003ffff]")
_SYMBOL_POS = ("補助記号", "空白")
_local = threading.local()


def _parser() -> Callable[[str], str]:
    if not hasattr(_local, "tagger"):
        import fugashi
        import unidic_lite

        folder, config = shlex.quote(unidic_lite.DICDIR), os.path.join(unidic_lite.DICDIR, "mecabrc")
        _local.tagger = fugashi.GenericTagger(f"-d {folder} -r {shlex.quote(config)} {_OUTPUT_FORMAT}")
    return cast(Callable[[str], str], _local.tagger.parse)


def _pieces(line: str) -> Iterator[str]:
    start = 0
    while len(line) - start > _MAX_CHARACTERS:
        limit = start + _MAX_CHARACTERS
        end = next((at + 1 for sign in "。！？、 " if (at := line.rfind(sign, start, limit)) >= 0), limit)
        yield line[start:end]
        start = end
    yield line[start:]


def parse_line(line: str) -> str:
    """The tab-separated morphemes of a normalised line."""
    parse = _parser()
    return parse(line) if len(line) <= _MAX_CHARACTERS else "\t".join(map(parse, _pieces(line)))


def entry_of(morpheme: str) -> Entry:
    surface, pos, reading = (*morpheme.split(" "), "", "")[:3]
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
