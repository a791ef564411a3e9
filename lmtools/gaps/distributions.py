"""Words with a probability distribution in the gap after each. Every method makes this; the counter reads it."""

from dataclasses import dataclass, field
from itertools import chain

import numpy as np

from lmtools.gaps.labels import PAUSE_AFTER, PAUSE_BEFORE
from lmtools.morphology.entries import characters_of
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array

_CHARACTERS: Memo[str, list[str]] = Memo(characters_of)


@dataclass(frozen=True)
class FillerGaps:
    """The gaps that may hold a filler, in order.

    Gap `at[k]` holds `forms[j]` with probability `probabilities[j]`, for j from `starts[k]` to
    `starts[k + 1]`. Given a filler, `pauses[k]` is the probability of no pause, one before, one after, and both.
    """

    at: Array = field(default_factory=lambda: np.empty(0, np.int64))
    pauses: Array = field(default_factory=lambda: np.empty((0, 4)))
    starts: Array = field(default_factory=lambda: np.zeros(1, np.int64))
    forms: Array = field(default_factory=lambda: np.empty(0, np.int32))
    probabilities: Array = field(default_factory=lambda: np.empty(0))


@dataclass(frozen=True)
class Gaps:
    """A text with a distribution in each gap. `ids` and filler forms index `spellings`; id 0 opens a document.

    `pauses` is the probability of a pause given no filler. In a `boundary` gap the first pause is always an
    utterance break. No gap puts a pause next to a document's edge. `origins` are positions in the input.
    """

    spellings: list[str]
    ids: Array
    pauses: Array
    boundary: Array
    fillers: FillerGaps
    origins: Array

    def is_certain(self, break_share: float) -> bool:
        """Whether only one outcome is possible, so that all counts are whole."""
        probabilities = (self.pauses, self.fillers.pauses, self.fillers.probabilities)
        if not all(((values == 0) | (values == 1)).all() for values in probabilities):
            return False
        may_pause = ((self.pauses != 0) & ~self.boundary).any() or self.fillers.pauses[:, 1:].any()
        return break_share in (0, 1) or not may_pause

    @property
    def has_certain_fillers(self) -> bool:
        return bool((self.fillers.probabilities == 1).all())

    def places_among_fillers(self, span: tuple[int, int]) -> list[int]:
        """The positions that a span's two ends have in `with_fillers_as_words`."""
        return list((span + np.searchsorted(self.fillers.at, span)).tolist())

    def with_fillers_as_words(self) -> "Gaps":
        """The same text with each filler as a word of its own. All fillers must be certain.

        The pauses on a filler's two sides become independent.
        """
        fillers = self.fillers
        if not len(fillers.at):
            return self
        on_both_sides = fillers.pauses[:, PAUSE_BEFORE | PAUSE_AFTER]
        pauses = self.pauses.copy()
        pauses[fillers.at] = fillers.pauses[:, PAUSE_BEFORE] + on_both_sides
        after_fillers = fillers.pauses[:, PAUSE_AFTER] + on_both_sides
        places = fillers.at + 1
        return Gaps(
            spellings=self.spellings,
            ids=np.insert(self.ids, places, fillers.forms),
            pauses=np.minimum(np.insert(pauses, places, after_fillers), 1),
            boundary=np.insert(self.boundary, places, False),
            fillers=FillerGaps(),
            origins=np.insert(self.origins, places, self.origins[fillers.at]),
        )


def in_characters(gaps: Gaps) -> Gaps:
    """The same text with a token for each character, and no pause inside a word. Fillers must be certain."""
    words = gaps.with_fillers_as_words()
    by_spelling = _CHARACTERS.each(words.spellings)
    # The start of a document comes first, and so keeps its id.
    numbers: dict[str, int] = {}
    pool = np.array([numbers.setdefault(token, len(numbers)) for token in chain(*by_spelling)], np.int32)
    spelling_lengths = np.array(list(map(len, by_spelling)))
    spelling_ends = np.cumsum(spelling_lengths)

    lengths = spelling_lengths[words.ids]
    word_ends = np.cumsum(lengths)
    total = int(lengths.sum())
    in_pool = np.arange(total) + np.repeat(spelling_ends[words.ids] - word_ends, lengths)
    pauses = np.zeros(total)
    pauses[word_ends - 1] = words.pauses
    boundary = np.zeros(total, bool)
    boundary[word_ends - 1] = words.boundary
    return Gaps(
        list(numbers), pool[in_pool], pauses, boundary, FillerGaps(), np.repeat(words.origins, lengths)
    )
