"""A shard's text at once, through the C interface of the MeCab that fugashi brings.

fugashi holds Python's lock, and has MeCab print words that must then be read again, which takes a third longer.
Here a kernel calls MeCab, and numbers the nodes of its best path. Where the library cannot be reached, as on
Windows, fugashi does the work.
"""

import csv
import ctypes
import os
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from operator import itemgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from lmtools.corpus.dictionary import dictionary_options
from lmtools.errors import LmtoolsError
from lmtools.morphology.entries import Entry
from lmtools.morphology.interning import hash_step
from lmtools.morphology.mecab import MAX_CHARACTERS, pieces_of
from lmtools.runtime.foreign import byte_at, call, pointer_at, short_at
from lmtools.runtime.native import HASH_MULTIPLIER, USES_INTERNALS, Array, inlined, kernel

# Where mecab.h of this version puts the fields of a node, on a 64-bit machine.
_VERSION = b"0.996"
_NEXT, _SURFACE, _FEATURE, _LENGTH, _STATUS = 8, 48, 56, 68, 79
_UNKNOWN_WORD, _END_OF_SENTENCE = 1, 3
# UniDic's features: the POS, the reading, and those of `Grammar`.
_POS, _READING, _DETAILS = 0, 9, (1, 2, 4, 5, 10, 7)
_WANTED = itemgetter(_POS, _READING, *_DETAILS)
# Normalised text holds no control characters, so these can stand for the first two ids.
DOCUMENT_START, _LINE_END = "\x01", "\x02"
_MARKER_IDS = 2
# The columns of a word type.
_KEY, _START, _STOP, _FEATURES = range(4)
_FAILED, _TABLE_FULL = -1, -2
_FIRST_TABLE_BITS = 16
_MOST_ENTRIES_KEPT = 1 << 17
_Description = TypeVar("_Description")
_opening = threading.Lock()


@cache
def _library() -> ctypes.CDLL | None:
    """A library's handle also finds the names of those that it is linked to."""
    import fugashi.fugashi

    pointer = ctypes.c_void_p
    try:
        library = ctypes.CDLL(fugashi.fugashi.__file__)
        library.mecab_version.restype = ctypes.c_char_p
        library.mecab_model_new.restype = library.mecab_model_new_tagger.restype = pointer
        for function in (library.mecab_model_new_tagger, library.mecab_model_destroy, library.mecab_destroy):
            function.argtypes = [pointer]
        library.mecab_sparse_tonode2.restype = pointer
        library.mecab_sparse_tonode2.argtypes = [pointer, pointer, ctypes.c_size_t]
    except (OSError, AttributeError):
        return None
    is_expected = library.mecab_version() == _VERSION and ctypes.sizeof(pointer) == 8
    return library if is_expected and _has_our_layout(library) else None


def _has_our_layout(library: ctypes.CDLL) -> bool:
    """Whether a known word's node reads as expected. No address is followed until what surrounds it fits."""

    def field(address: int, kind: Any) -> int:
        return int(kind.from_address(address).value)

    text = ctypes.create_string_buffer("犬".encode())
    with _dictionary(library).tagger() as tagger:
        first = library.mecab_sparse_tonode2(tagger, text, len(text.value))
        node = first and field(first + _NEXT, ctypes.c_uint64)
        # The nodes of a short text lie in one array.
        if not first or not 0 < node - first < 1 << 16:
            return False
        found = field(node + _SURFACE, ctypes.c_uint64), field(node + _LENGTH, ctypes.c_uint16)
        if found != (ctypes.addressof(text), len(text.value)):
            return False
        end = field(node + _NEXT, ctypes.c_uint64)
        if field(end + _STATUS, ctypes.c_uint8) != _END_OF_SENTENCE:
            return False
        features = field(node + _FEATURE, ctypes.c_uint64)
        return features > 1 << 16 and ctypes.string_at(features).startswith("名詞,".encode())


def is_reachable() -> bool:
    """Whether `parse_text` can be used."""
    with _opening:
        return USES_INTERNALS and _library() is not None


class _Dictionary:
    """MeCab's model, which all threads share. It is unmapped when the last lets go of it.

    `described` has what each function made of the word types that were met, by their keys.
    """

    def __init__(self, library: ctypes.CDLL) -> None:
        options = [b"mecab", *map(os.fsencode, dictionary_options())]
        self.address = library.mecab_model_new(len(options), (ctypes.c_char_p * len(options))(*options))
        if not self.address:
            raise MemoryError("MeCab cannot map its dictionary")
        weakref.finalize(self, library.mecab_model_destroy, self.address).atexit = False
        self.described: dict[object, dict[int, Any]] = {}
        self._library = library

    @contextmanager
    def tagger(self) -> Iterator[int]:
        address = self._library.mecab_model_new_tagger(self.address)
        try:
            yield address
        finally:
            self._library.mecab_destroy(address)


_dictionary = cache(_Dictionary)
# After a corpus is analysed, later stages can use that memory.
release_dictionary = _dictionary.cache_clear


