"""Part-of-speech classes of recognised words, for the duration model and for selection between recognisers."""

import re
from collections.abc import Iterator, Sequence

from lmtools.corpus.normalise import normalise
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.runtime.memo import Memo
from lmtools.symbols import FILLER_POS, MARKERS, is_filler, surface_of

# Stored models refer to these by index, so the order is fixed.
POS_CLASSES = (
    "名詞",
    "代名詞",
    "動詞",
    "形容詞",
    "助詞",
    "助動詞",
    "副詞",
    "連体詞",
    "接続詞",
    "感動詞",
    "形状詞",
    "記号",
    "接頭辞",
    "接尾辞",
    "言いよどみ",
)
OTHER_POS = len(POS_CLASSES)
VERBAL_NOUN = "サ変名詞"
NOUN_KINDS = ("固有名詞", "数詞", VERBAL_NOUN)
_ALIASES = {
    FILLER_POS: "感動詞",
    "フィラー": "感動詞",
    "接頭詞": "接頭辞",
    "補助記号": "記号",
    "D": "言いよどみ",
}


def _pos_id(tag: str) -> int:
    major = re.split("[-,/]", tag)[0]
    major = _ALIASES.get(major, major)
    return POS_CLASSES.index(major) if major in POS_CLASSES else OTHER_POS


def _text_of(word: str) -> str:
    if word in MARKERS or is_filler(word):
        return ""
    return normalise(surface_of(word))


def _entry_in_context(words: tuple[str, str, str]) -> Entry:
    """The morpheme in which the middle of three words ends. Context matters: alone, が would be a conjunction."""
    before, word, after = map(_text_of, words)
    characters_left = len(before + word)
    nodes = parse_line(before + word + after).split("\t") if word else []
    for node in filter(None, nodes):
        entry = entry_of(node)
        characters_left -= len(entry.surface)
        if characters_left <= 0:
            return entry
    return Entry(word)


def _pos_in_context(words: tuple[str, str, str]) -> int:
    """The class of the middle of three words: from its own `+POS` tag, or else from morphological analysis."""
    # A plus at the very start is the word itself.
    tags = words[1][1:].partition("+")[2]
    return _pos_id(tags.rpartition("+")[2] if tags else _ENTRY_IN_CONTEXT[words].pos)


def _noun_kind(entry: Entry) -> str:
    if entry.grammar.subkind.startswith("サ変"):
        return VERBAL_NOUN
    return entry.grammar.kind if entry.grammar.kind in NOUN_KINDS else ""


def _with_neighbours(words: Sequence[str]) -> Iterator[tuple[str, str, str]]:
    return zip(["", *words], words, [*words[1:], ""], strict=False)


POS_IDS: Memo[str, int] = Memo(_pos_id)
_POS_IN_CONTEXT: Memo[tuple[str, str, str], int] = Memo(_pos_in_context)
_ENTRY_IN_CONTEXT: Memo[tuple[str, str, str], Entry] = Memo(_entry_in_context)


def pos_ids(words: Sequence[str]) -> list[int]:
    """Each word's index in `POS_CLASSES`, or `OTHER_POS`. A word may carry a `+POS` tag.

    Each word is analysed with only its two neighbours, so an utterance's hypotheses share most cache entries.
    """
    return _POS_IN_CONTEXT.each(_with_neighbours(words))


def noun_kinds(words: Sequence[str]) -> list[str]:
    """Each word's entry of `NOUN_KINDS` (proper noun, numeral, or noun that takes する), or else an empty string.

    >>> noun_kinds(["京都", "で", "三", "泊", "予約+名詞", "する", "旅館"])
    ['固有名詞', '', '数詞', '', 'サ変名詞', '', '']
    """
    return list(map(_noun_kind, _ENTRY_IN_CONTEXT.each(_with_neighbours(words))))
