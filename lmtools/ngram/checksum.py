"""What ties a description to its model: a CRC of the ARPA text, as UTF-8 with LF and without compression."""

import zlib
from collections.abc import Iterable, Iterator

from lmtools.corpus.text_file import TextFile
from lmtools.runtime.sources import Input, open_input


class Checksum:
    """The CRC-32 of a text that is added in pieces. `str` gives it in hexadecimal."""

    def __init__(self) -> None:
        self._value = 0

    def __str__(self) -> str:
        return f"{self._value:08x}"

    def add(self, piece: bytes) -> None:
        self._value = zlib.crc32(piece, self._value)

    def watching(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        """The pieces unchanged, each added as it passes."""
        for piece in pieces:
            self.add(piece)
            yield piece


def checksum_of_text(path: Input) -> str:
    checksum = Checksum()
    with TextFile(path) as file:
        for block in file.blocks():
            checksum.add(block.data)
    return str(checksum)


def checksum_of_bytes(path: Input) -> str:
    checksum = Checksum()
    with open_input(path) as stream:
        for piece in iter(lambda: stream.read(1 << 20), b""):
            checksum.add(piece)
    return str(checksum)
