"""Sampling of lines from all over a file, so that its start alone does not decide how it is read."""

import io
from typing import IO

WINDOWS = 16
WINDOW_BYTES = 16 << 10
# UTF-16 and UTF-32 need windows that start at a multiple of this. The other encodings recover at the next line end.
_ALIGNMENT = 4


def with_lf(text: str) -> str:
    """The text with LF for every line end, and without the byte-order marks of joined files."""
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _whole_lines(text: str, *, starts_file: bool) -> str:
    """The window's text without its partial first and last lines, unless it has no whole line."""
    first = 0 if starts_file else text.find("\n") + 1
    last = text.rfind("\n") + 1
    return text[first:last] if first < last else text.strip("\ufffd") + "\n"


def spread_sample(stream: IO[bytes], start: int, encoding: str) -> str:
    """Windows of lines at equal steps from `start` to the stream's end, with blank lines between; or all, if short.

    The stream's position is restored.
    """
    position = stream.tell()
    size = stream.seek(0, io.SEEK_END) - start
    if size <= WINDOWS * WINDOW_BYTES:
        stream.seek(start)
        runs = [with_lf(stream.read().decode(encoding, "replace"))]
    else:
        stride = size // WINDOWS // _ALIGNMENT * _ALIGNMENT
        runs = []
        for window in range(WINDOWS):
            stream.seek(start + window * stride)
            text = with_lf(stream.read(WINDOW_BYTES).decode(encoding, "replace"))
            runs.append(_whole_lines(text, starts_file=window == 0))
    stream.seek(position)
    return "\n".join(runs)
