"""Gaps in the tokens format: a document per line, with `<sp>:0.35` between words."""

import numpy as np

from lmtools.gaps.distributions import Gaps
from lmtools.morphology.words import START, document_ends
from lmtools.runtime.native import Array
from lmtools.symbols import SP

# Probabilities are written to four decimals.
_STEPS = 10_000
_PAUSES = np.array(["", *(f"{SP}:{step / _STEPS:g} " for step in range(1, _STEPS)), f"{SP} "], object)


def _pause_tokens(probabilities: Array) -> Array:
    return np.asarray(_PAUSES[np.rint(probabilities * _STEPS).astype(np.int64)])


def as_tokens(gaps: Gaps, start: int, stop: int) -> str:
    """The text of the words from `start` to `stop` and their gaps. A gap may hold at most one filler form."""
    spelled = np.array([f"{word} " for word in gaps.spellings], object)
    spelled[START] = ""
    start, stop = gaps.places_among_fillers((start, stop))
    gaps = gaps.with_fillers_as_words()

    after = _pause_tokens(gaps.pauses)
    after[gaps.boundary] = "\n"
    after[document_ends(gaps.ids)] += "\n"
    tokens = np.column_stack([spelled[gaps.ids[start:stop]], after[start:stop]])
    return "".join(tokens.ravel().tolist()).replace(" \n", "\n")
