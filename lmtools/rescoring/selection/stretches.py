"""The stretches in which two recognisers differ, over all utterances, as one table of features for the selector."""

import logging
import math
from dataclasses import dataclass, replace

import numpy as np

from lmtools.evaluation.error_rates.utterances import require_known_ids
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.language_scores import LanguageModel
from lmtools.rescoring.nbest.reading import decoder_words, read_nbest
from lmtools.rescoring.selection.disputes import FEATURES, AlignedPair, align_pairs
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input

_FAILED_SEARCH = Hypothesis((), acoustic=-math.inf)
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Stretches:
    """Each utterance's aligned hypotheses, and for each stretch a row of features and its utterance's index."""

    aligned_pairs: list[AlignedPair]
    features: Array
    utterances: Array

    def __len__(self) -> int:
        return len(self.utterances)

    @property
    def is_timed(self) -> bool:
        """Whether any utterance has timed word scores. Without them, the method `likelihood` compares total scores."""
        return any(pair.is_timed for pair in self.aligned_pairs)

    def by_utterance(self, values: Array) -> list[Array]:
        starts = np.searchsorted(self.utterances, np.arange(1, len(self.aligned_pairs)))
        return np.split(values, starts)

    def chosen_words(self, choices: Array) -> dict[str, str]:
        """Each utterance's words, from the second recogniser in the stretches where `choices` is true."""
        return {
            pair.name: " ".join(pair.words(own.tolist()))
            for pair, own in zip(self.aligned_pairs, self.by_utterance(choices), strict=True)
        }


def _best(hypotheses: list[Hypothesis]) -> Hypothesis:
    if not hypotheses:
        return _FAILED_SEARCH
    best = hypotheses[0]
    if best.text is None or best.word_scores:
        return best
    return replace(best, words=decoder_words(list(best.words)), text=None)


def read_stretches(
    first: Input,
    second: Input,
    lm: LanguageModel | None,
    lm_weight: float,
    formats: list[str],
    *,
    is_plain: bool = False,
) -> Stretches:
    """Find where two recognisers' best hypotheses differ, in the order of `first`. Formats are added to `formats`.

    `lm_weight` is the factor for the scores of `lm`, and for Kaldi's lm_cost.
    """
    first_lists = read_nbest(first, lm_weight, formats)
    second_lists = read_nbest(second, lm_weight, formats)
    require_known_ids(first_lists, first, second_lists, second)
    require_known_ids(second_lists, second, first_lists, first)
    pairs = {name: (_best(first_lists[name]), _best(second_lists[name])) for name in first_lists}
    if any(hypothesis.acoustic is None for pair in pairs.values() for hypothesis in pair):
        _log.warning(
            "some results have no scores, so --method likelihood cannot judge them; give scored lists"
        )
    aligned_pairs = align_pairs(pairs, lm, is_plain=is_plain)

    # The decoder's own language score is already weighted.
    language_weight = lm_weight if lm else 1
    rows = [row for pair in aligned_pairs for row in pair.features(language_weight)]
    features = np.array(rows, np.float64).reshape(-1, FEATURES)
    counts = [len(pair.stretches) for pair in aligned_pairs]
    return Stretches(aligned_pairs, features, utterances=np.repeat(np.arange(len(aligned_pairs)), counts))
