"""Text and count files to sorted runs of counts under one vocabulary."""

import logging
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from lmtools.corpus.inputs import InputFile
from lmtools.counts.counter import count_ngrams
from lmtools.counts.runs import Run, write_run
from lmtools.counts.store import CountFile, open_counts, read_part
from lmtools.counts.table import MAX_TOTAL, Table, merge
from lmtools.counts.transform import mirrored, renumbered
from lmtools.counts.vocabulary import Census, read_word_list
from lmtools.counts.weighting import weighted
from lmtools.errors import LmtoolsError, input_error
from lmtools.gaps.fillers import usual_floor
from lmtools.gaps.methods import Method
from lmtools.gaps.model import BUNDLED_MODEL
from lmtools.morphology.interning import look_up, string_table
from lmtools.pipeline.analysed import AnalysedCorpus, Stretch, analyse_corpus
from lmtools.pipeline.cache import Cache
from lmtools.pipeline.checkpoints import Checkpoints, fingerprint
from lmtools.runtime.archive import is_archive
from lmtools.runtime.files import write_text
from lmtools.runtime.native import Array
from lmtools.runtime.workspace import Workspace
from lmtools.settings import DEFAULT_ORDER, Settings
from lmtools.symbols import BOS_ID, UNK_ID

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Material:
    """All that is to be counted: analysed text, and count files with their weights."""

    files: Sequence[InputFile]
    corpus: AnalysedCorpus
    count_files: list[tuple[CountFile, float]]

    @property
    def totals(self) -> dict[str, int]:
        stored = [file.totals for file, _ in self.count_files]
        own = {"documents": self.corpus.documents, "words": self.corpus.word_count}
        return {name: value + sum(totals[name] for totals in stored) for name, value in own.items()}

    def census(self, settings: Settings) -> Census:
        own, drops_marked = self.corpus.census, settings.fillers not in (None, "marked")
        census = (
            own.without_fillers() if drops_marked else Census(own.frequencies.copy(), own.readings.copy())
        )
        for method in self.corpus.methods(settings):
            census.inserted.update(method.filler_words)
        for file, weight in self.count_files:
            census.add(file.census, weight)
        return census

    def is_certain(self, settings: Settings) -> bool:
        """Whether it is known beforehand that every gap is empty."""
        inserts = any(m.needs_model or m.pauses == "random" for m in self.corpus.methods(settings))
        return not (inserts or self.count_files or any(s.shard.has_marks for s in self.corpus.stretches))

    def with_filler_floor(self, settings: Settings) -> Settings:
        if settings.fillers != "expected" or settings.filler_floor is not None:
            return settings
        return replace(
            settings, filler_floor=usual_floor(self.corpus.word_count, settings.order or DEFAULT_ORDER)
        )

    def describe(self, settings: Settings) -> dict[str, Any]:
        """The settings that shaped the counts. Where inputs differ, those of the first kind of text."""
        if methods := self.corpus.methods(self.with_filler_floor(settings)):
            return {**methods[0].describe(), "order": settings.order}
        return {**self.count_files[0][0].settings, "order": settings.order}


def check_gap_model(settings: Settings) -> None:
    """Read a named gap model before the long work, and say if it cannot do all that is asked."""
    method = Method.of(settings, spoken=False)
    if settings.model is not None and not method.model.filler_words and method.inserts_fillers:
        _log.warning("%s was trained without fillers, and inserts none", settings.model)


def _agree(settings: Settings, count_files: list[CountFile]) -> Settings:
    """Settings that were left open follow the count files."""
    order = settings.order or min((file.order for file in count_files), default=DEFAULT_ORDER)
    unit = settings.unit or (count_files[0].settings["unit"] if count_files else "surface")
    for file in count_files:
        if file.order < order:
            raise input_error(file.path, None, f"holds {file.order}-grams; count again with --order {order}")
        if file.settings["unit"] != unit:
            raise input_error(file.path, None, f"was counted with --unit {file.settings['unit']}, not {unit}")
    return replace(settings, order=order, unit=unit)


def gather(files: Sequence[InputFile], settings: Settings, workspace: Workspace) -> tuple[Material, Settings]:
    """Also returns the settings with `order` and `unit` decided."""
    check_gap_model(settings)
    texts, count_files = [], []
    for file in (file for file in files if file.weight):
        if is_archive(file.path):
            file.format = "counts"
            count_files.append((open_counts(file.path), file.weight))
        else:
            texts.append(file)
    settings = _agree(settings, [file for file, _ in count_files])
    if not texts and (settings.pauses or settings.fillers or settings.model or settings.sentence_end):
        _log.warning("count files keep the pauses and fillers with which they were counted")
    return Material(
        files, analyse_corpus(texts, settings, workspace, with_census=True), count_files
    ), settings


