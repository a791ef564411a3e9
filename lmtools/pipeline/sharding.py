"""Input files to shards. Their size is fixed, so that the number of workers cannot change a result."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from lmtools.corpus.detection import choose_format
from lmtools.corpus.document import Passage
from lmtools.corpus.inputs import InputFile
from lmtools.corpus.source import ReadOptions, Source
from lmtools.corpus.text_file import BLOCK_BYTES, Block
from lmtools.settings import Settings

SHARD_CHARACTERS = 1 << 20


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


def _passages(
    files: Sequence[InputFile], settings: Settings, report: Callable[[float], None]
) -> Iterator[tuple[Origin, Passage]]:
    done = 0
    for file in files:
        with Source(
            file.path, ReadOptions(settings.format, settings.encoding, settings.tier, settings.field)
        ) as source:
            form = choose_format(source)
            file.format, file.encoding, file.dropped = form.name, source.encoding, source.dropped
            origin, number = Origin(form.is_spoken(source), form.name == "tokens", file.weight), 0
            for number, passage in enumerate(form.reader.read(source), 1):
                yield origin, passage
                if origin.is_tokens or number % 256 == 1:
                    report(done + source.bytes_read())
            file.notes = source.notes + ["holds no text"] * (not number and form.name != "diet")
        done += file.size_on_disk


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
