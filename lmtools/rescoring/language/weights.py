"""The weights of reranking, as given, tuned or by default. A hypothesis scores

the recogniser's score + decoder_weight * its own language score + lm_weight * log10 P + word_penalty * words
"""

import logging
from itertools import product
from typing import NamedTuple

import numpy as np

from lmtools.errors import UsageError
from lmtools.rescoring.nbest.inputs import NBestInput
from lmtools.rescoring.nbest.language_scores import LanguageScores
from lmtools.rescoring.nbest.ranking import ScoredLists
from lmtools.settings import DEFAULT_LM_WEIGHT

# For a model that adds to an end-to-end recogniser's score, and replaces none.
DEFAULT_ADDED_WEIGHT = 0.3
_STEPS = (0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 3, 4, 5, 7, 10, 15, 20, 30)
_LM_WEIGHTS = (0, *_STEPS)
_WORD_PENALTIES = (0, *(sign * step for step in _STEPS for sign in (1, -1)))
_DECODER_WEIGHTS = (1, 0.5, 0, 1.5)
# No sum of scores overflows below this.
_LARGEST_WEIGHT = 1e15
_log = logging.getLogger(__name__)


class GivenWeights(NamedTuple):
    """The user's weights, in the order of the terms of `scored_lists`. None means that a weight was not given."""

    lm_weight: float | None
    word_penalty: float | None
    decoder_weight: float | None


def check_weights(given: GivenWeights) -> None:
    if not all(abs(weight or 0) < _LARGEST_WEIGHT for weight in given):
        raise UsageError("--lm-weight, --word-penalty and --decoder-weight must be finite")
    if min(given.lm_weight or 0, given.decoder_weight or 0) < 0:
        raise UsageError("--lm-weight and --decoder-weight must not be below 0")


def scored_lists(lists: NBestInput, language: LanguageScores) -> ScoredLists:
    hypotheses = lists.hypotheses
    acoustic = np.array([hypothesis.acoustic for hypothesis in hypotheses], np.float64)
    own_language = np.array([hypothesis.language or 0 for hypothesis in hypotheses], np.float64)
    return ScoredLists(lists.nbest, acoustic, [language.comparable_logs, language.words, own_language])


def weights_to_try(given: GivenWeights, *, is_separate: bool) -> list[tuple[float, ...]]:
    """The grid of the weights that were not given. Those that change the recogniser's choices least come first.

    `is_separate` says whether the recogniser reports its language score apart from its acoustic score.
    """
    grids = (_LM_WEIGHTS, _WORD_PENALTIES, _DECODER_WEIGHTS if is_separate else (0,))
    choices = [grid if weight is None else (weight,) for weight, grid in zip(given, grids, strict=True)]
    candidates = list(product(*choices))
    if len(candidates) == 1:
        raise UsageError("every weight is given, so --tune has nothing to choose; leave one out")
    return candidates


def untuned_weights(
    given: GivenWeights, lists: ScoredLists, language: LanguageScores, *, is_separate: bool
) -> tuple[float, ...]:
    """The given weights, with defaults for the others.

    The model replaces the decoder's language score if that `is_separate`. Otherwise it adds a cost to each word, which
    favours short hypotheses, so the word penalty gives back the mean cost of a word of the first hypotheses.
    """
    lm_weight, word_penalty, decoder_weight = given
    if lm_weight is None:
        lm_weight = DEFAULT_LM_WEIGHT if is_separate else DEFAULT_ADDED_WEIGHT
        _log.warning("--lm-weight is %g, which may not suit this recogniser; --tune finds one", lm_weight)
    if word_penalty is None and not is_separate:
        firsts = lists.starts[lists.sizes > 0]
        word_cost = -language.comparable_logs[firsts].sum() / max(language.words[firsts].sum(), 1)
        word_penalty = round(lm_weight * float(word_cost), 3)
    return lm_weight, word_penalty or 0, decoder_weight or 0