@dataclass(frozen=True)
class Counter:
    """What each counting task needs. The vocabulary may be large, so it travels as a file."""

    settings: Settings
    folder: Path
    with_tails: bool
    checkpoints: Checkpoints | None = None

    @property
    def order(self) -> int:
        return self.settings.order or DEFAULT_ORDER

    def word_ids(self, spellings: list[str]) -> Array:
        ids = look_up(spellings, _load_vocabulary(self.folder / "vocabulary"))
        return np.where(ids < 0, UNK_ID, ids).astype(np.uint32)

    def count_text(self, stretch: Stretch) -> list[Run]:
        if self.checkpoints is None:
            return self._count_text(stretch)
        files = [path for path in (stretch.before, stretch.shard.path, stretch.after) if path]
        key = fingerprint((stretch.position, stretch.shard.origin, bool(stretch.before)), files)
        if (runs := self.checkpoints.take(key, self.folder / f"resumed-{stretch.number}")) is None:
            self.checkpoints.keep(key, runs := self._count_text(stretch))
        return runs

    def _count_text(self, stretch: Stretch) -> list[Run]:
        gaps, span = stretch.gaps(self.settings)
        word_ids = self.word_ids(gaps.spellings)
        word_ids[0] = BOS_ID
        tables = count_ngrams(gaps, word_ids, self.order, self.settings.break_share, self.with_tails, span)
        weight, name = stretch.shard.origin.weight, f"text-{stretch.number}"
        return [self._run(table, weight, f"{name}-{number}") for number, table in enumerate(tables)]

    def _run(self, table: Table, weight: float, name: str) -> Run:
        table = weighted(table, weight, self.with_tails)
        return write_run(merge(mirrored(table) if self.settings.reverse else table)[0], self.folder / name)

    def take_part(self, number: int, path: str, order: int, word_ids: Array, weight: float, part: int) -> Run:
        table = read_part(path, part, order, len(word_ids))
        table = table if self.with_tails else replace(table, tails=table.tails[:, :0])
        return self._run(renumbered(table, word_ids, self.order), weight, f"file-{number}-{part}")


@lru_cache(maxsize=1)
def _load_vocabulary(path: Path) -> tuple[Array, Array]:
    return string_table(path.read_bytes().split(b"\n"))


def choose_vocabulary(census: Census, settings: Settings, default_size: int) -> list[str]:
    listed = None if settings.vocab is None else read_word_list(settings.vocab)
    return census.choose(default_size if settings.vocab_size is None else settings.vocab_size, listed)


def for_workers(settings: Settings) -> Settings:
    """A cluster's workers have another working directory."""
    return replace(settings, model=settings.model and os.path.abspath(settings.model))


def _with_checkpoints(counter: Counter, material: Material, workspace: Workspace) -> Counter:
    settings = counter.settings
    if len(material.corpus.stretches) < 2 or (cache := Cache.of(settings)) is None:
        return counter
    methods = [method.describe() for method in material.corpus.methods(settings)]
    files = [counter.folder / "vocabulary", Path(settings.model or BUNDLED_MODEL)]
    checkpoints = cache.checkpoints(
        fingerprint((methods, counter.order, settings.reverse, counter.with_tails), files)
    )
    workspace.on_success(partial(shutil.rmtree, checkpoints.folder, ignore_errors=True))
    return replace(counter, checkpoints=checkpoints)


def count_runs(
    material: Material, vocabulary: list[str], settings: Settings, with_tails: bool, workspace: Workspace
) -> list[Run]:
    stretches = material.corpus.stretches
    # A word comes with at most two pauses and a filler.
    most = sum(4 * stretch.shard.length * stretch.shard.origin.weight for stretch in stretches)
    if most + sum(file.tokens * weight for file, weight in material.count_files) >= MAX_TOTAL:
        raise LmtoolsError(f"the weighted counts could pass {MAX_TOTAL:,} tokens; use smaller --weights")
    counter = Counter(for_workers(material.with_filler_floor(settings)), workspace.new_folder(), with_tails)
    write_text(counter.folder / "vocabulary", "\n".join(vocabulary))
    counter = _with_checkpoints(counter, material, workspace)
    word_types = max(len(vocabulary), len(material.corpus.census.frequencies))
    workspace.budget.plan_counting(word_types, material.is_certain(settings), with_tails)

    runs = [run for found in workspace.map(counter.count_text, stretches, "Counting") for run in found]
    for number, (file, weight) in enumerate(material.count_files):
        task = partial(
            counter.take_part,
            number,
            os.path.abspath(file.path),
            file.order,
            counter.word_ids(file.vocabulary),
            weight,
        )
        runs += workspace.map(task, range(file.parts), "Reading counts")
    if not any(run.rows for run in runs):
        raise LmtoolsError(
            "nothing is left to count: the input holds only fillers, or its weights are too small"
        )
    return runs
