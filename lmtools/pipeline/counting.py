"""Count: text and count files to sorted runs of expected counts, under one vocabulary."""

import os
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from lmtools.corpus.word_lists import read_word_list
from lmtools.counts.counter import count_ngrams
from lmtools.counts.partitions import Partition, divide
from lmtools.counts.runs import Run, write_run
from lmtools.counts.skeletons import count_skeletons, ngram_runs
from lmtools.counts.store import read_part
from lmtools.counts.table import MAX_TOTAL, Table, merge
from lmtools.counts.transform import mirrored, renumbered
from lmtools.counts.vocabulary import WordStatistics
from lmtools.counts.weighting import weighted
from lmtools.errors import LmtoolsError
from lmtools.morphology.analyser import ANALYSER
from lmtools.morphology.tokenizer_files import TokenizerFile
from lmtools.morphology.word_ids import WordIds
from lmtools.pipeline.analysis import AnalysedShard
from lmtools.pipeline.cache import Cache
from lmtools.pipeline.checkpoints import Checkpoints, fingerprint
from lmtools.pipeline.count_files import StoredCounts
from lmtools.pipeline.gap_filling import GapMethods, GappedCorpus
from lmtools.runtime.budget import MAIN_BYTES, TASK_BYTES, Budget
from lmtools.runtime.files import write_text
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input
from lmtools.runtime.workspace import Workspace
from lmtools.settings import MAX_ORDER
from lmtools.symbols import BOS_ID, MARKERS, UNK_ID

# Measured peaks, with a margin.
_BYTES_PER_WORD_TYPE = 450
_TASK_BYTES_PER_HIGH_ORDER = 35 << 20
_FACTOR_FOR_TAILS = 1.6
# A word comes with at most two pauses and a filler.
_MOST_TOKENS_PER_WORD = 4
# On average, in any language.
_MOST_CHARACTERS_PER_WORD = 16


@dataclass(frozen=True)
class VocabularyOptions:
    """Which words to keep: those of `tokenizer` or the file `listed`, or the `size` commonest (0: all) and `terms`."""

    size: int
    listed: Input | None
    terms: Collection[str] = ()
    tokenizer: TokenizerFile | None = None


@dataclass(frozen=True)
class CountOptions:
    """How to count. `with_tails` keeps each count's distribution, for Kneser-Ney. `cache` holds the checkpoints."""

    order: int
    break_share: float
    reverse: bool
    with_tails: bool
    cache: Cache | None


@dataclass(frozen=True)
class Vocabulary:
    """A model's `words`, chosen from `word_statistics`. They start with the markers, and a word's index is its id."""

    words: list[str]
    word_statistics: WordStatistics
    tokenizer: TokenizerFile | None = None

    @classmethod
    def choose(cls, word_statistics: WordStatistics, options: VocabularyOptions) -> "Vocabulary":
        if options.tokenizer:
            return cls([*MARKERS, *options.tokenizer.vocabulary], word_statistics, options.tokenizer)
        listed = None if options.listed is None else read_word_list(options.listed)
        word_statistics.join_cases(options.terms if listed is None else listed)
        return cls(word_statistics.choose(options.size, listed, options.terms), word_statistics)

    @property
    def size(self) -> int:
        """The number of words, without the markers."""
        return len(self.words) - len(MARKERS)

    @property
    def unknown_types(self) -> int:
        return self.word_statistics.types_outside(self.words)


@dataclass(frozen=True)
class Counts:
    """The expected counts, the size of the text behind them, and the settings that shaped them."""

    runs: list[Run]
    vocabulary: Vocabulary
    documents: int
    words: int
    is_reversed: bool
    settings: dict[str, Any]
    is_all_tokens: bool
    analyser: dict[str, str]


def choose_vocabulary(
    text: GappedCorpus, stored: Sequence[StoredCounts], options: VocabularyOptions
) -> Vocabulary:
    word_statistics = text.word_statistics()
    for file, weight, *_ in stored:
        word_statistics.add(file.word_statistics, weight)
    return Vocabulary.choose(word_statistics, options)


