"""Input files to shards. Their size is fixed, so that the number of workers cannot change a result."""

import logging
import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from lmtools.corpus.decoding import BLOCK_BYTES, Block
from lmtools.corpus.document import Passage
from lmtools.corpus.readers import choose_format
from lmtools.corpus.source import Source, expand_paths
from lmtools.errors import UsageError
from lmtools.files import PathLike
from lmtools.settings import Settings

SHARD_CHARACTERS = 1 << 20
MAX_WEIGHT = 10**6
_log = logging.getLogger(__name__)


@dataclass
class InputFile:
    """Reading a file fills in what was detected."""

    path: str
    weight: float = 1.0
    format: str = ""
    encoding: str = ""
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)

    def describe(self) -> dict[str, object]:
        # A file name that is not valid Unicode cannot be written to JSON as it is.
        path = self.path.encode(errors="backslashreplace").decode()
        return {"path": path, "weight": self.weight, "format": self.format, "encoding": self.encoding}


Inputs = PathLike | Sequence[PathLike]


def input_files(inputs: Inputs, weights: Sequence[float] | None = None) -> list[InputFile]:
    """A folder's weight goes to each file in it."""
    paths = [inputs] if isinstance(inputs, str | os.PathLike) else list(inputs)
    if not paths:
        raise UsageError("no input was given")
    weights = [1.0] * len(paths) if weights is None else list(weights)
    if len(weights) != len(paths):
        raise UsageError(f"--weights has {len(weights)} numbers for {len(paths)} inputs")
    if not all(0 <= weight <= MAX_WEIGHT for weight in weights) or not any(weights):
        raise UsageError(f"--weights must be from 0 to {MAX_WEIGHT:,}, and not all 0")
    pairs = zip(paths, weights, strict=True)
    return [InputFile(file, float(weight)) for path, weight in pairs for file in expand_paths([path])]


@dataclass(frozen=True)
class Origin:
    """What all the text of a shard has in common."""

    spoken: bool
    is_tokens: bool
    weight: float


@dataclass(frozen=True)
class Shard:
    origin: Origin
    passages: list[Passage]


def size_on_disk(file: InputFile) -> int:
    return os.path.getsize(file.path) if os.path.isfile(file.path) else 0


def _passages(
    files: Sequence[InputFile], settings: Settings, report: Callable[[float], None]
) -> Iterator[tuple[Origin, Passage]]:
    done = 0
    for file in files:
        with Source(file.path, settings) as source:
            form = choose_format(source)
            file.format, file.encoding, file.dropped = form.name, source.encoding, source.dropped
            origin, number = Origin(form.is_spoken(source), form.name == "tokens", file.weight), 0
            for number, passage in enumerate(form.reader.read(source), 1):
                yield origin, passage
                if origin.is_tokens or number % 256 == 1:
                    report(done + source.bytes_read())
            file.notes = source.notes + ["holds no text"] * (not number and form.name != "diet")
        done += size_on_disk(file)


def warn_of_notes(files: Sequence[InputFile]) -> None:
    """Once for each kind of note, however many files have it."""
    paths: dict[str, list[str]] = {}
    for file in files:
        for note in file.notes:
            paths.setdefault(note, []).append(file.path)
    for note, (first, *others) in paths.items():
        _log.warning("%s%s: %s", first, f" (and {len(others)} more)" if others else "", note)


def read_shards(
    files: Sequence[InputFile], settings: Settings, report: Callable[[float], None]
) -> Iterator[Shard]:
    """Small files share a shard. `report` is told how many bytes of the files have been read."""
    shard, filled = None, 0.0
    for origin, passage in _passages(files, settings, report):
        size = (
            len(passage.data) / BLOCK_BYTES if isinstance(passage, Block) else passage.size / SHARD_CHARACTERS
        )
        if shard is None or shard.origin != origin or filled + size > 1:
            if shard is not None:
                yield shard
            shard, filled = Shard(origin, []), 0.0
        shard.passages.append(passage)
        filled += size
    if shard is not None:
        yield shard
