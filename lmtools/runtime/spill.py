"""Arrays in temporary files. Tasks pass these small handles to each other in place of the arrays."""

import math
import mmap
import tempfile
import threading
from collections.abc import Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from weakref import WeakSet

import numpy as np

from lmtools.runtime.files import atomic_output
from lmtools.runtime.native import Array


@dataclass(frozen=True)
class Spilled:
    """Raw arrays, one after another in a file. `layout` has each one's offset, type and shape."""

    path: Path
    layout: tuple[tuple[int, str, tuple[int, ...]], ...]

    @property
    def rows(self) -> int:
        return self.layout[0][2][0]

    def read_into(self, array: int, start: int, target: Array) -> None:
        if not target.size:
            return
        offset, _, _ = self.layout[array]
        row_bytes = target.nbytes // len(target)
        with open(self.path, "rb") as stream:
            stream.seek(offset + start * row_bytes)
            if stream.readinto(target.reshape(-1).view(np.uint8).data) != target.nbytes:
                raise OSError(f"the temporary file {self.path} was cut short")

    def read(self, array: int, start: int = 0, stop: int | None = None) -> Array:
        _, kind, shape = self.layout[array]
        if stop is None:
            stop = shape[0]
        target = np.empty((stop - start, *shape[1:]), kind)
        self.read_into(array, start, target)
        return target

    def mapped(self, array: int) -> Array:
        """Array number `array`, memory-mapped, for reading a few scattered rows."""
        offset, kind, shape = self.layout[array]
        if not math.prod(shape):
            return np.empty(shape, kind)
        return np.asarray(np.memmap(self.path, np.dtype(kind), "c", offset, shape))

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)


def _bytes_of(array: Array) -> memoryview:
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def spill(path: Path, *arrays: Array) -> Spilled:
    """Write the arrays to a file, atomically, so that a task may safely run twice."""
    layout = []
    with atomic_output(path) as stream:
        for array in arrays:
            stream.write(bytes(-stream.tell() % 8))
            layout.append((stream.tell(), array.dtype.str, array.shape))
            stream.write(_bytes_of(array))
    return Spilled(path, tuple(layout))


class DiskArrays:
    """Makes arrays that are mapped from nameless files in a folder. A file goes when its array does.

    Such an array takes memory only for the pages that were used since the last `release`.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._maps: WeakSet[mmap.mmap] = WeakSet()
        self._lock = threading.Lock()

    def concatenated(self, parts: Iterable[tuple[Array, ...]]) -> list[Array]:
        """Join the parts' first arrays, their second arrays, and so on. There must be at least one part."""
        with ExitStack() as stack:
            files: list[IO[bytes]] = []
            for arrays in parts:
                files = files or [
                    stack.enter_context(tempfile.TemporaryFile(dir=self._folder)) for _ in arrays
                ]
                for file, array in zip(files, arrays, strict=True):
                    file.write(_bytes_of(array))
                self.release()
            return [self._mapped(file, like) for file, like in zip(files, arrays, strict=True)]

    def _mapped(self, file: IO[bytes], like: Array) -> Array:
        file.flush()
        if not file.tell():
            return like
        memory = mmap.mmap(file.fileno(), 0)
        with self._lock:
            self._maps.add(memory)
        return np.frombuffer(memory, like.dtype).reshape(-1, *like.shape[1:])

    def release(self) -> None:
        """Give back the pages of all arrays. Their values stay, and are read again when they are next used."""
        with self._lock:
            for memory in self._maps if hasattr(mmap, "MADV_DONTNEED") else ():
                memory.madvise(mmap.MADV_DONTNEED)
