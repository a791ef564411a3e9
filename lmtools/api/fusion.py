"""`Fusion`: a model of a recogniser's pieces, inside that recogniser's beam search.

With L the log probability that the model gives the n pieces of a hypothesis, the hypothesis gains

    weight * log(1 + exp(L + bonus * n))

So the model is mixed, over the whole utterance, with a flat one that gives each piece exp(-bonus). Where it fits the
speech it decides between hypotheses. Where it does not, the flat one takes over, and the recogniser is left alone.
The end of an utterance is no piece, so the model cannot bring it on. A piece that repeats a run gets no bonus, so a
loop cannot feed on it.

What the leading beam has gained is then taken off all beams of its recording. That keeps their order, and leaves the
winner with nearly the recogniser's own score, which Whisper compares with its `logprob_threshold`.
"""

import math
from typing import Any

import numpy as np

from lmtools.errors import UsageError, input_error
from lmtools.ngram.model import NO_WORD
from lmtools.ngram.model_files import open_model
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input
from lmtools.symbols import BOS

# Chosen on tuning sentences. A weight of 0.5 did worse, a bonus of 4 gained less, and one of 5 cost a little elsewhere.
DEFAULT_WEIGHT = 0.3
DEFAULT_BONUS = 4.5
# For each beam. No later piece would make up its distance.
_CANDIDATES = 48
_RUN = 4


class Fusion:
    """A logits processor for transformers' `generate`, which guides Whisper with a model built with `--tokenizer`.

    Args:
        model: The ARPA file, or a `Model` of it.
        tokenizer: The recogniser's, or the processor that has it. Its pieces must be the model's.
        weight: That of the model's natural log probabilities against the recogniser's.
        bonus: The model counts only for speech whose pieces it gives more than exp(-bonus) on average.

    Raises:
        UsageError: `weight` or `bonus` is below 0.
        LmtoolsError: The model cannot be read, runs backward, or has other pieces than the tokenizer.
    """

    def __init__(
        self, model: Input, tokenizer: Any, *, weight: float = DEFAULT_WEIGHT, bonus: float = DEFAULT_BONUS
    ) -> None:
        if not (0 <= weight < math.inf and 0 <= bonus < math.inf):
            raise UsageError(f"weight and bonus must be 0 or more, not {weight} and {bonus}")
        self._weight, self._bonus = weight, bonus
        # For each beam that the next step may have, the gain that its score still holds.
        self._held: dict[tuple[bytes, int], float] = {}
        self._beam_size = 1
        stored = open_model(model)
        file = stored.description.tokenizer
        if file is None or not file.is_subword or stored.description.settings["reverse"]:
            raise input_error(
                model, None, "is no forward model of pieces; build it with --tokenizer, and keep its .json"
            )
        self._model = stored.model
        numbers = getattr(tokenizer, "tokenizer", tokenizer).get_vocab()
        # The last stands for every id beyond the tokenizer's.
        self._ids = np.full(max(numbers.values()) + 2, NO_WORD)
        for label, word in zip(file.tokenizer.labels, file.tokenizer.words, strict=True):
            if word and label not in numbers:
                raise input_error(
                    model, None, f"has the piece {label}, which this tokenizer lacks; build it with this one"
                )
            if word:
                self._ids[numbers[label]] = self._model.ids[word]

    def _histories(self, ids: Array) -> Array:
        """Each beam's pieces since its last special token, after <s> and enough empty places for a history."""
        places = np.arange(ids.shape[1])
        last_special = np.where(ids == NO_WORD, places, -1).max(axis=1, initial=-1)
        padded = np.pad(ids, ((0, 0), (max(self._model.order, _RUN), 0)), constant_values=NO_WORD)
        start = last_special + padded.shape[1] - ids.shape[1]
        padded[np.arange(padded.shape[1]) < start[:, None]] = NO_WORD
        padded[np.arange(len(ids)), start] = self._model.ids[BOS]
        return padded[:, start.min() - max(self._model.order, _RUN) + 1 :]

    def _gains(self, histories: Array, candidates: Array) -> Array:
        """`candidates` is (beams, any), and so is the result."""
        width = max(self._model.order, _RUN)
        said = np.lib.stride_tricks.sliding_window_view(histories, width, axis=1)
        last = np.broadcast_to(histories[:, None, 1 - width :], (*candidates.shape, width - 1))
        rows = np.concatenate([said, np.dstack([last, candidates])], axis=1)
        logs = self._model.score(rows.reshape(-1, width))[0].reshape(rows.shape[:2]) * math.log(10)

        is_same = (rows[:, :, None, -_RUN:] == said[:, None, :, -_RUN:]).all(axis=3)
        repeats = (is_same & np.tri(rows.shape[1], said.shape[1], -1, bool)).any(axis=2)
        evidence = np.where(repeats, np.minimum(logs + self._bonus, 0), logs + self._bonus)
        evidence[(rows[:, :, -1] == NO_WORD) | (rows[:, :, -1] == self._model.ids[BOS])] = 0
        so_far = evidence[:, : said.shape[1]].sum(axis=1, keepdims=True)
        return np.asarray(np.logaddexp(0, so_far + evidence[:, said.shape[1] :]) - np.logaddexp(0, so_far))

    def _held_gains(self, beams: Array, pieces: Array) -> tuple[Array, Array]:
        """The gain that each beam's score holds, and that of its recording's first beam, which is the best."""
        keys = [(beam[:-1].tobytes(), int(beam[-1])) for beam in beams]
        if self._held.keys().isdisjoint(keys):
            # At the first step, the beams of one recording have the same likeliest pieces.
            self._beam_size = int((pieces == pieces[0]).all(axis=1).cumprod().sum())
        held = np.array([self._held.get(key, 0.0) for key in keys])
        return held, held[np.arange(len(held)) // self._beam_size * self._beam_size]

    def __call__(self, input_ids: Any, scores: Any) -> Any:
        """The scores of each beam's next piece, with the model's. `generate` gives both as tensors."""
        best = scores.topk(min(_CANDIDATES, scores.shape[-1])).indices
        beams, pieces = input_ids.cpu().numpy(), best.cpu().numpy()
        said, candidates = (self._ids.take(ids, mode="clip") for ids in (beams, pieces))
        held, leading = self._held_gains(beams, pieces)
        gains = self._weight * self._gains(self._histories(said), candidates) - leading[:, None]
        self._held = {
            (beam.tobytes(), piece): gain
            for beam, own, totals in zip(
                beams, pieces.tolist(), (held[:, None] + gains).tolist(), strict=True
            )
            for piece, gain in zip(own, totals, strict=True)
        }
        worst = gains.min(axis=1, keepdims=True)
        return (scores + scores.new_tensor(worst)).scatter_add(1, best, scores.new_tensor(gains - worst))
