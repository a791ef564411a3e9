"""The one counter (equations 2 to 14): f(g) is the expected number of times that g occurs.

It walks the words and keeps the possible histories, the last n - 1 tokens, with their probabilities.
A gap has three places, each of which may stay empty: a pause, a filler and another pause. Whatever may stand
in a place, and then the next word, gives one event for each history. Equal histories are joined first, so
an n-gram has at most one event in a place, as Kneser-Ney's count distribution assumes.

An n-gram is two integers of three 21-bit ids each. The ids are local to the shard.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from lmtools.counts.table import ONE, TAILS, Table
from lmtools.errors import LmtoolsError
from lmtools.gaps.lattice import Gaps
from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, prefetch, table_bits
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS, SP_ID

_BITS = 21
_WORD_MASK = (1 << _BITS) - 1
_LIMB_MASK = (1 << 3 * _BITS) - 1
_ALL_BOS = BOS_ID * (1 + (1 << _BITS) + (1 << 2 * _BITS))

# A table is handed on when it is this full. The size is fixed, so that the memory budget cannot change the output.
MAX_TABLE_BITS = 21
_MAX_LOAD = 0.7
_BATCH = 1 << 12
_LOOKAHEAD = 24
# A history less likely than this cannot give an event that fixed point can hold.
_NEGLIGIBLE = 0.25 / ONE

# The lists of histories: after the word, before the next word, after a pause, before a second pause,
# and one for work in hand.
_AFTER_WORD, _READY, _AFTER_PAUSE, _PAUSING, _SHORT = range(_LISTS := 5)
# `sizes` has each list's length, then these.
_EVENTS, _USED, _CAPACITY, _OVERFLOW = range(_LISTS, _LISTS + 4)


@inlined
def _add(lists: Array, chances: Array, sizes: Array, target: int, high: int, low: int, chance: float) -> None:
    if chance < _NEGLIGIBLE:
        return
    size = sizes[target]
    for entry in range(size):
        if lists[target, entry, 1] == low and lists[target, entry, 0] == high:
            chances[target, entry] += chance
            return
    if size == sizes[_CAPACITY]:
        sizes[_OVERFLOW] = 1
        return
    lists[target, size, 0], lists[target, size, 1], chances[target, size] = high, low, chance
    sizes[target] = size + 1


@inlined
def _copy(
    lists: Array, chances: Array, sizes: Array, source: int, target: int, scale: float, masks: Array
) -> None:
    """Add one list to another, keeping of each history only the words under `masks`."""
    for entry in range(sizes[source]):
        high, low = lists[source, entry, 0] & masks[0], lists[source, entry, 1] & masks[1]
        _add(lists, chances, sizes, target, high, low, chances[source, entry] * scale)


@inlined
def _extend(
    lists: Array,
    chances: Array,
    sizes: Array,
    source: int,
    target: int,
    scale: float,
    token: Any,
    masks: Array,
) -> None:
    for entry in range(sizes[source]):
        high, low = lists[source, entry, 0], lists[source, entry, 1]
        high, low = (high << _BITS | low >> 2 * _BITS) & masks[0], (low << _BITS | token) & masks[1]
        _add(lists, chances, sizes, target, high, low, chances[source, entry] * scale)


@inlined
def _emit(
    lists: Array, chances: Array, sizes: Array, source: int, scale: float, token: Any, events: Array
) -> None:
    count = sizes[_EVENTS]
    if count + sizes[source] > len(events):
        sizes[_OVERFLOW] = 1
        return
    for entry in range(sizes[source]):
        high, low = lists[source, entry, 0], lists[source, entry, 1]
        events[count, 0] = (high << _BITS | low >> 2 * _BITS) & _LIMB_MASK
        events[count, 1] = (low << _BITS | token) & _LIMB_MASK
        events[count, 2] = np.int64(chances[source, entry] * scale * ONE + 0.5)
        count += events[count, 2] > 0
    sizes[_EVENTS] = count


@inlined
def _pause(
    lists: Array, chances: Array, sizes: Array, source: int, target: int, chance: float, break_share: float,
    masks: Array, events: Array,
) -> None:  # fmt: skip
    """A pause follows the histories of `source` with this chance: `<sp>`, or `</s>` and a fresh start."""
    if break_share < 1:
        _emit(lists, chances, sizes, source, chance * (1 - break_share), SP_ID, events)
        _extend(lists, chances, sizes, source, target, chance * (1 - break_share), SP_ID, masks)
    if break_share > 0:
        _emit(lists, chances, sizes, source, chance * break_share, EOS_ID, events)
        total = 0.0
        for entry in range(sizes[source]):
            total += chances[source, entry]
        _add(
            lists,
            chances,
            sizes,
            target,
            _ALL_BOS & masks[0],
            _ALL_BOS & masks[1],
            total * chance * break_share,
        )


@kernel
def _filler_gap(
    lists: Array, chances: Array, sizes: Array, pause: float, around: Array, forms: Array, form_chances: Array,
    first_break_share: float, break_share: float, masks: Array, short_masks: Array, events: Array,
) -> None:  # fmt: skip
    filler = 0.0
    for chance in form_chances:
        filler += chance
    no_filler = max(1 - filler, 0.0)
    before = around[1] + around[3]
    first_pause = no_filler * pause + filler * before
    sizes[_AFTER_PAUSE] = sizes[_PAUSING] = 0
    _copy(lists, chances, sizes, _AFTER_WORD, _READY, no_filler * (1 - pause), masks)
    if first_pause > 0:
        _pause(
            lists, chances, sizes, _AFTER_WORD, _AFTER_PAUSE, first_pause, first_break_share, masks, events
        )
        _copy(lists, chances, sizes, _AFTER_PAUSE, _READY, no_filler * pause / first_pause, masks)
    for side in range(2):
        source = _AFTER_PAUSE if side else _AFTER_WORD
        scale = 1 / first_pause if side and first_pause > 0 else 1.0
        plain, pausing = around[side] * scale, around[side + 2] * scale
        sizes[_SHORT] = 0
        _copy(lists, chances, sizes, source, _SHORT, 1.0, short_masks)
        for form in range(len(forms)):
            chance, word = form_chances[form], np.int64(forms[form])
            _emit(lists, chances, sizes, source, chance * (plain + pausing), word, events)
            _extend(lists, chances, sizes, _SHORT, _READY, chance * plain, word, masks)
            _extend(lists, chances, sizes, _SHORT, _PAUSING, chance * pausing, word, masks)
    _pause(lists, chances, sizes, _PAUSING, _READY, 1.0, break_share, masks, events)


@inlined
def _slot_of(high: int, low: int, bits: int) -> int:
    mixed = (np.uint64(low) + np.uint64(high) * np.uint64(0xC2B2AE3D27D4EB4F)) * HASH_MULTIPLIER
    return int(np.int64(((mixed ^ mixed >> np.uint64(29)) * HASH_MULTIPLIER) >> np.uint64(64 - bits)))


@kernel
def _accumulate(events: Array, sizes: Array, slots: Array, tails: Array, bits: int) -> None:
    """A slot is (count, low, high); it has no room for `high` up to order 3."""
    count, mask, wide = sizes[_EVENTS], len(slots) - 1, slots.shape[1] > 2
    for event in range(count):
        events[event, 3] = _slot_of(events[event, 0], events[event, 1], bits)
    for event in range(count):
        if event + _LOOKAHEAD < count:
            prefetch(slots, events[event + _LOOKAHEAD, 3])
            prefetch(tails, events[event + _LOOKAHEAD, 3])
        high, low, slot = events[event, 0], events[event, 1], events[event, 3]
        while slots[slot, 0] != 0 and (slots[slot, 1] != low or (wide and slots[slot, 2] != high)):
            slot = (slot + 1) & mask
        sizes[_USED] += slots[slot, 0] == 0
        slots[slot, 0] += events[event, 2]
        slots[slot, 1] = low
        if wide:
            slots[slot, 2] = high
        if tails.shape[1]:
            chance = min(events[event, 2] / ONE, 1.0)
            for above in range(TAILS - 1, 0, -1):
                tails[slot, above] += chance * (np.float64(tails[slot, above - 1]) - tails[slot, above])
            tails[slot, 0] += chance * (1.0 - tails[slot, 0])
    sizes[_EVENTS] = 0


@kernel
def _count(
    ids: Array, pauses: Array, boundary: Array, filler_at: Array, filler_pauses: Array, filler_starts: Array,
    forms: Array, form_chances: Array, break_share: float, position: int, start: int, stop: int,
    masks: Array, short_masks: Array, lists: Array, chances: Array, sizes: Array, events: Array,
    slots: Array, tails: Array, bits: int, limit: int,
) -> int:  # fmt: skip
    """Count from `position` until `stop`, or until the table is full. Returns the position reached."""
    filler = np.searchsorted(filler_at, position)
    while position < stop and sizes[_USED] < limit and not sizes[_OVERFLOW]:
        pause = pauses[position]
        first_break_share = 1.0 if boundary[position] else break_share
        ready = _READY
        sizes[_READY] = 0
        if filler < len(filler_at) and filler_at[filler] == position:
            low, high = filler_starts[filler], filler_starts[filler + 1]
            _filler_gap(
                lists, chances, sizes, pause, filler_pauses[filler], forms[low:high], form_chances[low:high],
                first_break_share, break_share, masks, short_masks, events,
            )  # fmt: skip
            filler += 1
        elif pause > 0:
            _copy(lists, chances, sizes, _AFTER_WORD, _READY, 1 - pause, masks)
            _pause(lists, chances, sizes, _AFTER_WORD, _READY, pause, first_break_share, masks, events)
        else:
            ready = _AFTER_WORD

        word = np.int64(ids[position + 1]) if position + 1 < len(ids) else BOS_ID
        _emit(lists, chances, sizes, ready, 1.0, EOS_ID if word == BOS_ID else word, events)
        if word == BOS_ID:
            lists[_AFTER_WORD, 0, 0], lists[_AFTER_WORD, 0, 1] = _ALL_BOS & masks[0], _ALL_BOS & masks[1]
            sizes[_AFTER_WORD] = 1
        else:
            # In place when ready is _AFTER_WORD: an entry is read before anything can overwrite it.
            size, sizes[_AFTER_WORD] = sizes[ready], 0
            for entry in range(size):
                high, low = lists[ready, entry, 0], lists[ready, entry, 1]
                high, low = (high << _BITS | low >> 2 * _BITS) & masks[0], (low << _BITS | word) & masks[1]
                _add(lists, chances, sizes, _AFTER_WORD, high, low, chances[ready, entry])
        # Scaled to sum to 1, so that dropped histories do not add up along a document.
        total = 0.0
        for entry in range(sizes[_AFTER_WORD]):
            total += chances[_AFTER_WORD, entry]
        for entry in range(sizes[_AFTER_WORD]):
            chances[_AFTER_WORD, entry] /= total

        position += 1
        if position <= start:
            sizes[_EVENTS] = 0
        elif sizes[_EVENTS] >= _BATCH or position == stop:
            if sizes[_USED] + sizes[_EVENTS] >= len(slots):
                sizes[_OVERFLOW] = 1
            else:
                _accumulate(events, sizes, slots, tails, bits)
    return position


@kernel
def _extract(
    slots: Array, tails: Array, word_ids: Array, words: Array, counts: Array, row_tails: Array
) -> None:
    row, order = 0, words.shape[1]
    for slot in range(len(slots)):
        if slots[slot, 0] != 0:
            for back in range(order):
                limb = slots[slot, 1 + back // 3]
                words[row, order - 1 - back] = word_ids[limb >> back % 3 * _BITS & _WORD_MASK]
            counts[row, 0] = slots[slot, 0]
            for column in range(tails.shape[1]):
                row_tails[row, column] = tails[slot, column]
            row += 1


def _masks(words: int) -> Array:
    words = max(words, 0)
    return np.array([(1 << _BITS * max(words - 3, 0)) - 1, (1 << _BITS * min(words, 3)) - 1])


def count_ngrams(
    gaps: Gaps,
    word_ids: Array,
    order: int,
    break_share: float,
    with_tails: bool,
    span: tuple[int, int] | None = None,
) -> Iterator[Table]:
    """Unsorted tables of counts. `word_ids` has the vocabulary's id for each of `gaps.spellings`.

    Only the gaps in `span`, and the word after each, are counted. Those before it give the history.
    """
    start, stop = span or (0, len(gaps.ids))
    word_ids, local = np.unique(np.concatenate([np.arange(len(MARKERS)), word_ids]), return_inverse=True)
    if len(word_ids) > _WORD_MASK:
        raise LmtoolsError(f"one line holds more than {_WORD_MASK:,} different words; break it into lines")
    local = local[len(MARKERS) :].astype(np.int32)
    fillers, certain = gaps.fillers, gaps.is_certain(break_share)
    lattice = (
        local[gaps.ids], gaps.pauses, gaps.boundary, fillers.at, fillers.pauses, fillers.starts,
        local[fillers.forms], fillers.probabilities, float(break_share),
    )  # fmt: skip

    # Room for the most histories and events that one gap can give; past it, `_OVERFLOW` is set.
    most_forms = int(np.diff(fillers.starts).max(initial=0))
    capacity = min(4**order * (most_forms + 1) ** (order // 2), 1 << 14)
    event_room = min(capacity * (most_forms + 4), 1 << 18) + _BATCH
    lists, chances = np.zeros((_LISTS, capacity, 2), np.int64), np.ones((_LISTS, capacity))
    sizes, events = np.zeros(_OVERFLOW + 1, np.int64), np.empty((event_room, 4), np.int64)
    masks = _masks(order - 1)
    lists[_AFTER_WORD, 0], sizes[_AFTER_WORD], sizes[_CAPACITY] = _ALL_BOS & masks, 1, capacity

    expected_rows = (stop - start) * (1 if certain else 2**order * (most_forms + 1)) // 2
    bits = min(max(table_bits(expected_rows), table_bits(2 * event_room)), MAX_TABLE_BITS)
    limit = min(int(_MAX_LOAD * (1 << bits)), (1 << bits) - event_room - 1)
    position = 0
    while position < stop:
        slots = np.zeros((1 << bits, 2 if order <= 3 else 3), np.int64)
        tails = np.zeros((1 << bits, TAILS if with_tails and not certain else 0), np.float32)
        sizes[_USED] = 0
        state = (masks, _masks(order - 2), lists, chances, sizes, events)
        position = _count(*lattice, position, start, stop, *state, slots, tails, bits, limit)
        if sizes[_OVERFLOW]:
            raise LmtoolsError(
                "a gap has too many outcomes to count; use a lower --order, or a higher --filler-floor"
            )
        table = Table.empty(int(sizes[_USED]), order, 1, tails.shape[1])
        _extract(slots, tails, word_ids, *table.arrays)
        del slots, tails
        if len(table):
            yield table
