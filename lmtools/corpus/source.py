"""An open input file, as its reader sees it."""

import os
import random
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import Literal, TypeVar

from lmtools.corpus.dropped import Dropped
from lmtools.corpus.text_file import TextFile
from lmtools.runtime.compression import plain_name
from lmtools.runtime.sources import Input


@dataclass(frozen=True)
class ReadOptions:
    """The user's options for reading input files. Whatever is None is detected for each file."""

    format: str | None = None
    encoding: str | None = None
    tier: str | None = None
    field: str | None = None
    # Set for a model that was built from tokenized text unchanged, so that its test text is read in the same way.
    as_tokens: Literal["with_tags", "without_tags"] | None = None


DETECT_ALL = ReadOptions()
_MAX_LINE_CHARACTERS = 2000
_MAX_SAMPLE_LINES = 1000
_Result = TypeVar("_Result")


class Source(TextFile):
    """An open file with the user's reading options, and counts of what its reader leaves out."""

    def __init__(self, path: Input, options: ReadOptions = DETECT_ALL) -> None:
        super().__init__(path, options.encoding)
        self.options = options
        self.dropped = Dropped()
        # Warnings for the user, such as of guesses that the reader made.
        self.notes: list[str] = []

    @property
    def name(self) -> str:
        """The file's name, without the ending of a compressed file."""
        return plain_name(os.path.basename(self.path))

    @cached_property
    def sample_lines(self) -> list[str]:
        """The lines that decide the format, in order: the non-blank lines of `sample`, or a seeded subset of them."""
        lines = [line[:_MAX_LINE_CHARACTERS] for line in self.sample.split("\n") if line.strip()]
        if len(lines) <= _MAX_SAMPLE_LINES:
            return lines
        # Equal steps could fall on the same line of every record.
        drawn = random.Random(0).sample(range(len(lines)), _MAX_SAMPLE_LINES)
        return [lines[number] for number in sorted(drawn)]

    def share_of_lines(self, fits: Callable[[str], object], comment: str | None = None) -> float:
        """The share of `sample_lines` for which `fits` is true, leaving out those that start with `comment`."""
        lines = [line for line in self.sample_lines if not (comment and line.startswith(comment))]
        return sum(bool(fits(line)) for line in lines) / max(len(lines), 1)

    def first_lines(self, count: int, comment: str | None = None) -> list[str]:
        """The first lines that are neither blank nor comments, for detecting the format."""
        lines = [line[:_MAX_LINE_CHARACTERS] for line in self.head.split("\n", 1000)[:1000]]
        return [line for line in lines if line.strip() and not (comment and line.startswith(comment))][:count]


def once_per_file(work: Callable[[Source], _Result]) -> Callable[[Source], _Result]:
    """Cache a function's result until the file is closed, for work that detection and reading both need."""
    results: dict[Source, _Result] = {}

    @wraps(work)
    def cached(source: Source) -> _Result:
        if source not in results:
            results[source] = work(source)
            source.callback(results.pop, source)
        return results[source]

    return cached
