"""Marginals of a linear-chain CRF (equations 1 and 4), by the scaled forward-backward algorithm.

With state scores s_i(y) and transition weights t(x, y):

    alpha_i(y) = exp s_i(y) * sum_x alpha_(i-1)(x) exp t(x, y)
    beta_i(x)  = sum_y exp t(x, y) exp s_(i+1)(y) beta_(i+1)(y)

and P(y_i = y) is proportional to alpha_i(y) beta_i(y). Each vector is scaled to sum to 1.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmtools.gaps.features import REACH, WINDOW, Features
from lmtools.gaps.labels import LABELS
from lmtools.native import HASH_MULTIPLIER, Array, kernel, table_bits

_LABELS = len(LABELS)


@dataclass(frozen=True)
class Crf:
    """Weights by feature id, then place in the window, then label. `present` labels occurred in training."""

    present: Array
    bias: Array
    transitions: Array
    word: Array
    pos: Array
    pos_pair: Array
    mora: Array
    word_pair_keys: Array
    word_pair: Array

    @cached_property
    def _pair_slots(self) -> Array:
        slots = np.zeros((1 << table_bits(2 * len(self.word_pair_keys)), 2), np.int64)
        _index_pairs(self.word_pair_keys, slots)
        return slots

    def marginals(self, features: Features) -> Array:
        """P(label) for each gap, with a column for each of LABELS."""
        scores = np.zeros((len(features.word) + 2 * REACH, _LABELS), np.float32)
        _add_scores(
            features.word, features.pos, features.mora, self.word, self.pos, self.pos_pair, self.mora,
            self._pair_slots, self.word_pair, scores,
        )  # fmt: skip
        potentials = np.empty((len(features.places), _LABELS), np.float32)
        bias = np.where(self.present, self.bias, -np.inf).astype(np.float32)
        _gather_scores(scores, features.places, bias, potentials)
        np.exp(potentials, out=potentials)
        result = np.empty(potentials.shape)
        transitions = np.exp(self.transitions.astype(np.float64))
        _forward_backward(potentials, features.places, transitions, result, np.empty((2, _LABELS)))
        return result


@kernel
def _pair_slot(slots: Array, key: int) -> int:
    mask = len(slots) - 1
    slot = int(np.int64((np.uint64(key) * HASH_MULTIPLIER) >> np.uint64(32))) & mask
    while slots[slot, 0] != 0 and slots[slot, 0] != key:
        slot = (slot + 1) & mask
    return slot


@kernel
def _index_pairs(keys: Array, slots: Array) -> None:
    for row in range(len(keys)):
        slot = _pair_slot(slots, keys[row])
        slots[slot, 0], slots[slot, 1] = keys[row], row


@kernel
def _add_scores(
    words: Array, pos: Array, morae: Array, word_weights: Array, pos_weights: Array, pos_pair_weights: Array,
    mora_weights: Array, pair_slots: Array, pair_weights: Array, scores: Array,
) -> None:  # fmt: skip
    """Each feature is looked up once and added to every window that holds it. `scores` is shifted by REACH."""
    for place in range(len(words) - 1):
        word, tag, next_tag = words[place], pos[place], pos[place + 1]
        last = place + 2 * REACH
        for column in range(WINDOW):
            for label in range(_LABELS):
                scores[last - column, label] += (
                    word_weights[word, column, label] + pos_weights[tag, column, label]
                )
        for column in range(WINDOW - 1):
            for label in range(_LABELS):
                scores[last - column, label] += pos_pair_weights[tag, next_tag, column, label]
        slot = _pair_slot(pair_slots, np.int64(word) << 32 | words[place + 1])
        if pair_slots[slot, 0] != 0:
            row = pair_slots[slot, 1]
            for column in range(WINDOW - 1):
                for label in range(_LABELS):
                    scores[last - column, label] += pair_weights[row, column, label]
        for label in range(_LABELS):
            scores[place + REACH, label] += mora_weights[morae[place], label]
    for label in range(_LABELS):
        scores[len(words) - 1, label] += word_weights[words[-1], -1, label] + pos_weights[pos[-1], -1, label]


@kernel
def _gather_scores(scores: Array, places: Array, bias: Array, gathered: Array) -> None:
    """Each gap's scores, less the largest, so that exp cannot overflow."""
    for gap in range(len(places)):
        largest = np.float32(-np.inf)
        for label in range(_LABELS):
            gathered[gap, label] = scores[places[gap] + REACH, label] + bias[label]
            largest = max(largest, gathered[gap, label])
        for label in range(_LABELS):
            gathered[gap, label] -= largest


@kernel
def _normalise(vectors: Array, row: int) -> None:
    total = 0.0
    for label in range(_LABELS):
        total += vectors[row, label]
    scale = 1 / total
    for label in range(_LABELS):
        vectors[row, label] *= scale


@kernel
def _forward_backward(
    potentials: Array, places: Array, transitions: Array, result: Array, beta: Array
) -> None:
    count = len(places)
    for gap in range(count):
        first = gap == 0 or places[gap] != places[gap - 1] + 1
        for label in range(_LABELS):
            incoming = 1.0
            if not first:
                incoming = 0.0
                for before in range(_LABELS):
                    incoming += result[gap - 1, before] * transitions[before, label]
            result[gap, label] = incoming * potentials[gap, label]
        _normalise(result, gap)
    for gap in range(count - 1, -1, -1):
        last = gap == count - 1 or places[gap + 1] != places[gap] + 1
        for label in range(_LABELS):
            outgoing = 1.0
            if not last:
                outgoing = 0.0
                for after in range(_LABELS):
                    outgoing += transitions[label, after] * beta[1, after]
            beta[0, label] = outgoing
        _normalise(beta, 0)
        for label in range(_LABELS):
            result[gap, label] *= beta[0, label]
            beta[1, label] = beta[0, label] * potentials[gap, label]
        _normalise(result, gap)
