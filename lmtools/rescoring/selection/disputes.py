"""Two recognisers' results for an utterance, aligned, and the stretches where they differ (Aono et al., 4.1)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from lmtools.evaluation.alignment import CORRECT, DELETION, INSERTION, align
from lmtools.evaluation.utterances import Utterance
from lmtools.rescoring.inventory import PARTS_OF_SPEECH, pos_ids
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.language_scores import word_logs
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array

# The paper counts twelve parts of speech without naming them. Here they are UniDic's first eleven, and the rest.
CLASSES = (*PARTS_OF_SPEECH[:11], "other")


@dataclass(frozen=True)
class Side:
    """One recogniser's scored words: their places in the hypothesis, their classes and language likelihoods."""

    hypothesis: Hypothesis
    places: list[int]
    words: list[str]
    classes: list[int]
    logs: Array

    @classmethod
    def of(cls, hypothesis: Hypothesis, logs: Array | None) -> "Side":
        """Without `logs`, each word gets an equal part of the decoder's language score."""
        scored = [
            (at, word) for at, token in enumerate(hypothesis.words) for word in Utterance.of([token]).words
        ]
        places = [at for at, _ in scored]
        tags = pos_ids(hypothesis.words)
        classes = [min(tags[at], len(CLASSES) - 1) for at in places]
        even = np.full(len(places), (hypothesis.language or 0) / max(len(places), 1))
        return cls(
            hypothesis, places, [word for _, word in scored], classes, even if logs is None else logs[places]
        )

    def timed(self, span: slice) -> list[tuple[float, float, float]]:
        return [self.hypothesis.word_scores[at] for at in self.places[span]]

    def acoustic_between(self, start: float, end: float) -> float:
        """Each word's score is spread evenly over its time."""
        scores = self.hypothesis.word_scores
        return sum(score * max(min(end, b) - max(start, a), 0) / (b - a) for a, b, score in scores if b > a)


@dataclass(frozen=True)
class Dispute:
    """`runs` has, in order, whether the two agree and each one's span of words."""

    name: str
    sides: tuple[Side, Side]
    runs: list[tuple[bool, slice, slice]]

    @classmethod
    def of(cls, name: str, first: Side, second: Side) -> "Dispute":
        runs, a, b = [], 0, 0
        for agree, group in groupby(align(first.words, second.words).tolist(), lambda move: move == CORRECT):
            moves = list(group)
            spans = (
                slice(a, a := a + len(moves) - moves.count(INSERTION)),
                slice(b, b := b + len(moves) - moves.count(DELETION)),
            )
            runs.append((agree, *spans))
        return cls(name, (first, second), runs)

    @property
    def stretches(self) -> list[tuple[slice, slice]]:
        return [(first, second) for agree, first, second in self.runs if not agree]

    @property
    def is_timed(self) -> bool:
        return all(side.hypothesis.word_scores for side in self.sides)

    def words(self, choices: Sequence[int], as_written: bool = False) -> list[str]:
        """`choices` has, for each stretch, 0 for the first recogniser or 1 for the second."""
        waiting, words = iter(choices), []
        for agree, *spans in self.runs:
            choice = 0 if agree else int(next(waiting))
            side, span = self.sides[choice], spans[choice]
            words += (
                [side.hypothesis.words[at] for at in side.places[span]] if as_written else side.words[span]
            )
        return words

    def _likelihood_lead(self, spans: tuple[slice, slice], lm_weight: float) -> float:
        """The second's log likelihood less the first's, over the same stretch of time if words are timed."""
        if not self.is_timed:
            return self.sides[1].hypothesis.total - self.sides[0].hypothesis.total
        times = self.sides[0].timed(spans[0]) + self.sides[1].timed(spans[1])
        start, end = min(time[0] for time in times), max(time[1] for time in times)
        first, second = (
            side.acoustic_between(start, end) + lm_weight * side.logs[span].sum()
            for side, span in zip(self.sides, spans, strict=True)
        )
        return float(second - first)

    def features(self, lm_weight: float) -> Iterator[list[float]]:
        """For each stretch: both sides' counts by class, their likelihoods per word, and the likelihood lead."""
        for spans in self.stretches:
            pairs = list(zip(self.sides, spans, strict=True))
            counts = [side.classes[span].count(kind) for side, span in pairs for kind in range(len(CLASSES))]
            means = [float(side.logs[span].sum()) / max(span.stop - span.start, 1) for side, span in pairs]
            yield [*counts, *means, self._likelihood_lead(spans, lm_weight)]


POS_FEATURES, LANGUAGE_FEATURES, LEAD = slice(0, -3), slice(-3, -1), -1
FEATURES = 2 * len(CLASSES) + 3


def disputes_of(pairs: dict[str, tuple[Hypothesis, Hypothesis]], lm: PathLike | None) -> list[Dispute]:
    hypotheses = [hypothesis for pair in pairs.values() for hypothesis in pair]
    logs = word_logs(lm, [hypothesis.words for hypothesis in hypotheses]) if lm else [None] * len(hypotheses)
    sides = list(map(Side.of, hypotheses, logs))
    return list(map(Dispute.of, pairs, sides[::2], sides[1::2]))
