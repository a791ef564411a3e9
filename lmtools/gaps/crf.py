"""Marginals of a linear-chain CRF (equations 1 and 4), by the scaled forward-backward algorithm.

With state scores s_i(y) and transition weights t(x, y):

    alpha_i(y) = exp s_i(y) * sum_x alpha_(i-1)(x) exp t(x, y)
    beta_i(x)  = sum_y exp t(x, y) exp s_(i+1)(y) beta_(i+1)(y)

and P(y_i = y) is proportional to alpha_i(y) beta_i(y). Each vector is scaled, so that none underflows.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from lmtools.gaps.features import REACH, WINDOW, Features
from lmtools.gaps.labels import LABELS
from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, table_bits

_LABELS = len(LABELS)
_Six = tuple[Any, Any, Any, Any, Any, Any]


class _Ids(NamedTuple):
    """(places,) uint32 for each kind of feature. `word_pair` is that of a word and the next."""

    word: Array
    pos: Array
    mora: Array
    word_pair: Array


class _Weights(NamedTuple):
    """The arrays of `Crf`, with a bias of -inf for absent labels and a last `word_pair` of zeros."""

    bias: Array
    word: Array
    pos: Array
    pos_pair: Array
    mora: Array
    word_pair: Array


@dataclass(frozen=True)
class Crf:
    """The weights of a trained CRF.

    Attributes:
        present: (labels,) Which labels occurred in training.
        bias: (labels,) The weight that every gap has.
        transitions: (labels, labels) By a gap's label, then the next gap's.
        word: (words, WINDOW, labels) By a word's id, then its place in the window.
        pos: (tags, WINDOW, labels) The same for its part of speech.
        pos_pair: (tags, tags, WINDOW - 1, labels) For two neighbouring parts of speech.
        mora: (morae, labels) For the last morae before the gap.
        word_pair_keys: (pairs,) The `pair_keys` of the neighbouring words that training kept.
        word_pair: (pairs, WINDOW - 1, labels) For those pairs.
    """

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
    def _weights(self) -> _Weights:
        return _Weights(
            bias=np.where(self.present, self.bias, -np.inf).astype(np.float32),
            word=self.word,
            pos=self.pos,
            pos_pair=self.pos_pair,
            mora=self.mora,
            # The extra row is for the pairs that training did not keep.
            word_pair=np.pad(self.word_pair, ((0, 1), (0, 0), (0, 0))),
        )

    def marginals(self, features: Features) -> Array:
        """P(label) for each gap, with a column for each of LABELS."""
        pairs = np.empty(len(features.word), np.uint32)
        _find_pairs(features.word, self._pair_slots, len(self.word_pair), pairs)
        ids = _Ids(
            word=features.word.view(np.uint32),
            pos=features.pos.view(np.uint32),
            mora=features.mora.view(np.uint32),
            word_pair=pairs,
        )
        potentials = np.empty((len(features.places), _LABELS), np.float32)
        _score(ids, features.places, self._weights, potentials)
        np.exp(potentials, out=potentials)

        transitions = np.exp(self.transitions.astype(np.float64))
        result = np.empty(potentials.shape)
        _forward_backward(potentials, features.places, transitions, transitions.T.copy(), result)
        return result


@inlined
def _pair_slot(slots: Array, key: int) -> int:
    """The slot that holds a key, or the empty one where it belongs. `slots` (2^n, 2) holds (key or 0, row)."""
    mask = len(slots) - 1
    slot = int(np.int64((np.uint64(key) * HASH_MULTIPLIER) >> np.uint64(32))) & mask
    while slots[slot, 0] != 0 and slots[slot, 0] != key:
        slot = (slot + 1) & mask
    return slot


@kernel
def _index_pairs(keys: Array, slots: Array) -> None:
    """Enter `keys` (pairs,) in the hash table `slots` (2^n, 2)."""
    for row in range(len(keys)):
        slot = _pair_slot(slots, keys[row])
        slots[slot, 0] = keys[row]
        slots[slot, 1] = row


@kernel
def _find_pairs(words: Array, slots: Array, missing: int, rows: Array) -> None:
    """Fill `rows` (places,) with the row in `slots` of each of `words` (places,) and the next, or `missing`."""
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
        _sum(_times(_load(matrix[0]), a)),
        _sum(_times(_load(matrix[1]), a)),
        _sum(_times(_load(matrix[2]), a)),
        _sum(_times(_load(matrix[3]), a)),
        _sum(_times(_load(matrix[4]), a)),
        _sum(_times(_load(matrix[5]), a)),
    )
    return _times(product, _all(1 / _sum(a)))


@kernel
def _score(ids: _Ids, places: Array, weights: _Weights, scores: Array) -> None:
    """Fill `scores` (gaps, labels) for the gaps after `places` (gaps,).

    Each gap's largest score is taken off, so that exp cannot overflow.
    """
    for gap in range(len(places)):
        mora = _load(weights.mora[ids.mora[places[gap]]])
        total = _plus(_load(weights.bias), mora)
        for column in range(WINDOW):
            at = np.uint64(places[gap] - REACH + column)
            word = _load(weights.word[ids.word[at], column])
            pos = _load(weights.pos[ids.pos[at], column])
            total = _plus(total, _plus(word, pos))
            if column < WINDOW - 1:
                pos_pair = _load(weights.pos_pair[ids.pos[at], ids.pos[at + np.uint64(1)], column])
                word_pair = _load(weights.word_pair[ids.word_pair[at], column])
                total = _plus(total, _plus(pos_pair, word_pair))
        _store(scores[gap], _plus(total, _all(-max(total))))


@kernel
def _forward_backward(
    potentials: Array, places: Array, transitions: Array, transposed: Array, result: Array
) -> None:
    """Fill `result` (gaps, labels) with the marginals.

    `potentials` (gaps, labels) is exp s, and `transitions` (labels, labels) is exp t, also given `transposed`.
    A sequence ends where `places` (gaps,) jumps.
    """
    alpha = beta = _all(1.0)
    for gap in range(len(places)):
        first = gap == 0 or places[gap] != places[gap - 1] + 1
        arriving = _all(1.0) if first else _step(transposed, alpha)
        alpha = _times(arriving, _load(potentials[gap]))
        _store(result[gap], alpha)
    for gap in range(len(places) - 1, -1, -1):
        last = gap == len(places) - 1 or places[gap + 1] != places[gap] + 1
        beta = _all(1.0) if last else _step(transitions, _times(beta, _load(potentials[gap + 1])))
        both = _times(_load(result[gap]), beta)
        _store(result[gap], _times(both, _all(1 / _sum(both))))
