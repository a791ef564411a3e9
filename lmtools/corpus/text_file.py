"""Any text file as blocks of whole UTF-8 lines: decompressed, decoded, and with LF line ends."""

import codecs
import io
import os
import sys
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count, islice
from typing import IO, Any, TypeVar, cast

import numpy as np

from lmtools.corpus.encodings import guess_encoding, marked_encoding, named_encoding
from lmtools.corpus.limits import MAX_LINE_BYTES, MAX_WHOLE_FILE_BYTES
from lmtools.corpus.sampling import spread_sample, with_lf
from lmtools.errors import LmtoolsError, input_error
from lmtools.runtime.compression import DECOMPRESSION_ERRORS, decompressed
from lmtools.runtime.files import STANDARD_STREAM, can_read_twice
from lmtools.runtime.sources import Input, is_file, known_encoding, name_of, open_input, path_of

_Piece = TypeVar("_Piece")

BLOCK_BYTES = 4 << 20
# Line ends are counted in slices of this size, which fit the CPU's cache.
_SLICE_BYTES = 1 << 18

# Magic numbers. A file with one of the first set may be a document, so it is refused only when it is read as text.
_BINARY = {
    b"PK\x03\x04": "a zip archive, such as an Excel or Word file or an lmtools model",
    b"%PDF-": "a PDF file",
    b"\xd0\xcf\x11\xe0": "an Office file that is old or encrypted, and must be saved as .docx, .pptx or .xlsx",
}
_NOT_TEXT = {
    b"{\\rtf": "an RTF file",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
    b"ooBinaryFile": "a binary Praat file",
    b"mmap lm ": "a KenLM binary model, which only `ppl --engine kenlm` reads",
    b"RIFF": "an audio file",
    b"fLaC": "an audio file",
}
_LITTLE_ENDIAN = {"utf-16": "utf-16-le", "utf-32": "utf-32-le"}
_REMEDY = "name the file's encoding with --encoding, or save it as UTF-8"


