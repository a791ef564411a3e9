"""What most of a file's lines look like, for recognising formats that are read by line."""

import random
from collections.abc import Callable

from lmtools.corpus.once import once_per_file
from lmtools.corpus.source import Source

_MAX_LINES = 300
_MAX_CHARACTERS = 2000


@once_per_file
def _drawn_lines(source: Source) -> list[str]:
    lines = [line[:_MAX_CHARACTERS] for line in source.sample.split("\n") if line.strip()]
    if len(lines) <= _MAX_LINES:
        return lines
    # Equal steps could fall on the same line of every record.
    return random.Random(0).sample(lines, _MAX_LINES)


def typical_lines(source: Source, comment: str | None = None) -> list[str]:
    """Some filled lines from all over the file, in no order, without those that start with `comment`."""
    return [line for line in _drawn_lines(source) if not (comment and line.startswith(comment))]


def share_of_lines(source: Source, fits: Callable[[str], object], comment: str | None = None) -> float:
    """The share of the `typical_lines` for which `fits` is true; 0 if there are none."""
    lines = typical_lines(source, comment)
    return sum(bool(fits(line)) for line in lines) / max(len(lines), 1)
