"""An input file, as its reader sees it."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from lmtools.corpus.decoding import TextFile
from lmtools.errors import input_error
from lmtools.files import STANDARD_STREAM, PathLike
from lmtools.settings import Settings


class Source(TextFile):
    """An open file with the user's reading options, and a tally of what its reader leaves out, by reason."""

    def __init__(self, path: PathLike, settings: Settings) -> None:
        super().__init__(path, settings.encoding)
        self.settings = settings
        self.dropped: Counter[str] = Counter()
        # Guesses of which the user should be warned.
        self.notes: list[str] = []

    @property
    def name(self) -> str:
        """The file's name, without the ending of a compressed file."""
        return re.sub(r"\.(?:gz|bz2|xz)$", "", os.path.basename(self.path))

    def first_lines(self, count: int, comment: str | None = None) -> list[str]:
        """The first lines that are neither blank nor comments, for detecting the format."""
        lines = [line[:2000] for line in self.head.split("\n", 1000)[:1000]]
        return [line for line in lines if line.strip() and not (comment and line.startswith(comment))][:count]


def expand_paths(paths: Iterable[PathLike]) -> list[str]:
    """The files named, with each folder replaced by the files below it, in order of name."""
    files = []
    for path in (os.fspath(path) for path in paths):
        if os.path.isdir(path):
            below = [
                str(file)
                for file in sorted(Path(path).rglob("*"))
                if file.is_file() and not any(part.startswith(".") for part in file.relative_to(path).parts)
            ]
            if not below:
                raise input_error(path, None, "the folder holds no files")
            files += below
        elif path == STANDARD_STREAM or os.path.exists(path):
            files.append(path)
        else:
            raise input_error(path, None, "no such file")
    return files
