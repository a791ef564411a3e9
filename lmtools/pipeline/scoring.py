"""Test text through the stages. Its own marks fill its gaps, and a model scores the tokens."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lmtools.corpus.normalise import NORMALISATION
from lmtools.evaluation.perplexity.corrected import PerplexitySums, sum_scores
from lmtools.evaluation.perplexity.scorers import ArrayScorer, Scorer
from lmtools.evaluation.perplexity.token_stream import TokenStream
from lmtools.ngram.mixing import Component, joint_vocabulary
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.pipeline.analysis import AnalysedCorpus, AnalysedShard
from lmtools.pipeline.gap_filling import GapMethods
from lmtools.runtime.native import Array
from lmtools.runtime.workspace import Workspace
from lmtools.symbols import BOS_ID, MARKERS, SP, UNK


@dataclass(frozen=True)
class ScoreOptions:
    """How to score a test. A model without <sp> skips pauses, or with `unknown_pauses` has them as <unk> history."""

    methods: GapMethods
    reverse: bool = False
    normalisation: str = NORMALISATION
    unknown_pauses: bool = False

    def keeps_pauses(self, scorer: Scorer) -> bool:
        return (self.unknown_pauses or scorer.knows(SP)) and self.methods.spoken.pauses != "none"

    def tokens(self, shard: AnalysedShard, scorer: Scorer) -> TokenStream:
        gaps, span = self.methods.gaps(shard)
        tokens = TokenStream.of(gaps, span, self.keeps_pauses(scorer))
        return tokens.turned() if self.reverse else tokens


def _score_shard(scorer: Scorer, options: ScoreOptions, shard: AnalysedShard) -> PerplexitySums:
    return sum_scores(scorer, options.tokens(shard, scorer))


def score_corpus(
    scorer: Scorer, test: AnalysedCorpus, options: ScoreOptions, workspace: Workspace
) -> list[PerplexitySums]:
    return list(workspace.map_here(partial(_score_shard, scorer, options), test.shards, "Scoring"))


def joint_scorer(models: Sequence[BackoffModel]) -> ArrayScorer:
    """A scorer with the vocabulary and order of the models' mixture but no n-grams, for making histories."""
    order = max(model.order for model in models)
    no_ngrams = [Ngrams(np.empty((0, n), np.uint32), np.empty(0), np.empty(0)) for n in range(1, order + 1)]
    return ArrayScorer(BackoffModel(joint_vocabulary(models), no_ngrams))


def token_probabilities(
    models: Sequence[BackoffModel], joint: ArrayScorer, test: AnalysedCorpus, options: ScoreOptions
) -> Array:
    """Each model's probability (a row) of each predicted token of the test (a column).

    Words that no model knows are only history. Scored, they would favour the model that lacks the most words.
    """
    components = [Component.of(model, joint.model.vocabulary) for model in models]
    columns = []
    for shard in test.shards:
        text = options.tokens(shard, joint)
        histories = joint.histories(joint.word_ids(text.spellings), text.tokens)[text.counted]
        is_known = histories[:, -1] != joint.model.ids[UNK]
        predicted = histories[is_known & (text.tokens[text.counted] != BOS_ID)]
        columns.append([component.probabilities(predicted) for component in components])
    return np.hstack(columns)


def knows_a_word(scorer: Scorer, test: AnalysedCorpus, options: ScoreOptions) -> bool:
    for shard in test.shards:
        text = options.tokens(shard, scorer)
        words = np.unique(text.tokens[text.tokens >= len(MARKERS)])
        if any(scorer.knows(text.spellings[word]) for word in words.tolist()):
            return True
    return False
