"""Outputs that are compressed if their names ask for it."""

import bz2
import gzip
import lzma
import os
from collections.abc import Callable, Iterable
from functools import partial

from lmtools.runtime.files import PathLike, atomic_output
from lmtools.runtime.tasks import thread_map

# Each piece is compressed by itself, on any core. All three formats allow streams to be joined.
_PACKERS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=3, mtime=0),
    ".bz2": bz2.compress,
    ".xz": partial(lzma.compress, preset=1),
}


def write_pieces(path: PathLike, pieces: Iterable[bytes]) -> None:
    """Write a file that appears only when it is complete.

    Args:
        path: It is compressed if it ends in .gz, .bz2 or .xz.
        pieces: Its content.
    """
    pack = _PACKERS.get(os.path.splitext(path)[1])
    with atomic_output(path) as stream:
        stream.writelines(thread_map(pack, pieces) if pack else pieces)


def other_names(path: PathLike) -> list[str]:
    """What a file may have been called before it was compressed or unpacked.

    >>> other_names("lm.arpa.gz")
    ['lm.arpa', 'lm.arpa.bz2', 'lm.arpa.xz']
    """
    name = os.fspath(path)
    stem, suffix = os.path.splitext(name)
    plain = stem if suffix in _PACKERS else name
    return [plain + suffix for suffix in ("", *_PACKERS) if plain + suffix != name]
