"""MeCab with unidic-lite, through fugashi's string output, which is four times as fast as its nodes."""

import re
from collections.abc import Iterable, Iterator
from functools import lru_cache

from lmtools.corpus.dictionary import parser
from lmtools.morphology.entries import Entry
from lmtools.morphology.morae import kana_reading, split_morae
from lmtools.runtime.lazy_regex import lazy_regex

# Stored files record this name, since another dictionary splits text into other words.
DICTIONARY = "unidic-lite-1.0.8"

# Printing a word's features takes MeCab half as long as finding the word. So it prints the context id, which
# with the surface names the dictionary entry, and features are looked up once for each entry.
_KEYS = r'-F "%m %phl\t" -U "%m %f[0]\t"'
_CANDIDATES = r'--all-morphs -F "%m %phl %c %f[0] %f[9] %f[1],%f[2],%f[4],%f[5],%f[10],%f[7]\t" -U "\t"'
# MeCab's path costs overflow on a very long line, and fugashi then crashes the process.
MAX_CHARACTERS = 4000
_SYMBOL = "補助記号"
# Long vowels, small kana and iteration signs. They belong to the word before, but MeCab splits them off unknown ones.
_ATTACHING_SIGNS = re.compile("[ーッっァィゥェォャュョヮぁぃぅぇぉゃゅょゎ々〻ゝゞヽヾ]+")
_KANJI = lazy_regex("[\u3400-\ud7ff\uf900-\ufaff\U00020000-\U0003ffff]")
_ITERATION_SIGNS = "々〻ゝゞヽヾ"


def _split_position(line: str, start: int, limit: int) -> int:
    """The position after the last of the strongest punctuation in line[start:limit], or else `limit`."""
    for sign in "。！？、 ":
        position = line.rfind(sign, start, limit)
        if position >= 0:
            return position + 1
    return limit


def split_long_line(line: str) -> Iterator[str]:
    """The line in pieces of at most MAX_CHARACTERS."""
    start = 0
    while len(line) - start > MAX_CHARACTERS:
        end = _split_position(line, start, start + MAX_CHARACTERS)
        yield line[start:end]
        start = end
    yield line[start:]


def parse_line(line: str) -> str:
    """The tab-separated morphemes of a normalised line, each in the form that `entry_of` takes."""
    parse = parser(_KEYS)
    return parse(line) if len(line) <= MAX_CHARACTERS else "\t".join(map(parse, split_long_line(line)))


def _candidates(surface: str, start: str) -> list[Entry]:
    """The dictionary's entries in `surface` whose rows begin with `start`, cheapest first. MeCab's last wins a tie."""
    # A row is the surface, context id, cost, POS, reading and details.
    rows = [row.split(" ", 5) for row in parser(_CANDIDATES)(surface).split("\t") if row.startswith(start)]
    rows.reverse()
    rows.sort(key=lambda row: int(row[2]))
    return [Entry(surface, pos, reading.strip("*"), details) for _, _, _, pos, reading, details in rows]


@lru_cache(maxsize=1 << 14)
def entry_of(morpheme: str) -> Entry:
    """The entry of a morpheme from `parse_line`: `surface context-id`, or `surface POS` if UniDic lacks it."""
    surface, *fields = morpheme.split(" ")
    if not (fields and fields[0].isdigit()):
        return Entry(surface, *fields)
    # UniDic's left and right context ids are equal, so MeCab picks the cheapest with that id.
    return _candidates(surface, f"{morpheme} ")[0]


def entries_spelled(surface: str) -> list[Entry]:
    """The dictionary's entries with this spelling, the likeliest first."""
    return _candidates(surface, f"{surface} ")


def is_word(entry: Entry) -> bool:
    """Whether a morpheme is spoken: it has a letter or digit, or is ＆, or has a reading and is no symbol."""
    if any(map(str.isalnum, entry.surface)) or entry.surface == "＆":
        return True
    return bool(entry.reading) and entry.pos != _SYMBOL


def was_word(entry: Entry, normalisation: str) -> bool:
    """`is_word` under an earlier normalisation, which lost the kana that UniDic takes for symbols."""
    if entry.pos in (_SYMBOL, "空白"):
        return bool(_KANJI.search(entry.surface)) or ("〇" in entry.surface and normalisation != "ja-1")
    return bool(entry.reading) or any(map(str.isalnum, entry.surface))


def is_detached_sign(entry: Entry) -> bool:
    is_unread = entry.pos == _SYMBOL or not entry.reading
    return is_unread and _ATTACHING_SIGNS.fullmatch(entry.surface) is not None


def with_sign_attached(word: Entry, sign: Entry) -> Entry | None:
    """The word joined with a sign that `is_detached_sign`, as リザーヴァ and ー. None if either is not a word."""
    surface = word.surface + sign.surface
    if not is_word(word) or not is_word(sign):
        return None
    reading = word.reading or kana_reading(word.surface)
    if sign.surface[0] in _ITERATION_SIGNS:
        added = "".join(split_morae(reading)[-2 if sign.surface[0] in "々〻" else -1 :])
    else:
        added = kana_reading(sign.surface)
    # It gets no grammar fields, so that no rule conjugates it and loses the sign.
    return Entry(surface, word.pos, reading + added if reading and added else "")


def words_among(morphemes: Iterable[Entry]) -> list[Entry]:
    entries: list[Entry] = []
    for entry in morphemes:
        whole = with_sign_attached(entries[-1], entry) if entries and is_detached_sign(entry) else None
        if whole:
            entries[-1] = whole
        else:
            entries.append(entry)
    return list(filter(is_word, entries))


def words_of(line: str) -> list[Entry]:
    """The words of one short normalised line. Corpora go through `analyse`, which also keeps Latin words whole."""
    return words_among(entry_of(morpheme) for morpheme in parse_line(line).split("\t") if morpheme)
