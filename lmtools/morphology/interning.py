"""Byte strings to small integers, without making a Python object for each occurrence.

A table of strings is two arrays:

    slots  int32 (a power of two, 3): a hash table with linear probing. A row is a string's id, its start in
           `pool` and its length, or zeros if it is empty.
    pool   uint8 (bytes,): the strings in order of id, each followed by a line end.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, table_bits

# The id of a line end. Strings have ids from 1.
LINE_END = 0
# The columns of `slots`.
_ID, _START, _LENGTH = range(3)
_TAB, _NEWLINE, _RETURN, _SPACE = b"\t\n\r "
_TABLE_FULL = -1
_FNV_PRIME = np.uint64(0x100000001B3)


@inlined
def hash_step(state: Any, byte: Any) -> Any:
    """The hash after one more byte. A string's hash starts as `np.uint64(0)`."""
    return (state ^ np.uint64(byte)) * _FNV_PRIME


@inlined
def find_slot(slots: Array, pool: Array, data: Array, start: int, end: int, state: Any) -> int:
    """The row of `slots` that holds data[start:end], or the empty one where it belongs. `state` is its hash."""
    mask = len(slots) - 1
    slot = int(np.int64((state * HASH_MULTIPLIER) >> np.uint64(32))) & mask
    length = end - start
    while slots[slot, _LENGTH] != 0:
        if slots[slot, _LENGTH] == length:
            stored = slots[slot, _START]
            offset = 0
            while offset < length and pool[np.uint64(stored + offset)] == data[np.uint64(start + offset)]:
                offset += 1
            if offset == length:
                break
        slot = (slot + 1) & mask
    return slot


@kernel
def _intern(data: Array, separator: int, slots: Array, pool: Array, ids: Array) -> tuple[int, int]:
    """Fill an empty table, whose pool is as long as `data` (bytes,), with the tokens between tabs and `separator`.

    `ids`, int32 (at least tokens + lines,), gets the id of each token and line end.
    Returns the number of ids written, or _TABLE_FULL; and the bytes used in `pool`.
    """
    count = used = start = 0
    next_id = 1
    state = np.uint64(0)
    for position in range(len(data)):
        byte = data[position]
        if byte != separator and byte != _TAB and byte != _NEWLINE:
            state = hash_step(state, byte)
            continue
        if position > start:
            slot = find_slot(slots, pool, data, start, position, state)
            if slots[slot, _LENGTH] == 0:
                if 2 * next_id > len(slots):
                    return _TABLE_FULL, used
                slots[slot, _ID] = next_id
                slots[slot, _START] = used
                slots[slot, _LENGTH] = position - start
                for source in range(start, position):
                    pool[np.uint64(used)] = data[np.uint64(source)]
                    used += 1
                pool[used] = _NEWLINE
                used += 1
                next_id += 1
            ids[count] = slots[slot, _ID]
            count += 1
        if byte == _NEWLINE:
            ids[count] = LINE_END
            count += 1
        start = position + 1
        state = np.uint64(0)
    return count, used


def _empty_slots(bits: int) -> Array:
    return np.zeros((1 << bits, 3), np.int32)


def intern_tokens(data: bytes, separator: bytes) -> tuple[Array, bytes]:
    """Split lines at tabs and at `separator`. `data` must end with a line end.

    Returns an id for each token (from 1) and line end (0), and the distinct tokens, one to a line.
    """
    view = np.frombuffer(data, np.uint8)
    ids = np.empty(len(data), np.int32)
    pool = np.empty(len(data), np.uint8)
    bits = min(17, table_bits(len(data)))
    while True:
        count, used = _intern(view, ord(separator), _empty_slots(bits), pool, ids)
        if count != _TABLE_FULL:
            return ids[:count], pool[:used].tobytes()
        bits += 2


def string_table(strings: Sequence[bytes]) -> tuple[Array, Array]:
    """The slots and pool for `find_slot`, with ids from 1. Strings must differ, and be words without white space."""
    data = b" ".join(strings) + b"\n"
    breaks = sum(map(data.count, (b" ", b"\t", b"\n")))
    if breaks != max(len(strings), 1):
        raise ValueError("a word holds white space")
    view = np.frombuffer(data, np.uint8)
    slots = _empty_slots(table_bits(len(strings) + 1))
    pool = np.empty(len(view), np.uint8)
    ids = np.empty(len(strings) + 1, np.int32)
    count, _ = _intern(view, ord(" "), slots, pool, ids)
    if count != len(ids) or ids[:count].max() != len(strings):
        raise ValueError("a word is empty, or stands twice")
    return slots, pool


@kernel
def _look_up(data: Array, slots: Array, pool: Array, missing: int, places: Array) -> None:
    """Fill `places`, int32 (lines,), with the id less one of each line of `data` (bytes,), or with `missing`."""
    count = start = 0
    state = np.uint64(0)
    for position in range(len(data)):
        if data[position] != _NEWLINE:
            state = hash_step(state, data[position])
            continue
        slot = find_slot(slots, pool, data, start, position, state)
        places[count] = slots[slot, _ID] - 1 if slots[slot, _LENGTH] else missing
        count += 1
        start = position + 1
        state = np.uint64(0)


def look_up(strings: list[str], table: tuple[Array, Array], missing: int = -1) -> Array:
    """The place of each string, from 0 and as int32, in a `string_table`. None may hold a line end.

    >>> look_up(["b", "x", "a"], string_table([b"a", b"b"]), missing=9).tolist()
    [1, 9, 0]
    """
    slots, pool = table
    lines = "\n".join([*strings, ""]).encode()
    if lines.count(b"\n") != len(strings):
        raise ValueError("a word holds a line end")
    places = np.empty(len(strings), np.int32)
    _look_up(np.frombuffer(lines, np.uint8), slots, pool, missing, places)
    return places


@kernel
def look_up_words(data: Array, slots: Array, pool: Array, places: Array) -> tuple[int, int]:
    """As `_look_up`, for words that each end in ASCII's white space. Returns their number, and that of those at -1."""
    count = missing = start = 0
    state = np.uint64(0)
    for position in range(len(data)):
        byte = data[position]
        if byte > _SPACE or not (byte == _SPACE or _TAB <= byte <= _RETURN):
            state = hash_step(state, byte)
            continue
        if position > start:
            places[count] = slots[find_slot(slots, pool, data, start, position, state), _ID] - 1
            missing += places[count] < 0
            count += 1
        start = position + 1
        state = np.uint64(0)
    return count, missing
