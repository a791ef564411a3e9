"""Byte strings to small integers, without making a Python object for each occurrence.

A table of strings is two arrays:

    slots  int32 (a power of two, 3): a hash table with linear probing. A row is a string's id, its start in
           `pool` and its length, or zeros if it is empty.
    pool   uint8 (bytes,): the strings in order of id, each followed by a line end.

Bytes are read eight at a time, so `pool` and any data end in PADDING.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lmtools.runtime.native import HASH_MULTIPLIER, WIDE, Array, inlined, kernel, table_bits

# The id of a line end. Strings have ids from 1.
LINE_END = 0
# The columns of `slots`.
ID, _START, _LENGTH = range(3)
_TAB, _NEWLINE, _SPACE = b"\t\n "
_TABLE_FULL = -1
PADDING = bytes(WIDE)
# Sets of the bytes that end a word, as bits.
LINE_ENDS = 1 << _NEWLINE
FIELD_ENDS = LINE_ENDS | 1 << _TAB | 1 << _SPACE
WHITE_SPACE = sum(1 << byte for byte in b" \t\n\r\v\f")
_EACH_BYTE = np.uint64(0x0101010101010101)
_BYTE_NUMBERS = np.uint64(0x0001020304050607)


@inlined
def _eight_bytes(data: Array, at: int) -> Any:
    """`data[at : at + 8]` as a little-endian uint64. The compiler turns the loop into one load."""
    chunk = np.uint64(0)
    for offset in range(WIDE):
        chunk |= np.uint64(data[np.uint64(at) + np.uint64(offset)]) << np.uint64(8 * offset)
    return chunk


@inlined
def scan_word(data: Array, at: int, ends: int) -> tuple[int, Any]:
    """The position of the first byte from `at` on that is in the bit set `ends`, and a hash of the bytes before it."""
    hashed = np.uint64(0)
    while True:
        chunk = _eight_bytes(data, at)
        # `low` has a 1 in the first byte that is <= 0x20, and perhaps in later ones. `first` keeps only that 1.
        low = ((chunk - _EACH_BYTE * np.uint64(_SPACE + 1)) & ~chunk) >> np.uint64(7) & _EACH_BYTE
        first = low & (~low + np.uint64(1))
        hashed = (hashed ^ hashed >> np.uint64(32) ^ chunk & first - np.uint64(1)) * HASH_MULTIPLIER
        if not first:
            at += WIDE
            continue
        # The product's top byte is the index of the byte that `first` marks.
        at += int(np.int64(first * _BYTE_NUMBERS >> np.uint64(56)))
        if ends >> np.int64(data[np.uint64(at)]) & 1:
            return at, hashed
        hashed += np.uint64(data[np.uint64(at)]) + np.uint64(1)
        at += 1


@inlined
def are_equal(pool: Array, stored: Any, data: Array, start: int, length: int) -> bool:
    """Whether `length` bytes are the same at `pool[stored]` and `data[start]`. A shift drops the bytes past the end."""
    while length > WIDE:
        if _eight_bytes(pool, stored) != _eight_bytes(data, start):
            return False
        stored, start, length = stored + WIDE, start + WIDE, length - WIDE
    different = _eight_bytes(pool, stored) ^ _eight_bytes(data, start)
    return not different << np.uint64(8 * (WIDE - length))


@inlined
def find_slot(slots: Array, pool: Array, data: Array, start: int, end: int, hashed: Any) -> Any:
    """The row of `slots` that holds data[start:end], or the empty one where it belongs. `hashed` is its hash."""
    mask = np.uint64(len(slots) - 1)
    slot = (hashed ^ hashed >> np.uint64(32)) * HASH_MULTIPLIER >> np.uint64(32) & mask
    while slots[slot, _LENGTH] != 0:
        if slots[slot, _LENGTH] == end - start and are_equal(
            pool, np.int64(slots[slot, _START]), data, start, end - start
        ):
            break
        slot = (slot + np.uint64(1)) & mask
    return slot


@kernel
def _intern(data: Array, ends: int, slots: Array, pool: Array, ids: Array) -> tuple[int, int]:
    """Fill an empty table, whose pool is as long as `data` (bytes,), with the tokens between `ends`.

    `ids`, int32 (at least tokens + lines,), gets the id of each token and line end.
    Returns the number of ids written, or _TABLE_FULL; and the bytes used in `pool`.
    """
    count = used = start = 0
    next_id = 1
    while start < len(data) - WIDE:
        end, hashed = scan_word(data, start, ends)
        if end > start:
            slot = find_slot(slots, pool, data, start, end, hashed)
            if slots[slot, _LENGTH] == 0:
                if 2 * next_id > len(slots):
                    return _TABLE_FULL, used
                slots[slot, ID] = next_id
                slots[slot, _START] = used
                slots[slot, _LENGTH] = end - start
                for source in range(start, end):
                    pool[np.uint64(used)] = data[np.uint64(source)]
                    used += 1
                pool[used] = _NEWLINE
                used += 1
                next_id += 1
            ids[np.uint64(count)] = slots[slot, ID]
            count += 1
        if data[np.uint64(end)] == _NEWLINE:
            ids[count] = LINE_END
            count += 1
        start = end + 1
    return count, used


def padded(data: bytes) -> Array:
    return np.frombuffer(data + PADDING, np.uint8)


def _empty_slots(bits: int) -> Array:
    return np.zeros((1 << bits, 3), np.int32)


def intern_tokens(data: bytes, separator: bytes) -> tuple[Array, bytes]:
    """Split lines at tabs and at `separator`. `data` must end with a line end.

    Returns an id for each token (from 1) and line end (0), and the distinct tokens, one to a line.
    """
    # A word without an end would be read past the padding.
    view = padded(data[: data.rfind(b"\n") + 1])
    ids = np.empty(len(data), np.int32)
    pool = np.empty(len(view), np.uint8)
    bits = min(17, table_bits(len(data)))
    while True:
        count, used = _intern(
            view, LINE_ENDS | 1 << _TAB | 1 << ord(separator), _empty_slots(bits), pool, ids
        )
        if count != _TABLE_FULL:
            return ids[:count], pool[:used].tobytes()
        bits += 2


def string_table(strings: Sequence[bytes]) -> tuple[Array, Array]:
    """The slots and pool for `find_slot`, with ids from 1. Strings must differ, and be words without white space."""
    data = b" ".join(strings) + b"\n"
    breaks = sum(map(data.count, (b" ", b"\t", b"\n")))
    if breaks != max(len(strings), 1):
        raise ValueError("a word holds white space")
    view = padded(data)
    slots = _empty_slots(table_bits(len(strings) + 1))
    pool = np.empty(len(view), np.uint8)
    ids = np.empty(len(strings) + 1, np.int32)
    count, _ = _intern(view, FIELD_ENDS, slots, pool, ids)
    if count != len(ids) or ids[:count].max() != len(strings):
        raise ValueError("a word is empty, or stands twice")
    return slots, pool
