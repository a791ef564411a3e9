"""Building and scoring many models from one analysis of the text, under one vocabulary."""

import shutil
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from lmtools.evaluation.comparison import MethodRow, blocks_of, change_interval
from lmtools.evaluation.perplexity import Perplexity, summarise
from lmtools.evaluation.scorers import ArrayScorer
from lmtools.morphology.words import START, Words
from lmtools.ngram.arpa_reading import read_arpa
from lmtools.ngram.estimation import estimate
from lmtools.ngram.output import write_estimated
from lmtools.ngram.smoothing import Smoother
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.pipeline.counting import CountOptions, Vocabulary, count_corpus
from lmtools.pipeline.gap_filling import GapMethods, fill_gaps
from lmtools.pipeline.scoring import ScoreOptions, score_corpus
from lmtools.runtime.native import Array
from lmtools.runtime.workspace import Workspace


@dataclass(frozen=True)
class Recipe:
    """One way to build a model. `as_said` fills the gaps of real speech: the test, and any that is added."""

    gaps: GapMethods
    as_said: GapMethods
    counting: CountOptions
    smoother: Smoother
    adds_speech: bool = False


@dataclass(frozen=True)
class Trial:
    """How a recipe did. `word_logs` has each scored word's corrected log probability."""

    perplexity: Perplexity
    word_logs: Array
    pause_share: float
    ngrams: int
    bytes: int


@dataclass(frozen=True)
class Bench:
    """What all trials share."""

    text: AnalysedCorpus
    speech: AnalysedCorpus
    test: AnalysedCorpus
    vocabulary: Vocabulary
    workspace: Workspace

    def run(self, recipe: Recipe) -> Trial:
        workspace = self.workspace
        # No checkpoints: those of every trial together would fill the disk.
        counting = replace(recipe.counting, cache=None)
        texts = [fill_gaps(self.text, recipe.gaps, counting.order)]
        if recipe.adds_speech:
            texts.append(fill_gaps(self.speech, recipe.as_said, counting.order))
        runs = []
        for text in texts:
            runs += count_corpus(text, [], self.vocabulary, counting, workspace).runs
        model = estimate(runs, self.vocabulary.words, recipe.smoother, workspace)

        path = model.folder / "lm.arpa"
        write_estimated(model, path, workspace)
        size = path.stat().st_size
        scorer = ArrayScorer(read_arpa(path))
        shutil.rmtree(model.folder)

        tallies = score_corpus(scorer, self.test, ScoreOptions(recipe.as_said), workspace)
        return Trial(
            perplexity=summarise(scorer, tallies, self.vocabulary.unknown_types, None, {}),
            word_logs=np.concatenate([tally.word_logs for tally in tallies]),
            pause_share=model.pause_share,
            ngrams=sum(model.sizes),
            bytes=size,
        )


def method_rows(trials: Mapping[tuple[int, str], Trial], test: Words) -> list[MethodRow]:
    """A row for each trial, by its number and name, beside the first. `test` has the words that were scored."""
    is_start = test.ids == START
    documents = np.cumsum(is_start)[~is_start]
    blocks = blocks_of(documents)
    baseline = next(iter(trials.values()))
    rows = []
    for (number, name), trial in trials.items():
        low, high = change_interval(trial.word_logs, baseline.word_logs, blocks)
        row = MethodRow(
            number=number,
            method=name,
            pp=trial.perplexity.pp,
            pp_star=trial.perplexity.pp_star,
            change=trial.perplexity.pp / baseline.perplexity.pp - 1,
            change_low=low,
            change_high=high,
            pause_share=trial.pause_share,
            hit_rates=trial.perplexity.hit_rates,
            ngrams=trial.ngrams,
            bytes=trial.bytes,
        )
        rows.append(row)
    return rows
