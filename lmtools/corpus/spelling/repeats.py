"""Marks that repeat: the ／＼ of いろ／＼, which stands for what is before it, and a ー that is drawn out."""

import re

from lmtools.corpus.dictionary import parser

# ″ has become two primes by now.
_REPEAT = re.compile("([ぁ-ゖァ-ヺ一-鿿ー]{2,4})(／＼|〳〵|〱|／(?:′′|＂|”)＼|〴〵|〲)")
_PLAIN_MARKS = ("／＼", "〳〵", "〱")
_VOICED = str.maketrans(
    "かきくけこさしすせそたちつてとはひふへほカキクケコサシスセソタチツテトハヒフヘホ",
    "がぎぐげござじずぜぞだぢづでどばびぶべぼガギグゲゴザジズゼゾダヂヅデドバビブベボ",
)
_DRAWN_OUT = re.compile("ーー+")
_KNOWN_WORDS = r'-F "%m\t" -U "\t"'


def _spelled_out(match: re.Match[str]) -> str:
    """Two characters are repeated, unless only more make a word, as in かわるがわる."""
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
    """`text` and `unusual` are from `fold_characters`.

    >>> spell_out_repeats("かわる／′′＼とき／′′＼すごーーい", "＼")
    'かわるがわるときどきすごーい'
    """
    if any(sign in unusual for sign in "＼〵〱〲"):
        text = _REPEAT.sub(_spelled_out, text)
    return _DRAWN_OUT.sub("ー", text)
