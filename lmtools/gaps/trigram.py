"""The trigram baseline (equation 16): P(<sp> | the two words before), with Witten-Bell interpolation.

P(<sp> | h) = (n(h, <sp>) + r(h) P(<sp> | h')) / (n(h) + r(h)), where r(h) is the number of distinct things,
words or <sp>, that follow h. Histories hold words only, since text has no pauses to look back on.
"""

from dataclasses import dataclass

import numpy as np

from lmtools.gaps.features import Features, pair_keys
from lmtools.runtime.native import Array


def _smoothed(histories: Array, successors: Array, paused: Array, lower: Array) -> Array:
    """P(<sp> | history) at each training gap. `histories` are small ids, and `lower` is P(<sp> | shorter history)."""
    pairs = np.sort(histories.astype(np.int64) << 32 | successors)
    # np.unique would hash them, which is far slower.
    distinct_pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    distinct_successors = np.bincount(distinct_pairs >> 32)[histories]
    pauses = np.bincount(histories, paused)[histories]
    total = np.bincount(histories)[histories]
    return np.asarray((pauses + distinct_successors * lower) / (total + distinct_successors))


@dataclass(frozen=True)
class PauseTrigram:
    """P(<sp>) after each word of the inventory, and after each pair of words seen in training."""

    after_word: Array
    pair_keys: Array
    after_pair: Array

    @classmethod
    def train(cls, features: Features, paused: Array, word_count: int) -> "PauseTrigram":
        words = features.word[features.places]
        successors = np.where(paused, word_count, features.word[features.places + 1])
        after_word = np.full(word_count, paused.mean())
        after_word[words] = _smoothed(words, successors, paused, after_word[words])
        keys, pairs = np.unique(pair_keys(features.word)[features.places - 1], return_inverse=True)
        after_pair = np.empty(len(keys))
        after_pair[pairs] = _smoothed(pairs, successors, paused, after_word[words])
        return cls(after_word.astype(np.float32), keys, after_pair.astype(np.float32))

    def probabilities(self, features: Features) -> Array:
        keys = pair_keys(features.word)[features.places - 1]
        rows = np.minimum(np.searchsorted(self.pair_keys, keys), len(self.pair_keys) - 1)
        backed_off = self.after_word[features.word[features.places]]
        return np.where(self.pair_keys[rows] == keys, self.after_pair[rows], backed_off).astype(np.float64)
