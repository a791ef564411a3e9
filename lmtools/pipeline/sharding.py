"""Read: input files to shards. Their size is fixed, so that the number of workers cannot change a result."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from lmtools.corpus.as_written import with_written_marks
from lmtools.corpus.detection import read_source
from lmtools.corpus.document import Passage
from lmtools.corpus.known_formats import SPLIT_FORMATS, Format
from lmtools.corpus.normalise import NORMALISATION
from lmtools.corpus.source import ReadOptions, Source
from lmtools.corpus.text_file import BLOCK_BYTES, Block
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.inputs.files import InputFile
from lmtools.inputs.reading import passages_of

SHARD_CHARACTERS = 1 << 20


@dataclass(frozen=True)
class Origin:
    """What a shard's inputs have in common. Passages of different origins never share a shard."""

    spoken: bool
    is_tokens: bool
    weight: float
    # It does not change the counts, so it stays out of the checkpoints' keys.
    input_number: int = field(default=0, repr=False)
    # Whether its words are the user's, and not our analyser's.
    is_split: bool = False


@dataclass(frozen=True)
class Shard:
    origin: Origin
    passages: list[Passage]
    terms: UserDictionary
    normalisation: str


def _share_of_a_shard(passage: Passage) -> float:
    if isinstance(passage, Block):
        return len(passage.data) / BLOCK_BYTES
    return passage.size / SHARD_CHARACTERS


@dataclass(frozen=True)
class ShardReader:
    """The text of some files. It is read as the analysis asks for it, so that little is in memory at once."""

    files: Sequence[InputFile]
    options: ReadOptions
    terms: UserDictionary = NO_TERMS
    kept_as_written: re.Pattern[str] | None = None
    normalisation: str = NORMALISATION

    @property
    def texts(self) -> list[InputFile]:
        """The files to read as text: all but count files and those of weight 0."""
        return [file for file in self.files if file.weight and file.format != "counts"]

    @property
    def size_on_disk(self) -> int:
        return sum(file.size_on_disk for file in self.texts)

    def read(self, source: Source) -> tuple[Format, Iterator[Passage]]:
        return read_source(source)

    def _passages(self, report: Callable[[float], None]) -> Iterator[tuple[Origin, Passage]]:
        bytes_done = 0

        def report_in_file(bytes_read: int) -> None:
            report(bytes_done + bytes_read)

        for file in self.texts:
            origin = None
            for passage in passages_of(file, self.options, self.read, report_in_file):
                origin = origin or Origin(
                    file.is_spoken,
                    file.format == "tokens",
                    file.weight,
                    file.input_number,
                    file.format in SPLIT_FORMATS,
                )
                yield (
                    origin,
                    with_written_marks(passage, self.kept_as_written) if self.kept_as_written else passage,
                )
            bytes_done += file.size_on_disk

    def shards(self, report: Callable[[float], None]) -> Iterator[Shard]:
        """Yield the shards; small files share one. `report` is told how many bytes of the files have been read."""
        shard = None
        filled = 0.0
        for origin, passage in self._passages(report):
            share = _share_of_a_shard(passage)
            if shard is not None and (shard.origin != origin or filled + share > 1):
                yield shard
                shard = None
            if shard is None:
                shard = Shard(origin, [], self.terms, self.normalisation)
                filled = 0.0
            shard.passages.append(passage)
            filled += share
        if shard is not None:
            yield shard
