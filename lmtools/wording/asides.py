"""Asides, the text in brackets. Readings and citations are dropped, and the rest is moved after its sentence."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from lmtools.morphology.entries import FIELD_END, Entry
from lmtools.morphology.words import (
    BRACKET_END,
    CLOSING,
    COMMA,
    OPENING,
    QUESTION,
    SENTENCE_END,
    SQUARE,
    START,
    Words,
    document_ends,
)
from lmtools.runtime.native import Array

_MAX_WORDS = 24
_OPENS = np.uint8(OPENING | SQUARE)
_CLOSES = np.uint8(CLOSING | BRACKET_END)
# No sentence starts with these, so a 。 before them ends only a quotation or a bracket.
_NEVER_FIRST = frozenset(["と", "って", "を", "が", "は", "の", "に", "も", "や", "など", "から"])


def bracket_texts(words: Words, opening: int) -> Iterator[tuple[int, str]]:
    """The texts that rules can match for the bracket after word `opening`, each after the position of its last word.

    A text is that word, the bracket, and the content up to a comma or the closing bracket, as in 硝子（がらす）.
    """
    lines = words.entries.lines
    span = slice(opening, opening + _MAX_WORDS + 1)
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
    """The words without these asides or the brackets that they leave empty, and the old position of each word.

    An aside is given as the positions of the word before its bracket and of its last word.
    """
    keep = np.ones(len(words), bool)
    flags = words.flags.copy()
    for opening, end in asides:
        keep[opening + 1 : end + 1] = False
        flags[opening + 1 : end] = 0
        if flags[end] & CLOSING:
            flags[opening] &= ~_OPENS
            flags[end] &= ~_CLOSES
        else:
            flags[end] = 0
    return replace(words, flags=flags).keeping(keep)


def _brackets(words: Words) -> dict[int, int]:
    """The position of each bracket's last word, by the gap where it opens. Omits those that span sentences."""
    ends: dict[int, int] = {}
    unclosed: list[int] = []
    is_start = words.ids == START
    marked = np.flatnonzero((words.flags & (OPENING | BRACKET_END | SENTENCE_END) != 0) | is_start)
    for gap, flags in zip(marked.tolist(), words.flags[marked].tolist(), strict=True):
        if is_start[gap]:
            unclosed.clear()
        is_empty = flags & BRACKET_END and not unclosed
        if flags & BRACKET_END and unclosed:
            ends[unclosed.pop()] = gap
            # A gap does not say how many close in it, so the outer ones end here unless they close later.
            for outer in unclosed:
                ends.setdefault(outer, gap)
        if flags & SENTENCE_END:
            unclosed.clear()
        if flags & OPENING and not is_empty:
            unclosed.append(gap)
    return ends


def _outer_ends(words: Words) -> Array:
    """Which gaps end a sentence, not counting a 。 inside another sentence, as in （以下「甲」という。）は."""
    is_end = words.flags & SENTENCE_END != 0
    for gap in np.flatnonzero(is_end[:-1] & (words.flags[:-1] & CLOSING != 0)).tolist():
        is_end[gap] = Entry.parse(words.entries.lines[words.ids[gap + 1]]).surface not in _NEVER_FIRST
    return np.asarray(is_end | document_ends(words.ids) | (words.ids == START))


def with_asides_last(words: Words) -> tuple[Words, Array]:
    """The words with each aside as a sentence after the one that held it, and the old position of each word."""
    brackets = sorted(_brackets(words).items())
    if not brackets:
        return words, np.arange(len(words))
    # For each word, the number of the innermost bracket that holds it, from 1.
    owners = np.zeros(len(words), np.int64)
    for number, (opening, end) in enumerate(brackets, 1):
        owners[opening + 1 : end + 1] = number

    flags, is_end = words.flags.copy(), _outer_ends(words)
    for number, (opening, end) in reversed(list(enumerate(brackets, 1))):
        last = opening + 1 + np.flatnonzero(owners[opening + 1 : end + 1] == number)[-1]
        # The punctuation after the bracket now follows the word before it.
        following = flags[last] & ~_CLOSES
        if not is_end[last]:
            following &= ~np.uint8(SENTENCE_END | QUESTION)
        flags[opening] = flags[opening] & ~_OPENS | (0 if is_end[opening] else following)
        flags[last] = flags[last] & QUESTION | SENTENCE_END
        is_end[opening] |= is_end[last]

    # A bracket that opens between two sentences stays there, since it belongs to the first.
    ends = np.flatnonzero(is_end & (owners == 0))
    hosts = np.maximum.accumulate(np.where(owners == 0, np.arange(len(words)), 0))
    sentences = np.searchsorted(ends, hosts)
    order = np.lexsort((owners, sentences))
    flags[ends[sentences[owners > 0]]] |= SENTENCE_END
    return Words(words.entries, words.ids[order], flags[order], words.pauses[order]), order
