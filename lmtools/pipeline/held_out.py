"""The weight of a large text beside a few transcripts, chosen on a part of the transcripts that is held out."""

from dataclasses import replace
from functools import cache

import numpy as np

from lmtools.counts.vocabulary import WordCounter
from lmtools.morphology.shard import save_words
from lmtools.pipeline.analysed_inputs import BLOCK_WORDS, as_documents
from lmtools.pipeline.analysis import AnalysedCorpus, AnalysedShard
from lmtools.pipeline.trials import Recipe, TrialRunner
from lmtools.runtime.progress import announce
from lmtools.runtime.workspace import Workspace

# None is above 1: Kneser-Ney would take the copies of a text for evidence that its n-grams recur.
WEIGHTS = (1.0, 0.3, 0.1, 0.03, 0.01, 0.003, 0.001, 0.0003, 0.0001, 0.00003, 0.00001)
_ONE_BLOCK_IN = 5


def _kept_and_held_out(speech: AnalysedCorpus, workspace: Workspace) -> list[AnalysedCorpus]:
    words = speech.words()
    block_words = max(min(BLOCK_WORDS, len(words) // _ONE_BLOCK_IN), 1)
    is_held_out = np.arange(len(words)) // block_words % _ONE_BLOCK_IN == _ONE_BLOCK_IN - 1
    corpora = []
    for is_in_part in (~is_held_out, is_held_out):
        part, path = as_documents(words, is_in_part), workspace.new_folder() / "words"
        save_words(part, path)
        shards = []
        if len(part.without_fillers()[0]):
            shards.append((AnalysedShard.of(part, path, speech.shards[0].origin), WordCounter.report(part)))
        corpora.append(AnalysedCorpus.of(shards))
    return corpora


def with_text_weight(recipe: Recipe, weight: float) -> Recipe:
    corpus = recipe.text.corpus
    shards = [replace(shard, origin=replace(shard.origin, weight=weight)) for shard in corpus.shards]
    return replace(recipe, text=replace(recipe.text, corpus=replace(corpus, shards=shards)))


def best_text_weight(recipe: Recipe, speech: AnalysedCorpus, runner: TrialRunner) -> float:
    """The best of WEIGHTS on held-out speech, by hill climbing from where text and speech weigh the same."""
    kept, held_out = _kept_and_held_out(speech, runner.workspace)
    if not kept.shards or not held_out.shards:
        return WEIGHTS[0]

    @cache
    def perplexity(index: int) -> float:
        announce(f"Trying the text at a weight of {WEIGHTS[index]:g}")
        trial = with_text_weight(replace(recipe, speech=kept), WEIGHTS[index])
        return replace(runner, test=held_out).run(trial).perplexity.pp

    index = int(
        np.abs(np.log(np.array(WEIGHTS) * recipe.text.corpus.word_count / speech.word_count)).argmin()
    )
    for step in (1, -1):
        while 0 <= index + step < len(WEIGHTS) and perplexity(index + step) < perplexity(index):
            index += step
    return WEIGHTS[index]
