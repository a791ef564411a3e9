"""Training the CRF with crfsuite, and copying its weights into arrays."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from lmtools.gaps.crf import Crf
from lmtools.gaps.features import REACH, WINDOW, Features, Inventory, pair_keys
from lmtools.gaps.labels import LABELS
from lmtools.runtime.native import Array
from lmtools.runtime.progress import step, track

MAX_ITERATIONS = 200
# A pair of words seen once teaches next to nothing, and such pairs would be most of the model.
MIN_PAIR_COUNT = 2

# An attribute's name is a letter for its kind and place in the window, then the feature's id.
_WORD, _POS, _POS_PAIR, _WORD_PAIR, _MORA, _BIAS = "abcde", "fghij", "klmn", "opqr", "s", "t"


def frequent_pairs(features: Features) -> Array:
    keys, counts = np.unique(pair_keys(features.word), return_counts=True)
    return keys[counts >= MIN_PAIR_COUNT]


def sequence_spans(features: Features) -> list[tuple[int, int]]:
    cuts = np.flatnonzero(np.diff(features.places) > 1) + 1
    return list(pairwise([0, *cuts.tolist(), len(features.places)]))


def attribute_sequences(features: Features, inventory: Inventory, pairs: Array) -> Iterator[list[list[str]]]:
    """Each sequence in the form that crfsuite takes. Only one is held as strings at a time."""
    keys = pair_keys(features.word)
    pair_rows = np.where(np.isin(keys, pairs), np.searchsorted(pairs, keys), -1)
    pos_pairs = features.pos[:-1] * len(inventory.pos) + features.pos[1:]
    kinds = ((_WORD, features.word), (_POS, features.pos), (_POS_PAIR, pos_pairs), (_WORD_PAIR, pair_rows))
    for start, stop in sequence_spans(features):
        first, length = int(features.places[start]), stop - start
        items = [[_BIAS, f"{_MORA}{mora}"] for mora in features.mora[first : first + length].tolist()]
        for letters, ids in kinds:
            values = ids[first - REACH : first + length + REACH].tolist()
            for column, letter in enumerate(letters):
                for item, value in zip(items, values[column:], strict=False):
                    if value >= 0:
                        item.append(f"{letter}{value}")
        yield items


def fit_crfsuite(features: Features, labels: Array, inventory: Inventory, pairs: Array, l2: float) -> Any:
    """The trained sklearn-crfsuite estimator."""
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
    return estimator.fit(
        track(attribute_sequences(features, inventory, pairs), "Loading features", len(spans)),
        (names[labels[start:stop]].tolist() for start, stop in spans),
    )


def copy_weights(estimator: Any, inventory: Inventory, pairs: Array) -> Crf:
    def zeros(*shape: int) -> Array:
        return np.zeros((*shape, len(LABELS)), np.float32)

    tags = len(inventory.pos)
    crf = Crf(
        present=np.isin(LABELS, estimator.classes_),
        bias=zeros(),
        transitions=zeros(len(LABELS)),
        word=zeros(len(inventory.words), WINDOW),
        pos=zeros(tags, WINDOW),
        pos_pair=zeros(tags, tags, WINDOW - 1),
        mora=zeros(len(inventory.morae)),
        word_pair_keys=pairs,
        word_pair=zeros(len(pairs), WINDOW - 1),
    )
    tables = {_BIAS: crf.bias[None], _MORA: crf.mora}
    pos_pair = crf.pos_pair.reshape(tags * tags, WINDOW - 1, len(LABELS))
    for letters, weights in (
        (_WORD, crf.word),
        (_POS, crf.pos),
        (_POS_PAIR, pos_pair),
        (_WORD_PAIR, crf.word_pair),
    ):
        tables |= {letter: weights[:, column] for column, letter in enumerate(letters)}
    for (attribute, label), weight in estimator.state_features_.items():
        tables[attribute[0]][int(attribute[1:] or 0), LABELS.index(label)] = weight
    for (before, after), weight in estimator.transition_features_.items():
        crf.transitions[LABELS.index(before), LABELS.index(after)] = weight
    return crf


def train_crf(features: Features, labels: Array, inventory: Inventory, l2: float) -> Crf:
    pairs = frequent_pairs(features)
    return copy_weights(fit_crfsuite(features, labels, inventory, pairs, l2), inventory, pairs)
