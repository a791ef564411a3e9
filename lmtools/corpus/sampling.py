"""Lines from all over a file, so that its start alone does not decide how it is read."""

import io
from typing import IO

WINDOWS = 16
WINDOW_BYTES = 16 << 10
# Every encoding that is read has its characters' starts at some multiple of this, or finds them at a line end.
_ALIGNMENT = 4


def with_lf(text: str) -> str:
    """The text with LF for every line end, and without the byte-order marks of joined files."""
    return text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _whole_lines(text: str, *, starts_file: bool) -> str:
    """A window without the lines that it cuts, unless those are all that it has."""
    first = 0 if starts_file else text.find("\n") + 1
    last = text.rfind("\n") + 1
    return text[first:last] if first < last else text.strip("\ufffd") + "\n"


def spread_sample(stream: IO[bytes], start: int, encoding: str) -> str:
    """Runs of lines at equal steps from `start` to the stream's end, with a blank line between; or all, if few.

    The stream stays where it was.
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
