"""Cross-validation of the selector."""

from typing import get_args

import numpy as np

from lmtools.rescoring.selection.stretches import Stretches
from lmtools.rescoring.selection.voting import Selector
from lmtools.runtime.native import Array
from lmtools.runtime.progress import track
from lmtools.settings import SelectionMethod

FOLDS = 10


def cross_validated_choices(stretches: Stretches, gains: Array) -> dict[str, Array]:
    """For each method, whether it takes the second recogniser in each stretch, when trained on the other folds.

    Folds are runs of consecutive utterances, since neighbours often share a speaker.
    """
    folds = stretches.utterances * FOLDS // len(stretches.aligned_pairs)
    choices = {method: np.zeros(len(stretches), bool) for method in get_args(SelectionMethod)}
    for fold in track(np.unique(folds), "Cross-validating", FOLDS):
        held = folds == fold
        selector = Selector.fit(stretches.features[~held], gains[~held], lm_weight=0)
        for method, chosen in selector.choices(stretches.features[held]).items():
            choices[method][held] = chosen
    return choices
