"""The one pass of morphology over a corpus. Every later stage reads its words from disk, a shard at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import chain, groupby, islice
from pathlib import Path

import numpy as np

from lmtools.corpus.inputs import InputFile, warn_of_notes
from lmtools.counts.vocabulary import Census, CensusTaker
from lmtools.errors import LmtoolsError
from lmtools.gaps.lattice import Gaps
from lmtools.gaps.methods import Method, fill_gaps
from lmtools.morphology.shard import analyse, load_words, save_words
from lmtools.morphology.words import START, Words, join_words
from lmtools.pipeline.cache import Cache
from lmtools.pipeline.sharding import Origin, Shard, read_shards
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step
from lmtools.runtime.workspace import Workspace
from lmtools.settings import Settings

# Where a document spans shards, each sees this many words of the other. The CRF forgets far sooner.
MARGIN = 64


@dataclass(frozen=True)
class AnalysedShard:
    path: Path
    origin: Origin
    length: int
    documents: int
    continues: bool
    has_marks: bool


@dataclass(frozen=True)
class Stretch:
    """A shard in its place: `position` words of the corpus come before it.

    `before` and `after` are the neighbours with which it shares a document.
    """

    number: int
    shard: AnalysedShard
    position: int
    before: Path | None
    after: Path | None

    def method(self, settings: Settings) -> Method:
        return Method.of(settings, self.shard.origin.spoken)

    def gaps(self, settings: Settings) -> tuple[Gaps, tuple[int, int]]:
        """The gaps of the shard and its margins, and the span of those that are its own."""
        left = [load_words(self.before).part(slice(-MARGIN, None))] if self.before else []
        right = [load_words(self.after).part(slice(MARGIN))] if self.after else []
        words, lead = join_words([*left, load_words(self.shard.path), *right]), sum(map(len, left))
        gaps = fill_gaps(words, self.method(settings), self.position - lead)
        start, stop = np.searchsorted(gaps.origins, [lead, lead + self.shard.length]).tolist()
        return gaps, (start, stop)


@dataclass(frozen=True)
class AnalysedCorpus:
    """`census` is weighted, and includes the marked fillers. It is empty unless it was asked for."""

    files: Sequence[InputFile]
    stretches: list[Stretch]
    census: Census

    @property
    def documents(self) -> int:
        return sum(stretch.shard.documents for stretch in self.stretches)

    @property
    def word_count(self) -> int:
        return sum(stretch.shard.length for stretch in self.stretches) - self.documents

    def methods(self, settings: Settings) -> list[Method]:
        """One for each kind of input, written or spoken."""
        return [
            Method.of(settings, spoken) for spoken in sorted({s.shard.origin.spoken for s in self.stretches})
        ]

    def words(self) -> Words:
        return join_words([load_words(stretch.shard.path) for stretch in self.stretches])


def _words(shard: Shard, path: Path, cache: Cache | None) -> Words:
    """The shard's words, which are also left at `path`. Tokens are split faster than they are looked up."""
    entry = cache.entry(shard.passages) if cache and not shard.origin.is_tokens else None
    if entry and (cached := Cache.take(entry, path)) is not None:
        return cached
    save_words(words := analyse(shard.passages), path)
    if entry:
        Cache.keep(entry, path)
    return words


def _analyse(
    folder: Path, cache: Cache | None, with_census: bool, numbered: tuple[int, Shard]
) -> tuple[AnalysedShard, tuple[bytes, Array] | None]:
    number, shard = numbered
    words = _words(shard, path := folder / f"words-{number}", cache)
    starts = words.ids == START
    has_marks = bool(words.pauses.any() or words.flags.any())
    analysed = AnalysedShard(
        path, shard.origin, len(words), int(starts.sum()), not starts[:1].any(), has_marks
    )
    return analysed, CensusTaker.report(words) if with_census else None


def _analysed_shards(
    shards: Iterator[Shard], settings: Settings, workspace: Workspace, with_census: bool
) -> Iterator[tuple[AnalysedShard, tuple[bytes, Array] | None]]:
    cache = Cache.of(settings)
    task = partial(_analyse, workspace.new_folder(), cache, with_census)
    for is_tokens, group in groupby(enumerate(shards), lambda numbered: numbered[1].origin.is_tokens):
        first = list(islice(group, 2))
        # Processes take a second to start, which one shard does not repay.
        mapper = workspace.map if is_tokens or len(first) < 2 else workspace.map_in_processes
        yield from mapper(task, chain(first, group), "")  # noqa: B031
    workspace.release_processes()
    if cache:
        workspace.on_success(cache.evict)


def _stretches(shards: list[AnalysedShard]) -> Iterator[Stretch]:
    position = 0
    for number, shard in enumerate(shards):
        before = shards[number - 1].path if number and shard.continues else None
        after = shards[number + 1].path if number + 1 < len(shards) and shards[number + 1].continues else None
        yield Stretch(number, shard, position, before, after)
        position += shard.length


def analyse_corpus(
    files: Sequence[InputFile],
    settings: Settings,
    workspace: Workspace,
    *,
    with_census: bool = False,
    quietly: bool = False,
) -> AnalysedCorpus:
    """Files without a word between them are an error, unless there are no files or this is done `quietly`."""
    shards, census = [], CensusTaker()
    with step("" if quietly else "Analysing", sum(f.size_on_disk for f in files) or None) as report:
        read = read_shards(files, settings, report)
        for shard, found in _analysed_shards(read, settings, workspace, with_census):
            if found:
                census.add(*found, shard.origin.weight)
            shards += [shard] * bool(shard.length)
    if files and not shards and not quietly:
        others = f" (and {len(files) - 1} more)" * (len(files) > 1)
        raise LmtoolsError(
            f"{files[0].path}{others}: is empty, or holds no words; give a file with text in it"
        )
    warn_of_notes(() if quietly else files)
    return AnalysedCorpus(files, list(_stretches(shards)), census.finish(settings.unit or "surface"))
