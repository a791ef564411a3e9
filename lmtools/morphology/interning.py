"""Byte strings to small integers, without making a Python object for each occurrence."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, table_bits

LINE_END = 0
_FNV_PRIME = np.uint64(0x100000001B3)


@inlined
def hash_step(state: Any, byte: Any) -> Any:
    return (state ^ np.uint64(byte)) * _FNV_PRIME


@inlined
def find_slot(slots: Array, pool: Array, data: Array, start: int, end: int, state: Any) -> int:
    """The slot that holds data[start:end], or the empty one where it belongs.

    A slot is (id, start in `pool`, length), with length 0 when empty.
    """
    mask = len(slots) - 1
    slot = int(np.int64((state * HASH_MULTIPLIER) >> np.uint64(32))) & mask
    length = end - start
    while slots[slot, 2] != 0:
        if slots[slot, 2] == length:
            stored = slots[slot, 1]
            offset = 0
            while offset < length and pool[np.uint64(stored + offset)] == data[np.uint64(start + offset)]:
                offset += 1
            if offset == length:
                break
        slot = (slot + 1) & mask
    return slot


@kernel
def _intern(data: Array, separator: int, slots: Array, pool: Array, ids: Array) -> tuple[int, int]:
    """Returns the number of tokens, or -1 if the table filled up, and the bytes used in `pool`."""
    count = used = start = 0
    distinct = 1
    state = np.uint64(0)
    for position in range(len(data)):
        byte = data[position]
        if byte != separator and byte != 9 and byte != 10:
            state = hash_step(state, byte)
            continue
        if position > start:
            slot = find_slot(slots, pool, data, start, position, state)
            if slots[slot, 2] == 0:
                if 2 * distinct > len(slots):
                    return -1, used
                slots[slot, 0], slots[slot, 1], slots[slot, 2] = distinct, used, position - start
                for source in range(start, position):
                    pool[np.uint64(used)] = data[np.uint64(source)]
                    used += 1
                pool[used] = 10
                used += 1
                distinct += 1
            ids[count] = slots[slot, 0]
            count += 1
        if byte == 10:
            ids[count] = LINE_END
            count += 1
        start = position + 1
        state = np.uint64(0)
    return count, used


def intern_tokens(data: bytes, separator: bytes) -> tuple[Array, bytes]:
    """Split lines at tabs and at `separator`. `data` must end with a line end.

    Returns an id for each token (from 1) and line end (0), and the distinct tokens, one to a line.
    """
    view = np.frombuffer(data, np.uint8)
    ids, pool = np.empty(len(data), np.int32), np.empty(len(data), np.uint8)
    bits = min(17, table_bits(len(data)))
    while True:
        count, used = _intern(view, ord(separator), np.zeros((1 << bits, 3), np.int32), pool, ids)
        if count >= 0:
            return ids[:count], pool[:used].tobytes()
        bits += 2


def string_table(strings: Sequence[bytes]) -> tuple[Array, Array]:
    """The slots and pool in which `find_slot` finds each of these distinct strings, with ids from 1."""
    view = np.frombuffer(b" ".join(strings) + b"\n", np.uint8)
    slots, pool = np.zeros((1 << table_bits(len(strings) + 1), 3), np.int32), np.empty(len(view), np.uint8)
    _intern(view, ord(" "), slots, pool, np.empty(len(strings) + 1, np.int32))
    return slots, pool


@kernel
def _look_up(data: Array, slots: Array, pool: Array, ids: Array) -> None:
    count, start, state = 0, 0, np.uint64(0)
    for position in range(len(data)):
        if data[position] == 10:
            ids[count] = slots[find_slot(slots, pool, data, start, position, state), 0]
            count, start, state = count + 1, position + 1, np.uint64(0)
        else:
            state = hash_step(state, data[position])


def look_up(strings: list[str], table: tuple[Array, Array]) -> Array:
    """The place of each string among those of a `string_table`, or -1."""
    ids = np.empty(len(strings), np.int32)
    _look_up(np.frombuffer("\n".join([*strings, ""]).encode(), np.uint8), *table, ids)
    return ids - 1
