"""One recogniser's hypothesis for an utterance, with the features of each word that the selector uses."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.evaluation.error_rates.notation import classify_tokens, folded
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.parts_of_speech import NOUN_KINDS, POS_CLASSES, noun_kinds, pos_ids
from lmtools.runtime.native import Array

# The paper counts twelve parts of speech without naming them. Here they are UniDic's first eleven, and the rest.
PLAIN_CLASSES = (*POS_CLASSES[:11], "other")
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
    """One recogniser's hypothesis. The lists cover its scored words: those that are not fillers, pauses or markers.

    Attributes:
        places: Each word's index in the hypothesis.
        words: Its normalised form, for alignment.
        classes: Its index in `CLASSES`.
        log_probs: Its log10 language likelihood.
        fillers: For each filler, the number of scored words before it, and its form.
    """

    hypothesis: Hypothesis
    places: list[int]
    words: list[str]
    classes: list[int]
    log_probs: Array
    fillers: list[tuple[int, str]]

    @classmethod
    def of(cls, hypothesis: Hypothesis, log_probs: Array | None, *, is_plain: bool) -> "Side":
        """Make a side. `log_probs` covers all the words; with None, scored words share the decoder's language score.

        `is_plain` gives the features of selectors before format version 3: only `PLAIN_CLASSES`, and no fillers.
        """
        places = []
        words = []
        fillers = []
        for place, token in enumerate(classify_tokens(hypothesis.words)):
            if token.role == "word":
                places.append(place)
                words.append(folded(token.text))
            elif token.role == "filler" and not is_plain:
                fillers.append((len(words), token.text))
        all_classes = _classes(hypothesis.words, is_plain=is_plain)
        classes = [all_classes[place] for place in places]
        if log_probs is None:
            share = (hypothesis.language or 0) / max(len(places), 1)
            own_logs = np.full(len(places), share)
        else:
            own_logs = log_probs[places]
        return cls(hypothesis, places, words, classes, own_logs, fillers)

    def written(self, span: slice) -> list[str]:
        return [self.hypothesis.words[place] for place in self.places[span]]

    def fillers_around(self, span: slice) -> Counter[str]:
        """The counts of the fillers that stand among the words of `span`, or next to them."""
        return Counter(form for words_before, form in self.fillers if span.start <= words_before <= span.stop)

    def timed(self, span: slice) -> list[tuple[float, float, float]]:
        """The start, end and acoustic score of each word of `span`."""
        return [self.hypothesis.word_scores[place] for place in self.places[span]]

    def class_counts(self, span: slice, *, fillers: int) -> list[int]:
        classes = self.classes[span] + [_FILLER] * fillers
        return [classes.count(kind) for kind in range(len(CLASSES))]

    def mean_log(self, span: slice) -> float:
        return float(self.log_probs[span].sum()) / max(span.stop - span.start, 1)

    def acoustic_between(self, start: float, end: float) -> float:
        """The acoustic score from `start` to `end` seconds, with each word's score spread evenly over its duration."""
        parts = []
        for word_start, word_end, score in self.hypothesis.word_scores:
            if word_end > word_start:
                overlap = max(min(end, word_end) - max(start, word_start), 0)
                parts.append(score * overlap / (word_end - word_start))
        return sum(parts)