@lru_cache(maxsize=1)
def _load_vocabulary(path: Path) -> WordIds:
    return WordIds(path.read_bytes().decode().split("\n"))


@dataclass(frozen=True)
class CountingJob:
    """What each counting task needs. The vocabulary may be large, so it travels as a file."""

    methods: GapMethods
    options: CountOptions
    folder: Path
    checkpoints: Checkpoints | None = None

    @property
    def vocabulary_file(self) -> Path:
        return self.folder / "vocabulary"

    def word_ids(self, spellings: list[str]) -> Array:
        return _load_vocabulary(self.vocabulary_file).of(spellings, UNK_ID)

    def resume_or_count(self, shard: AnalysedShard) -> list[Run]:
        if self.checkpoints is None:
            return self.count(shard)
        files = [path for path in (shard.before, shard.path, shard.after) if path]
        key = fingerprint((shard.position, shard.origin, bool(shard.before)), files)
        runs = self.checkpoints.take(key, self.folder / f"resumed-{shard.number}")
        if runs is None:
            runs = self.count(shard)
            self.checkpoints.keep(key, runs)
        return runs

    def count(self, shard: AnalysedShard) -> list[Run]:
        options = self.options
        gaps, span = self.methods.gaps(shard)
        if not len(gaps.ids):
            return []
        word_ids = self.word_ids(gaps.spellings)
        word_ids[0] = BOS_ID
        weight = shard.origin.weight
        stays_whole = options.with_tails and weight == int(weight) and gaps.is_certain(options.break_share)
        # `count_ngrams` stops at MAX_ORDER. Only subword models go higher, and their counts are certain.
        needs_no_tails = stays_whole or not options.with_tails or options.order > MAX_ORDER
        if options.order > 1 and gaps.has_certain_fillers and needs_no_tails:
            skeletons = count_skeletons(
                gaps, word_ids, options.order, options.break_share, span, reverse=options.reverse
            )
            tables = (weighted(table, weight, options.with_tails) for table in skeletons)
        else:
            ngrams = count_ngrams(
                gaps,
                word_ids,
                options.order,
                options.break_share,
                options.with_tails,
                span,
                reverse=options.reverse,
            )
            tables = (self._sorted(table, weight) for table in ngrams)
        name = f"text-{shard.number}"
        return [write_run(table, self.folder / f"{name}-{number}") for number, table in enumerate(tables)]

    def expand_skeletons(self, skeletons: Partition) -> list[Run]:
        """Merge a partition of skeletons, and turn them into n-grams."""
        table, _ = merge(skeletons.read())
        path = self.folder / f"skeletons-{table.shape[0]}-{skeletons.number}"
        return ngram_runs(table, self.options.order, self.options.break_share, path)

    def convert_part(
        self, name: str, path: str, order: int, word_ids: Array, weight: float, part: int
    ) -> Run:
        """One part of a count file of this order as a sorted run. `word_ids` maps its words to the new vocabulary."""
        table = read_part(path, part, order, len(word_ids))
        if not self.options.with_tails:
            table = replace(table, tails=table.tails[:, :0])
        table = renumbered(table, word_ids, self.options.order)
        return write_run(self._sorted(table, weight), self.folder / f"{name}-{part}")

    def _sorted(self, table: Table, weight: float) -> Table:
        table = weighted(table, weight, self.options.with_tails)
        if self.options.reverse:
            table = mirrored(table)
        return merge(table)[0]


def _with_checkpoints(job: CountingJob, text: GappedCorpus, workspace: Workspace) -> CountingJob:
    options = job.options
    if len(text.corpus.shards) < 2 or options.cache is None:
        return job
    facts = (text.methods_used, replace(options, cache=None))
    key = fingerprint(facts, [job.vocabulary_file, text.methods.written.model_path])
    checkpoints = options.cache.checkpoints(key)
    workspace.on_success(partial(shutil.rmtree, checkpoints.folder, ignore_errors=True))
    return replace(job, checkpoints=checkpoints)


