"""Scoring hypotheses with a language model of the user's choice."""

import logging
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np

from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.evaluation.perplexity.scorers import ArrayScorer
from lmtools.ngram.model import LOG_ZERO
from lmtools.pipeline.scoring import ScoreOptions
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.model_words import HypothesisTokenizer
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS, SP, UNK, surface_of

_NOT_WORDS = frozenset((BOS, EOS, SP))
# About the number of kana, by which each further character multiplies the possible spellings.
_SPELLINGS_PER_CHARACTER = 50
_SUSPICIOUS_OOV_RATE = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class LanguageScores:
    """A language model's scores, with an entry for each hypothesis.

    Attributes:
        log_probs: log10 P of all its tokens and </s>, as KenLM gives it.
        words: Its number of words.
        unknown: How many of those are out of vocabulary.
        unknown_logs: The sum, over those, of log10 of each one's share of the probability of <unk>.
    """

    log_probs: Array
    words: Array
    unknown: Array
    unknown_logs: Array

    @property
    def comparable_logs(self) -> Array:
        """log10 P with the penalty for unknown words. Hypotheses are compared by this."""
        return np.asarray(self.log_probs + self.unknown_logs)


@dataclass(frozen=True)
class LanguageModel:
    """A model, with the options for tokenizing text for it. `unknown_types` words of its corpus became <unk>."""

    scorer: ArrayScorer
    options: ScoreOptions
    unknown_types: int
    terms: UserDictionary

    @cached_property
    def _tokenizer(self) -> HypothesisTokenizer:
        return HypothesisTokenizer(self.scorer, self.options, self.terms)

    @cached_property
    def _largest_unknown_share(self) -> float:
        """log10 of the largest share of <unk> that one unknown word gets.

        It is 1 / `unknown_types`, as in PP*; or less, if an unknown word would then be likelier than a known one.
        """
        model = self.scorer.model
        words = np.arange(len(model.vocabulary), dtype=np.uint32)
        unigrams, _ = model.score(words[:, None])
        unknown = float(unigrams[model.ids[UNK]])
        rarest = float(unigrams.min(where=unigrams > LOG_ZERO, initial=unknown))
        return min(-math.log10(max(self.unknown_types, 1)), rarest - unknown)

    def _unknown_share(self, word: str) -> float:
        """log10 of an unknown word's share of <unk>, which falls with the word's length.

        The analyser makes one word of a long run of unknown kana, which must not be cheaper than many words.
        """
        characters = 1 if word == UNK else len(surface_of(word))
        return min(self._largest_unknown_share, -characters * math.log10(_SPELLINGS_PER_CHARACTER))

    def _scored(
        self, hypotheses: Sequence[Hypothesis]
    ) -> tuple[list[list[str]], list[Array], list[list[str]]]:
        """Each hypothesis's tokens, their log10 probabilities, and its unknown words."""
        lines = self._tokenizer.lines(hypotheses)
        sentences = lines.spelled()
        known = self.scorer.model.ids.keys() - {UNK}
        unknown = [[token for token in tokens if token not in known] for tokens in sentences]
        if sum(map(len, unknown)) > _SUSPICIOUS_OOV_RATE * sum(map(_word_count, sentences)):
            _log.warning(
                "most words are unknown to the model; is it the right one, with its .json beside it?"
            )
        log_probs, _ = lines.scores(self.scorer, reverse=self.options.reverse)
        return sentences, lines.split(log_probs), unknown

    def score(self, hypotheses: Sequence[Hypothesis]) -> LanguageScores:
        sentences, token_logs, unknown = self._scored(hypotheses)
        return LanguageScores(
            log_probs=np.array([log_probs.sum() for log_probs in token_logs]),
            words=np.array([_word_count(tokens) for tokens in sentences]),
            unknown=np.array([len(words) for words in unknown]),
            unknown_logs=np.array([sum(map(self._unknown_share, words)) for words in unknown]),
        )

    def word_logs(self, sentences: Sequence[Sequence[str]]) -> list[Array]:
        """For each of a decoder's words, log10 P of the model's words in it. Pauses and markers have 0."""
        spelled, token_logs, _ = self._scored([Hypothesis(words) for words in sentences])
        by_sentence = []
        for words, tokens, log_probs in zip(sentences, spelled, token_logs, strict=True):
            remaining = (log for token, log in zip(tokens, log_probs, strict=True) if token not in _NOT_WORDS)
            sizes = self._tokenizer.sizes(words)
            by_sentence.append(np.array([sum(islice(remaining, size)) for size in sizes], np.float64))
        return by_sentence


def _word_count(tokens: Sequence[str]) -> int:
    return sum(token not in _NOT_WORDS for token in tokens)
