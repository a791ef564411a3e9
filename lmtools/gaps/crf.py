"""Marginals of a linear-chain CRF (equations 1 and 4), by the scaled forward-backward algorithm.

With state scores s_i(y) and transition weights t(x, y):

    alpha_i(y) = exp s_i(y) * sum_x alpha_(i-1)(x) exp t(x, y)
    beta_i(x)  = sum_y exp t(x, y) exp s_(i+1)(y) beta_(i+1)(y)

and P(y_i = y) is proportional to alpha_i(y) beta_i(y). Each vector is scaled, so that none underflows.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lmtools.gaps.features import REACH, WINDOW, Features
from lmtools.gaps.labels import LABELS
from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, table_bits

_LABELS = len(LABELS)
_Six = tuple[Any, Any, Any, Any, Any, Any]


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

    @cached_property
    def _pair_weights(self) -> Array:
        """With a last row of zeros, for the pairs that training did not keep."""
        return np.pad(self.word_pair, ((0, 1), (0, 0), (0, 0)))

    def marginals(self, features: Features) -> Array:
        """P(label) for each gap, with a column for each of LABELS."""
        pairs = np.empty(len(features.word), np.uint32)
        _find_pairs(features.word, self._pair_slots, len(self.word_pair), pairs)
        potentials = np.empty((len(features.places), _LABELS), np.float32)
        words, pos, morae = (ids.view(np.uint32) for ids in (features.word, features.pos, features.mora))
        _score(
            words, pos, morae, pairs,
            features.places, np.where(self.present, self.bias, -np.inf).astype(np.float32)[None],
            self.word, self.pos, self.pos_pair, self.mora, self._pair_weights, potentials,
        )  # fmt: skip
        np.exp(potentials, out=potentials)
        result, transitions = np.empty(potentials.shape), np.exp(self.transitions.astype(np.float64))
        _forward_backward(potentials, features.places, transitions, transitions.T.copy(), result)
        return result


@inlined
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
def _find_pairs(words: Array, slots: Array, missing: int, rows: Array) -> None:
    for place in range(len(words) - 1):
        slot = _pair_slot(slots, np.int64(words[place]) << 32 | words[place + 1])
        rows[place] = slots[slot, 1] if slots[slot, 0] != 0 else missing


# A value for each of the six labels is a tuple, which stays in registers.


@inlined
def _load(row: Array) -> _Six:
    return row[0], row[1], row[2], row[3], row[4], row[5]


@inlined
def _store(row: Array, a: _Six) -> None:
    row[0], row[1], row[2], row[3], row[4], row[5] = a


@inlined
def _plus(a: _Six, b: _Six) -> _Six:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]


@inlined
def _times(a: _Six, b: _Six) -> _Six:
    return a[0] * b[0], a[1] * b[1], a[2] * b[2], a[3] * b[3], a[4] * b[4], a[5] * b[5]


@inlined
def _all(value: Any) -> _Six:
    return value, value, value, value, value, value


@inlined
def _sum(a: _Six) -> Any:
    return (a[0] + a[1]) + (a[2] + a[3]) + (a[4] + a[5])


@inlined
def _step(matrix: Array, a: _Six) -> _Six:
    """The matrix times the vector, scaled by the vector's sum."""
    product = (
        _sum(_times(_load(matrix[0]), a)), _sum(_times(_load(matrix[1]), a)), _sum(_times(_load(matrix[2]), a)),
        _sum(_times(_load(matrix[3]), a)), _sum(_times(_load(matrix[4]), a)), _sum(_times(_load(matrix[5]), a)),
    )  # fmt: skip
    return _times(product, _all(1 / _sum(a)))


@kernel
def _score(
    words: Array, pos: Array, morae: Array, pairs: Array, places: Array, bias: Array, word_weights: Array,
    pos_weights: Array, pos_pair_weights: Array, mora_weights: Array, pair_weights: Array, scores: Array,
) -> None:  # fmt: skip
    """Each gap's scores, less the largest, so that exp cannot overflow."""
    for gap in range(len(places)):
        total = _plus(_load(bias[0]), _load(mora_weights[morae[places[gap]]]))
        for column in range(WINDOW):
            at = np.uint64(places[gap] - REACH + column)
            total = _plus(
                total, _plus(_load(word_weights[words[at], column]), _load(pos_weights[pos[at], column]))
            )
            if column < WINDOW - 1:
                tags = _load(pos_pair_weights[pos[at], pos[at + np.uint64(1)], column])
                total = _plus(total, _plus(tags, _load(pair_weights[pairs[at], column])))
        _store(scores[gap], _plus(total, _all(-max(total))))


@kernel
def _forward_backward(
    potentials: Array, places: Array, transitions: Array, transposed: Array, result: Array
) -> None:
    alpha = beta = _all(1.0)
    for gap in range(len(places)):
        first = gap == 0 or places[gap] != places[gap - 1] + 1
        alpha = _times(_all(1.0) if first else _step(transposed, alpha), _load(potentials[gap]))
        _store(result[gap], alpha)
    for gap in range(len(places) - 1, -1, -1):
        last = gap == len(places) - 1 or places[gap + 1] != places[gap] + 1
        beta = _all(1.0) if last else _step(transitions, _times(beta, _load(potentials[gap + 1])))
        both = _times(_load(result[gap]), beta)
        _store(result[gap], _times(both, _all(1 / _sum(both))))