def _with_skeletons_expanded(runs: list[Run], job: CountingJob, workspace: Workspace) -> list[Run]:
    ngrams = [run for run in runs if run.shape[0] == job.options.order]
    for words in range(1, job.options.order):
        skeletons = [run for run in runs if run.shape[0] == words]
        if skeletons:
            partitions = divide(skeletons, workspace.map, whole_contexts=False)
            for expanded in workspace.map(
                job.expand_skeletons, partitions, f"Placing pauses among {words} words"
            ):
                ngrams += expanded
            workspace.discard(run.arrays for run in skeletons)
    return ngrams


def _check_total(text: GappedCorpus, stored: Sequence[StoredCounts]) -> None:
    words = sum(shard.length * shard.origin.weight for shard in text.corpus.shards)
    stored_tokens = sum(file.tokens * weight for file, weight, *_ in stored)
    per_word = (
        _MOST_CHARACTERS_PER_WORD
        if text.methods.written.unit == "char" or text.methods.written.tokenizing
        else _MOST_TOKENS_PER_WORD
    )
    if per_word * words + stored_tokens >= MAX_TOTAL:
        raise LmtoolsError(f"the weighted counts could pass {MAX_TOTAL:,} tokens; use smaller --weights")


def plan_memory(budget: Budget, options: CountOptions, word_types: int, *, is_certain: bool) -> None:
    """Set the budget's estimates for counting. The word list stays in memory, and uncertain gaps enlarge a task."""
    budget.held_bytes = MAIN_BYTES + word_types * _BYTES_PER_WORD_TYPE
    budget.task_bytes = TASK_BYTES
    budget.make_room()
    if not is_certain:
        budget.task_bytes += _TASK_BYTES_PER_HIGH_ORDER * max(options.order - 3, 0)
        if options.with_tails:
            budget.task_bytes = int(budget.task_bytes * _FACTOR_FOR_TAILS)


def _settings_used(
    text: GappedCorpus, stored: Sequence[StoredCounts], options: CountOptions
) -> dict[str, Any]:
    """The settings to record with the counts: those for written text, else spoken, else the first count file's."""
    if text.methods_used:
        settings = text.methods_used[0].describe() | {"break_share": options.break_share} | text.corpus.facts
    else:
        settings = stored[0].file.settings
    return settings | {"order": options.order}


def count_corpus(
    text: GappedCorpus,
    stored: Sequence[StoredCounts],
    vocabulary: Vocabulary,
    options: CountOptions,
    workspace: Workspace,
) -> Counts:
    _check_total(text, stored)
    job = CountingJob(text.methods, options, workspace.new_folder())
    write_text(job.vocabulary_file, "\n".join(vocabulary.words))
    job = _with_checkpoints(job, text, workspace)
    word_types = max(len(vocabulary.words), len(vocabulary.word_statistics.frequencies))
    plan_memory(workspace.budget, options, word_types, is_certain=text.is_certain and not stored)

    runs = list(chain.from_iterable(workspace.map(job.resume_or_count, text.corpus.shards, "Counting")))
    runs = _with_skeletons_expanded(runs, job, workspace)
    for number, (file, weight, *_) in enumerate(stored):
        word_ids = job.word_ids(file.vocabulary)
        # A cluster's workers have another working directory.
        path = os.path.abspath(file.path)
        task = partial(job.convert_part, f"file-{number}", path, file.order, word_ids, weight)
        runs += workspace.map(task, range(file.parts), "Reading counts")
    if not any(run.rows for run in runs):
        raise LmtoolsError(
            "nothing is left to count: the input holds only fillers, or its weights are too small"
        )
    # A model of an earlier release's counts alone has that release's words.
    analysers = [ANALYSER] if text.corpus.shards else [counts.file.analyser for counts in stored]
    return Counts(
        runs,
        vocabulary,
        documents=text.corpus.documents + sum(counts.file.totals["documents"] for counts in stored),
        words=text.corpus.word_count + sum(counts.file.totals["words"] for counts in stored),
        is_reversed=options.reverse,
        settings=_settings_used(text, stored, options),
        is_all_tokens=not stored and all(shard.origin.is_tokens for shard in text.corpus.shards),
        analyser=analysers[0] if analysers.count(analysers[0]) == len(analysers) else ANALYSER,
    )
