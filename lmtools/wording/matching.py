"""Finding patterns in arrays of words. Each word type is tested once, and the rest is array work."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmtools.morphology.entries import Entry
from lmtools.morphology.words import (
    CLOSING,
    COMMA,
    OPENING,
    QUESTION,
    SENTENCE_END,
    START,
    Words,
    document_ends,
)
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array
from lmtools.wording.rules import Gap, Pattern, WordTest, tags_of

# A gap's state is its flags and this bit: no pattern runs on across the gap, unless it names the punctuation.
BREAK = 128
_STATES = np.arange(256)
_ALLOWED: dict[Gap, Array] = {
    "joined": _STATES & BREAK == 0,
    "comma": _STATES & (COMMA | SENTENCE_END | OPENING | CLOSING) == COMMA,
    "clause": _STATES & (SENTENCE_END | OPENING) == 0,
    # The end of a quotation or a question is left as it is.
    "end": _STATES & (SENTENCE_END | CLOSING | QUESTION) == SENTENCE_END,
    "any": _STATES >= 0,
}


def written_gaps(words: Words) -> Array:
    """The state of each gap. A document's edges are sentence ends."""
    gaps = words.flags.copy()
    gaps[document_ends(words.ids)] |= SENTENCE_END
    gaps[words.ids == START] = SENTENCE_END
    return np.where(gaps & (COMMA | SENTENCE_END | OPENING), gaps | BREAK, gaps)


class WordTests:
    """The tests of some patterns, and what each word type answers to them."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        distinct = dict.fromkeys(test for pattern in patterns for test in pattern.tests())
        self.columns = {test: column for column, test in enumerate(distinct)}
        self._asked = frozenset().union(*(tags for test in distinct for tags in (*test.needs, test.refuses)))
        # Most types differ in nothing that is asked, and share their answers.
        self._by_tags: Memo[frozenset[str], bytes] = Memo(self._answers)
        self._by_line: Memo[str, bytes] = Memo(
            lambda line: self._by_tags[self._asked & tags_of(Entry.parse(line))]
        )

    def _answers(self, tags: frozenset[str]) -> bytes:
        return bytes(test.passes(tags) for test in self.columns)

    def table(self, lines: Sequence[str]) -> Array:
        """A row for each line of an entry, and a column for each test."""
        rows = self._by_line.each(lines)
        return np.frombuffer(b"".join(rows), bool).reshape(len(rows), len(self.columns))


def _anchor(pattern: Pattern) -> tuple[int, bool]:
    """The slot that is looked for first, and whether that is by its punctuation."""
    slots = pattern.slots
    for number, slot in enumerate(slots):
        if slot.gap in ("comma", "end"):
            return number, True
    named = [number for number, slot in enumerate(slots) if slot.word.names_words]
    return (named or [0])[-1], False


@dataclass(frozen=True)
class Matcher:
    """Finds any of `patterns` in the words `ids`, which `table` describes as `tests` gives it."""

    patterns: Sequence[Pattern]
    tests: WordTests
    table: Array
    ids: Array
    gaps: Array

    @cached_property
    def _punctuated(self) -> Array:
        return np.flatnonzero(self.gaps & (COMMA | SENTENCE_END) != 0)

    @cached_property
    def _anchor_words(self) -> tuple[Array, Array]:
        """The positions and ids of all words at which some pattern is looked for."""
        is_anchor = np.zeros(len(self.table), bool)
        for pattern in self.patterns:
            number, is_by_punctuation = _anchor(pattern)
            if not is_by_punctuation:
                is_anchor |= self._column(pattern.slots[number].word)
        positions = np.flatnonzero(is_anchor.take(self.ids))
        return positions, self.ids.take(positions)

    def _column(self, test: WordTest) -> Array:
        return self.table[:, self.tests.columns[test]]

    def _passes(self, test: WordTest, positions: Array) -> Array:
        return np.asarray(self._column(test).take(self.ids.take(positions, mode="clip")))

    def _is_joined(self, positions: Array) -> Array:
        return np.asarray(self.gaps.take(positions, mode="clip") & BREAK == 0)

    def find(self, pattern: Pattern) -> Array:
        """The position of the first word of the target, for each match in order. Matches may overlap."""
        slots = pattern.slots
        anchor, is_by_punctuation = _anchor(pattern)
        if is_by_punctuation:
            starts = self._punctuated - anchor
        else:
            positions, ids = self._anchor_words
            starts = positions[self._column(slots[anchor].word).take(ids)] - anchor
        starts = starts[np.searchsorted(starts, 0) : np.searchsorted(starts, len(self.ids) - len(slots) + 1)]
        for number in sorted(range(len(slots)), key=lambda number: not slots[number].word.names_words):
            starts = starts[self._passes(slots[number].word, starts + number)]
        for number, slot in enumerate(slots):
            starts = starts[_ALLOWED[slot.gap].take(self.gaps.take(starts + number))]
            if number >= len(pattern.before):
                starts = starts[self.ids.take(starts + number) != START]
        if pattern.not_before:
            starts = starts[~(self._passes(pattern.not_before, starts - 1) & self._is_joined(starts - 1))]
        if pattern.not_after:
            stops = starts + len(slots)
            starts = starts[~(self._passes(pattern.not_after, stops) & self._is_joined(stops - 1))]
        return np.asarray(starts + len(pattern.before))
