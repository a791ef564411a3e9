"""`Fusion`: shallow fusion with Whisper, as a logits processor. The formula is in `rescoring/fusion.py`."""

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
# Only this many of each beam's likeliest pieces are scored. The model could not lift any other to the top.
_CANDIDATES = 48


class Fusion:
    """A logits processor for transformers' `generate`, which guides Whisper with a model built with `--tokenizer`.

    Args:
        model: The ARPA file, or a `Model` of it.
        tokenizer: The recogniser's tokenizer, or the processor that holds it. It must have the model's pieces.
        weight: The weight of the model's natural log probabilities, against 1 for the recogniser's.
        bonus: The model has a say only where it gives the pieces more than exp(-bonus) on average.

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
                model,
                None,
                "is not a forward model of subword pieces; build it with --tokenizer, and keep its .json file",
            )
        numbers = getattr(tokenizer, "tokenizer", tokenizer).get_vocab()
        # The model's word id for each token id. The last entry stands for every id beyond the tokenizer's.
        word_ids = np.full(max(numbers.values()) + 2, NO_WORD)
        for label, word in zip(file.tokenizer.labels, file.tokenizer.words, strict=True):
            if word and label not in numbers:
                raise input_error(
                    model,
                    None,
                    f"has the piece {label}, which this tokenizer lacks; build the model with this tokenizer",
                )
            if word:
                word_ids[numbers[label]] = stored.model.ids[word]
        self._fusion = ShallowFusion(stored.model, word_ids, weight, bonus)

    def __call__(self, input_ids: Any, scores: Any) -> Any:
        """Add the model's gains to the `scores` of each beam's next piece. `generate` passes both as tensors."""
        best = scores.topk(min(_CANDIDATES, scores.shape[-1])).indices
        gains = self._fusion.step(input_ids.cpu().numpy(), best.cpu().numpy())
        # The pieces that were not scored get the lowest gain of those that were.
        worst = gains.min(axis=1, keepdims=True)
        return (scores + scores.new_tensor(worst)).scatter_add(1, best, scores.new_tensor(gains - worst))
