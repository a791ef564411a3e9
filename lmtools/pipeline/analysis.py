"""Analyse: the one pass of morphology. Every later stage reads its words from disk, a shard at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, groupby
from pathlib import Path

import numpy as np

from lmtools.corpus.document import Document
from lmtools.corpus.source import DETECT_ALL
from lmtools.counts.vocabulary import WordCounter
from lmtools.errors import LmtoolsError
from lmtools.inputs.files import (
    Inputs,
    announce_formats,
    first_and_count,
    input_files,
    names_of,
    warn_of_notes,
)
from lmtools.morphology.bulk import release_dictionary
from lmtools.morphology.parsing import suits_bulk
from lmtools.morphology.reanalysis import reanalysed
from lmtools.morphology.shard import analyse, load_words, save_words
from lmtools.morphology.words import START, Words, join_words
from lmtools.pipeline.cache import Cache
from lmtools.pipeline.sharding import Origin, Shard, ShardReader
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step
from lmtools.runtime.workspace import Resources, Workspace

# Where a document spans shards, each sees this many words of the other. The CRF's context fades far sooner.
MARGIN = 64
# A measured peak, with a margin. It includes the dictionary, although processes share its pages.
ANALYSER_BYTES = 560 << 20
_DICTIONARY_BYTES = 400 << 20
# About a tenth of the analysis holds the GIL. More workers than this must be processes.
MOST_THREADS = 4
# Processes take a second to start, which fewer characters than this do not repay.
LEAST_FOR_PROCESSES = 1 << 20

# A shard's word types, and how often each occurs.
TypeCounts = tuple[bytes, Array]


@dataclass(frozen=True)
class AnalysedShard:
    """A shard whose words are stored at `path`. `length` counts each document's start as a word.

    It `continues` if it starts inside a document. `flags` and `has_pauses` say what any of its gaps marks.
    `AnalysedCorpus.of` sets its `number`, its `position` in the words of the corpus, and the paths of the neighbours
    `before` and `after` with which it shares a document.
    """

    path: Path
    origin: Origin
    length: int
    documents: int
    continues: bool
    flags: int
    has_pauses: bool
    has_fillers: bool
    number: int = 0
    position: int = 0
    before: Path | None = None
    after: Path | None = None

    @property
    def has_marks(self) -> bool:
        return self.has_pauses or bool(self.flags)

    @classmethod
    def of(cls, words: Words, path: Path, origin: Origin) -> "AnalysedShard":
        starts = words.ids == START
        return cls(
            path,
            origin,
            length=len(words),
            documents=int(starts.sum()),
            continues=not starts[:1].any(),
            flags=int(np.bitwise_or.reduce(words.flags)),
            has_pauses=bool(words.pauses.any()),
            has_fillers=words.entries.has_fillers,
        )

    def running_words(self) -> Words:
        words = load_words(self.path)
        return reanalysed(words).words if self.origin.is_split else words

    def with_margins(self) -> tuple[Words, int]:
        """The shard's words with up to MARGIN of each neighbour's, and the position at which its own start."""
        parts = [load_words(self.path)]
        own_start = 0
        if self.before:
            parts.insert(0, load_words(self.before).part(slice(-MARGIN, None)))
            own_start = len(parts[0])
        if self.after:
            parts.append(load_words(self.after).part(slice(MARGIN)))
        return join_words(parts), own_start


@dataclass(frozen=True)
class AnalysedCorpus:
    """A corpus's shards. `word_types` has weighted frequencies, with marked fillers; `facts` describe any rewriting."""

    shards: list[AnalysedShard]
    word_types: WordCounter
    facts: dict[str, object] = field(default_factory=dict)

    @classmethod
    def of(cls, shards: Iterable[tuple[AnalysedShard, TypeCounts]]) -> "AnalysedCorpus":
        """The shards in this order, without those that are empty."""
        filled = []
        word_types = WordCounter()
        for shard, type_counts in shards:
            word_types.add(*type_counts, shard.origin.weight)
            if shard.length:
                filled.append(shard)
        return cls(_with_positions(filled), word_types)

    @property
    def documents(self) -> int:
        return sum(shard.documents for shard in self.shards)

    @property
    def word_count(self) -> int:
        return sum(shard.length for shard in self.shards) - self.documents

    def words(self) -> Words:
        """The whole corpus in memory, for training and test sets."""
        return join_words([load_words(shard.path) for shard in self.shards])

    def running_words(self) -> Words:
        """The whole corpus as the gap model sees it: text that the user has split is analysed again."""
        return join_words([shard.running_words() for shard in self.shards])


