"""gzip, bzip2 and xz. An output's format is chosen by its suffix, and an input's is detected from its first bytes."""

import bz2
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from functools import partial
from typing import IO, Any, cast

# Each piece is compressed by itself, on any core. All three formats allow streams to be joined.
_COMPRESSORS: dict[str, Callable[[bytes], bytes]] = {
    ".gz": partial(gzip.compress, compresslevel=3, mtime=0),
    ".bz2": bz2.compress,
    ".xz": partial(lzma.compress, preset=1),
}
_OPENERS: dict[bytes, Any] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](1AY&SY|\x17rE8P\x90)": bz2.open,
    rb"\xfd7zXZ\x00": lzma.open,
}
# What reading a damaged stream may raise.
DECOMPRESSION_ERRORS = (OSError, EOFError, zlib.error, lzma.LZMAError)


def compressor_for(path: str | os.PathLike[str]) -> Callable[[bytes], bytes] | None:
    return _COMPRESSORS.get(os.path.splitext(path)[1])


def decompressed(stream: io.BufferedReader) -> IO[bytes]:
    start = stream.peek(16)
    for pattern, opener in _OPENERS.items():
        if re.match(pattern, start):
            return cast(IO[bytes], opener(stream))
    return stream


def plain_name(path: str | os.PathLike[str]) -> str:
    return os.path.splitext(path)[0] if compressor_for(path) else os.fspath(path)


def other_names(path: str | os.PathLike[str]) -> list[str]:
    """The names that a file may have had before it was compressed or decompressed.

    >>> other_names("lm.arpa.gz")
    ['lm.arpa', 'lm.arpa.bz2', 'lm.arpa.xz']
    """
    names = [plain_name(path) + suffix for suffix in ("", *_COMPRESSORS)]
    return [name for name in names if name != os.fspath(path)]
