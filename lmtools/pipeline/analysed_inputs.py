"""Inputs that are already analysed, with ways to reweight them and to sample them for tuning."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np

from lmtools.counts.vocabulary import WordCounter
from lmtools.inputs.files import InputFile
from lmtools.morphology.shard import load_words, save_words
from lmtools.morphology.words import START, Words
from lmtools.pipeline.analysis import AnalysedCorpus, AnalysedShard, TypeCounts
from lmtools.pipeline.count_files import StoredCounts
from lmtools.pipeline.sharding import Origin
from lmtools.runtime.native import Array
from lmtools.runtime.workspace import Workspace

SAMPLE_WORDS = 1_000_000
# Long enough that few n-grams and sentences are cut, and short enough to meet many documents.
BLOCK_WORDS = 1000


def _times(weight: float, factor: float) -> float:
    """The product, rounded so that a weight that should be 1 is exactly 1, and whole counts stay whole."""
    return round(weight * factor, 12)


def _scaled_shard(factors: Sequence[float], shard: AnalysedShard) -> tuple[AnalysedShard, TypeCounts]:
    weight = _times(shard.origin.weight, factors[shard.origin.input_number])
    scaled = replace(shard, origin=replace(shard.origin, weight=weight))
    return scaled, WordCounter.report(load_words(shard.path))


def _shares(lengths: Mapping[Origin, int]) -> dict[Origin, float]:
    """The share of each input to keep. Small ones stay whole, and the others get equal parts of the sample."""
    shares = {}
    room = float(SAMPLE_WORDS)
    for place, origin in enumerate(sorted(lengths, key=lengths.__getitem__)):
        quota = min(lengths[origin], room / (len(lengths) - place))
        shares[origin] = quota / lengths[origin]
        room -= quota
    return shares


def as_documents(words: Words, is_kept: Array) -> Words:
    """The words where `is_kept` is true, with each run of them opening a document."""
    places = np.flatnonzero(is_kept)
    kept = Words(words.entries, words.ids[places], words.flags[places], words.pauses[places])
    after_cuts = np.flatnonzero(np.diff(places, prepend=-2) > 1)
    opened = kept.inserting(after_cuts, START, 0, 0)
    without_empty_documents, _ = opened.keeping(np.ones(len(opened), bool))
    return without_empty_documents.part(slice(None))


def _blocks(words: Words, share: float, first_position: int) -> Words:
    """This share of the words, in blocks at equal steps through the corpus."""
    block_numbers = (first_position + np.arange(len(words))) // BLOCK_WORDS
    return as_documents(words, np.floor((block_numbers + 1) * share) > np.floor(block_numbers * share))


def _sampled_shard(
    shares: Mapping[Origin, float], folder: Path, shard: AnalysedShard
) -> tuple[AnalysedShard, TypeCounts]:
    share = shares[shard.origin]
    words = load_words(shard.path)
    if share < 1:
        words = _blocks(words, share, shard.position)
        path = folder / f"words-{shard.number}"
        save_words(words, path)
        shard = AnalysedShard.of(words, path, replace(shard.origin, weight=shard.origin.weight / share))
    return shard, WordCounter.report(words)


@dataclass(frozen=True)
class AnalysedInputs:
    """A model's inputs: the user's `files`, the `corpus` of their text, and the `stored` counts among them."""

    files: list[InputFile]
    corpus: AnalysedCorpus
    stored: list[StoredCounts]

    @property
    def input_count(self) -> int:
        """How many inputs can have a factor of their own."""
        return self.files[-1].input_number + 1

    @property
    def origins(self) -> set[Origin]:
        return {shard.origin for shard in self.corpus.shards}

    @property
    def _count_files(self) -> list[InputFile]:
        return [file for file in self.files if file.format == "counts"]

    def top_weight(self, factors: Sequence[float]) -> float:
        """The largest weight that `scaled` would give with these factors."""
        parts: list[Origin | InputFile] = [*self.origins, *self._count_files]
        return max(part.weight * factors[part.input_number] for part in parts)

    def scaled(self, factors: Sequence[float], workspace: Workspace) -> "AnalysedInputs":
        """The inputs with each one's weight multiplied by its factor."""
        if all(factor == 1 for factor in factors):
            return self
        files = [replace(file, weight=_times(file.weight, factors[file.input_number])) for file in self.files]
        shards = workspace.map(partial(_scaled_shard, factors), self.corpus.shards, "")
        stored = [
            counts._replace(weight=_times(counts.weight, factors[file.input_number]))
            for counts, file in zip(self.stored, self._count_files, strict=True)
        ]
        return AnalysedInputs(files, AnalysedCorpus.of(shards), stored)

    def sample(self, workspace: Workspace) -> "AnalysedInputs":
        """About `SAMPLE_WORDS` of the text, and all count files. Weights rise to make up for the words left out."""
        lengths: Counter[Origin] = Counter()
        for shard in self.corpus.shards:
            lengths[shard.origin] += shard.length
        if lengths.total() <= SAMPLE_WORDS:
            return self
        task = partial(_sampled_shard, _shares(lengths), workspace.new_folder())
        return replace(self, corpus=AnalysedCorpus.of(workspace.map(task, self.corpus.shards, "Sampling")))
