"""A vocabulary's ids for a text's words. A Latin word is found in any case."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from lmtools.corpus.spelling.latin import LATIN, caseless
from lmtools.morphology.interning import look_up, string_table
from lmtools.runtime.native import Array


class WordIds:
    def __init__(self, vocabulary: Sequence[str]) -> None:
        self.table = string_table([word.encode() for word in vocabulary])
        self._vocabulary = vocabulary

    @cached_property
    def _caseless(self) -> dict[str, int]:
        latin = [(word, number) for number, word in enumerate(self._vocabulary) if LATIN.search(word)]
        return {caseless(word): number for word, number in reversed(latin)}

    def in_any_case(self, word: str, unknown: int) -> int:
        """For a word that is not listed as it is spelled."""
        return self._caseless.get(caseless(word), unknown) if LATIN.search(word) else unknown

    def of(self, spellings: list[str], unknown: int) -> Array:
        ids = look_up(spellings, self.table)
        missing = np.flatnonzero(ids < 0).tolist()
        ids[missing] = [self.in_any_case(spellings[place], unknown) for place in missing]
        return ids.astype(np.uint32)
