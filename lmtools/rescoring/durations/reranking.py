"""Reranking N-best lists by durations. Hypothesis j, with M_j phones and W_j words, scores (equations 1, 8 and 9)

    A_j + alpha L_j + beta W_j + weight * mean(M) * D_j        D_j = mean of log10 P(d | v) over its phones

The first three terms are its base score: acoustic, language and word penalty. A baseline predicts no variance, so
its last term is instead (section 4.2)

    - weight / 25 * the sum of |d - predicted d| over the phones, in milliseconds
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.errors import input_error
from lmtools.rescoring.durations.model import TREE, DurationModel
from lmtools.rescoring.durations.phone_set import PHONE_IDS, UnknownPhoneError
from lmtools.rescoring.durations.phone_table import LONGEST_PHONE, PhoneTable, PhoneTableBuilder
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest
from lmtools.rescoring.nbest.inputs import NBestInput
from lmtools.rescoring.nbest.language_scores import LanguageModel
from lmtools.rescoring.nbest.ranking import ScoredLists
from lmtools.rescoring.parts_of_speech import pos_ids
from lmtools.runtime.native import Array
from lmtools.symbols import BOS, EOS

WEIGHTS_TRIED = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30)
_BASELINE_SCALE = 25
_EDGES = frozenset((BOS, EOS, "silB", "silE"))


@dataclass(frozen=True)
class DurationScoredLists(ScoredLists):
    """Scored lists whose only weighted term is the duration score.

    `skipped` counts, by reason, the lists that cannot be rescored. Their scores are all 0, so their 1-best stays.
    """

    skipped: Counter[str]

    @property
    def has_choices(self) -> bool:
        """Whether any rescored list has more than one hypothesis."""
        (durations,) = self.terms
        is_rescored = durations != 0
        has_rivals = np.repeat(self.sizes > 1, self.sizes)
        return bool((is_rescored & has_rivals).any())


def base_scores(lists: NBestInput, lm: LanguageModel | None, lm_weight: float, word_penalty: float) -> Array:
    """Each hypothesis's sum of acoustic score, language score and word penalty. `lm` replaces the decoder's model."""
    hypotheses = lists.hypotheses
    if lm is None:
        scores = np.array([hypothesis.total for hypothesis in hypotheses], np.float64)
    elif any(hypothesis.language is None for hypothesis in hypotheses):
        message = "has no separate language scores for --lm to replace; use -separatescore"
        raise input_error(lists.path, None, message)
    else:
        acoustic = np.array([hypothesis.acoustic or 0 for hypothesis in hypotheses])
        scores = acoustic + lm_weight * lm.score(hypotheses).comparable_logs
    if word_penalty:
        words = [sum(word not in _EDGES for word in hypothesis.words) for hypothesis in hypotheses]
        scores = scores + word_penalty * np.array(words)
    return scores


def _lacks_phone_words(hypothesis: Hypothesis) -> bool:
    return bool(hypothesis.words) and max(hypothesis.phone_words, default=-1) < 0


def _has_possible_durations(hypothesis: Hypothesis) -> bool:
    return min(hypothesis.durations) >= 0 and max(hypothesis.durations) < LONGEST_PHONE


def _skip_reason(hypotheses: Sequence[Hypothesis], *, needs_words: bool) -> str | None:
    if not hypotheses:
        return "the search failed"
    if not all(hypothesis.durations for hypothesis in hypotheses):
        return "no phone alignment (Julius needs -palign, and Kaldi phones.ctm)"
    if not all(map(_has_possible_durations, hypotheses)):
        return "a phone ends before it starts, or its times are not in seconds"
    if any(hypothesis.acoustic is None for hypothesis in hypotheses):
        return "no acoustic score"
    if needs_words and any(map(_lacks_phone_words, hypotheses)):
        return "the model asks about words, and the phones have none"
    return None


def _add_hypotheses(
    builder: PhoneTableBuilder, name: str, hypotheses: Sequence[Hypothesis], *, needs_words: bool
) -> str | None:
    """Add each hypothesis to `builder` as an utterance; or add none, and return the reason for skipping the list."""
    try:
        phones = [PHONE_IDS.each(hypothesis.phones) for hypothesis in hypotheses]
    except UnknownPhoneError as error:
        return f"unknown phone {error.label[:30]!r}"
    reason = _skip_reason(hypotheses, needs_words=needs_words)
    if reason:
        return reason
    for hypothesis, ids in zip(hypotheses, phones, strict=True):
        words = hypothesis.phone_words if needs_words else ()
        pos = pos_ids(hypothesis.words) if needs_words else []
        builder.add(name, "", ids, hypothesis.durations, words, pos, hypothesis.after_gaps)
    return None


def _duration_scores(model: DurationModel, table: PhoneTable) -> tuple[dict[str, Array], Array]:
    """Each predictor's duration score (D for the tree) and the number of phones M, for each utterance of the table."""
    samples = model.samples(table)

    def by_utterance(values: Array | None) -> Array:
        return np.bincount(samples.utterances, weights=values, minlength=len(table.names))

    counts = by_utterance(None)
    mean, variance = model.tree.predict(samples)
    natural_logs = -0.5 * (np.log(2 * np.pi * variance) + (samples.milliseconds - mean) ** 2 / variance)
    scores = {TREE: by_utterance(natural_logs / math.log(10)) / np.maximum(counts, 1)}
    for name, predicted in model.baselines.predict(samples).items():
        scores[name] = -by_utterance(np.abs(samples.milliseconds - predicted)) / _BASELINE_SCALE
    return scores, counts


def score_lists(model: DurationModel, nbest: NBest, base: Array) -> dict[str, DurationScoredLists]:
    """Score the durations of all hypotheses, and return the lists under the keys `tree`, `linear_context`, `linear`."""
    builder = PhoneTableBuilder()
    needs_words = model.needs_words
    skipped: Counter[str] = Counter()
    usable = []
    first = 0
    for name, hypotheses in nbest.items():
        reason = _add_hypotheses(builder, name, hypotheses, needs_words=needs_words)
        if reason:
            skipped[reason] += 1
        else:
            usable.append(slice(first, first + len(hypotheses)))
        first += len(hypotheses)

    scores, phone_counts = _duration_scores(model, builder.finish())
    usable_base = np.zeros(len(base))
    terms = {predictor: np.zeros(len(base)) for predictor in scores}
    first = 0
    for places in usable:
        own = slice(first, first + places.stop - places.start)
        usable_base[places] = base[places]
        for predictor, term in terms.items():
            own_scores = scores[predictor][own]
            # A hypothesis of pure silence has no durations, and should not win by that.
            term[places] = np.where(phone_counts[own], own_scores, own_scores.min())
        terms[TREE][places] *= phone_counts[own].mean()
        first = own.stop
    return {
        predictor: DurationScoredLists(nbest, usable_base, [term], skipped)
        for predictor, term in terms.items()
    }
