"""Reranking N-best lists. Hypothesis j, with M_j phones and W_j words, scores (equations 1, 8 and 9)

A_j + alpha L_j + beta W_j + weight * mean(M) * D_j        D_j = mean of log10 P(d | v) over its phones

The first three terms are its base score.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_set import PHONE_IDS, UnknownPhoneError
from lmtools.rescoring.durations.phone_table import PhoneTable, PhoneTableBuilder
from lmtools.rescoring.durations.samples import samples_of
from lmtools.rescoring.nbest.hypothesis import Hypothesis, NBest
from lmtools.rescoring.parts_of_speech import pos_ids
from lmtools.runtime.native import Array


@dataclass(frozen=True)
class ScoredLists:
    """N-best lists that can be ranked with any weight.

    Attributes:
        nbest: All utterances.
        scores: For each that can be rescored: its hypotheses' base scores, and their mean(M) * D.
        skipped: The number of the others, by reason.
    """

    nbest: NBest
    scores: dict[str, tuple[Array, Array]]
    skipped: Counter[str]

    def ranks(self, weight: float) -> dict[str, int]:
        """The place of each utterance's best hypothesis in its list. A skipped one keeps its first."""
        ranks = dict.fromkeys(self.nbest, 0)
        for name, (base, durations) in self.scores.items():
            ranks[name] = int((base + weight * durations).argmax())
        return ranks

    def hypothesis(self, name: str, rank: int) -> Hypothesis:
        """The hypothesis at that place, or an empty one where the search failed."""
        return self.nbest[name][rank] if self.nbest[name] else Hypothesis(())


def _lacks_phone_words(hypothesis: Hypothesis) -> bool:
    return bool(hypothesis.words) and max(hypothesis.phone_words, default=-1) < 0


def _obstacle(hypotheses: Sequence[Hypothesis], *, needs_words: bool) -> str | None:
    if not hypotheses:
        return "the search failed"
    if not all(hypothesis.durations for hypothesis in hypotheses):
        return "no phone alignment (Julius needs -palign, and Kaldi phones.ctm)"
    if any(hypothesis.acoustic is None for hypothesis in hypotheses):
        return "no acoustic score"
    if needs_words and any(map(_lacks_phone_words, hypotheses)):
        return "the model asks about words, and the phones have none"
    return None


def _add_hypotheses(
    builder: PhoneTableBuilder, name: str, hypotheses: Sequence[Hypothesis], *, needs_words: bool
) -> str | None:
    """Add each hypothesis as an utterance of its own; or add none, and say why."""
    try:
        phones = [PHONE_IDS.each(hypothesis.phones) for hypothesis in hypotheses]
    except UnknownPhoneError as error:
        return f"unknown phone {error.label[:30]!r}"
    obstacle = _obstacle(hypotheses, needs_words=needs_words)
    if obstacle:
        return obstacle
    for hypothesis, ids in zip(hypotheses, phones, strict=True):
        words = hypothesis.phone_words if needs_words else ()
        pos = pos_ids(hypothesis.words) if needs_words else []
        builder.add(name, "", ids, hypothesis.durations, words, pos)
    return None


def _mean_log_densities(model: DurationModel, table: PhoneTable) -> tuple[Array, Array]:
    """D and M of each utterance of the table."""
    samples = samples_of(table, model.usual_vowel)
    mean, variance = model.tree.predict(samples)
    natural_logs = -0.5 * (np.log(2 * np.pi * variance) + (samples.milliseconds - mean) ** 2 / variance)
    logs = natural_logs / math.log(10)
    counts = np.bincount(samples.utterances, minlength=len(table.names))
    totals = np.bincount(samples.utterances, weights=logs, minlength=len(table.names))
    return totals / np.maximum(counts, 1), counts


def score_lists(model: DurationModel, nbest: NBest, base_scores: Array) -> ScoredLists:
    """Score the durations of all hypotheses at once.

    Args:
        model: The duration model.
        nbest: The lists.
        base_scores: An entry for each hypothesis of each utterance, in order.

    Returns:
        The lists with both kinds of score.
    """
    builder = PhoneTableBuilder()
    needs_words = model.needs_words
    skipped: Counter[str] = Counter()
    usable = {}
    first = 0
    for name, hypotheses in nbest.items():
        obstacle = _add_hypotheses(builder, name, hypotheses, needs_words=needs_words)
        if obstacle:
            skipped[obstacle] += 1
        else:
            usable[name] = base_scores[first : first + len(hypotheses)]
        first += len(hypotheses)

    mean_logs, phone_counts = _mean_log_densities(model, builder.finish())
    scores = {}
    first = 0
    for name, base in usable.items():
        own = slice(first, first + len(base))
        # A hypothesis of pure silence has no durations, and should not win by that.
        logs = np.where(phone_counts[own], mean_logs[own], mean_logs[own].min())
        scores[name] = base, phone_counts[own].mean() * logs
        first = own.stop
    return ScoredLists(nbest, scores, skipped)
