"""Adding up events in a hash table, with linear probing."""

from typing import NamedTuple

import numpy as np

from lmtools.counts.events import COUNT, HIGH, LOW, WORD_BITS, WORD_MASK, WORDS_PER_LIMB
from lmtools.counts.table import ONE, TAILS, Table, TableArrays
from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, prefetch

_LOOKAHEAD = 24
_HIGH_MULTIPLIER = np.uint64(0xC2B2AE3D27D4EB4F)
# The columns of a slot.
_SLOT_COUNT, _SLOT_LOW, _SLOT_HIGH = range(3)


class _HashTable(NamedTuple):
    """`slots` (2^bits, 2 or 3) has the count, which is 0 in an empty slot, then `low`, and above order 3 `high`.

    `tails` (2^bits, TAILS or 0) has P(count > r) for each slot.
    """

    slots: Array
    tails: Array
    bits: int


@inlined
def _home_slot(high: int, low: int, bits: int) -> int:
    mixed = (np.uint64(low) + np.uint64(high) * _HIGH_MULTIPLIER) * HASH_MULTIPLIER
    mixed = (mixed ^ mixed >> np.uint64(29)) * HASH_MULTIPLIER
    return int(np.int64(mixed >> np.uint64(64 - bits)))


@kernel
def _accumulate(table: _HashTable, events: Array, homes: Array) -> int:
    """Add `events` (events, 3), and return how many n-grams were new. `homes` (events,) is room to work in."""
    slots, tails, bits = table
    has_high = slots.shape[1] > _SLOT_HIGH
    for event in range(len(events)):
        homes[event] = _home_slot(events[event, HIGH], events[event, LOW], bits)

    new = 0
    for event in range(len(events)):
        if event + _LOOKAHEAD < len(events):
            prefetch(slots, homes[event + _LOOKAHEAD])
            prefetch(tails, homes[event + _LOOKAHEAD])
        high, low = events[event, HIGH], events[event, LOW]
        slot = np.int64(homes[event])
        while slots[slot, _SLOT_COUNT] != 0:
            if slots[slot, _SLOT_LOW] == low and (not has_high or slots[slot, _SLOT_HIGH] == high):
                break
            slot = (slot + 1) & (len(slots) - 1)

        new += slots[slot, _SLOT_COUNT] == 0
        slots[slot, _SLOT_COUNT] += events[event, COUNT]
        slots[slot, _SLOT_LOW] = low
        if has_high:
            slots[slot, _SLOT_HIGH] = high
        if tails.shape[1]:
            # The count is above r if it was before, or if it was r and the event happens.
            chance = min(events[event, COUNT] / ONE, 1.0)
            for above in range(TAILS - 1, 0, -1):
                tails[slot, above] += chance * (np.float64(tails[slot, above - 1]) - tails[slot, above])
            tails[slot, 0] += chance * (1.0 - tails[slot, 0])
    return new


@kernel
def _extract(table: _HashTable, word_ids: Array, target: TableArrays) -> None:
    """Fill a row of `target` for each used slot. `word_ids` (words,) has the id to write for each word."""
    words, counts, tails = target
    order = words.shape[1]
    row = 0
    for slot in range(len(table.slots)):
        if table.slots[slot, _SLOT_COUNT] == 0:
            continue
        for back in range(order):
            limb = table.slots[slot, _SLOT_LOW + back // WORDS_PER_LIMB]
            shift = back % WORDS_PER_LIMB * WORD_BITS
            words[row, order - 1 - back] = word_ids[limb >> shift & WORD_MASK]
        counts[row, 0] = table.slots[slot, _SLOT_COUNT]
        for column in range(tails.shape[1]):
            tails[row, column] = table.tails[slot, column]
        row += 1


class Tally:
    """The sum of the events so far, in 2^bits slots. `rows` is the number of distinct n-grams among them."""

    def __init__(self, order: int, bits: int, *, with_tails: bool) -> None:
        limbs = 1 if order <= WORDS_PER_LIMB else 2
        slots = np.zeros((1 << bits, 1 + limbs), np.int64)
        tails = np.zeros((1 << bits, TAILS if with_tails else 0), np.float32)
        self._table = _HashTable(slots, tails, bits)
        self._order = order
        self.rows = 0

    def add(self, events: Array) -> None:
        """Add rows of `Events`. They must be fewer than the empty slots."""
        self.rows += _accumulate(self._table, events, np.empty(len(events), np.uint32))

    def as_table(self, word_ids: Array) -> Table:
        """The counts, unsorted, with word k of the events as `word_ids[k]`."""
        table = Table.empty(self.rows, self._order, tail_columns=self._table.tails.shape[1])
        _extract(self._table, word_ids, table.arrays)
        return table
