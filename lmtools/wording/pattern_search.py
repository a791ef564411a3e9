"""Finding patterns in arrays of words. Each word type is tested once, and the rest is array work."""

from collections.abc import Iterable, Sequence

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
from lmtools.wording.rules import GapTest, Pattern, Slot, WordTest, tags_of

# A gap's state is its flags, with this bit in place of BRACKET_END.
# A pattern matches across a gap with this bit only if it names the punctuation there.
BREAK = 128
_PUNCTUATION: tuple[GapTest, ...] = ("comma", "end")
_AUXILIARY = WordTest((frozenset(["助動詞"]),))
_STATES = np.arange(256)
# For each test of a gap, which of the states pass it.
_ALLOWED: dict[GapTest, Array] = {
    "joined": _STATES & BREAK == 0,
    "comma": _STATES & (COMMA | SENTENCE_END | OPENING | CLOSING) == COMMA,
    "clause": _STATES & (SENTENCE_END | OPENING) == 0,
    # The end of a quotation or a question is left as it is.
    "end": _STATES & (SENTENCE_END | CLOSING | QUESTION) == SENTENCE_END,
    "any": _STATES >= 0,
}


def written_gaps(words: Words) -> Array:
    """The state of each gap of written text. A document's edges end a sentence; a line end after a comma does not."""
    gaps = words.flags & ~np.uint8(BREAK)
    gaps[document_ends(words.ids)] |= SENTENCE_END
    gaps[gaps & (COMMA | SENTENCE_END) == COMMA | SENTENCE_END] ^= SENTENCE_END
    gaps[words.ids == START] = SENTENCE_END
    breaks = gaps & (COMMA | SENTENCE_END | OPENING) != 0
    return np.asarray(gaps | breaks * np.uint8(BREAK))


class WordTests:
    """The distinct word tests of some patterns, with their results cached for each word type."""

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        distinct = dict.fromkeys([_AUXILIARY, *(test for pattern in patterns for test in pattern.tests())])
        self.columns = {test: column for column, test in enumerate(distinct)}
        self._tests_by_tag: dict[str, list[tuple[WordTest, int]]] = {}
        for test, column in self.columns.items():
            for tag in test.refuses.union(*test.needs):
                self._tests_by_tag.setdefault(tag, []).append((test, column))
        self._tested_tags = frozenset(self._tests_by_tag)
        self._untagged = bytes(test.passes(frozenset()) for test in distinct)
        # Most types differ in no tag that is tested, and so share their results.
        self._by_tags: Memo[frozenset[str], bytes] = Memo(self._results)
        self._by_line: Memo[str, bytes] = Memo(
            lambda line: self._by_tags[self._tested_tags & tags_of(Entry.parse(line))]
        )

    def _results(self, tags: frozenset[str]) -> bytes:
        """Each test's result for a word with these tags. Only the tests that name one of the tags need to be run."""
        results = bytearray(self._untagged)
        for tag in tags:
            for test, column in self._tests_by_tag[tag]:
                results[column] = test.passes(tags)
        return bytes(results)

    def table(self, lines: Sequence[str]) -> Array:
        """Which tests each word type passes, as bool (types, tests). `lines` are the types as `Entry.line`."""
        rows = self._by_line.each(lines)
        return np.frombuffer(b"".join(rows), bool).reshape(len(rows), len(self.columns))


class Matcher:
    """Finds any of `patterns` in the words `ids`. `table` is from `tests.table`, and `gaps` are the gaps' states.

    Each pattern is checked only where its anchor occurs, which is its rarest word or punctuation.
    """

    def __init__(
        self, patterns: Sequence[Pattern], tests: WordTests, table: Array, ids: Array, gaps: Array
    ) -> None:
        used = {_AUXILIARY, *(test for pattern in patterns for test in pattern.tests())}
        self._columns = {test: table[:, tests.columns[test]].copy() for test in used}
        self._ids = ids.astype(np.intp)
        self._gaps = gaps
        type_counts = np.bincount(self._ids, minlength=len(table))
        self._frequency = {test: int(type_counts[column].sum()) for test, column in self._columns.items()}

        punctuated = np.flatnonzero(gaps & (COMMA | SENTENCE_END) != 0)
        self._at_punctuation = {
            gap: punctuated[_ALLOWED[gap].take(gaps.take(punctuated))] for gap in _PUNCTUATION
        }
        is_anchor = np.zeros(len(table), bool)
        for pattern in patterns:
            slot = min(pattern.slots, key=self._candidate_count)
            if not self._is_found_by_gap(slot):
                is_anchor |= self._columns[slot.word]
        self._at_anchors = np.flatnonzero(is_anchor.take(self._ids))
        self._anchor_ids = self._ids.take(self._at_anchors)

    def _is_found_by_gap(self, slot: Slot) -> bool:
        return slot.gap in _PUNCTUATION and len(self._at_punctuation[slot.gap]) < self._frequency[slot.word]

    def _candidate_count(self, slot: Slot) -> int:
        """The number of positions to check if this slot is the anchor."""
        return (
            len(self._at_punctuation[slot.gap]) if self._is_found_by_gap(slot) else self._frequency[slot.word]
        )

    def _passes(self, test: WordTest, positions: Array) -> Array:
        return np.asarray(self._columns[test].take(self._ids.take(positions, mode="clip")))

    def _has_no_break_after(self, positions: Array) -> Array:
        return np.asarray(self._gaps.take(positions, mode="clip") & BREAK == 0)

    def _candidates(self, slots: Sequence[Slot]) -> Array:
        anchor = min(slots, key=self._candidate_count)
        if self._is_found_by_gap(anchor):
            positions = self._at_punctuation[anchor.gap]
        else:
            positions = self._at_anchors[self._columns[anchor.word].take(self._anchor_ids)]
        starts = positions - slots.index(anchor)
        return np.asarray(starts[(starts >= 0) & (starts + len(slots) <= len(self._ids))])

    def find(self, pattern: Pattern) -> Array:
        """The position of the first word of the target, for each match in order. Matches may overlap."""
        slots = pattern.slots
        starts = self._candidates(slots)
        for number, slot in enumerate(slots):
            positions = starts + number
            fits = self._passes(slot.word, positions) & _ALLOWED[slot.gap].take(self._gaps.take(positions))
            if number >= len(pattern.before):
                fits &= self._ids.take(positions) != START
            starts = starts[fits]
        if pattern.not_preceded_by:
            starts = starts[
                ~(self._passes(pattern.not_preceded_by, starts - 1) & self._has_no_break_after(starts - 1))
            ]
        if pattern.not_followed_by:
            stops = starts + len(slots)
            starts = starts[
                ~(self._passes(pattern.not_followed_by, stops) & self._has_no_break_after(stops - 1))
            ]
        return np.asarray(starts + len(pattern.before))

    def find_with_endings(self, pattern: Pattern) -> Array:
        """The positions of all words of each target, and of the auxiliaries that follow it."""
        starts = self.find(pattern)
        found = [starts + offset for offset in range(len(pattern.target))]
        while len(found[-1]):
            following = found[-1][self._has_no_break_after(found[-1])] + 1
            found.append(following[self._passes(_AUXILIARY, following)])
        return np.concatenate(found)
