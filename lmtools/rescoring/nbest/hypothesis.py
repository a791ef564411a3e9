"""What a recogniser makes of an utterance."""

from collections.abc import Sequence
from dataclasses import dataclass

NO_WORD = -1


@dataclass(frozen=True, slots=True)
class Hypothesis:
    """Scores are log10, and the decoder's total is `acoustic` + `language`. Times are in seconds.

    Where it gave only a total, that is `acoustic`. Any of the other sequences may be empty.
    """

    words: Sequence[str]
    acoustic: float | None = None
    language: float | None = None
    phones: Sequence[str] = ()
    durations: Sequence[float] = ()
    # For each phone, the number of its word, or NO_WORD.
    phone_words: Sequence[int] = ()
    # For each word: its start, its end and its acoustic score.
    word_scores: Sequence[tuple[float, float, float]] = ()

    @property
    def total(self) -> float:
        return (self.acoustic or 0) + (self.language or 0)


# Each utterance's hypotheses, the decoder's best first. A failed search has none.
NBest = dict[str, list[Hypothesis]]


def words_by_time(phones: Sequence[tuple[float, float]], words: Sequence[tuple[float, float]]) -> list[int]:
    """The word that holds the middle of each phone. Both are in order of time."""
    numbers, word = [], 0
    for middle in ((start + end) / 2 for start, end in phones):
        while word < len(words) and words[word][1] <= middle:
            word += 1
        numbers.append(word if word < len(words) and words[word][0] <= middle else NO_WORD)
    return numbers
