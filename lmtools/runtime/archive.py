"""Stored files: a zip of `manifest.json` and `.npy` arrays, with a kind and a format version."""

import io
import json
import lzma
import math
import re
import shutil
import struct
import tempfile
import tokenize
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from types import SimpleNamespace
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from lmtools.errors import input_error
from lmtools.runtime.compression import DECOMPRESSION_ERRORS, compressor_for, decompressed
from lmtools.runtime.files import atomic_output, can_read_twice, is_stream
from lmtools.runtime.sources import Input, Output, name_of, open_input
from lmtools.version import __version__

MANIFEST = "manifest.json"
ZIP_START = b"PK\x03\x04"
MAX_MEMBER_BYTES = 4 << 30
# No model comes near this, and sums of products of such values stay finite.
_MAX_VALUE = 1e30
_WORD_BREAK = re.compile(r"[\s\0]", re.ASCII)

_DAMAGE_ERRORS = (
    zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error, tokenize.TokenError, EOFError, LookupError,
    ValueError, TypeError, AttributeError, RuntimeError, OverflowError, SyntaxError, OSError,
)  # fmt: skip


class ArchiveWriter:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive

    def _member(self, name: str) -> zipfile.ZipInfo:
        # ZipInfo's fixed default date keeps the bytes the same from run to run.
        member = zipfile.ZipInfo(name)
        member.compress_type = self._archive.compression
        return member

    def add_array(self, name: str, array: NDArray[Any]) -> None:
        with self._archive.open(self._member(f"{name}.npy"), "w", force_zip64=True) as stream:
            np.save(stream, np.ascontiguousarray(array), allow_pickle=False)

    def add_json(self, name: str, value: object) -> None:
        self.add_text(name, json.dumps(value, ensure_ascii=False))

    def add_text(self, name: str, text: str) -> None:
        self._archive.writestr(self._member(name), text)


class ArchiveReader:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.manifest: dict[str, Any] = self.json(MANIFEST)

    def _read(self, name: str) -> bytes:
        if self._archive.getinfo(name).file_size > MAX_MEMBER_BYTES:
            raise ValueError(f"{name} is larger than {MAX_MEMBER_BYTES >> 30} GiB")
        return self._archive.read(name)

    def text(self, name: str) -> str:
        return self._read(name).decode()

    def json(self, name: str) -> Any:
        return parse_json(self._read(name))

    def has_array(self, name: str) -> bool:
        return f"{name}.npy" in self._archive.namelist()

    def strings(self, name: str) -> list[str]:
        """Load a list of strings, which must all differ."""
        values = self.json(name)
        require(isinstance(values, list) and all(isinstance(value, str) for value in values), name)
        require(len(set(values)) == len(values), name)
        return list(values)

    def words(self, name: str) -> list[str]:
        """Load a list of distinct words. None may be empty or contain ASCII white space."""
        words = self.strings(name)
        require(all(words) and not _WORD_BREAK.search("".join(words)), name)
        return words

    def array(self, name: str, dtype: type, shape: tuple[int | None, ...]) -> NDArray[Any]:
        """Load an array, which must have this type and shape (None is any length), and floats within ±1e30."""
        data = self._read(f"{name}.npy")
        stream = io.BytesIO(data)
        np.lib.format.read_magic(stream)
        found_shape, fortran, found_type = np.lib.format.read_array_header_1_0(stream)
        require(found_type == np.dtype(dtype) and not fortran and len(found_shape) == len(shape), name)
        require(all(wanted in (None, found) for wanted, found in zip(shape, found_shape, strict=True)), name)
        require(math.prod(found_shape) * found_type.itemsize == len(data) - stream.tell(), name)
        array = np.frombuffer(data, found_type, offset=stream.tell()).reshape(found_shape).copy()
        if found_type.kind == "f":
            require(-_MAX_VALUE < array.min(initial=0) <= array.max(initial=0) < _MAX_VALUE, name)
        if found_type.kind == "b":
            require(array.view(np.uint8).max(initial=0) <= 1, name)
        return array


def parse_json(data: bytes) -> Any:
    """The value of UTF-8 JSON. Raises ValueError if it is malformed or has a lone surrogate."""
    value = json.loads(data.decode("utf-8-sig"))
    if b"\\ud" in data.lower():
        # An escape can spell half a surrogate pair.
        json.dumps(value, ensure_ascii=False).encode()
    return value


