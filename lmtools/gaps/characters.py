"""`--unit char`. The gaps are filled between words, and then each word and filler becomes its characters."""

from itertools import chain

import numpy as np

from lmtools.gaps.lattice import FillerGaps, Gaps
from lmtools.morphology.entries import characters_of
from lmtools.runtime.memo import Memo

_CHARACTERS: Memo[str, list[str]] = Memo(characters_of)


def in_characters(gaps: Gaps) -> Gaps:
    """The same text, a character to a token. Nothing is said inside a word. No filler may be left to chance."""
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
