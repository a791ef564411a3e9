"""A back-off model in memory.

    log P(w | h) = the listed value of (h, w)                 if it is listed
                 = log bow(h) + log P(w | h less its first)   otherwise, with bow(h) = 1 if h is not listed

Nothing here assumes that an n-gram's prefix or suffix is listed, since other toolkits prune them away.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmtools.native import HASH_MULTIPLIER, Array, kernel, prefetch, table_bits
from lmtools.tasks import thread_map

# Fills the places before a short history. It is no word's id, so it matches nothing.
NO_WORD = np.uint32(0xFFFFFFFF)
# The log probability of <s>. Julius's search fails with any other value.
NEVER = -99.0
_LOOKAHEAD = 16
_PART_ROWS = 1 << 17


@kernel
def _home_slots(rows: Array, first: int, width: int, bits: int, homes: Array) -> None:
    for row in range(len(rows)):
        state = np.uint64(0)
        for column in range(first, first + width):
            state = (state ^ state >> np.uint64(32) ^ np.uint64(rows[row, column])) * HASH_MULTIPLIER
        homes[row] = state >> np.uint64(64 - bits)


@kernel
def _probe(slots: Array, words: Array, rows: Array, row: int, first: int, slot: int) -> int:
    """The slot that holds a row's n-gram, or the empty one where it belongs."""
    while slots[slot] >= 0:
        different = np.uint32(0)
        for column in range(words.shape[1]):
            different |= words[slots[slot], column] ^ rows[row, first + column]
        if not different:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@kernel
def _insert(slots: Array, words: Array, homes: Array) -> None:
    for row in range(len(words)):
        if row + _LOOKAHEAD < len(words):
            prefetch(slots, homes[row + _LOOKAHEAD])
        slot = _probe(slots, words, words, row, 0, homes[row])
        if slots[slot] < 0:
            slots[slot] = row


@kernel
def _find(slots: Array, words: Array, rows: Array, first: int, found: Array) -> None:
    """`found` holds home slots on entry."""
    for row in range(len(rows)):
        if row + 2 * _LOOKAHEAD < len(rows):
            prefetch(slots, found[row + 2 * _LOOKAHEAD])
            prefetch(words, np.int64(slots[found[row + _LOOKAHEAD]]))
        found[row] = slots[_probe(slots, words, rows, row, first, found[row])]


def in_parts(task: Callable[..., Array], *arrays: Array) -> Array:
    """Apply a task to rows in parts that fit the processor's cache, on all cores."""
    first = task(*(array[:_PART_ROWS] for array in arrays))
    result = np.empty((len(arrays[0]), *first.shape[1:]), first.dtype)
    result[:_PART_ROWS] = first

    def fill(start: int) -> None:
        result[start : start + _PART_ROWS] = task(*(array[start : start + _PART_ROWS] for array in arrays))

    list(thread_map(fill, range(_PART_ROWS, len(result), _PART_ROWS)))
    return result


@dataclass(frozen=True)
class Ngrams:
    """The n-grams of one order: uint32 word ids, a row for each, and log10 values."""

    words: Array
    log_probabilities: Array
    log_backoffs: Array

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, rows: slice | Array) -> "Ngrams":
        words = (
            self.words[rows]
            if isinstance(rows, slice)
            else self.words.take(np.flatnonzero(rows) if rows.dtype == bool else rows, axis=0)
        )
        return Ngrams(words, self.log_probabilities[rows], self.log_backoffs[rows])

    def _homes(self, rows: Array, first: int) -> Array:
        homes = np.empty(len(rows), np.int64)
        _home_slots(rows, first, self.words.shape[1], table_bits(len(self)), homes)
        return homes

    @cached_property
    def slots(self) -> Array:
        slots = np.full(1 << table_bits(len(self)), -1, np.int32)
        _insert(slots, self.words, self._homes(self.words, 0))
        return slots

    def find(self, rows: Array, first: int = 0) -> Array:
        """Where the n-gram that starts at column `first` of each row is listed, or -1."""
        rows = np.ascontiguousarray(rows, np.uint32)
        found = self._homes(rows, first)
        _find(self.slots, self.words, rows, first, found)
        return found


@dataclass(frozen=True)
class BackoffModel:
    """`orders[0]` has a row for each word of `vocabulary`, in order.

    Where the file had no <unk>, `lists_unknown` is false and the last word is a stand-in for it.
    """

    vocabulary: list[str]
    orders: list[Ngrams]
    lists_unknown: bool = True

    @property
    def order(self) -> int:
        return len(self.orders)

    @property
    def sizes(self) -> list[int]:
        return [len(self.vocabulary) - (not self.lists_unknown), *map(len, self.orders[1:])]

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary)}

    def find(self, rows: Array, first: int, order: int) -> Array:
        if order > 1:
            return self.orders[order - 1].find(rows, first)
        return np.where(rows[:, first] == NO_WORD, -1, rows[:, first].astype(np.int64))

    def score(self, rows: Array) -> tuple[Array, Array]:
        """log10 P(last word | the words before) for each row, and the order of the n-gram that gave it."""
        width = rows.shape[1]
        scores, matched = np.zeros(len(rows)), np.ones(len(rows), np.uint8)
        waiting = np.arange(len(rows))
        for order in range(min(width, self.order), 1, -1):
            found = self.find(rows, width - order, order)
            hits, misses = np.flatnonzero(found >= 0), np.flatnonzero(found < 0)
            scores[waiting[hits]] += self.orders[order - 1].log_probabilities[found[hits]]
            matched[waiting[hits]] = order
            waiting, rows = waiting[misses], rows.take(misses, axis=0)
            contexts = self.find(rows, width - order, order - 1)
            listed = np.flatnonzero(contexts >= 0)
            scores[waiting[listed]] += self.orders[order - 2].log_backoffs[contexts[listed]]
        scores[waiting] += self.orders[0].log_probabilities[rows[:, -1]]
        return scores, matched
