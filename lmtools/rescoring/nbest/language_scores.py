"""Scoring hypotheses with a language model of the user's choice."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.evaluation.perplexity.scorers import ArrayScorer
from lmtools.ngram.model import NEVER
from lmtools.pipeline.scoring import ScoreOptions
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.model_words import HypothesisTokenizer
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS, SP, UNK, surface_of

_NOT_WORDS = frozenset((BOS, EOS, SP))
# There are about so many kana, and so this many times more spellings with each character.
_SPELLINGS_PER_CHARACTER = 50
_SUSPICIOUS_OOV_RATE = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LanguageScores:
    """For each hypothesis: log10 P of all its tokens and its end, as KenLM gives it, and its number of `words`.

    Of those, `unknown` are not the model's. `unknown_logs` is log10 of the share of <unk> that they have between them.
    """

    logs: Array
    words: Array
    unknown: Array
    unknown_logs: Array

    @property
    def comparable_logs(self) -> Array:
        """The scores by which hypotheses are compared."""
        return np.asarray(self.logs + self.unknown_logs)


class _Scored(NamedTuple):
    tokens: list[list[str]]
    logs: list[Array]
    unknown: list[list[str]]


@dataclass(frozen=True)
class LanguageModel:
    """A model, with how it was built. It has `unknown_types` word types of its text only as <unk>."""

    scorer: ArrayScorer
    options: ScoreOptions
    unknown_types: int
    terms: UserDictionary

    @cached_property
    def _tokenizer(self) -> HypothesisTokenizer:
        return HypothesisTokenizer(self.scorer, self.options, self.terms)

    @cached_property
    def _largest_unknown_share(self) -> float:
        """log10 of 1 / m, as in PP*; or less, if an unknown word would then be likelier than a known one."""
        model = self.scorer.model
        words = np.arange(len(model.vocabulary), dtype=np.uint32)
        unigrams, _ = model.score(words[:, None])
        unknown = float(unigrams[model.ids[UNK]])
        rarest = float(unigrams.min(where=unigrams > NEVER, initial=unknown))
        return min(-math.log10(max(self.unknown_types, 1)), rarest - unknown)

    def _unknown_share(self, word: str) -> float:
        """The analyser makes one word of a long run of unknown kana, which must not be cheaper than many."""
        characters = 1 if word == UNK else len(surface_of(word))
        return min(self._largest_unknown_share, -characters * math.log10(_SPELLINGS_PER_CHARACTER))

    def _scored(self, hypotheses: Sequence[Hypothesis]) -> _Scored:
        lines = self._tokenizer.lines(hypotheses)
        sentences = lines.spelled()
        known = self.scorer.model.ids.keys() - {UNK}
        unknown = [[token for token in tokens if token not in known] for tokens in sentences]
        if sum(map(len, unknown)) > _SUSPICIOUS_OOV_RATE * sum(map(_word_count, sentences)):
            _log.warning(
                "most words are unknown to the model; is it the right one, with its .json beside it?"
            )
        logs, _ = lines.scores(self.scorer, reverse=self.options.reverse)
        return _Scored(sentences, lines.split(logs), unknown)

    def score(self, hypotheses: Sequence[Hypothesis]) -> LanguageScores:
        sentences, token_logs, unknown = self._scored(hypotheses)
        return LanguageScores(
            logs=np.array([logs.sum() for logs in token_logs]),
            words=np.array([_word_count(tokens) for tokens in sentences]),
            unknown=np.array([len(words) for words in unknown]),
            unknown_logs=np.array([sum(map(self._unknown_share, words)) for words in unknown]),
        )

    def word_logs(self, sentences: Sequence[Sequence[str]]) -> list[Array]:
        """For each of a decoder's words, log10 P of the model's words in it. Pauses and markers have 0."""
        spelled, token_logs, _ = self._scored([Hypothesis(words) for words in sentences])
        by_sentence = []
        for words, tokens, logs in zip(sentences, spelled, token_logs, strict=True):
            waiting = (log for token, log in zip(tokens, logs, strict=True) if token not in _NOT_WORDS)
            sizes = self._tokenizer.sizes(words)
            by_sentence.append(np.array([sum(islice(waiting, size)) for size in sizes], np.float64))
        return by_sentence


def _word_count(tokens: Sequence[str]) -> int:
    return sum(token not in _NOT_WORDS for token in tokens)
