"""A dash typed for ー, as in サ－ビス. Only the dictionary can tell it from the dash of パリ―ロンドン."""

import re
from collections import defaultdict
from functools import lru_cache

from lmtools.corpus.dictionary import parser
from lmtools.corpus.spelling.number_words import DASHES, MEASURE, NUMERALS
from lmtools.runtime.lazy_regex import lazy_regex

_DASH = re.compile(f"[{DASHES}]")
# Two dashes together are punctuation, and one before a number is a range or a sign.
_LONE_DASH = f"[{DASHES}](?![{DASHES}ー0-9{NUMERALS}])"
_KATAKANA_RUN = re.compile(f"[ァ-ヺ](?:[ァ-ヺー]|(?<=[ァ-ヺ]){_LONE_DASH})+")
_KATAKANA_OR_KANJI = lazy_regex("[ァ-ヺ一-鿿]")
_EVERY_WORD = r'--all-morphs -F "%ps %pe %f[2]\t" -U "\t"'
_BYTES_OF_A_KANA = 3
_LONGEST_WORD = 16
# Dashes most often join place names, so those are cheapest and パリ beats パリー.
# A single kana costs much, since the dictionary has nearly every one as a word.
_PLACE_COST, _WORD_COST, _KANA_COST = 9, 10, 20


def _cost(katakana: str) -> int:
    """The cost of the cheapest split of this text into the dictionary's words. Fewer words cost less."""
    ending_at = defaultdict(list)
    for row in parser(_EVERY_WORD)(katakana).split("\t"):
        if row:
            first_byte, end_byte, *kind = row.split(" ")
            start, end = int(first_byte) // _BYTES_OF_A_KANA, int(end_byte) // _BYTES_OF_A_KANA
            if end - start > 1:
                ending_at[end].append((start, _PLACE_COST if kind == ["地名"] else _WORD_COST))
    cheapest = [0]
    for end in range(1, len(katakana) + 1):
        words = [(end - 1, _KANA_COST), *ending_at[end]]
        cheapest.append(min(cheapest[start] + cost for start, cost in words))
    return cheapest[-1]


@lru_cache(maxsize=1 << 12)
def _is_long_vowel(before: str, after: str, word_follows: bool) -> bool:
    """Whether a dash is ー: `before` and `after` cost no more when joined by ー than as separate words."""
    if len(before) == 1:
        return True
    # A dash after a unit stays, though the dictionary has the names ドルー and ミリー.
    if re.fullmatch(MEASURE, before) and not after:
        return False
    gain = _cost(before) + _cost(after) - _cost(f"{before}ー{after}")
    may_join_places = word_follows and _cost(before) == _PLACE_COST
    return gain > 0 if may_join_places else gain >= 0


def _restore_run(match: re.Match[str]) -> str:
    run = match[0]
    lengthened = _DASH.sub("ー", run)
    restored = list(run)
    word_start = 0
    for dash in _DASH.finditer(run):
        before = lengthened[max(word_start, dash.start() - _LONGEST_WORD) : dash.start()]
        after = lengthened[dash.end() : dash.end() + _LONGEST_WORD]
        word_follows = _KATAKANA_OR_KANJI.match(match.string, match.start() + dash.end()) is not None
        if _is_long_vowel(before, after, word_follows):
            restored[dash.start()] = "ー"
        else:
            word_start = dash.end()
    return "".join(restored)


def restore_long_vowels(text: str, unusual: str) -> str:
    """Turn a dash inside or at the end of a katakana word into ー. The arguments are from `fold_characters`.

    >>> restore_long_vowels("デ―タセンタ―はパリ―ロンドン間に", "―")
    'データセンターはパリ―ロンドン間に'
    """
    if not _DASH.search(unusual):
        return text
    return _KATAKANA_RUN.sub(_restore_run, text)
