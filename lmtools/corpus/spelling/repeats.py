"""Marks of repetition: the ／＼ of いろ／＼, which repeats the characters before it, and runs of ー."""

import re

from lmtools.corpus.dictionary import parser

# `fold_characters` has turned the ″ of ／″＼ into two primes.
_REPEAT = re.compile("([ぁ-ゖァ-ヺ一-鿿ー]{2,4})(／＼|〳〵|〱|／(?:′′|＂|”)＼|〴〵|〲)")
_PLAIN_MARKS = ("／＼", "〳〵", "〱")
_VOICED = str.maketrans(
    "かきくけこさしすせそたちつてとはひふへほカキクケコサシスセソタチツテトハヒフヘホ",
    "がぎぐげござじずぜぞだぢづでどばびぶべぼガギグゲゴザジズゼゾダヂヅデドバビブベボ",
)
_DRAWN_OUT = re.compile("ーー+")
_KNOWN_WORDS = r'-F "%m\t" -U "\t"'


def _spelled_out(match: re.Match[str]) -> str:
    """The match with the last two characters repeated, or more if that makes a known word, as in かわるがわる."""
    before, mark = match.groups()

    def repetition(length: int) -> str:
        part = before[-length:]
        return part if mark in _PLAIN_MARKS else part[0].translate(_VOICED) + part[1:]

    for length in range(len(before), 2, -1):
        doubled = before[-length:] + repetition(length)
        if parser(_KNOWN_WORDS)(doubled).strip() == doubled:
            return before + repetition(length)
    return before + repetition(2)


def spell_out_repeats(text: str, unusual: str) -> str:
    """The text with marks of repetition spelled out, and ーー as ー. The arguments are from `fold_characters`.

    >>> spell_out_repeats("かわる／′′＼とき／′′＼すごーーい", "＼")
    'かわるがわるときどきすごーい'
    """
    if any(sign in unusual for sign in "＼〵〱〲"):
        text = _REPEAT.sub(_spelled_out, text)
    return _DRAWN_OUT.sub("ー", text)
