"""Read: input files to shards. Their size is fixed, so that the number of workers cannot change a result."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from lmtools.corpus.as_written import with_written_marks
from lmtools.corpus.detection import read_source
from lmtools.corpus.document import Passage
from lmtools.corpus.documents.folders import why_not_prose
from lmtools.corpus.documents.kinds import KINDS, NoTextError, kind_named
from lmtools.corpus.inputs import InputFile
from lmtools.corpus.known_formats import Format
from lmtools.corpus.source import ReadOptions, Source
from lmtools.corpus.text_file import BLOCK_BYTES, Block
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary

SHARD_CHARACTERS = 1 << 20
_DOCUMENTS_BETWEEN_REPORTS = 256


@dataclass(frozen=True)
class Origin:
    spoken: bool
    is_tokens: bool
    weight: float
    # It does not change the counts, so it stays out of the checkpoints' keys.
    input_number: int = field(default=0, repr=False)


@dataclass(frozen=True)
class Shard:
    origin: Origin
    passages: list[Passage]
    terms: UserDictionary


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

    @property
    def texts(self) -> list[InputFile]:
        """The files but those of weight 0, and those that were found to hold counts."""
        return [file for file in self.files if file.weight and file.format != "counts"]

    @property
    def size_on_disk(self) -> int:
        return sum(file.size_on_disk for file in self.texts)

    def read(self, source: Source) -> tuple[Format, Iterator[Passage]]:
        return read_source(source)

    def _passages_of(
        self, file: InputFile, report: Callable[[float], None], bytes_before: int
    ) -> Iterator[tuple[Origin, Passage]]:
        with Source(file.path, self.options) as source:
            form, found = self.read(source)
            passages = file.chapters.unless_repeated(source, form.name, found) if file.chapters else found
            if passages is None:
                file.pass_over("files that repeat a chapter", "it is another form of what is read already")
                return
            file.format = form.name
            file.encoding = source.encoding
            file.dropped = source.dropped
            file.notes = source.notes
            file.is_spoken = form.is_spoken(source)
            origin = Origin(file.is_spoken, form.name == "tokens", file.weight, file.input_number)
            file.units = 0
            for passage in passages:
                yield (
                    origin,
                    with_written_marks(passage, self.kept_as_written) if self.kept_as_written else passage,
                )
                if origin.is_tokens or file.units % _DOCUMENTS_BETWEEN_REPORTS == 0:
                    report(bytes_before + source.bytes_read())
                file.units += passage.line_count if isinstance(passage, Block) else 1
            # A search of the Diet's minutes may rightly find nothing in some month.
            if not file.units and form.name != "diet":
                file.notes.append("holds no Japanese prose" if form.name in KINDS else "holds no text")

    def _passages(self, report: Callable[[float], None]) -> Iterator[tuple[Origin, Passage]]:
        bytes_done = 0
        for file in self.texts:
            reason = (
                why_not_prose(file.path, self.options)
                if file.chapters and not kind_named(file.path)
                else None
            )
            try:
                if reason:
                    file.pass_over("files of data and the like", reason)
                else:
                    yield from self._passages_of(file, report, bytes_done)
            except NoTextError as error:
                if not file.chapters:
                    raise
                file.pass_over("files without a text layer", str(error).removeprefix(f"{file.path}: "))
            bytes_done += file.size_on_disk

    def shards(self, report: Callable[[float], None]) -> Iterator[Shard]:
        """Small files share a shard. `report` is told how many bytes of the files have been read."""
        shard = None
        filled = 0.0
        for origin, passage in self._passages(report):
            share = _share_of_a_shard(passage)
            if shard is not None and (shard.origin != origin or filled + share > 1):
                yield shard
                shard = None
            if shard is None:
                shard = Shard(origin, [], self.terms)
                filled = 0.0
            shard.passages.append(passage)
            filled += share
        if shard is not None:
            yield shard
