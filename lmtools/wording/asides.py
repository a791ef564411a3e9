"""Readings and citations in brackets, which are written and not said."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lmtools.morphology.entries import FIELD_END
from lmtools.morphology.words import CLOSING, COMMA, OPENING, SENTENCE_END, SQUARE, START, Words
from lmtools.runtime.native import Array

_MOST_WORDS = 24


def _stretches(words: Words, opening: int) -> Iterator[tuple[int, str]]:
    """The word before a bracket with its content up to each comma or its end, and that stretch's last position."""
    lines = words.entries.lines
    span = slice(opening, opening + _MOST_WORDS + 1)
    text = ""
    for position, (word, flags) in enumerate(
        zip(words.ids[span].tolist(), words.flags[span].tolist(), strict=True), opening
    ):
        if word == START and position > opening:
            return
        text += lines[word].partition(FIELD_END)[0]
        if position == opening:
            text += "［" if flags & SQUARE else "（"
            continue
        if flags & (COMMA | CLOSING):
            yield position, text + "）" if flags & CLOSING else text
        if flags & (CLOSING | OPENING | SENTENCE_END):
            return
        if flags & COMMA:
            text += "、"


def without_asides(
    words: Words, patterns: Sequence[tuple[re.Pattern[str], float]], draws: Array
) -> tuple[Words, Array]:
    """Drop from each bracket the longest start that a pattern matches, at its rate. Also gives the old positions.

    `draws` has a number from 0 to 1 for each gap that opens a bracket.
    """
    keep = np.ones(len(words), bool)
    flags = words.flags.copy()
    for opening, draw in zip(np.flatnonzero(flags & OPENING).tolist(), draws.tolist(), strict=True):
        drawn = [pattern for pattern, rate in patterns if draw < rate]
        ends = [end for end, text in _stretches(words, opening) if any(p.fullmatch(text) for p in drawn)]
        if ends:
            dropped = slice(opening + 1, ends[-1] + 1)
            keep[dropped] = False
            if flags[ends[-1]] & CLOSING:
                flags[opening] &= ~np.uint8(OPENING | SQUARE)
                flags[opening + 1 : ends[-1]] = 0
                flags[ends[-1]] &= ~np.uint8(CLOSING)
            else:
                flags[dropped] = 0
    return replace(words, flags=flags).keeping(keep)
