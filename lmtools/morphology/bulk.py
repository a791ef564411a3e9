"""Analysing a whole shard with `lattice`, which finds MeCab's words in under half the time and releases the GIL."""

import csv
import threading
from collections.abc import Callable
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

import numpy as np

from lmtools.morphology.dictionary_arrays import CompiledDictionary
from lmtools.morphology.entries import Entry
from lmtools.morphology.lattice import NO_ROOM, TOKEN, Characters, SearchBuffers, find_morphemes
from lmtools.morphology.mecab import MAX_CHARACTERS, split_long_line
from lmtools.runtime.allocator import return_mapped_pages
from lmtools.runtime.native import Array

# The columns of UniDic's features: the POS, the reading, and those of `GrammarFields`.
_POS, _READING, _DETAILS = 0, 9, (1, 2, 4, 5, 10, 7)
_WANTED = itemgetter(_POS, _READING, *_DETAILS)
# Normalised text holds no control characters, so these can stand for the first two ids.
DOCUMENT_START, _LINE_END = "\x01", "\x02"
_MARKER_IDS = 2
_MOST_ENTRIES_KEPT = 1 << 17
_Description = TypeVar("_Description")
_dictionary_lock = threading.Lock()


@cache
def _dictionary() -> tuple[CompiledDictionary, dict[object, dict[int, Any]]]:
    """The dictionary, and for each `describe` function of `parse_text` a cache of its results by token."""
    return CompiledDictionary(), {}


def release_dictionary() -> None:
    """Free the dictionary's memory for later stages, including fugashi's copy, which it never unmaps."""
    _dictionary.cache_clear()
    return_mapped_pages("unidic_lite")


def _morphemes(dictionary: CompiledDictionary, text: str) -> Array | None:
    """A row (token, first character, end character) for each morpheme, or None if the search's buffers overflow."""
    codes = np.frombuffer(text.encode("utf-32-le"), np.uint32)
    data = np.frombuffer(text.encode(), np.uint8)
    offsets = np.append(np.flatnonzero(data & 0xC0 != 0x80), len(data))
    # MeCab treats a character beyond its table as U+0000.
    char_info = dictionary.char_info.take(codes * (codes < len(dictionary.char_info)))
    morphemes = np.empty((len(codes), 3), np.int32)
    count = find_morphemes(
        dictionary.arrays, Characters(codes, char_info, offsets, data), SearchBuffers.empty(), morphemes
    )
    return None if count == NO_ROOM else morphemes[:count]


def _entry(dictionary: CompiledDictionary, token: int, surface: str) -> Entry:
    fields = next(csv.reader([dictionary.features(token)]))
    if token >= dictionary.known:
        return Entry(surface, fields[_POS])
    pos, reading, *details = ["" if field.startswith("*") else field for field in _WANTED(fields)]
    return Entry(surface, pos, reading, ",".join(details))


def _type_ids(dictionary: CompiledDictionary, text: str, morphemes: Array) -> tuple[Array, Array]:
    """A type id for each morpheme, in order of first use; and the first position of each type but the markers."""
    tokens = morphemes[:, TOKEN]
    # Each unknown word gets a key after the dictionary's tokens. The markers' are negative, and index from the end.
    unknown = np.flatnonzero(tokens >= dictionary.known)
    unknown_keys: dict[tuple[int, str], int] = {}
    keys = tokens.astype(np.intp)
    keys[unknown] = [
        unknown_keys.setdefault((token, text[start:stop]), dictionary.known + len(unknown_keys))
        for token, start, stop in morphemes[unknown].tolist()
    ]
    firsts = np.full(dictionary.known + len(unknown_keys) + 1 + _MARKER_IDS, -1, np.int32)
    firsts[keys[::-1]] = np.arange(len(keys), dtype=np.int32)[::-1]
    places = firsts[: -1 - _MARKER_IDS]
    places = np.sort(places[places >= 0])
    ids = firsts
    ids[keys[places]] = np.arange(len(places)) + _MARKER_IDS
    ids[[~ord(DOCUMENT_START), ~ord(_LINE_END)]] = range(_MARKER_IDS)
    return ids.take(keys), places


def join_lines(lines: list[str]) -> str:
    """A document's normalised lines as `parse_text` takes them. NUL ends the document and each part of a long line."""
    if max(map(len, lines)) > MAX_CHARACTERS:
        lines = ["\0".join(split_long_line(line)) for line in lines]
    return _LINE_END.join(lines) + "\0"


def parse_text(
    text: str, describe: Callable[[Entry], _Description]
) -> tuple[Array, list[_Description]] | None:
    """An id for each morpheme and marker; and `describe` of each word type, whose ids follow the two markers'.

    `text` has documents from `join_lines`, each after a DOCUMENT_START unless it continues the one before.
    Results of `describe` are cached for later texts. Returns None if a line overflows the search's buffers.
    """
    with _dictionary_lock:
        dictionary, described = _dictionary()
    morphemes = _morphemes(dictionary, text)
    if morphemes is None:
        return None
    ids, places = _type_ids(dictionary, text, morphemes)

    known = described.setdefault(describe, {})
    types: list[Any] = list(map(known.get, morphemes[places, TOKEN].tolist()))
    new = [number for number, found in enumerate(types) if found is None]
    for number, (token, start, stop) in zip(new, morphemes[places[new]].tolist(), strict=True):
        types[number] = describe(_entry(dictionary, token, text[start:stop]))
        if token < dictionary.known and len(known) < _MOST_ENTRIES_KEPT:
            known[token] = types[number]
    return ids, types