@dataclass(frozen=True)
class Block:
    """Whole lines of a file, as bytes. Only `text` validates UTF-8 input, since most of it is never decoded.

    If `is_literal`, an unusual space or a control character may be a word of the tokens format.
    """

    data: bytes
    path: str
    first_line: int
    is_literal: bool = False

    @cached_property
    def line_count(self) -> int:
        data = np.frombuffer(self.data, np.uint8)
        parts = (data[start : start + _SLICE_BYTES] for start in range(0, len(data), _SLICE_BYTES))
        return sum(int(np.count_nonzero(part == ord("\n"))) for part in parts)

    def line_at(self, offset: int) -> int:
        return self.first_line + self.data.count(b"\n", 0, offset)

    def text(self, errors: str = "strict") -> str:
        """The lines decoded. Bytes that are not UTF-8 raise an LmtoolsError that names their line."""
        try:
            return self.data.decode(errors=errors)
        except UnicodeDecodeError as error:
            message = f"byte 0x{self.data[error.start]:02x} is not valid UTF-8; {_REMEDY}"
            raise input_error(self.path, self.line_at(error.start), message) from None

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number. The byte-order marks inside concatenated files are removed."""
        return enumerate(self.text().replace("\ufeff", "").split("\n")[:-1], self.first_line)


class TextFile(ExitStack):
    """An open text file. It is read once, so it may be a pipe. `head` is its decoded start, for detecting formats.

    `binary_start` has the first bytes of a zip, PDF or Office file, and is empty for any other.
    """

    def __init__(self, path: Input, encoding: str | None = None) -> None:
        super().__init__()
        self.source = path
        # The name to show in messages. Only `source` can be opened.
        self.path = name_of(path)
        self.has_byte_order_mark = self.has_carriage_returns = False
        self._line = 1
        self._ahead: list[Block] = []
        self._unread = self.enter_context(closing(self._cut_blocks()))
        try:
            self._stream = self._open()
            start = self._read()
            self.binary_start = start if start.startswith(tuple(_BINARY)) else b""
            asked = known_encoding(path) or encoding
            self.encoding, self._mark_length = (
                ("", 0) if self.binary_start else self._choose_encoding(start, asked)
            )
            self._start = start[self._mark_length :]
            head = codecs.decode(self._start[: 1 << 18], self.encoding, "replace") if self.encoding else ""
        except BaseException:
            self.close()
            raise
        self.head = with_lf(head)

    @cached_property
    def sample(self) -> str:
        """Lines from all over the file, or from all over the first block of a pipe or a compressed file."""
        if self.binary_start:
            return ""
        if self._stream is self._raw and can_read_twice(self.source):
            return spread_sample(self._raw, self._mark_length, self.encoding)
        return spread_sample(io.BytesIO(self._start), 0, self.encoding)

    def error(self, line: int | None, message: str) -> LmtoolsError:
        return input_error(self.path, line, message)

    def _open(self) -> IO[bytes]:
        if path_of(self.source) == STANDARD_STREAM:
            self._raw = cast(io.BufferedReader, sys.stdin.buffer)
        else:
            self._raw = self.enter_context(open_input(self.source))
        if not hasattr(self._raw, "peek"):
            self._raw = io.BufferedReader(cast(Any, self._raw))
        stream = decompressed(self._raw)
        return stream if stream is self._raw else self.enter_context(stream)

    def _read(self) -> bytes:
        try:
            return self._stream.read(BLOCK_BYTES)
        except DECOMPRESSION_ERRORS as error:
            raise self.error(None, f"is cut short or damaged ({error}); get the file again") from None

    def _choose_encoding(self, start: bytes, asked: str | None) -> tuple[str, int]:
        """The encoding, and the length of the byte-order mark. A mark overrides `asked`."""
        for magic, kind in _NOT_TEXT.items():
            if start.startswith(magic):
                raise self.error(None, f"is {kind}; give a text file")
        named = named_encoding(asked) if asked else None
        marked = marked_encoding(start)
        if marked:
            self.has_byte_order_mark = True
            return marked
        encoding = named or guess_encoding(start)
        if encoding:
            return _LITTLE_ENDIAN.get(encoding, encoding), 0
        cause = "is neither Unicode nor a Japanese encoding, but perhaps a Chinese, Korean or European one"
        raise self.error(None, f"{cause}; {_REMEDY}")

    @property
    def lines_read(self) -> int:
        return self._line - 1

    def bytes_read(self) -> int:
        return self._raw.tell() if self._raw.seekable() else 0

    def _utf8_chunks(self) -> Iterator[bytes]:
        for magic, kind in _BINARY.items():
            if self.binary_start.startswith(magic):
                raise self.error(None, f"is {kind}; give a text file")
        chunks = chain([self._start], iter(self._read, b""))
        if self.encoding == "utf-8":
            yield from chunks
            return
        decoder = codecs.getincrementaldecoder(self.encoding)()
        lines = 1
        try:
            for chunk in chunks:
                text = decoder.decode(chunk)
                lines += text.count("\n") or text.count("\r")
                yield text.encode()
            yield decoder.decode(b"", final=True).encode()
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                before = error.object[: error.start].decode(self.encoding, "replace")
                lines += before.count("\n") or before.count("\r")
            raise self.error(lines, f"the text is not valid {self.encoding}; {_REMEDY}") from None

    def _lf_chunks(self) -> Iterator[bytes]:
        after_return = False
        for chunk in filter(None, self._utf8_chunks()):
            # A CR LF may span two chunks, and its CR has then ended the line already.
            start = 1 if after_return and chunk.startswith(b"\n") else 0
            after_return = chunk.endswith(b"\r")
            if b"\r" in chunk:
                self.has_carriage_returns = True
                # CR CR LF is what a second conversion to Windows line ends leaves.
                chunk = chunk.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            yield chunk[start:]

    def blocks(self) -> Iterator[Block]:
        """The file in blocks. Cuts depend only on the decoded text, so every encoding is sharded alike."""
        while self._ahead:
            yield self._ahead.pop(0)
        yield from self._unread

    def lines_ahead(self) -> Iterator[tuple[int, str]]:
        """Peek at the numbered lines. They are buffered, so `lines` and `blocks` still yield them, even for a pipe."""
        for place in count():
            if place == len(self._ahead):
                self._ahead += islice(self._unread, 1)
            if place == len(self._ahead):
                return
            yield from self._ahead[place].lines()

    def _cut_blocks(self) -> Generator[Block, None, None]:
        pending = b""
        for chunk in self._lf_chunks():
            pending += chunk
            while len(pending) >= BLOCK_BYTES:
                cut = pending.rfind(b"\n", 0, BLOCK_BYTES) + 1
                if not cut:
                    # A line longer than a block is a block of its own.
                    cut = pending.find(b"\n") + 1
                if (cut or len(pending)) > MAX_LINE_BYTES:
                    message = f"the line is longer than {MAX_LINE_BYTES >> 20} MiB; break it into lines"
                    raise self.error(self._line, message)
                if not cut:
                    break
                yield self._block(pending[:cut])
                pending = pending[cut:]
        if pending:
            yield self._block(pending if pending.endswith(b"\n") else pending + b"\n")

    def _block(self, data: bytes) -> Block:
        block = Block(data, self.path, self._line)
        self._line += block.line_count
        return block

    def lines(self) -> Iterator[tuple[int, str]]:
        for block in self.blocks():
            yield from block.lines()

    def nonblank_lines(self, comment: str | None = None) -> Iterator[tuple[int, str]]:
        for number, line in self.lines():
            if line.strip() and not (comment and line.startswith(comment)):
                yield number, line

    def _size_limited(
        self, limit: int, pieces: Iterable[_Piece], size_of: Callable[[_Piece], int]
    ) -> Iterator[_Piece]:
        too_large = self.error(None, f"is over {limit >> 20} MiB, the limit of its format; split it")
        if is_file(self.source) and os.path.getsize(self.path) > limit:
            raise too_large
        size = 0
        for piece in pieces:
            size += size_of(piece)
            if size > limit:
                raise too_large
            yield piece

    def whole_text(self, errors: str = "strict", limit: int | None = None) -> str:
        """The file's text, for formats that cannot be read by line. Over `limit` bytes, it raises LmtoolsError."""
        blocks = self._size_limited(
            limit or MAX_WHOLE_FILE_BYTES, self.blocks(), lambda block: len(block.data)
        )
        return "".join(block.text(errors) for block in blocks)

    def whole_bytes(self, limit: int) -> bytes:
        chunks: Iterable[bytes] = chain([self._start], iter(self._read, b""))
        return b"".join(self._size_limited(limit, chunks, bytes.__len__))
