"""Sorting rows of word ids.

numpy sorts plain 64-bit numbers many times faster than it argsorts. So a key holds a row's number, below as
many of the row's first bits as fit. Rows that tie in those are then sorted by the next bits, group by group.
"""

from typing import Any

import numpy as np

from lmtools.runtime.native import Array, inlined, kernel, prefetch

_LOOKAHEAD = 16
# A group of tied keys up to this size is sorted by insertion, and a larger one by numpy.
_SMALL_GROUP = 48
# Without AVX-512, numpy sorts floats in two thirds of the time of integers. Positive floats sort as their bits do,
# so a key stays within the bit patterns of the normal ones.
_KEY_BITS = 62
_KEY_MASK = np.uint64((1 << _KEY_BITS) - 1)
_LEAST_NORMAL_FLOAT = np.uint64(1 << 52)


@inlined
def _shifted(word: int, shift: int) -> Any:
    """A word id shifted left by `shift` bits, or right if that is negative. `shift` is from -63 to 63."""
    return np.uint64(word) << np.uint64(shift) if shift >= 0 else np.uint64(word) >> np.uint64(-shift)


@kernel
def _pack_keys(words: Array, least: int, shifts: Array, row_bits: int, is_tied: Array, keys: Array) -> None:
    """Replace each of `keys` (rows,) that is still tied with a neighbour by the next bits of its row of `words`.

    A key's low `row_bits` hold its row's index, and stay. `least` is subtracted from the first column. `shifts`
    (order,) moves each column into place, and bits that do not fit are lost. `is_tied` (rows + 1,) says whether
    each key ties with the one before.
    """
    mask = np.uint64((1 << row_bits) - 1)
    for place in range(len(keys)):
        prefetch(words, np.int64(keys[min(place + _LOOKAHEAD, len(keys) - 1)] & mask))
        if is_tied[place] | is_tied[place + 1]:
            row = keys[place] & mask
            key = _shifted(words[row, 0] - least, shifts[0])
            for column in range(1, len(shifts)):
                key |= _shifted(words[row, column], shifts[column])
            keys[place] = ((key << np.uint64(row_bits) | row) & _KEY_MASK) + _LEAST_NORMAL_FLOAT


@kernel
def _sort_small_groups(keys: Array, is_tied: Array, large: Array) -> int:
    """Sort each small group of tied `keys` (rows,) by insertion, and return the number of large groups.

    `is_tied` (rows + 1,) is as in `_pack_keys`. `large` (groups, 2) gets the start and stop of each large group.
    """
    count = start = 0
    for stop in range(1, len(keys) + 1):
        if is_tied[stop]:
            continue
        if stop - start > _SMALL_GROUP:
            large[count, 0], large[count, 1] = start, stop
            count += 1
        else:
            for place in range(start + 1, stop):
                key = keys[place]
                while place > start and keys[place - 1] > key:
                    keys[place] = keys[place - 1]
                    place -= 1
                keys[place] = key
        start = stop
    return count


@kernel
def _split_groups(keys: Array, row_bits: int, is_tied: Array) -> None:
    """Clear `is_tied` (rows + 1,) where the sorted `keys` (rows,) differ in more than their rows' numbers."""
    for place in range(1, len(keys)):
        is_tied[place] &= (keys[place] ^ keys[place - 1]) >> np.uint64(row_bits) == 0


def sort_order(words: Array) -> Array:
    """The stable lexicographic order of the rows of `words` (rows, order), as int32."""
    rows = len(words)
    if rows < 2:
        return np.arange(rows, dtype=np.int32)
    word_bits = max(1, int(words.max()).bit_length())
    row_bits = (rows - 1).bit_length()
    places = word_bits * np.arange(words.shape[1])[::-1]
    # A partition has few first words, which saves bits.
    least, most = int(words[:, 0].min()), int(words[:, 0].max())
    bits_left = int(places[0]) + (most - least).bit_length()

    keys = np.arange(rows, dtype=np.uint64)
    is_tied = np.pad(np.ones(rows - 1, bool), 1)
    large = np.empty((rows // _SMALL_GROUP, 2), np.int64)
    while bits_left > 0:
        bits_left -= _KEY_BITS - row_bits
        _pack_keys(words, least, np.clip(places - bits_left, -63, 63), row_bits, is_tied, keys)
        for start, stop in large[: _sort_small_groups(keys, is_tied, large)].tolist():
            keys[start:stop].view(np.float64).sort()
        if bits_left > 0:
            _split_groups(keys, row_bits, is_tied)
    order = keys.astype(np.int32)
    order &= (1 << row_bits) - 1
    return order


@kernel
def is_strictly_sorted(words: Array) -> bool:
    """Whether the rows of `words` (rows, order) are in lexicographic order, and all differ."""
    for row in range(1, len(words)):
        column = 0
        while column < words.shape[1] - 1 and words[row, column] == words[row - 1, column]:
            column += 1
        if words[row, column] <= words[row - 1, column]:
            return False
    return True
