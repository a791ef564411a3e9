"""Readings and citations in brackets, which are written and not said."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lmtools.morphology.entries import FIELD_END
from lmtools.morphology.words import CLOSING, COMMA, OPENING, SENTENCE_END, SQUARE, START, Words
from lmtools.runtime.native import Array

_MOST_WORDS = 24


def bracket_texts(words: Words, opening: int) -> Iterator[tuple[int, str]]:
    """The word before a bracket with the content up to each comma or the end, and the last word's position."""
    lines = words.entries.lines
    span = slice(opening, opening + _MOST_WORDS + 1)
    ids = words.ids[span].tolist()
    flags = words.flags[span].tolist()
    text = lines[ids[0]].partition(FIELD_END)[0] + ("［" if flags[0] & SQUARE else "（")
    for offset in range(1, len(ids)):
        if ids[offset] == START:
            return
        text += lines[ids[offset]].partition(FIELD_END)[0]
        if flags[offset] & CLOSING:
            yield opening + offset, text + "）"
        if flags[offset] & (CLOSING | OPENING | SENTENCE_END):
            return
        if flags[offset] & COMMA:
            # A bracket that holds only signs, as in 関数（）, has closed in the gap where it opened.
            if not flags[0] & CLOSING:
                yield opening + offset, text
            text += "、"


def without_asides(words: Words, asides: Sequence[tuple[int, int]]) -> tuple[Words, Array]:
    """Each aside is its bracket's gap and its last word. Gives the other words and their old positions.

    A bracket that is left empty goes too.
    """
    keep = np.ones(len(words), bool)
    flags = words.flags.copy()
    for opening, end in asides:
        keep[opening + 1 : end + 1] = False
        flags[opening + 1 : end] = 0
        if flags[end] & CLOSING:
            flags[opening] &= ~np.uint8(OPENING | SQUARE)
            flags[end] &= ~np.uint8(CLOSING)
        else:
            flags[end] = 0
    return replace(words, flags=flags).keeping(keep)