class _Types(NamedTuple):
    """The word types of a text.

    Attributes:
        slots: (2^n,) A hash table of their ids, with 0 in its empty slots.
        rows: (2^(n - 1), 4) By id: the key, where it first stands in the text, and the address of its features.
    """

    slots: Array
    rows: Array


@inlined
def _key(node: int) -> int:
    """Each entry of the dictionary has its own features. Unknown words share theirs, and get a negative hash."""
    features = pointer_at(node + _FEATURE)
    if byte_at(node + _STATUS) != _UNKNOWN_WORD:
        return features
    state = np.uint64(features)
    for offset in range(short_at(node + _LENGTH)):
        state = hash_step(state, byte_at(pointer_at(node + _SURFACE) + offset))
    return int(np.int64(state | np.uint64(1 << 63)))


@kernel
def _parse(
    to_nodes: int, tagger: int, text: Array, address: int, types: _Types, ids: Array
) -> tuple[int, int]:
    """Fill `ids` (at least characters,) and the empty `types` from `text` (bytes,), which is at `address`.

    The text has markers, and pieces that each end with a zero. `to_nodes` is the address of mecab_sparse_tonode2,
    and `tagger` that of a tagger which no other thread uses.
    Returns the number of ids, or _FAILED or _TABLE_FULL; and the number of types.
    """
    slots, rows = types
    count = start = 0
    type_count = _MARKER_IDS
    for position in range(len(text)):
        if text[position] > _MARKER_IDS:
            continue
        if text[position]:
            ids[count] = text[position] - 1
            count += 1
            start = position + 1
            continue
        first = call(to_nodes, tagger, address + start, position - start)
        if not first:
            return _FAILED, 0
        start = position + 1
        node = pointer_at(first + _NEXT)
        while byte_at(node + _STATUS) != _END_OF_SENTENCE:
            key = _key(node)
            slot = int(np.int64(np.uint64(key) * HASH_MULTIPLIER >> np.uint64(32))) & (len(slots) - 1)
            while slots[slot] and rows[slots[slot], _KEY] != key:
                slot = (slot + 1) & (len(slots) - 1)
            if not slots[slot]:
                if type_count == len(rows):
                    return _TABLE_FULL, 0
                slots[slot] = type_count
                rows[type_count, _KEY] = key
                rows[type_count, _START] = pointer_at(node + _SURFACE) - address
                rows[type_count, _STOP] = rows[type_count, _START] + short_at(node + _LENGTH)
                rows[type_count, _FEATURES] = pointer_at(node + _FEATURE)
                type_count += 1
            ids[count] = slots[slot]
            count += 1
            node = pointer_at(node + _NEXT)
    return count, type_count


def _entry(text: bytes, row: list[int]) -> Entry:
    surface = text[row[_START] : row[_STOP]].decode()
    features = ctypes.string_at(row[_FEATURES]).decode()
    fields = next(csv.reader([features]))
    if row[_KEY] < 0:
        return Entry(surface, fields[_POS])
    pos, reading, *details = ["" if field.startswith("*") else field for field in _WANTED(fields)]
    return Entry(surface, pos, reading, ",".join(details))


def _numbered(library: ctypes.CDLL, tagger: int, text: bytes) -> tuple[Array, Array]:
    """The ids, and the row of each type but the markers."""
    to_nodes = ctypes.cast(library.mecab_sparse_tonode2, ctypes.c_void_p).value or 0
    view = np.frombuffer(text, np.uint8)
    ids = np.empty(len(text), np.int32)
    bits = _FIRST_TABLE_BITS
    while True:
        types = _Types(np.zeros(2 << bits, np.int32), np.empty((1 << bits, 4), np.int64))
        count, type_count = _parse(to_nodes, tagger, view, view.ctypes.data, types, ids)
        if count == _FAILED:
            raise LmtoolsError("MeCab cannot analyse a line; break the text into shorter lines")
        if count != _TABLE_FULL:
            return ids[:count], types.rows[_MARKER_IDS:type_count]
        bits += 2


def ended(lines: list[str]) -> str:
    """A document's normalised lines as `parse_text` takes them."""
    if max(map(len, lines)) > MAX_CHARACTERS:
        lines = ["\0".join(pieces_of(line)) for line in lines]
    return f"\0{_LINE_END}".join(lines) + "\0"


def parse_text(text: str, describe: Callable[[Entry], _Description]) -> tuple[Array, list[_Description]]:
    """An id for each morpheme and marker; and the word types, whose ids follow those of the two markers.

    `text` has documents from `ended`, each after a DOCUMENT_START unless it continues the one before.
    What `describe` makes of a type is kept for later texts. Python's lock is not held.
    """
    library = _library()
    assert library
    with _opening:
        dictionary = _dictionary(library)
    data = text.encode()
    with dictionary.tagger() as tagger:
        ids, rows = _numbered(library, tagger, data)

    known = dictionary.described.setdefault(describe, {})
    keys = rows[:, _KEY].tolist()
    types: list[Any] = list(map(known.get, keys))
    for number in [number for number, found in enumerate(types) if found is None]:
        types[number] = describe(_entry(data, rows[number].tolist()))
        if len(known) < _MOST_ENTRIES_KEPT:
            known[keys[number]] = types[number]
    return ids, types
