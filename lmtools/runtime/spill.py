"""Arrays in temporary files. Tasks pass these small handles to each other in place of the arrays."""

import math
from dataclasses import dataclass
from pathlib import Path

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
        """For reading a few scattered rows."""
        offset, kind, shape = self.layout[array]
        if not math.prod(shape):
            return np.empty(shape, kind)
        return np.asarray(np.memmap(self.path, np.dtype(kind), "c", offset, shape))

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)


def spill(path: Path, *arrays: Array) -> Spilled:
    """A task that is run twice replaces the file in one step, with the same bytes."""
    layout = []
    with atomic_output(path) as stream:
        for array in arrays:
            stream.write(bytes(-stream.tell() % 8))
            layout.append((stream.tell(), array.dtype.str, array.shape))
            stream.write(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return Spilled(path, tuple(layout))
