"""Marginals of a linear-chain CRF (equations 1 and 4), by the scaled forward-backward algorithm.

With state scores s_i(y) and transition weights t(x, y):

    alpha_i(y) = exp s_i(y) * sum_x alpha_(i-1)(x) exp t(x, y)
    beta_i(x)  = sum_y exp t(x, y) exp s_(i+1)(y) beta_(i+1)(y)

and P(y_i = y) is proportional to alpha_i(y) beta_i(y). Each vector is scaled, so that none underflows.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lmtools.gaps.features import REACH, WINDOW, Features
from lmtools.gaps.labels import LABELS
from lmtools.gaps.lanes import Lanes, filled, lane, load, plus, store, times
from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel, prefetch, table_bits

_LABELS = len(LABELS)
_LOOKAHEAD = 8
# A logarithm is slow, so factors are multiplied up to this before it is taken.
_LARGEST_PRODUCT = 1e100


class Ids(NamedTuple):
    """For each place of a text, the row of each weight table that it uses. Each array is (places,) uint32.

    `word_pair` is the row of the word at that place and the next word.
    """

    word: Array
    pos: Array
    mora: Array
    word_pair: Array


class Weights(NamedTuple):
    """The weights of `Crf` for the kernels. Absent labels have a bias of -inf, and `word_pair` ends in a zero row."""

    transitions: Array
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
    def weights(self) -> Weights:
        return Weights(
            transitions=self.transitions,
            bias=np.where(self.present, self.bias, -np.inf).astype(np.float32),
            word=self.word,
            pos=self.pos,
            pos_pair=self.pos_pair,
            mora=self.mora,
            # The extra row is for the pairs that training did not keep.
            word_pair=np.pad(self.word_pair, ((0, 1), (0, 0), (0, 0))),
        )

    def ids(self, features: Features) -> Ids:
        """The rows of `weights` that each place of a text uses."""
        pairs = np.zeros(len(features.word), np.uint32)
        _find_pairs(features.word, self._pair_slots, len(self.word_pair), pairs)
        return Ids(
            word=features.word.view(np.uint32),
            pos=features.pos.view(np.uint32),
            mora=features.mora.view(np.uint32),
            word_pair=pairs,
        )

    def marginals(self, features: Features) -> Array:
        """P(label) for each gap, with a column for each of LABELS."""
        result = np.empty((len(features.places), _LABELS))
        fill_marginals(self.ids(features), features.places, self.weights, result)
        return result


def fill_marginals(
    ids: Ids, places: Array, weights: Weights, result: Array, transition_counts: Array | None = None
) -> float:
    """Fill `result`, float64 (gaps, labels), by forward-backward, and return the sum of the sequences' log Z.

    `places` (gaps,) has the place in `ids` of each gap's word. A sequence ends where they jump.
    `transition_counts` (labels, labels) gains the expected count of each transition.
    """
    potentials = np.empty(result.shape, np.float32)
    subtracted = _score(ids, places, weights, potentials)
    np.exp(potentials, out=potentials)
    transitions = np.exp(weights.transitions.astype(np.float64))
    log_z = subtracted + _forward(potentials, places, transitions, result)
    pair_sums = None if transition_counts is None else np.zeros(transitions.shape)
    _backward(potentials, places, transitions.T.copy(), result, pair_sums)
    if transition_counts is not None:
        transition_counts += transitions * pair_sums
    return log_z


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


@inlined
def _sum(a: Lanes) -> float:
    """The sum of the six labels' values."""
    return (lane(a, 0) + lane(a, 1)) + (lane(a, 2) + lane(a, 3)) + (lane(a, 4) + lane(a, 5))


@inlined
def _product(a: Lanes, matrix: Array) -> Lanes:
    """The product of a vector and a matrix. Terms are added in pairs, so that the processor can overlap them."""
    result = plus(times(load(matrix[0]), lane(a, 0)), times(load(matrix[1]), lane(a, 1)))
    for row in range(2, _LABELS, 2):
        pair = plus(times(load(matrix[row]), lane(a, row)), times(load(matrix[row + 1]), lane(a, row + 1)))
        result = plus(result, pair)
    return result


@kernel
def _score(ids: Ids, places: Array, weights: Weights, scores: Array) -> float:
    """Fill `scores` (gaps, labels) with the state scores of the gaps after `places` (gaps,).

    Each gap's largest score is subtracted, so that exp cannot overflow. Returns the sum of what was subtracted.
    """
    subtracted = 0.0
    for gap in range(len(places)):
        ahead = places[min(gap + _LOOKAHEAD, len(places) - 1)]
        prefetch(weights.word_pair, ids.word_pair[ahead])
        prefetch(weights.word, ids.word[ahead])
        total = plus(load(weights.bias), load(weights.mora[ids.mora[places[gap]]]))
        for column in range(WINDOW):
            at = np.uint64(places[gap] - REACH + column)
            word = load(weights.word[ids.word[at], column])
            pos = load(weights.pos[ids.pos[at], column])
            total = plus(total, plus(word, pos))
            if column < WINDOW - 1:
                pos_pair = load(weights.pos_pair[ids.pos[at], ids.pos[at + np.uint64(1)], column])
                word_pair = load(weights.word_pair[ids.word_pair[at], column])
                total = plus(total, plus(pos_pair, word_pair))
        largest = lane(total, 0)
        for label in range(1, _LABELS):
            largest = max(largest, lane(total, label))
        store(scores[gap], plus(total, -largest))
        subtracted += largest
    return subtracted


@kernel
def _forward(potentials: Array, places: Array, transitions: Array, alphas: Array) -> float:
    """Fill `alphas` (gaps, labels), each divided by the sum of the one before. Returns log Z of the potentials.

    `potentials` (gaps, labels) is exp s, and `transitions` (labels, labels) is exp t.
    """
    alpha = filled(1.0)
    total = product = 1.0
    log_z = 0.0
    for gap in range(len(places)):
        first = gap == 0 or places[gap] != places[gap - 1] + 1
        arriving = filled(1.0) if first else times(_product(alpha, transitions), 1 / total)
        alpha = times(arriving, load(potentials[gap]))
        store(alphas[gap], alpha)
        total = _sum(alpha)
        product *= total
        if not 1 / _LARGEST_PRODUCT < product < _LARGEST_PRODUCT:
            log_z += math.log(product)
            product = 1.0
    return log_z + math.log(product)


@kernel
def _backward(
    potentials: Array, places: Array, transposed: Array, result: Array, pair_sums: Array | None
) -> None:
    """Turn the alphas in `result` (gaps, labels) into marginals. `transposed` is the transpose of exp t.

    `pair_sums` (labels, labels) gains the probability of each pair of neighbouring labels, divided by its exp t.
    """
    ahead = filled(0.0)
    for gap in range(len(places) - 1, -1, -1):
        last = gap == len(places) - 1 or places[gap + 1] != places[gap] + 1
        scale = 1 / _sum(ahead)
        beta = filled(1.0) if last else times(_product(ahead, transposed), scale)
        alpha = load(result[gap])
        both = times(alpha, beta)
        share = 1 / _sum(both)
        store(result[gap], times(both, share))
        if pair_sums is not None and not last:
            onward = times(ahead, scale * share)
            for label in range(_LABELS):
                store(pair_sums[label], plus(load(pair_sums[label]), times(onward, lane(alpha, label))))
        ahead = times(beta, load(potentials[gap]))
