"""`Fusion`."""

import math
from typing import Any

import numpy as np

from lmtools.errors import UsageError, input_error
from lmtools.ngram.model import NO_WORD
from lmtools.ngram.model_files import open_model
from lmtools.rescoring.fusion import ShallowFusion
from lmtools.runtime.sources import Input

# Chosen on tuning sentences. A weight of 0.5 did worse, a bonus of 4 gained less, and one of 5 cost a little elsewhere.
DEFAULT_WEIGHT = 0.3
DEFAULT_BONUS = 4.5
# For each beam. No later piece would make up its distance.
_CANDIDATES = 48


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
        stored = open_model(model)
        file = stored.description.tokenizer
        if file is None or not file.is_subword or stored.description.settings["reverse"]:
            raise input_error(
                model, None, "is no forward model of pieces; build it with --tokenizer, and keep its .json"
            )
        numbers = getattr(tokenizer, "tokenizer", tokenizer).get_vocab()
        # The last stands for every id beyond the tokenizer's.
        word_ids = np.full(max(numbers.values()) + 2, NO_WORD)
        for label, word in zip(file.tokenizer.labels, file.tokenizer.words, strict=True):
            if word and label not in numbers:
                raise input_error(
                    model, None, f"has the piece {label}, which this tokenizer lacks; build it with this one"
                )
            if word:
                word_ids[numbers[label]] = stored.model.ids[word]
        self._fusion = ShallowFusion(stored.model, word_ids, weight, bonus)

    def __call__(self, input_ids: Any, scores: Any) -> Any:
        """The scores of each beam's next piece, with the model's. `generate` gives both as tensors."""
        best = scores.topk(min(_CANDIDATES, scores.shape[-1])).indices
        gains = self._fusion.step(input_ids.cpu().numpy(), best.cpu().numpy())
        worst = gains.min(axis=1, keepdims=True)
        return (scores + scores.new_tensor(worst)).scatter_add(1, best, scores.new_tensor(gains - worst))
