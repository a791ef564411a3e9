"""Building and scoring many models from one analysis of the text, under one vocabulary."""

import logging
import shutil
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from lmtools.counts.vocabulary import WordStatistics
from lmtools.evaluation.perplexity.corrected import Perplexity, summarise
from lmtools.evaluation.perplexity.scorers import ArrayScorer
from lmtools.ngram.estimation import estimate
from lmtools.ngram.output import as_backoff_model, write_estimated
from lmtools.ngram.smoothing import Smoother
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.pipeline.count_files import StoredCounts
from lmtools.pipeline.counting import CountOptions, Vocabulary, VocabularyOptions, count_corpus
from lmtools.pipeline.gap_filling import GapMethods, GappedCorpus
from lmtools.pipeline.scoring import ScoreOptions, score_corpus
from lmtools.runtime.native import Array
from lmtools.runtime.workspace import Workspace


@dataclass(frozen=True)
class Recipe:
    """One way to build a model. `as_said` fills the gaps of the test, and of any `speech` that is added."""

    text: GappedCorpus
    as_said: GapMethods
    counting: CountOptions
    smoother: Smoother
    stored: Sequence[StoredCounts] = ()
    speech: AnalysedCorpus | None = None
    unknown_pauses: bool = False


@dataclass(frozen=True)
class Trial:
    """A recipe's result. `word_logs` has each scored word's corrected log probability; `bytes` is the ARPA size.

    The `warnings` of its smoothing were held back, since every trial may have the same.
    """

    perplexity: Perplexity
    word_logs: Array
    pause_share: float
    ngrams: int
    bytes: int
    warnings: list[str]


def shared_vocabulary(censuses: Iterable[WordStatistics], options: VocabularyOptions) -> Vocabulary:
    """One vocabulary for several versions of a text. A word is ranked by its highest frequency in any of them."""
    joint = WordStatistics()
    for word_statistics in censuses:
        joint.inserted |= word_statistics.inserted
        for word, frequency in word_statistics.frequencies.items():
            joint.frequencies[word] = max(frequency, joint.frequencies.get(word, 0))
    return Vocabulary.choose(joint, options)


@contextmanager
def captured_warnings(stage: Callable[..., object]) -> Iterator[list[str]]:
    """Collect in a list, instead of logging, the warnings of the module that defines `stage`."""
    messages = []

    def hold(record: logging.LogRecord) -> bool:
        messages.append(record.getMessage())
        return False

    logger = logging.getLogger(stage.__module__)
    logger.addFilter(hold)
    try:
        yield messages
    finally:
        logger.removeFilter(hold)


@dataclass(frozen=True)
class TrialRunner:
    test: AnalysedCorpus
    vocabulary: Vocabulary
    workspace: Workspace

    def run(self, recipe: Recipe) -> Trial:
        workspace = self.workspace
        # No checkpoints: those of every trial together would fill the disk.
        counting = replace(recipe.counting, cache=None)
        runs = count_corpus(recipe.text, recipe.stored, self.vocabulary, counting, workspace).runs
        if recipe.speech:
            speech = GappedCorpus(recipe.speech, recipe.as_said)
            runs += count_corpus(speech, [], self.vocabulary, counting, workspace).runs
        with captured_warnings(Smoother) as warnings:
            model = estimate(runs, self.vocabulary.words, recipe.smoother, workspace)

        # The file is written only for its size.
        path = model.folder / "lm.arpa"
        write_estimated(model, path, workspace)
        size = path.stat().st_size
        scorer = ArrayScorer(as_backoff_model(model, workspace, top_on_disk=False))
        # The workspace may be discarding some of its files just now.
        shutil.rmtree(model.folder, ignore_errors=True)

        shard_sums = score_corpus(
            scorer, self.test, ScoreOptions(recipe.as_said, unknown_pauses=recipe.unknown_pauses), workspace
        )
        return Trial(
            perplexity=summarise(scorer, shard_sums, self.vocabulary.unknown_types, None, {}),
            word_logs=np.concatenate([sums.word_logs for sums in shard_sums]),
            pause_share=model.pause_share,
            ngrams=sum(model.sizes),
            bytes=size,
            warnings=warnings,
        )
