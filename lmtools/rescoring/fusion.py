"""Shallow fusion: an n-gram model over a recogniser's subword pieces, applied inside that recogniser's beam search.

With L the log probability that the model gives the n pieces of a hypothesis, the hypothesis's score gains

    weight * log(1 + exp(L + bonus * n))

So the model is mixed, over the whole utterance, with a uniform one that gives each piece exp(-bonus). Where the model
fits the speech it decides between hypotheses. Where it does not, the uniform one takes over, and the ranking is the
recogniser's. The end of the utterance is not scored, so the model cannot end a hypothesis early. A piece that repeats
an earlier n-gram gains nothing, so the bonus cannot reward a loop.

The leading beam's gain is then subtracted from all beams of its recording. That keeps their order, and leaves the
winner with nearly the recogniser's own score, which Whisper compares with its `logprob_threshold`.
"""

import math

import numpy as np

from lmtools.ngram.model import NO_WORD, BackoffModel
from lmtools.runtime.native import Array
from lmtools.symbols import BOS

# A piece is a repeat if the n-gram of this order that it ends also occurs earlier in the hypothesis.
_REPEAT_ORDER = 4


class ShallowFusion:
    """Computes what fusion adds to the scores of one beam search, step by step.

    `word_ids` maps each of the recogniser's token ids to the model's id, or to NO_WORD for a special token. Its last
    entry stands for every larger id.
    """

    def __init__(self, model: BackoffModel, word_ids: Array, weight: float, bonus: float) -> None:
        self._model, self._ids = model, word_ids
        self._weight, self._bonus = weight, bonus
        # What fusion has added to the score of each possible beam of the next step, by its history and last piece.
        # The best beam's total is later subtracted from all.
        self._added: dict[tuple[bytes, int], float] = {}
        self._beam_size = 1

    def _histories(self, ids: Array) -> Array:
        """Each beam's pieces since its last special token, after <s>, padded on the left with NO_WORD."""
        places = np.arange(ids.shape[1])
        last_special = np.where(ids == NO_WORD, places, -1).max(axis=1, initial=-1)
        # The padding is wide enough both for the model's history and for the check for repeats.
        padded = np.pad(ids, ((0, 0), (max(self._model.order, _REPEAT_ORDER), 0)), constant_values=NO_WORD)
        start = last_special + padded.shape[1] - ids.shape[1]
        padded[np.arange(padded.shape[1]) < start[:, None]] = NO_WORD
        padded[np.arange(len(ids)), start] = self._model.ids[BOS]
        return padded[:, start.min() - max(self._model.order, _REPEAT_ORDER) + 1 :]

    def _gains(self, histories: Array, candidates: Array) -> Array:
        """What each of the `candidates` (beams, k) adds to log(1 + exp(L + bonus * n)) after its beam's history."""
        width = max(self._model.order, _REPEAT_ORDER)
        earlier = np.lib.stride_tricks.sliding_window_view(histories, width, axis=1)
        last = np.broadcast_to(histories[:, None, 1 - width :], (*candidates.shape, width - 1))
        rows = np.concatenate([earlier, np.dstack([last, candidates])], axis=1)
        log_probs = self._model.score(rows.reshape(-1, width))[0].reshape(rows.shape[:2]) * math.log(10)

        is_same = (rows[:, :, None, -_REPEAT_ORDER:] == earlier[:, None, :, -_REPEAT_ORDER:]).all(axis=3)
        repeats = (is_same & np.tri(rows.shape[1], earlier.shape[1], -1, bool)).any(axis=2)
        evidence = np.where(repeats, np.minimum(log_probs + self._bonus, 0), log_probs + self._bonus)
        evidence[(rows[:, :, -1] == NO_WORD) | (rows[:, :, -1] == self._model.ids[BOS])] = 0
        so_far = evidence[:, : earlier.shape[1]].sum(axis=1, keepdims=True)
        return np.asarray(np.logaddexp(0, so_far + evidence[:, earlier.shape[1] :]) - np.logaddexp(0, so_far))

    def _gains_so_far(self, beams: Array, pieces: Array) -> tuple[Array, Array]:
        """The gain already in each beam's score, and the gain in the first (best) beam of the same recording."""
        keys = [(beam[:-1].tobytes(), int(beam[-1])) for beam in beams]
        if self._added.keys().isdisjoint(keys):
            # At the first step, the beams of one recording have the same likeliest pieces.
            self._beam_size = int((pieces == pieces[0]).all(axis=1).cumprod().sum())
        added = np.array([self._added.get(key, 0.0) for key in keys])
        return added, added[np.arange(len(added)) // self._beam_size * self._beam_size]

    def step(self, beams: Array, pieces: Array) -> Array:
        """What to add to the scores of the next `pieces` (beams, k), after the token ids in `beams` (beams, length)."""
        hypotheses, candidates = (self._ids.take(ids, mode="clip") for ids in (beams, pieces))
        added, leading = self._gains_so_far(beams, pieces)
        gains = self._weight * self._gains(self._histories(hypotheses), candidates) - leading[:, None]
        self._added = {
            (beam.tobytes(), piece): gain
            for beam, own, totals in zip(
                beams, pieces.tolist(), (added[:, None] + gains).tolist(), strict=True
            )
            for piece, gain in zip(own, totals, strict=True)
        }
        return np.asarray(gains)
