"""One recogniser's result for an utterance, with what the judges ask about each word."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.evaluation.notation import folded, read_line
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.parts_of_speech import NOUN_KINDS, PARTS_OF_SPEECH, noun_kinds, pos_ids
from lmtools.runtime.native import Array

# The paper counts twelve parts of speech without naming them. Here they are UniDic's first eleven, and the rest.
PLAIN_CLASSES = (*PARTS_OF_SPEECH[:11], "other")
# It also finds that the kinds of nouns differ in style, and fillers from other interjections (3.4 and 3.5).
CLASSES = (*PLAIN_CLASSES, *NOUN_KINDS, "filler")
_NOUN, _OTHER, _FILLER = map(CLASSES.index, ("名詞", "other", "filler"))


def _classes(words: Sequence[str], *, is_plain: bool) -> list[int]:
    classes = [min(tag, _OTHER) for tag in pos_ids(words)]
    if not is_plain:
        for place, kind in enumerate(noun_kinds(words)):
            if kind and classes[place] == _NOUN:
                classes[place] = CLASSES.index(kind)
    return classes


@dataclass(frozen=True)
class Side:
    """A span counts only the scored words: those that are not fillers, pauses or markers. A place counts all.

    Attributes:
        hypothesis: All that it recognised.
        places: That of each scored word.
        words: Each scored word as it is compared.
        fillers: The form of each filler, by its place.
        classes: For each place, its number in `CLASSES`.
        logs: For each place, its language likelihood.
    """

    hypothesis: Hypothesis
    places: list[int]
    words: list[str]
    fillers: dict[int, str]
    classes: list[int]
    logs: Array

    @classmethod
    def of(cls, hypothesis: Hypothesis, logs: Array | None, *, is_plain: bool) -> "Side":
        """Tag a result.

        Args:
            hypothesis: The result.
            logs: The language likelihood at each place. With None, all words share the decoder's score equally.
            is_plain: Use only `PLAIN_CLASSES`, and see no fillers, as selectors before version 3 were trained.
        """
        places = []
        words = []
        fillers = {}
        classes = _classes(hypothesis.words, is_plain=is_plain)
        for place, token in enumerate(read_line(hypothesis.words)):
            if token.role == "word":
                places.append(place)
                words.append(folded(token.text))
            elif token.role == "filler" and not is_plain:
                fillers[place] = token.text
                classes[place] = _FILLER
        if logs is None:
            share = (hypothesis.language or 0) / max(len(places) + len(fillers), 1)
            logs = np.full(len(classes), share)
        return cls(hypothesis, places, words, fillers, classes, logs)

    def written(self, span: slice) -> list[str]:
        """These words as the recogniser wrote them."""
        return [self.hypothesis.words[place] for place in self.places[span]]

    def fillers_around(self, span: slice) -> dict[int, str]:
        """Those between the scored word before the span and the one after it."""
        bounds = [-1, *self.places, len(self.classes)]
        before, after = bounds[span.start], bounds[span.stop + 1]
        return {place: form for place, form in self.fillers.items() if before < place < after}

    def timed(self, places: list[int]) -> list[tuple[float, float, float]]:
        """The start, end and acoustic score of each of these words."""
        return [self.hypothesis.word_scores[place] for place in places]

    def class_counts(self, places: list[int]) -> list[int]:
        """How many of these words are in each class."""
        classes = [self.classes[place] for place in places]
        return [classes.count(kind) for kind in range(len(CLASSES))]

    def mean_log(self, places: list[int]) -> float:
        """The language likelihood of these words, per word."""
        return float(self.logs[places].sum()) / max(len(places), 1)

    def acoustic_between(self, start: float, end: float) -> float:
        """The acoustic score of this time. Each word's is spread evenly over its own."""
        parts = []
        for word_start, word_end, score in self.hypothesis.word_scores:
            if word_end > word_start:
                overlap = max(min(end, word_end) - max(start, word_start), 0)
                parts.append(score * overlap / (word_end - word_start))
        return sum(parts)
