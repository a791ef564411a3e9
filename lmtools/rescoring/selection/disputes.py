"""Two recognisers' results for an utterance, aligned, and the stretches where they differ (Aono et al., 4.1)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from lmtools.evaluation.alignment import CORRECT, DELETION, INSERTION, align
from lmtools.evaluation.notation import folded, read_line
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.language_scores import LanguageModel
from lmtools.rescoring.parts_of_speech import PARTS_OF_SPEECH, pos_ids
from lmtools.runtime.native import Array

# The paper counts twelve parts of speech without naming them. Here they are UniDic's first eleven, and the rest.
CLASSES = (*PARTS_OF_SPEECH[:11], "other")
# The columns of a stretch's features: both sides' counts by class, both sides' language likelihood per word,
# and the second's lead in likelihood.
FEATURES = 2 * len(CLASSES) + 3
POS_FEATURES = slice(0, -3)
LANGUAGE_FEATURES = slice(-3, -1)
LEAD = -1


@dataclass(frozen=True)
class Side:
    """One recogniser's scored words: those that are not fillers, pauses or markers.

    Attributes:
        hypothesis: All that it recognised.
        places: Each scored word's place in the hypothesis.
        words: Each as it is compared.
        classes: Its place in `CLASSES`.
        logs: Its language likelihood.
    """

    hypothesis: Hypothesis
    places: list[int]
    words: list[str]
    classes: list[int]
    logs: Array

    @classmethod
    def of(cls, hypothesis: Hypothesis, logs: Array | None) -> "Side":
        """`logs` is for all its words. With None, each scored one gets an equal part of the decoder's score."""
        places = []
        words = []
        for place, token in enumerate(read_line(hypothesis.words)):
            if token.role == "word":
                places.append(place)
                words.append(folded(token.text))
        tags = pos_ids(hypothesis.words)
        classes = [min(tags[place], len(CLASSES) - 1) for place in places]
        if logs is None:
            share = (hypothesis.language or 0) / max(len(places), 1)
            own_logs = np.full(len(places), share)
        else:
            own_logs = logs[places]
        return cls(hypothesis, places, words, classes, own_logs)

    def written(self, span: slice) -> list[str]:
        """These words as the recogniser wrote them."""
        return [self.hypothesis.words[place] for place in self.places[span]]

    def timed(self, span: slice) -> list[tuple[float, float, float]]:
        """The start, end and acoustic score of each of these words."""
        return [self.hypothesis.word_scores[place] for place in self.places[span]]

    def class_counts(self, span: slice) -> list[int]:
        """How many of these words are in each class."""
        classes = self.classes[span]
        return [classes.count(kind) for kind in range(len(CLASSES))]

    def mean_log(self, span: slice) -> float:
        """The language likelihood of these words, per word."""
        return float(self.logs[span].sum()) / max(span.stop - span.start, 1)

    def acoustic_between(self, start: float, end: float) -> float:
        """The acoustic score of this time. Each word's is spread evenly over its own."""
        parts = []
        for word_start, word_end, score in self.hypothesis.word_scores:
            if word_end > word_start:
                overlap = max(min(end, word_end) - max(start, word_start), 0)
                parts.append(score * overlap / (word_end - word_start))
        return sum(parts)


class Run(NamedTuple):
    """Each side's span of scored words, where the two agree throughout or differ throughout."""

    agrees: bool
    first: slice
    second: slice


@dataclass(frozen=True)
class Dispute:
    """An utterance as both recognised it. A stretch is a run where they differ."""

    name: str
    first: Side
    second: Side
    runs: list[Run]

    @classmethod
    def of(cls, name: str, first: Side, second: Side) -> "Dispute":
        """Align the two sides, and cut them into runs."""
        runs = []
        first_start = second_start = 0
        alignment = align(first.words, second.words).tolist()
        for agrees, group in groupby(alignment, lambda move: move == CORRECT):
            moves = list(group)
            first_stop = first_start + len(moves) - moves.count(INSERTION)
            second_stop = second_start + len(moves) - moves.count(DELETION)
            runs.append(Run(agrees, slice(first_start, first_stop), slice(second_start, second_stop)))
            first_start = first_stop
            second_start = second_stop
        return cls(name, first, second, runs)

    @property
    def stretches(self) -> list[Run]:
        """The runs that need a choice."""
        return [run for run in self.runs if not run.agrees]

    @property
    def is_timed(self) -> bool:
        """Whether both sides have each word's time and acoustic score."""
        return bool(self.first.hypothesis.word_scores and self.second.hypothesis.word_scores)

    def words(self, choices: Iterable[int]) -> list[str]:
        """Put the utterance together.

        Args:
            choices: For each stretch, 0 for the first recogniser or 1 for the second.

        Returns:
            The words on which the two agree, and the chosen ones between them, as they were written.
        """
        waiting = iter(choices)
        words = []
        for run in self.runs:
            takes_second = not run.agrees and next(waiting)
            side = self.second if takes_second else self.first
            span = run.second if takes_second else run.first
            words += side.written(span)
        return words

    def _likelihood_lead(self, stretch: Run, lm_weight: float) -> float:
        """The second's log likelihood less the first's, over the same stretch of time if words are timed."""
        if not self.is_timed:
            return self.second.hypothesis.total - self.first.hypothesis.total
        timed_words = self.first.timed(stretch.first) + self.second.timed(stretch.second)
        start = min(word_start for word_start, _, _ in timed_words)
        end = max(word_end for _, word_end, _ in timed_words)
        first = self.first.acoustic_between(start, end) + lm_weight * self.first.logs[stretch.first].sum()
        second = self.second.acoustic_between(start, end) + lm_weight * self.second.logs[stretch.second].sum()
        return float(second - first)

    def features(self, lm_weight: float) -> Iterator[list[float]]:
        """The `FEATURES` of each stretch. `lm_weight` weighs language against acoustics in the lead."""
        for stretch in self.stretches:
            yield [
                *self.first.class_counts(stretch.first),
                *self.second.class_counts(stretch.second),
                self.first.mean_log(stretch.first),
                self.second.mean_log(stretch.second),
                self._likelihood_lead(stretch, lm_weight),
            ]


def disputes_of(pairs: dict[str, tuple[Hypothesis, Hypothesis]], lm: LanguageModel | None) -> list[Dispute]:
    """Align the two results of each utterance.

    Args:
        pairs: By utterance, the first recogniser's result and the second's.
        lm: A model for each word's language likelihood.

    Returns:
        A dispute for each utterance, in order.
    """
    hypotheses = [hypothesis for pair in pairs.values() for hypothesis in pair]
    sentences = [hypothesis.words for hypothesis in hypotheses]
    logs = lm.word_logs(sentences) if lm else [None] * len(sentences)
    sides = [Side.of(hypothesis, own) for hypothesis, own in zip(hypotheses, logs, strict=True)]
    return [
        Dispute.of(name, first, second)
        for name, first, second in zip(pairs, sides[::2], sides[1::2], strict=True)
    ]