def _cached_or_analysed(shard: Shard, path: Path, cache: Cache | None) -> Words:
    """The shard's words, also saved at `path`. The tokens format skips the cache, since splitting it is faster."""
    entry = None
    if cache and not shard.origin.is_tokens:
        entry = cache.entry(shard.passages, shard.terms, shard.normalisation)
    words = Cache.take(entry, path) if entry else None
    if words is None:
        words = analyse(shard.passages, shard.terms, shard.normalisation)
        save_words(words, path)
        if entry:
            Cache.keep(entry, path)
    return words


def _analyse_shard(
    folder: Path, cache: Cache | None, numbered: tuple[int, Shard]
) -> tuple[AnalysedShard, TypeCounts]:
    number, shard = numbered
    path = folder / f"words-{number}"
    words = _cached_or_analysed(shard, path, cache)
    return AnalysedShard.of(words, path, shard.origin), WordCounter.report(words)


def _analyse_in_process(folder: Path, cache: Cache | None, numbered: tuple[int, Shard]) -> AnalysedShard:
    """`_analyse_shard` without the type counts. A worker killed while sending a long result would hang its parent."""
    return _analyse_shard(folder, cache, numbered)[0]


def _documents(shard: Shard) -> list[Document]:
    return [passage for passage in shard.passages if isinstance(passage, Document)]


def _releases_the_gil(shard: Shard) -> bool:
    return not shard.origin.spoken and suits_bulk(_documents(shard))


def _look_ahead(numbered_shards: Iterator[tuple[int, Shard]]) -> tuple[list[tuple[int, Shard]], bool]:
    """The first few shards, and whether there is enough text to be worth starting processes."""
    first = []
    characters = 0
    for number, shard in numbered_shards:
        first.append((number, shard))
        characters += sum(document.size for document in _documents(shard))
        if len(first) > 1 and characters > LEAST_FOR_PROCESSES:
            return first, True
    return first, False


def _analyse_on_workers(
    shards: Iterator[Shard], cache: Cache | None, workspace: Workspace
) -> Iterator[tuple[AnalysedShard, TypeCounts]]:
    folder = workspace.new_folder()
    task = partial(_analyse_shard, folder, cache)
    for is_tokens, group in groupby(enumerate(shards), lambda numbered: numbered[1].origin.is_tokens):
        first, is_long = ([], False) if is_tokens else _look_ahead(group)
        numbered_shards = chain(first, group)  # noqa: B031
        processes = workspace.budget.workers(ANALYSER_BYTES, workspace.jobs)
        if not is_long:
            yield from workspace.map(task, numbered_shards, "")
        elif processes <= MOST_THREADS and _releases_the_gil(first[0][1]):
            with workspace.budget.reserving(_DICTIONARY_BYTES):
                yield from workspace.map(task, numbered_shards, "")
        else:
            process_task = partial(_analyse_in_process, folder, cache)
            for shard in workspace.map_in_processes(
                process_task, numbered_shards, "", bytes_each=ANALYSER_BYTES
            ):
                yield shard, WordCounter.report(load_words(shard.path))
    workspace.release_processes()
    release_dictionary()
    if cache:
        workspace.on_success(cache.evict)


def _with_positions(shards: Sequence[AnalysedShard]) -> list[AnalysedShard]:
    placed = []
    position = 0
    for number, shard in enumerate(shards):
        continues = number > 0 and shard.continues
        is_continued = number + 1 < len(shards) and shards[number + 1].continues
        before = shards[number - 1].path if continues else None
        after = shards[number + 1].path if is_continued else None
        placed.append(replace(shard, number=number, position=position, before=before, after=after))
        position += shard.length
    return placed


def analyse_quietly(
    reader: ShardReader, cache: Cache | None, workspace: Workspace, label: str = ""
) -> AnalysedCorpus:
    """Analyse the reader's files, with no error if they hold no words and without their warnings."""
    with step(label, reader.size_on_disk or None) as report:
        return AnalysedCorpus.of(_analyse_on_workers(reader.shards(report), cache, workspace))


def analyse_corpus(reader: ShardReader, cache: Cache | None, workspace: Workspace) -> AnalysedCorpus:
    """Analyse the reader's files, and report their formats and warnings. It is an error if none holds a word."""
    corpus = analyse_quietly(reader, cache, workspace, "Analysing")
    if reader.texts and not corpus.shards:
        names = first_and_count(names_of(reader.texts))
        raise LmtoolsError(f"{names}: is empty, or holds no words; give a file with text in it")
    if reader.files:
        announce_formats([file.format for file in reader.files if file.weight])
    warn_of_notes(reader.files)
    return corpus


def read_words(inputs: Inputs) -> Words:
    """A small corpus in memory, with all options at their defaults: for recipes and measurements."""
    with Workspace(Resources()) as workspace:
        return analyse_corpus(ShardReader(input_files(inputs), DETECT_ALL), None, workspace).words()
