"""Drawing sentences from a back-off model, each word from the whole distribution after its history."""

import logging

import numpy as np

from lmtools.counts.runs import lower_bounds
from lmtools.ngram.model import BackoffModel
from lmtools.ngram.sums import powers
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS

# A model need not be able to end a sentence.
MAX_TOKENS = 10_000
_log = logging.getLogger(__name__)


class Sampler:
    """Draws sentences from a `well_formed` model."""

    def __init__(self, model: BackoffModel, seed: int) -> None:
        self._model = model
        self._generator = np.random.default_rng(seed)
        self._unigrams = powers(model.orders[0].log_probabilities).astype(np.float64)
        self._unigrams[model.ids[BOS]] = 0

    def distribution(self, history: list[int]) -> Array:
        """P(w | history) for every word, built from the 1-grams up.

        Each longer context multiplies all by its back-off weight, and then sets the words that it lists.
        """
        model = self._model
        probabilities = self._unigrams.copy()
        for length in range(1, min(len(history), model.order - 1) + 1):
            context = np.array([history[-length:]], np.uint32)
            (row,) = model.find(context, 0, length)
            if row < 0:
                break
            probabilities *= 10.0 ** float(model.orders[length - 1].log_backoffs[row])
            this_and_next = np.repeat(context, 2, axis=0)
            this_and_next[1, -1] += 1
            start, stop = lower_bounds(model.orders[length].words, this_and_next)
            listed = model.orders[length][start:stop]
            probabilities[listed.words[:, -1]] = powers(listed.log_probabilities)
        return probabilities

    def sentence(self) -> list[str]:
        """Draw one sentence, and return its tokens without <s> and </s>."""
        ids = self._model.ids
        history = [ids[BOS]]
        while len(history) <= MAX_TOKENS:
            cumulative = np.cumsum(self.distribution(history))
            word = int(
                np.searchsorted(cumulative[:-1], self._generator.random() * cumulative[-1], side="right")
            )
            if word == ids[EOS]:
                break
            history.append(word)
        else:
            _log.warning("a sentence had not ended after %d tokens, and was cut", MAX_TOKENS)
        return [self._model.vocabulary[word] for word in history[1:]]
