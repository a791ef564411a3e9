"""A vocabulary's ids for a text's words. A Latin word is found in any case."""

from collections.abc import Sequence

import numpy as np

from lmtools.corpus.spelling.latin import LATIN, caseless
from lmtools.morphology.interning import look_up, string_table
from lmtools.runtime.native import Array


class WordIds:
    def __init__(self, vocabulary: Sequence[str]) -> None:
        self._table = string_table([word.encode() for word in vocabulary])
        self._caseless: dict[str, int] = {}
        for number, word in enumerate(vocabulary):
            if LATIN.search(word):
                self._caseless.setdefault(caseless(word), number)

    def of(self, spellings: list[str], unknown: int) -> Array:
        ids = look_up(spellings, self._table)
        for place in np.flatnonzero(ids < 0).tolist() if self._caseless else ():
            if LATIN.search(spellings[place]):
                ids[place] = self._caseless.get(caseless(spellings[place]), -1)
        return np.where(ids < 0, unknown, ids).astype(np.uint32)