def require(condition: object, what: str) -> None:
    """Inside `read_archive`, report the file as damaged unless the condition holds."""
    if not condition:
        raise ValueError(f"bad {what}")


def number(value: object, what: str, low: float = -math.inf, high: float = math.inf) -> float:
    """The JSON value as a finite float from `low` to `high`. Any other makes `read_archive` report damage."""
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise TypeError(f"bad {what}")
    require(math.isfinite(value) and low <= value <= high, what)
    return float(value)


def whole_number(value: object, what: str, low: float = 0, high: float = 2**53) -> int:
    found = number(value, what, low, high)
    require(found.is_integer(), what)
    return int(found)


def _zip_target(path: Output, stream: BinaryIO) -> Any:
    """The stream for ZipFile. It hides `seek` if the output is compressed, or is a device, whose `seek` may fail."""
    compress = compressor_for(name_of(path))

    def write(data: bytes) -> int:
        stream.write(compress(data) if compress else data)
        return len(data)

    return SimpleNamespace(write=write, flush=stream.flush) if compress or is_stream(path) else stream


@contextmanager
def _seekable(stream: io.BufferedReader) -> Iterator[IO[bytes]]:
    """The decompressed content as a seekable file, since a zip is read from its end. It is copied if need be."""
    content = decompressed(stream)
    if content is stream and stream.seekable():
        yield stream
        return
    with tempfile.TemporaryFile() as copy:
        shutil.copyfileobj(content, copy)
        yield copy


@contextmanager
def write_archive(
    path: Output, kind: str, version: int, manifest: Mapping[str, object], compress: bool = True
) -> Iterator[ArchiveWriter]:
    """Open a stored file for writing. `manifest` is written last, so the block may still add to it."""
    compression = zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    with (
        atomic_output(path) as stream,
        zipfile.ZipFile(_zip_target(path, stream), "w", compression) as archive,
    ):
        writer = ArchiveWriter(archive)
        yield writer
        header = {"kind": kind, "format_version": version, "lmtools_version": __version__}
        writer.add_json(MANIFEST, {**header, **manifest})


@contextmanager
def read_archive(path: Input, kind: str, version: int) -> Iterator[ArchiveReader]:
    """Open a stored file of at most this version. Any fault met inside the block is reported as damage."""
    with open_input(path) as stream:
        try:
            with _seekable(stream) as content, zipfile.ZipFile(content) as archive:
                reader = ArchiveReader(archive)
                if reader.manifest["kind"] != kind:
                    raise input_error(path, None, f"is an lmtools {reader.manifest['kind']} file, not {kind}")
                found = reader.manifest["format_version"]
                if found > version:
                    message = f"has format version {found}, and this lmtools reads {version}; upgrade lmtools"
                    raise input_error(path, None, message)
                yield reader
        except _DAMAGE_ERRORS as error:
            message = f"is not an lmtools {kind} file, or is damaged ({error}); make it again"
            raise input_error(path, None, message) from error


def manifest_of(path: Input) -> dict[str, Any]:
    """The manifest of a stored file of any kind. Empty for another file, or a damaged one."""
    with (
        suppress(*_DAMAGE_ERRORS),
        open_input(path) as stream,
        _seekable(stream) as content,
        zipfile.ZipFile(content) as archive,
    ):
        return dict(ArchiveReader(archive).manifest)
    return {}


def start_of(path: Input, size: int) -> bytes:
    """A file's first bytes, decompressed. Empty for a pipe, and on an error, which a later full read will report."""
    if can_read_twice(path):
        with suppress(*DECOMPRESSION_ERRORS), open_input(path) as stream:
            return decompressed(stream).read(size)
    return b""


def is_archive(path: Input) -> bool:
    """Whether a file is a zip with a manifest. A compressed or truncated zip counts, for `read_archive` to check."""
    if start_of(path, len(ZIP_START)) != ZIP_START:
        return False
    with suppress(*_DAMAGE_ERRORS), open_input(path) as stream, zipfile.ZipFile(stream) as archive:
        return MANIFEST in archive.namelist()
    return True
