"""Trials of every smoothing and cut-off from one counting, for tuning.

Only the contexts that the test has are smoothed. Each keeps all its n-grams, so the test scores as in the whole model.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lmtools.counts.runs import Run, write_run
from lmtools.counts.table import Table, concatenate, context_starts, spread
from lmtools.evaluation.perplexity.corrected import Perplexity, summarise
from lmtools.evaluation.perplexity.scorers import ArrayScorer
from lmtools.ngram.adjust_counts import AdjustedPart, adjust_counts
from lmtools.ngram.model import LOG_ZERO, BackoffModel, Ngrams
from lmtools.ngram.smoothing import Smoother
from lmtools.ngram.sums import powers
from lmtools.pipeline.analysis import AnalysedCorpus
from lmtools.pipeline.cache import Cache
from lmtools.pipeline.counting import Vocabulary, count_corpus
from lmtools.pipeline.scoring import ScoreOptions, score_corpus
from lmtools.pipeline.trials import Recipe, captured_warnings
from lmtools.runtime.native import Array
from lmtools.runtime.workspace import Workspace
from lmtools.settings import Cutoff
from lmtools.symbols import BOS_ID, SP_ID


@dataclass(frozen=True)
class QuickTrial:
    perplexity: Perplexity
    ngrams: int

    @property
    def pp_known(self) -> float:
        return self.perplexity.pp_known


@dataclass(frozen=True)
class TrialCounts:
    """One counting, reduced to the n-grams of the test's contexts: a run for each order.

    `sizes` has the number of n-grams that the whole model would have at each cut-off.
    """

    words: list[str]
    listed_words: int
    runs: list[Run]
    statistics: list[Array]
    sizes: Mapping[Cutoff, int]
    options: ScoreOptions


def _ngrams(words: Array, probabilities: Array) -> Ngrams:
    log_probs = np.log10(np.maximum(probabilities, 10**LOG_ZERO)).astype(np.float32)
    return Ngrams.without_backoffs(np.ascontiguousarray(words, np.uint32), log_probs)


def _tested_rows(
    contexts: Ngrams, smoothers: Sequence[Smoother], part: AdjustedPart
) -> tuple[Table, list[int]]:
    table = part.table()
    return table[contexts.find(table.words) >= 0], [int(each.keeps(table).sum()) for each in smoothers]


def _model(tested: TrialCounts, smoother: Smoother) -> BackoffModel:
    with captured_warnings(Smoother):
        smoother = smoother.fitted(tested.listed_words - 1, tested.statistics)
    tables = (run.read() for run in tested.runs)
    if not smoother.needs_distributions:
        tables = (Table.of_means(table.words, table.counts[:, :1]) for table in tables)
    probabilities = smoother.unigrams(next(tables), len(tested.words))
    probabilities[BOS_ID] = 0
    model = BackoffModel(tested.words, [_ngrams(np.arange(len(tested.words))[:, None], probabilities)])
    for table in filter(len, tables):
        starts = context_starts(table.words)
        totals = spread(np.add.reduceat(table.counts[:, -1], starts), starts, len(table))
        kept = np.flatnonzero(smoother.keeps(table))
        if not len(kept):
            break
        table, totals = table[kept], totals[kept]
        starts = context_starts(table.words)
        lower = powers(model.score(table.words[:, 1:])[0])
        probabilities, weights = smoother.smooth(table, totals, starts, lower)
        contexts = model.find(table.words[starts], 0, model.order)
        model.orders[-1].log_backoffs[contexts[contexts >= 0]] = np.log10(weights[contexts >= 0])
        model.orders.append(_ngrams(table.words, probabilities))
    return model


@dataclass(frozen=True)
class QuickRunner:
    """Runs quick trials. With `checkpoints`, a trial of other weights counts only the inputs whose weight is new."""

    test: AnalysedCorpus
    vocabulary: Vocabulary
    cutoffs: Sequence[Cutoff]
    checkpoints: Cache | None
    workspace: Workspace

    def _histories(self, words: list[str], order: int, options: ScoreOptions) -> Array:
        empty = [_ngrams(np.empty((0, length)), np.empty(0)) for length in range(1, order + 1)]
        scorer = ArrayScorer(BackoffModel(words, empty))
        texts = (options.tokens(shard, scorer) for shard in self.test.shards)
        return np.concatenate(
            [scorer.histories(scorer.word_ids(text.spellings), text.tokens) for text in texts]
        )

    def count(self, recipe: Recipe) -> TrialCounts:
        """Count a recipe's text. If its smoother keeps distributions, the result serves every other smoother too."""
        workspace, order = self.workspace, recipe.counting.order
        counting = replace(recipe.counting, cache=self.checkpoints)
        runs = count_corpus(recipe.text, recipe.stored, self.vocabulary, counting, workspace).runs
        folder = workspace.new_folder()
        unigrams, orders = adjust_counts(runs, replace(recipe.smoother, cutoff=0), folder, workspace)

        words = list(self.vocabulary.words)
        has_pauses = SP_ID in unigrams.words
        if not has_pauses:
            words[SP_ID] = "\0"
        options = ScoreOptions(recipe.as_said)
        histories = self._histories(words, order, options)
        smoothers = [replace(recipe.smoother, cutoff=cutoff) for cutoff in self.cutoffs]
        listed_words = len(words) - (not has_pauses)
        sizes = np.full(len(smoothers), listed_words)
        tested = [write_run(unigrams, folder / "tested-1")]
        for length, parts in enumerate(orders, 2):
            contexts = _ngrams(histories[:, -length:-1], np.ones(len(histories)))
            tables, kept = zip(
                *workspace.map_here(partial(_tested_rows, contexts, smoothers), parts, ""), strict=True
            )
            sizes += np.sum(kept, axis=0)
            tested.append(write_run(concatenate(list(tables)), folder / f"tested-{length}"))
            workspace.discard(file for part in parts for file in (part.arrays, part.origins))
        statistics = [np.sum([part.statistics for part in parts], axis=0) for parts in orders]
        statistics.insert(0, recipe.smoother.statistics(unigrams))
        by_cutoff = dict(zip(self.cutoffs, sizes.tolist(), strict=True))
        return TrialCounts(words, listed_words, tested, statistics, by_cutoff, options)

    def run(self, tested: TrialCounts, smoother: Smoother) -> QuickTrial:
        scorer = ArrayScorer(_model(tested, smoother))
        shard_sums = score_corpus(scorer, self.test, tested.options, self.workspace)
        perplexity = summarise(scorer, shard_sums, self.vocabulary.unknown_types, None, {})
        return QuickTrial(perplexity, tested.sizes[smoother.cutoff])
