"""Linear interpolation as one back-off model.

Each n-gram that any model lists gets sum_i weight_i P_i(w | h), and the back-off weights are then set so that
every context sums to 1. A word that a model lacks has probability 0 there, and is <unk> in its histories.

The weights may follow the history, as in Bayesian interpolation (Allauzen and Riley, 2011): weight_i(h) is in
proportion to weight_i P_i(h)^(1/2). After a word of its subject, a model then has most of the weight.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from lmtools.counts.runs import lower_bounds
from lmtools.ngram.model import NO_WORD, PART_ROWS, BackoffModel, Ngrams, map_after_first
from lmtools.ngram.sums import context_rows, powers
from lmtools.ngram.well_formed import distinct_rows, renormalise
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, MARKERS, SP, UNK, is_filler

_TINY = 1e-99
_MAX_ITERATIONS = 2000
_CONVERGED = 1e-7
# The probability that a model is credited with for a history word that it lacks, so that no weight becomes 0.
_LEAST_IN_HISTORY = 1e-7


@dataclass(frozen=True)
class Component:
    """One model of a mixture, as seen from the joint vocabulary. `knows` marks the joint words that it has.

    `own_ids` (joint words + 1,) has its id for each joint word, or that of <unk>. The last entry stands for NO_WORD.
    `skipped` is the joint id of <sp>, if another model has <sp> and this one does not.
    """

    model: BackoffModel
    own_ids: Array
    knows: Array
    skipped: int | None

    @classmethod
    def of(cls, model: BackoffModel, vocabulary: list[str]) -> "Component":
        own_ids = [model.ids.get(word, model.ids[UNK]) for word in vocabulary]
        skips_pauses = SP in vocabulary[: len(MARKERS)] and SP not in model.ids
        return cls(
            model=model,
            own_ids=np.array([*own_ids, NO_WORD], np.uint32),
            knows=np.array([word in model.ids for word in vocabulary]),
            skipped=vocabulary.index(SP) if skips_pauses else None,
        )

    def probabilities(self, rows: Array) -> Array:
        """P(last word | the words before) for rows of joint ids. A model without <sp> looks past pauses."""
        own = self.own_ids.take(rows, mode="clip")
        if self.skipped is not None:
            for column in range(rows.shape[1] - 1):
                paused = np.flatnonzero(rows[:, column] == self.skipped)
                own[paused, 1 : column + 1] = own[paused, :column]
                own[paused, 0] = NO_WORD
        log_probs, _ = self.model.score(own)
        return np.asarray(powers(log_probs) * self.knows.take(rows[:, -1]))


def joint_vocabulary(models: Sequence[BackoffModel]) -> list[str]:
    """Every word of any model: the markers, then the others as they first appear."""
    words = dict.fromkeys(word for model in models for word in model.vocabulary)
    markers = [marker for marker in MARKERS if marker in words]
    return markers + [word for word in words if word not in MARKERS]


def tune_weights(probabilities: Array) -> list[float]:
    """The weights of greatest likelihood, by EM. There is a row for each model, and a column for each token."""
    probabilities = np.maximum(probabilities, _TINY)
    weights = np.full(len(probabilities), 1 / len(probabilities))
    for _ in range(_MAX_ITERATIONS):
        previous = weights
        mixed = weights @ probabilities
        weights = weights * (probabilities / mixed).mean(axis=1)
        if np.abs(weights - previous).max() < _CONVERGED:
            break
    return list(weights.tolist())


def _sorted_in_joint_ids(words: Array, joint_ids: Array) -> Array:
    """A model's n-grams in joint ids, sorted. `joint_ids` has the joint id of each of its words."""
    if (joint_ids == np.arange(len(joint_ids))).all():
        return words
    renumbered = joint_ids.take(words)
    return np.asarray(renumbered.take(distinct_rows(renumbered), axis=0))


def _in_ranges(tables: Sequence[Array]) -> list[tuple[Array, ...]]:
    """Cut sorted tables of n-grams at the same n-grams. Each range has a slice of each table."""
    cuts = max(tables, key=len)[PART_ROWS::PART_ROWS]
    return list(zip(*(np.split(table, lower_bounds(table, cuts)) for table in tables), strict=True))


@dataclass(frozen=True)
class _Weights:
    """The models' weights after each history.

    `table` has a row for each n-gram of the order last added to `histories`. Without that, it is one row for all.
    """

    table: Array
    histories: BackoffModel | None = None

    def before(self, words: Array) -> Array:
        """The row of weights that holds for the last word of each n-gram."""
        if self.histories is None:
            return np.broadcast_to(self.table, (len(words), len(self.table)))
        return self.table.take(context_rows(self.histories, words), axis=0)


def _mixed_ngrams(components: Sequence[Component], weights: _Weights, slices: Sequence[Array]) -> Ngrams:
    """The n-grams of any of the slices, sorted, with their mixed probabilities."""
    words = np.concatenate(slices)
    words = words.take(distinct_rows(words), axis=0)
    shares = weights.before(words)
    mixed = sum(shares[:, number] * part.probabilities(words) for number, part in enumerate(components))
    return Ngrams.without_backoffs(words, np.log10(np.maximum(mixed, _TINY)).astype(np.float32))


def _weights_after(
    components: Sequence[Component], weights: _Weights, is_neutral: Array, ngrams: Ngrams
) -> Array:
    """A row of weights for what follows each n-gram. A neutral last word leaves them as they were."""
    probabilities = np.column_stack([part.probabilities(ngrams.words) for part in components])
    probabilities[is_neutral[ngrams.words[:, -1]]] = 1
    shares = weights.before(ngrams.words) * np.sqrt(np.maximum(probabilities, _LEAST_IN_HISTORY))
    return np.asarray(shares / shares.sum(axis=1, keepdims=True))


def mix_models(
    models: Sequence[BackoffModel], weights: Sequence[float], *, by_history: bool = False
) -> BackoffModel:
    """The mixture of `well_formed` models. `weights` sum to 1; with `by_history` they adapt to each history."""
    vocabulary = joint_vocabulary(models)
    mixture = BackoffModel(vocabulary, [])
    components = [Component.of(model, vocabulary) for model in models]
    joint_ids = [np.array([mixture.ids[word] for word in model.vocabulary], np.uint32) for model in models]
    top_order = max(model.order for model in models)
    # Markers and fillers say nothing of the subject.
    is_neutral = np.array([word in MARKERS or is_filler(word) for word in vocabulary])
    current = _Weights(np.array(weights))
    for order in range(1, top_order + 1):
        tables, disk = [], None
        for model, ids in zip(models, joint_ids, strict=True):
            if order <= model.order:
                tables.append(_sorted_in_joint_ids(model.orders[order - 1].words, ids))
                disk = disk or model.orders[order - 1].disk
        parts = map_after_first(partial(_mixed_ngrams, components, current), _in_ranges(tables))
        mixture.orders.append(Ngrams.joined(parts, disk if order == top_order else None))
        if by_history and order < top_order:
            after = mixture.orders[-1].map_parts(partial(_weights_after, components, current, is_neutral))
            current = _Weights(np.concatenate(list(after)), mixture)

    # Another toolkit's 1-grams may not sum to 1.
    log_probs = mixture.orders[0].log_probabilities
    predicted = np.array(vocabulary) != BOS
    log_probs[predicted] -= np.log10(powers(log_probs[predicted]).sum())
    renormalise(mixture)
    return mixture
