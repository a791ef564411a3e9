"""A cache of large models in packed form. Entries are memory-mapped, so processes share them.

An entry has a line with its kind and digest, a line of JSON, and the cells of a `PackedModel`.
"""

import hashlib
import json
import mmap
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from lmtools.ngram.description import find_description
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.model_files import StoredModel, open_model
from lmtools.ngram.packed import ARRAYS, SLOTS, WORDS, PackedModel, array_lengths, arrays_of
from lmtools.pipeline.cache import MAX_CACHE_BYTES, Cache
from lmtools.runtime.archive import require
from lmtools.runtime.files import STANDARD_STREAM, atomic_output
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.sources import Input, is_file, loaded_model, name_of
from lmtools.runtime.tasks import limited_cores, thread_map
from lmtools.version import __version__

FORMAT_VERSION = 1
# A smaller file is read sooner than Python starts.
LEAST_BYTES = 4 << 20
_CELLS_AT_ONCE = 1 << 22
_KIND = b"lmtools packed model "
_DIGEST_BYTES = len(_KIND) + 65
_ALIGNMENT = 64
_SECOND = 10**9


def _stamp(path: Input) -> list[object] | None:
    """Values that change whenever the file does. None if it is small, or so new that a change might keep its times."""
    if path == STANDARD_STREAM or not is_file(path):
        return None
    status = os.stat(name_of(path))
    tick = _SECOND // 20 if status.st_ctime_ns % _SECOND else 2 * _SECOND
    if status.st_size < LEAST_BYTES or abs(time.time_ns() - status.st_ctime_ns) < tick:
        return None
    facts = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    return [FORMAT_VERSION, __version__, *facts]


@kernel
def _summarise_cells(cells: Array, mask: int) -> tuple[int, int, int]:
    """For int32 `cells`: a checksum weighted by position, how many are negative, and the others' top `cell & mask`."""
    total, negative, most = np.uint32(0), np.uint32(0), np.int32(0)
    for place in range(len(cells)):
        total = np.uint32(total + np.uint32(cells[place]) * np.uint32(2 * place + 1))
        negative = np.uint32(negative + (cells[place] < 0))
        most = max(most, np.int32(cells[place] & mask & ~(cells[place] >> 31)))
    return int(total), int(negative), int(most)


def _digest(header: bytes, arrays: Sequence[Array], rows: Sequence[int]) -> bytes:
    """The entry's first line. Raises ValueError if an id or row is out of range, or a hash probe might never end."""

    def parts() -> Iterator[tuple[int, Array]]:
        for number, array in enumerate(arrays):
            for start in range(0, len(array), _CELLS_AT_ONCE):
                yield number, array[start : start + _CELLS_AT_ONCE]

    def checked_sum(part: tuple[int, Array]) -> int:
        number, cells = part
        is_table = number % ARRAYS == SLOTS
        total, negative, most = _summarise_cells(cells, len(arrays[number]) - 1 if is_table else -1)
        require(not is_table or (negative > 0 and most < max(rows[number // ARRAYS], 1)), "slots")
        require(number % ARRAYS != WORDS or (not negative and most < rows[0]), "words")
        return total

    sums = list(thread_map(checked_sum, parts()))
    return _KIND + hashlib.sha256(header + repr(sums).encode()).hexdigest().encode() + b"\n"


def _with_packed(stored: StoredModel, packed: PackedModel) -> StoredModel:
    return replace(stored, model=replace(stored.model, orders=packed.orders()), packed=packed)


def _mapped(entry: Path) -> tuple[bytes, bytes, Array]:
    with open(entry, "rb") as stream:
        digest, header = stream.readline(), stream.readline()
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_COPY)
        return digest, header, np.frombuffer(memory, np.int32, offset=stream.tell())


def _load_entry(entry: Path, stamp: list[object], path: Input) -> StoredModel | None:
    try:
        digest, header, cells = _mapped(entry)
        about: dict[str, Any] = json.loads(header)
        vocabulary, rows = about["vocabulary"].split(" "), about["rows"]
        require(about["stamp"] == stamp and min(rows) >= 0 and rows[0] == len(vocabulary), "header")
        require(sum(array_lengths(rows)) == len(cells), "length")
        packed = PackedModel(cells, rows)
        require(digest == _digest(header, packed.arrays, rows), "digest")
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    with suppress(OSError):
        os.utime(entry)
    model = BackoffModel(vocabulary, packed.orders(), about["lists_unknown"])
    return StoredModel(
        path, model, about["checksum"], *find_description(path, about["checksum"], model.sizes), packed
    )


def _save_entry(entry: Path, stamp: list[object], stored: StoredModel) -> PackedModel:
    model = stored.model
    rows = list(map(len, model.orders))
    about = {"stamp": stamp, "rows": rows, "checksum": stored.checksum, "lists_unknown": model.lists_unknown}
    header = json.dumps(about | {"vocabulary": " ".join(model.vocabulary)}, ensure_ascii=False).encode()
    header += b" " * (-(_DIGEST_BYTES + len(header) + 1) % _ALIGNMENT) + b"\n"
    # Replacing a file would make ext4 write the new one out at once.
    entry.unlink(missing_ok=True)
    with atomic_output(entry) as stream:
        stream.write(bytes(_DIGEST_BYTES) + header)
        arrays = []
        for array in arrays_of(model):
            stream.write(array.data)
            arrays.append(array)
        digest = _digest(header, arrays, rows)
        stream.seek(0)
        stream.write(digest)
    found_digest, _, cells = _mapped(entry)
    require(found_digest == digest, "another process's entry")
    return PackedModel(cells, rows)


def open_packed(path: Input, cache: Cache | None, threads: int | None = None) -> StoredModel:
    """As `open_model`, but with `packed` set. The cache only saves time, so any fault in it is ignored."""
    loaded = loaded_model(path)
    if isinstance(loaded, StoredModel) and loaded.packed:
        return loaded
    stamp = _stamp(path) if cache else None
    with limited_cores(threads):
        stored = _load_entry(cache.model_entry(name_of(path)), stamp, path) if cache and stamp else None
        if stored:
            return stored
        stored = open_model(path, threads)
        fits = 4 * sum(array_lengths(stored.model.sizes)) < MAX_CACHE_BYTES
        if cache and stamp and fits and stamp == _stamp(path):
            with suppress(OSError, ValueError):
                stored = _with_packed(stored, _save_entry(cache.model_entry(name_of(path)), stamp, stored))
                cache.evict()
        return stored if stored.packed else _with_packed(stored, PackedModel.of(stored.model))
