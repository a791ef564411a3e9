"""Two recognisers' results for an utterance, aligned, and the stretches where they differ (Aono et al., 4.1)."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from lmtools.evaluation.error_rates.alignment import CORRECT, DELETION, INSERTION, align
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.language_scores import LanguageModel
from lmtools.rescoring.selection.sides import CLASSES, Side

# The columns of a stretch's features: both sides' counts by class, both sides' language likelihood per word,
# and the second's log likelihood less the first's (`LEAD`).
FEATURES = 2 * len(CLASSES) + 3
POS_FEATURES = slice(0, -3)
LANGUAGE_FEATURES = slice(-3, -1)
LEAD = -1


class Region(NamedTuple):
    """A span of scored words in each hypothesis, in which the two agree throughout or differ throughout."""

    agrees: bool
    first: slice
    second: slice


@dataclass(frozen=True)
class AlignedPair:
    """The two recognisers' hypotheses for an utterance, aligned. A stretch is a region in which they differ."""

    name: str
    first: Side
    second: Side
    regions: list[Region]

    @classmethod
    def of(cls, name: str, first: Side, second: Side) -> "AlignedPair":
        regions = []
        first_start = second_start = 0
        alignment = align(first.words, second.words).tolist()
        for agrees, group in groupby(alignment, lambda move: move == CORRECT):
            moves = list(group)
            first_stop = first_start + len(moves) - moves.count(INSERTION)
            second_stop = second_start + len(moves) - moves.count(DELETION)
            regions.append(Region(agrees, slice(first_start, first_stop), slice(second_start, second_stop)))
            first_start = first_stop
            second_start = second_stop
        return cls(name, first, second, regions)

    @property
    def stretches(self) -> list[Region]:
        return [region for region in self.regions if not region.agrees]

    @property
    def is_timed(self) -> bool:
        return bool(self.first.hypothesis.word_scores and self.second.hypothesis.word_scores)

    def words(self, choices: Iterable[int]) -> list[str]:
        """The combined words, as written. `choices` picks the first (0) or second (1) recogniser in each stretch."""
        remaining = iter(choices)
        words = []
        for region in self.regions:
            takes_second = not region.agrees and next(remaining)
            side = self.second if takes_second else self.first
            span = region.second if takes_second else region.first
            words += side.written(span)
        return words

    def _class_counts(self, stretch: Region) -> list[int]:
        """Each side's word counts by class, with the fillers in or beside the stretch that the other side lacks."""
        first = self.first.fillers_around(stretch.first)
        second = self.second.fillers_around(stretch.second)
        return [
            *self.first.class_counts(stretch.first, fillers=(first - second).total()),
            *self.second.class_counts(stretch.second, fillers=(second - first).total()),
        ]

    def _likelihood_lead(self, stretch: Region, lm_weight: float) -> float:
        """The second's log likelihood less the first's, over the same stretch of time if words are timed.

        A filler pays no language score, since it can never be a word error.
        """
        if not self.is_timed:
            return self.second.hypothesis.total - self.first.hypothesis.total
        timed_words = self.first.timed(stretch.first) + self.second.timed(stretch.second)
        start = min(word_start for word_start, _, _ in timed_words)
        end = max(word_end for _, word_end, _ in timed_words)
        first = (
            self.first.acoustic_between(start, end) + lm_weight * self.first.log_probs[stretch.first].sum()
        )
        second = (
            self.second.acoustic_between(start, end) + lm_weight * self.second.log_probs[stretch.second].sum()
        )
        return float(second - first)

    def features(self, lm_weight: float) -> Iterator[list[float]]:
        """The `FEATURES` of each stretch. `lm_weight` scales the language scores in the difference of likelihoods."""
        for stretch in self.stretches:
            yield [
                *self._class_counts(stretch),
                self.first.mean_log(stretch.first),
                self.second.mean_log(stretch.second),
                self._likelihood_lead(stretch, lm_weight),
            ]


def align_pairs(
    pairs: dict[str, tuple[Hypothesis, Hypothesis]], lm: LanguageModel | None, *, is_plain: bool = False
) -> list[AlignedPair]:
    """Align the two results of each utterance. `lm` gives each word's language likelihood."""
    hypotheses = [hypothesis for pair in pairs.values() for hypothesis in pair]
    sentences = [hypothesis.words for hypothesis in hypotheses]
    log_probs = lm.word_logs(sentences) if lm else [None] * len(sentences)
    sides = [
        Side.of(hypothesis, own, is_plain=is_plain)
        for hypothesis, own in zip(hypotheses, log_probs, strict=True)
    ]
    return [
        AlignedPair.of(name, first, second)
        for name, first, second in zip(pairs, sides[::2], sides[1::2], strict=True)
    ]
