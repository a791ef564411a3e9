"""The hash table of one order's n-grams: int32 slots, a power of two of them, with linear probing.

An n-gram's key is a 31-bit hash. The key's low bits give the n-gram's first slot. A slot holds -1 if it is empty.
Otherwise it holds the n-gram's row in those low bits and the rest of the key above them, so that the words of another
n-gram seldom need comparing.
"""

from typing import Any

import numpy as np

from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, prefetch

# How many rows ahead of its use memory is prefetched.
LOOKAHEAD = 16


@inlined
def longer_key(key: Any, word: Any) -> int:
    """The key of an n-gram, from the key of its suffix and its first word. A single word's key is its id."""
    mixed = (np.uint64(np.uint32(key)) << np.uint64(32) | np.uint64(np.uint32(word))) * HASH_MULTIPLIER
    return int(np.int64((mixed ^ mixed >> np.uint64(32)) * HASH_MULTIPLIER >> np.uint64(33)))


@kernel
def _fill_keys(rows: Array, first: int, width: int, keys: Array) -> None:
    """Fill `keys` (rows,) with the key of the `width` words from column `first` of each of `rows` (rows, any)."""
    for row in range(len(rows)):
        key = int(np.int64(rows[row, first + width - 1] & 0x7FFFFFFF))
        for column in range(first + width - 2, first - 1, -1):
            key = longer_key(key, rows[row, np.uint64(column)])
        keys[row] = key


def _keys(rows: Array, first: int, order: int) -> Array:
    """The key of the n-gram that starts at column `first` of each row."""
    keys = np.empty(len(rows), np.int64)
    _fill_keys(rows, first, order, keys)
    return keys


@inlined
def next_candidate(slots: Array, key: int, slot: int) -> int:
    """The first slot from `slot` on that is empty, or holds an n-gram whose key has the high bits of `key`."""
    mask = len(slots) - 1
    while True:
        slot &= mask
        held = slots[np.uint64(slot)]
        # The XOR leaves only low bits if the high ones are equal.
        if (held < 0) | (held ^ key <= mask):
            return slot
        slot += 1


@inlined
def probe(slots: Array, words: Array, order: int, text: Array, start: int, key: int, slot: int) -> int:
    """The slot that holds the n-gram `text[start : start + order]`, or the empty slot where it belongs.

    `words` has the table's n-grams one after another. Only the low 32 bits of an id count. The search begins at `slot`.
    """
    while True:
        slot = next_candidate(slots, key, slot)
        held = slots[np.uint64(slot)]
        if held < 0:
            return slot
        listed = (held & len(slots) - 1) * order
        different = np.uint32(0)
        for column in range(order):
            different |= np.uint32(words[np.uint64(listed + column)] ^ text[np.uint64(start + column)])
        if not different:
            return slot
        slot += 1


@inlined
def row_in(slots: Array, slot: int) -> int:
    """The row that a slot holds, or -1."""
    held = np.int64(slots[np.uint64(slot)])
    return int(held & len(slots) - 1 if held >= 0 else held)


@kernel
def _insert(slots: Array, words: Array, order: int, start: int, keys: Array) -> None:
    """Enter the n-grams from row `start` on, one for each of `keys`. `words` has all n-grams one after another."""
    mask = len(slots) - 1
    for number in range(len(keys)):
        prefetch(slots, keys[min(number + 2 * LOOKAHEAD, len(keys) - 1)] & mask)
        row, key = start + number, keys[number]
        slot = probe(slots, words, order, words, row * order, key, key)
        if slots[slot] < 0:
            slots[slot] = key & ~mask | row


def insert_rows(slots: Array, words: Array, start: int, stop: int) -> None:
    """Enter these rows of `words` (n-grams, order) in the table. Of equal rows it keeps the first."""
    order = words.shape[1]
    _insert(slots, words.reshape(-1), order, start, _keys(words[start:stop], 0, order))


@kernel
def _find(slots: Array, words: Array, order: int, text: Array, width: int, found: Array) -> None:
    """`found` (queries,) holds keys on entry, and rows on return. A query starts at every `width`th id of `text`."""
    mask = len(slots) - 1
    for query in range(len(found)):
        if query + 2 * LOOKAHEAD < len(found):
            prefetch(slots, found[query + 2 * LOOKAHEAD] & mask)
            prefetch(words, row_in(slots, found[query + LOOKAHEAD] & mask) * order)
        key = found[query]
        found[query] = row_in(slots, probe(slots, words, order, text, query * width, key, key))


def find_rows(slots: Array, words: Array, queries: Array, first: int) -> Array:
    """The row of `words` (n-grams, order) that stands at column `first` of each query, or -1."""
    queries = np.ascontiguousarray(queries, np.uint32)
    order = words.shape[1]
    found = _keys(queries, first, order)
    _find(slots, words.reshape(-1), order, queries.reshape(-1)[first:], queries.shape[1], found)
    return found
