"""A recogniser's hypothesis, and helpers for its timed phones and words."""

from collections.abc import Sequence
from dataclasses import dataclass

from lmtools.corpus.speech.timed import Segment

NO_WORD_INDEX = -1
# A longer gap between two phones is a silence that the aligner left out.
_LONGEST_GAP = 0.02


@dataclass(frozen=True, slots=True)
class Hypothesis:
    """One result of a decoder. Scores are log10, and times are in seconds. Any sequence may be empty.

    Attributes:
        words: The words as the decoder wrote them, with its markers.
        acoustic: The acoustic score; or the total, where the decoder gave only that.
        language: The language score, already weighted.
        phone_words: For each phone, the index of its word, or `NO_WORD_INDEX`.
        word_scores: For each word: its start, its end and its acoustic score.
        text: Raw text, where the recogniser gave that. `words` is then just that text split at spaces.
        after_gaps: The indices of the phones that follow an unlisted silence.
    """

    words: Sequence[str]
    acoustic: float | None = None
    language: float | None = None
    phones: Sequence[str] = ()
    durations: Sequence[float] = ()
    phone_words: Sequence[int] = ()
    word_scores: Sequence[tuple[float, float, float]] = ()
    text: str | None = None
    after_gaps: Sequence[int] = ()

    @property
    def total(self) -> float:
        return (self.acoustic or 0) + (self.language or 0)

    @property
    def written(self) -> str:
        """The hypothesis as the recogniser wrote it."""
        return " ".join(self.words) if self.text is None else self.text


# Each utterance's hypotheses, the decoder's best first. A failed search has none.
NBest = dict[str, list[Hypothesis]]


def spans_of(segments: Sequence[Segment]) -> list[tuple[float, float]]:
    return [(segment.start, segment.end) for segment in segments]


def places_after_gaps(phones: Sequence[tuple[float, float]]) -> list[int]:
    """The indices of the phones that follow an unlisted silence, given each phone's start and end."""
    return [
        place for place in range(1, len(phones)) if phones[place][0] - phones[place - 1][1] > _LONGEST_GAP
    ]


def words_by_time(phones: Sequence[tuple[float, float]], words: Sequence[tuple[float, float]]) -> list[int]:
    """For each phone, the index of the word that holds its midpoint, or `NO_WORD_INDEX`.

    Both arguments list (start, end) in order of time.
    """
    numbers = []
    word = 0
    for start, end in phones:
        middle = (start + end) / 2
        while word < len(words) and words[word][1] <= middle:
            word += 1
        is_inside = word < len(words) and words[word][0] <= middle
        numbers.append(word if is_inside else NO_WORD_INDEX)
    return numbers
