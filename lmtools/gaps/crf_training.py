"""Training a new CRF: with crfsuite, whose weights are then copied into arrays, or on a large corpus with L-BFGS."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from lmtools.gaps.crf import Crf
from lmtools.gaps.crf_descent import minimise
from lmtools.gaps.crf_objective import Objective
from lmtools.gaps.features import REACH, WINDOW, Features, FeatureVocabulary, pair_keys
from lmtools.gaps.labels import LABELS, labels_seen
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step, track

MAX_ITERATIONS = 200
# crfsuite takes about half a minute on this many gaps. It has one core, and needs 500 bytes for each gap.
MOST_GAPS_FOR_CRFSUITE = 150_000
# A pair of words seen once teaches next to nothing, and such pairs would be most of the model.
MIN_PAIR_COUNT = 2

# An attribute's name is a letter for its kind and place in the window, then the feature's id.
_WORD = "abcde"
_POS = "fghij"
_POS_PAIR = "klmn"
_WORD_PAIR = "opqr"
_MORA = "s"
_BIAS = "t"


def frequent_pairs(features: Features) -> Array:
    """The sorted `pair_keys` of the neighbouring words that get weights of their own."""
    keys, counts = np.unique(pair_keys(features.word), return_counts=True)
    return keys[counts >= MIN_PAIR_COUNT]


def pair_rows(features: Features, word_pairs: Array) -> Array:
    """The index in the sorted `word_pairs` of each pair of neighbouring words, or -1."""
    keys = pair_keys(features.word)
    return np.where(np.isin(keys, word_pairs), np.searchsorted(word_pairs, keys), -1)


def sequence_spans(features: Features) -> list[tuple[int, int]]:
    """The start and stop of each sequence, as indices of gaps."""
    cuts = np.flatnonzero(np.diff(features.places) > 1) + 1
    return list(pairwise([0, *cuts.tolist(), len(features.places)]))


def attribute_sequences(
    features: Features, inventory: FeatureVocabulary, word_pairs: Array
) -> Iterator[list[list[str]]]:
    """The attribute names of each gap, a sequence at a time, as crfsuite takes them."""
    word_pairs = pair_rows(features, word_pairs)
    pos_pairs = features.pos[:-1] * len(inventory.pos) + features.pos[1:]
    kinds = ((_WORD, features.word), (_POS, features.pos), (_POS_PAIR, pos_pairs), (_WORD_PAIR, word_pairs))
    for start, stop in sequence_spans(features):
        first = int(features.places[start])
        length = stop - start
        items = [[_BIAS, f"{_MORA}{mora}"] for mora in features.mora[first : first + length].tolist()]
        for letters, ids in kinds:
            values = ids[first - REACH : first + length + REACH].tolist()
            for column, letter in enumerate(letters):
                for item, value in zip(items, values[column:], strict=False):
                    if value >= 0:
                        item.append(f"{letter}{value}")
        yield items


def fit_crfsuite(
    features: Features, labels: Array, inventory: FeatureVocabulary, word_pairs: Array, l2: float
) -> Any:
    """A fitted `sklearn_crfsuite.CRF`."""
    import pycrfsuite
    import sklearn_crfsuite

    spans = sequence_spans(features)
    names = np.array(LABELS)

    class Trainer(pycrfsuite.Trainer):  # type: ignore[misc]
        def train(self, *arguments: Any, **options: Any) -> None:
            with step("Training the CRF", MAX_ITERATIONS) as self.report:
                super().train(*arguments, **options)

        def message(self, message: str) -> None:
            if self.logparser.feed(message) == "iteration":
                self.report(len(self.logparser.iterations))

    estimator = sklearn_crfsuite.CRF(
        c1=0, c2=l2, max_iterations=MAX_ITERATIONS, all_possible_transitions=True, trainer_cls=Trainer
    )
    attributes = track(attribute_sequences(features, inventory, word_pairs), "Loading features", len(spans))
    label_names = (names[labels[start:stop]].tolist() for start, stop in spans)
    return estimator.fit(attributes, label_names)


def blank_crf(present: Array, inventory: FeatureVocabulary, word_pairs: Array) -> Crf:
    """A CRF whose weights are all zero."""

    def zeros(*shape: int) -> Array:
        return np.zeros((*shape, len(LABELS)), np.float32)

    tags = len(inventory.pos)
    return Crf(
        present=present,
        bias=zeros(),
        transitions=zeros(len(LABELS)),
        word=zeros(len(inventory.words), WINDOW),
        pos=zeros(tags, WINDOW),
        pos_pair=zeros(tags, tags, WINDOW - 1),
        mora=zeros(len(inventory.morae)),
        word_pair_keys=word_pairs,
        word_pair=zeros(len(word_pairs), WINDOW - 1),
    )


def copy_weights(estimator: Any, inventory: FeatureVocabulary, word_pairs: Array) -> Crf:
    """The `Crf` with the weights of an estimator that `fit_crfsuite` trained on this inventory and `word_pairs`."""
    crf = blank_crf(np.isin(LABELS, estimator.classes_), inventory, word_pairs)
    tags = len(inventory.pos)
    tables = {_BIAS: crf.bias[None], _MORA: crf.mora}
    pos_pair = crf.pos_pair.reshape(tags * tags, WINDOW - 1, len(LABELS))
    windowed = {_WORD: crf.word, _POS: crf.pos, _POS_PAIR: pos_pair, _WORD_PAIR: crf.word_pair}
    for letters, weights in windowed.items():
        for column, letter in enumerate(letters):
            tables[letter] = weights[:, column]
    for (attribute, label), weight in estimator.state_features_.items():
        table = tables[attribute[0]]
        feature = int(attribute[1:] or 0)
        table[feature, LABELS.index(label)] = weight
    for (before, after), weight in estimator.transition_features_.items():
        crf.transitions[LABELS.index(before), LABELS.index(after)] = weight
    return crf


def train_crf(features: Features, labels: Array, inventory: FeatureVocabulary, l2: float) -> Crf:
    """Fit a CRF to `labels`, an index into LABELS for each gap, with `l2` as the penalty on its weights."""
    word_pairs = frequent_pairs(features)
    if len(labels) <= MOST_GAPS_FOR_CRFSUITE:
        estimator = fit_crfsuite(features, labels, inventory, word_pairs, l2)
        return copy_weights(estimator, inventory, word_pairs)
    blank = blank_crf(labels_seen(labels), inventory, word_pairs)
    objective = Objective(features, labels, blank, l2, bias_l2=l2)
    return objective.crf(minimise(objective))
