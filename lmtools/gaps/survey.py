"""Statistics of a corpus's own pauses and punctuation, and samples of its text, for `inspect`."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from lmtools.gaps.annotation import as_tokens
from lmtools.gaps.methods import GapMethod, gaps_of
from lmtools.morphology.words import COMMA, SENTENCE_END, START, Words, document_ends

_SAMPLE_LINES = 3
_SAMPLE_WORDS = 30
_WORDS_SEARCHED = 5000
# A few stray marks do not make a corpus punctuated.
_MOST_PAUSES_PER_MARK = 100


@dataclass(frozen=True)
class Agreement:
    """Counts of the gaps inside spoken documents, as in section 2 of Ohta et al.

    Attributes:
        pauses: The gaps with a pause.
        commas: The gaps with a comma.
        sentence_ends: The gaps where a sentence ends.
        pauses_at_commas: The gaps with a comma and a pause.
        pauses_at_sentence_ends: The gaps with a sentence end and a pause.
    """

    pauses: int
    commas: int
    sentence_ends: int
    pauses_at_commas: int
    pauses_at_sentence_ends: int

    @classmethod
    def of(cls, counts: Counter[str]) -> "Agreement | None":
        """The agreement, from the sums of `coincidences`. None unless the corpus has both pauses and punctuation."""
        marks = counts["commas"] + counts["sentence_ends"]
        if 0 < counts["pauses"] < _MOST_PAUSES_PER_MARK * marks:
            return cls(**counts)
        return None


def _inner_gaps(words: Words) -> Words:
    """The words whose gap lies inside a document, and not at its start or end."""
    inside = (words.ids != START) & ~document_ends(words.ids)
    return Words(words.entries, words.ids[inside], words.flags[inside], words.pauses[inside])


def count_pauses(words: Words) -> int:
    return int((_inner_gaps(words).pauses >= 0.5).sum())


def coincidences(words: Words) -> dict[str, int]:
    """The counts of `Agreement` for these words, by field name."""
    bare, _ = words.without_fillers()
    gaps = _inner_gaps(bare)
    paused = gaps.pauses >= 0.5
    ends = gaps.flags & SENTENCE_END > 0
    commas = (gaps.flags & COMMA > 0) & ~ends
    return {
        "pauses": int(paused.sum()),
        "commas": int(commas.sum()),
        "sentence_ends": int(ends.sum()),
        "pauses_at_commas": int((paused & commas).sum()),
        "pauses_at_sentence_ends": int((paused & ends).sum()),
    }


def document_openings(words: Words, method: GapMethod) -> list[str]:
    """The starts of the first documents, in the tokens format."""
    start = words.part(slice(_WORDS_SEARCHED))
    # Clear the punctuation, so that only the pauses marked in the file are shown.
    unpunctuated = replace(start, flags=np.zeros_like(start.flags))
    gaps = gaps_of(unpunctuated, method)
    documents = as_tokens(gaps, 0, len(gaps.ids)).split("\n")[:-1]
    lines = []
    for document in documents[:_SAMPLE_LINES]:
        tokens = document.split()
        if len(tokens) > _SAMPLE_WORDS:
            tokens[_SAMPLE_WORDS:] = ["…"]
        lines.append(" ".join(tokens))
    return lines
