"""Adding up events in a hash table, with linear probing."""

from typing import Any, NamedTuple

import numpy as np

from lmtools.counts.events import COUNT, HIGH, LOW, WORD_BITS, WORD_MASK, WORDS_PER_LIMB
from lmtools.counts.table import ONE, TAILS, Table, TableArrays
from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, prefetch

_LOOKAHEAD = 16
_HIGH_MULTIPLIER = np.uint64(0xC2B2AE3D27D4EB4F)
# The columns of a row. Its tails take the last three, as floats.
_COUNT, _LOW, _HIGH = range(3)
_TAIL_COLUMNS = 3


class _HashTable(NamedTuple):
    """A hash table whose slots point to rows. New n-grams take the next row, so adding one seldom misses the cache.

    Attributes:
        slots: (2^bits,) A row's index, from 1, in the low `bits`, and the rest of its `_key` above. 0 is empty.
        rows: (rows + 1, 2 to 6) The count, `low`, above order 3 `high`, and perhaps the tails.
        tails: (rows + 1, TAILS or 0) The view of P(count > r) in `rows`.
    """

    slots: Array
    rows: Array
    tails: Array
    bits: int
    has_high: bool


@inlined
def _key(high: int, low: int, bits: int) -> int:
    """A 32-bit hash of an n-gram's two integers. Its low `bits` are the first slot to probe."""
    mixed = (np.uint64(low) + np.uint64(high) * _HIGH_MULTIPLIER) * HASH_MULTIPLIER
    mixed = (mixed ^ mixed >> np.uint64(29)) * HASH_MULTIPLIER
    return int(np.uint32(mixed >> np.uint64(64 - bits) | mixed >> np.uint64(32) << np.uint64(bits)))


@inlined
def _add_to_tails(tails: Array, row: Any, probability: float) -> None:
    """Update a row of `tails`, P(count > r), for one more independent event of this probability.

    The count is above r if it was so before, or if it was exactly r and the event happens.
    """
    below = 1.0
    for above in range(TAILS):
        old = np.float64(tails[row, above])
        tails[row, above] = old + probability * (below - old)
        below = old


@kernel
def _accumulate(table: _HashTable, used: int, events: Array, keys: Array) -> int:
    """Add `events` (events, 3) to a table that has `used` rows, and return its new number of rows.

    `keys` (events,) is scratch space. Hashing all events first lets the loop prefetch later slots and rows.
    """
    slots, rows, tails, bits, has_high = table
    mask = len(slots) - 1
    for event in range(len(events)):
        keys[event] = _key(events[event, HIGH], events[event, LOW], bits)

    for event in range(len(events)):
        prefetch(slots, keys[np.uint64(min(event + 2 * _LOOKAHEAD, len(events) - 1))] & mask)
        ahead = slots[np.uint64(keys[np.uint64(min(event + _LOOKAHEAD, len(events) - 1))] & mask)] & mask
        prefetch(rows, ahead)
        prefetch(rows, ahead + 1)
        high, low, key = events[event, HIGH], events[event, LOW], np.int64(keys[event])
        slot = np.uint64(key & mask)
        while slots[slot]:
            row = np.uint64(slots[slot] & mask)
            # The XOR leaves only low bits if the slot's high bits equal the key's.
            if (
                slots[slot] ^ key <= mask
                and rows[row, _LOW] == low
                and (not has_high or rows[row, _HIGH] == high)
            ):
                break
            slot = np.uint64(np.int64(slot) + 1 & mask)
        if not slots[slot]:
            used += 1
            slots[slot] = key & ~mask | used
        row = np.uint64(slots[slot] & mask)
        rows[row, _COUNT] += events[event, COUNT]
        rows[row, _LOW] = low
        if has_high:
            rows[row, _HIGH] = high
        if tails.shape[1]:
            _add_to_tails(tails, row, min(events[event, COUNT] / ONE, 1.0))
    return used


@kernel
def _extract(table: _HashTable, used: Array, word_ids: Array, target: TableArrays) -> None:
    """Fill `target` from the rows `used` (rows,). `word_ids` (words,) has the id to write for each word."""
    words, counts, tails = target
    order = words.shape[1]
    for number in range(len(used)):
        prefetch(table.rows, np.int64(used[min(number + _LOOKAHEAD, len(used) - 1)]))
        row = used[number]
        for back in range(order):
            limb = table.rows[row, _LOW + back // WORDS_PER_LIMB]
            shift = back % WORDS_PER_LIMB * WORD_BITS
            words[number, order - 1 - back] = word_ids[limb >> shift & WORD_MASK]
        counts[number, 0] = table.rows[row, _COUNT]
        if tails.shape[1]:
            for column in range(TAILS):
                tails[number, column] = table.tails[row, column]


class EventTotals:
    """The summed counts of the events added so far, in a hash table of 2^bits slots. It has `rows` n-grams."""

    def __init__(self, order: int, bits: int, *, with_tails: bool) -> None:
        has_high = order > WORDS_PER_LIMB
        rows = np.zeros((1 << bits, 2 + has_high + _TAIL_COLUMNS * with_tails), np.int64)
        tails = rows.view(np.float32)[:, 2 * (2 + has_high) :][:, :TAILS]
        self._table = _HashTable(np.zeros(1 << bits, np.uint32), rows, tails, bits, has_high)
        self._order = order
        self.rows = 0

    def add(self, events: Array) -> None:
        """Add rows of `Events`. They must be fewer than the empty slots."""
        self.rows = _accumulate(self._table, self.rows, events, np.empty(len(events), np.uint32))

    def as_table(self, word_ids: Array, *, by_slot: bool) -> Table:
        """The counts as a table, in which the events' word k has the id `word_ids[k]`.

        Rows are in the order of their first events, or with `by_slot` in that of the hash table, which is slower.
        """
        slots = self._table.slots
        if by_slot:
            used = slots[slots != 0] & np.uint32(len(slots) - 1)
        else:
            used = np.arange(1, self.rows + 1, dtype=np.uint32)
        table = Table.empty(self.rows, self._order, tail_columns=self._table.tails.shape[1])
        _extract(self._table, used, word_ids, table.arrays)
        return table
