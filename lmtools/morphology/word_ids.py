"""A vocabulary's ids for a text's words. A word with wide Latin letters is found in any case.

The hash table has a second key for each such word, in which case is folded away. A folded letter starts with a byte
that UTF-8 never uses, so that key is no word's own spelling.
"""

from collections.abc import Sequence

import numpy as np

from lmtools.corpus.spelling.latin import LATIN
from lmtools.morphology.interning import (
    ID,
    LINE_ENDS,
    PADDING,
    WHITE_SPACE,
    find_slot,
    scan_word,
    string_table,
)
from lmtools.runtime.native import WIDE, Array, inlined, kernel

# The UTF-8 of Ａ and of ａ. The other 25 letters follow each in the last byte.
_LEAD, _CAPITAL_ROW, _CAPITAL_A = "Ａ".encode()
_, _SMALL_ROW, _SMALL_A = "ａ".encode()
_FOLDED_LEAD = 0xFF
_LETTERS = 26


@inlined
def _fold_case(data: Array, start: int, end: int) -> bool:
    """Fold the wide Latin letters of `data[start:end]` in place, and return whether there were any."""
    has_letters = False
    for at in range(start, end - 2):
        if data[at] == _LEAD and _CAPITAL_ROW <= data[at + 1] <= _SMALL_ROW:
            letter = np.int64(data[at + 2]) - (_CAPITAL_A if data[at + 1] == _CAPITAL_ROW else _SMALL_A)
            if 0 <= letter < _LETTERS:
                data[at], data[at + 1], data[at + 2] = _FOLDED_LEAD, _SMALL_ROW, _SMALL_A + letter
                has_letters = True
    return has_letters


@kernel
def _fold_text(data: Array) -> None:
    _fold_case(data, 0, len(data))


@kernel
def look_up_words(
    data: Array, ends: int, slots: Array, pool: Array, unknown: int, ids: Array
) -> tuple[int, int]:
    """Fill `ids` with the id of each word of `data`, or `unknown`. Returns the number of words, and of unknown ones.

    `data` (bytes,) has words that each end in one of `ends`, then PADDING; it is changed. If only a line end ends a
    word, an empty line is a word too. `slots` and `pool` are `WordIds.table`.
    """
    count = missing = start = 0
    while start < len(data) - WIDE:
        end, hashed = scan_word(data, start, ends)
        if end > start or ends == LINE_ENDS:
            found = slots[find_slot(slots, pool, data, start, end, hashed), ID]
            if not found and _fold_case(data, start, end):
                _, hashed = scan_word(data, start, ends)
                found = slots[find_slot(slots, pool, data, start, end, hashed), ID]
            ids[count] = found - 1 if found else unknown
            missing += not found
            count += 1
        start = end + 1
    return count, missing


class WordIds:
    """A hash table from a word to its index in the vocabulary. An unlisted case gets the first word that matches."""

    def __init__(self, vocabulary: Sequence[str]) -> None:
        latin = [number for number, word in enumerate(vocabulary) if LATIN.search(word)]
        folded = bytearray("\n".join(vocabulary[number] for number in latin).encode())
        _fold_text(np.frombuffer(folded, np.uint8))
        # In reverse, so that the first of several words with one key gets it.
        ids_by_folded_key = dict(zip(bytes(folded).split(b"\n")[::-1], latin[::-1], strict=False))
        self.table = string_table([*(word.encode() for word in vocabulary), *ids_by_folded_key])
        # The table numbers its keys from 1, with 0 in an empty slot. A case-folded key gets its word's number.
        numbers = np.append(np.arange(len(vocabulary) + 1), np.fromiter(ids_by_folded_key.values(), int) + 1)
        slots, _ = self.table
        slots[:, ID] = numbers.take(slots[:, ID])

    def of(self, spellings: list[str], unknown: int) -> Array:
        """The id of each spelling, or `unknown`, as uint32."""
        lines = "\n".join([*spellings, ""]).encode()
        if lines.count(b"\n") != len(spellings):
            raise ValueError("a word holds a line end")
        ids = np.empty(len(spellings), np.int64)
        look_up_words(_writable(lines), LINE_ENDS, *self.table, int(unknown), ids)
        return ids.astype(np.uint32)

    def in_text(self, text: bytes, unknown: int) -> tuple[Array, int]:
        """The int64 ids of a text's words, each followed by ASCII white space; and the number of unknown words."""
        ids = np.empty(len(text) // 2, np.int64)
        count, missing = look_up_words(_writable(text), WHITE_SPACE, *self.table, unknown, ids)
        return ids[:count], missing


def _writable(text: bytes) -> Array:
    return np.frombuffer(bytearray(text) + PADDING, np.uint8)
