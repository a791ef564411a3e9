"""Linear interpolation as one back-off model.

Each n-gram that any model lists gets sum_i weight_i P_i(w | h), and the back-off weights are then set so that
every context sums to 1. A word that a model lacks has probability 0 there, and is <unk> in its histories.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lmtools.ngram.model import NO_WORD, BackoffModel, Ngrams, in_parts
from lmtools.ngram.sums import powers
from lmtools.ngram.well_formed import distinct_rows, renormalise
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, MARKERS, SP, UNK

_TINY = 1e-99
_MAX_ITERATIONS, _CONVERGED = 2000, 1e-7


@dataclass(frozen=True)
class Component:
    """A model as seen from the joint vocabulary. The last entry of `own_ids` stands for NO_WORD."""

    model: BackoffModel
    own_ids: Array
    knows: Array
    skipped: int | None

    @classmethod
    def of(cls, model: BackoffModel, vocabulary: list[str]) -> "Component":
        own_ids = np.array(
            [*(model.ids.get(word, model.ids[UNK]) for word in vocabulary), NO_WORD], np.uint32
        )
        skips_pauses = SP in vocabulary[: len(MARKERS)] and SP not in model.ids
        knows = np.array([word in model.ids for word in vocabulary])
        return cls(model, own_ids, knows, vocabulary.index(SP) if skips_pauses else None)

    def probabilities(self, rows: Array) -> Array:
        """A model without <sp> looks past the pauses in a history."""
        own = self.own_ids[np.minimum(rows, len(self.knows))]
        for column in range(rows.shape[1] - 1) if self.skipped is not None else ():
            paused = np.flatnonzero(rows[:, column] == self.skipped)
            own[paused, 1 : column + 1] = own[paused, :column]
            own[paused, 0] = NO_WORD
        return np.asarray(powers(self.model.score(own)[0]) * self.knows[rows[:, -1]])


def joint_vocabulary(models: Sequence[BackoffModel]) -> list[str]:
    words = dict.fromkeys(word for model in models for word in model.vocabulary)
    return [
        *(marker for marker in MARKERS if marker in words),
        *(word for word in words if word not in MARKERS),
    ]


def tune_weights(probabilities: Array) -> list[float]:
    """The weights of greatest likelihood, by EM. There is a row for each model, and a column for each token."""
    probabilities = np.maximum(probabilities, _TINY)
    weights = np.full(len(probabilities), 1 / len(probabilities))
    for _ in range(_MAX_ITERATIONS):
        previous, weights = weights, weights * (probabilities / (weights @ probabilities)).mean(axis=1)
        if np.abs(weights - previous).max() < _CONVERGED:
            break
    return list(weights.tolist())


def _mixed_logs(components: Sequence[Component], weights: Sequence[float], words: Array) -> Array:
    mixed = sum(weight * part.probabilities(words) for part, weight in zip(components, weights, strict=True))
    return np.asarray(np.log10(np.maximum(mixed, _TINY)), np.float32)


def mix_models(models: Sequence[BackoffModel], weights: Sequence[float]) -> BackoffModel:
    """The models must be `well_formed`, and the weights must sum to 1."""
    mixture = BackoffModel(vocabulary := joint_vocabulary(models), [])
    task = partial(_mixed_logs, [Component.of(model, vocabulary) for model in models], weights)
    joint_ids = [np.array([mixture.ids[word] for word in model.vocabulary], np.uint32) for model in models]
    for order in range(max(model.order for model in models)):
        listed = [
            ids[m.orders[order].words] for m, ids in zip(models, joint_ids, strict=True) if order < m.order
        ]
        words = np.concatenate(listed)
        words = words.take(distinct_rows(words), axis=0)
        mixture.orders.append(Ngrams(words, in_parts(task, words), np.zeros(len(words), np.float32)))
    # Another toolkit's 1-grams may not sum to 1.
    logs, predicted = mixture.orders[0].log_probabilities, np.array(vocabulary) != BOS
    logs[predicted] -= np.log10(powers(logs[predicted]).sum())
    renormalise(mixture)
    return mixture
