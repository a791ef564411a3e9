"""Timed phones of many utterances, as arrays."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lmtools.rescoring.inventory import OTHER_POS, SHORT_VOWELS, SILENCE
from lmtools.rescoring.nbest.hypothesis import NO_WORD
from lmtools.runtime.native import Array


@dataclass(frozen=True)
class PhoneTable:
    """A row for each phone. `words` numbers the words inside an utterance, and `utterances` indexes `names`."""

    names: list[str]
    speakers: list[str]
    utterances: Array
    phones: Array
    milliseconds: Array
    words: Array
    pos: Array

    @property
    def starts(self) -> Array:
        """Each utterance's first row, and then the number of rows."""
        return np.searchsorted(self.utterances, np.arange(len(self.names) + 1))

    @property
    def has_words(self) -> Array:
        """For each utterance, whether any of its phones has a word, or it has none but silence."""
        spoken = self.phones != SILENCE
        counts = (
            np.bincount(self.utterances[rows], minlength=len(self.names))
            for rows in (spoken, self.words >= 0)
        )
        return np.asarray((next(counts) == 0) | (next(counts) > 0))

    def with_long_vowels(self) -> "PhoneTable":
        """OpenJTalk has no long vowels, but writes a vowel twice. Such pairs are joined, within a word."""
        phones = self.phones
        if ((phones >= SHORT_VOWELS) & (phones < 2 * SHORT_VOWELS)).any():
            return self
        repeats = np.append(False, phones[1:] < SHORT_VOWELS)
        for column in (phones, self.words, self.utterances):
            repeats[1:] &= column[1:] == column[:-1]
        rows = np.arange(len(phones))
        second = repeats & ((rows - np.maximum.accumulate(rows * ~repeats)) % 2 == 1)
        kept = np.flatnonzero(~second)
        return replace(
            self,
            utterances=self.utterances[kept],
            phones=(phones + SHORT_VOWELS * np.append(second[1:], False))[kept].astype(np.uint8),
            milliseconds=np.add.reduceat(self.milliseconds, kept),
            words=self.words[kept],
            pos=self.pos[kept],
        )


def join_tables(tables: Sequence[PhoneTable]) -> PhoneTable:
    firsts = np.cumsum([0, *(len(table.names) for table in tables)], dtype=np.int32)
    return PhoneTable(
        [name for table in tables for name in table.names],
        [speaker for table in tables for speaker in table.speakers],
        np.concatenate([table.utterances + first for table, first in zip(tables, firsts, strict=False)]),
        *(
            np.concatenate([getattr(t, name) for t in tables])
            for name in ("phones", "milliseconds", "words", "pos")
        ),
    )


class PhoneTableBuilder:
    def __init__(self) -> None:
        self._names: list[str] = []
        self._speakers: list[str] = []
        self._lengths, self._words, self._seconds = array("i"), array("i"), array("f")
        self._phones, self._pos = bytearray(), bytearray()

    def add(
        self,
        name: str,
        speaker: str,
        phones: list[int],
        seconds: Sequence[float],
        words: Sequence[int],
        pos: list[int],
    ) -> None:
        """`words` may be empty. `pos` has an entry for each word."""
        words = words or [NO_WORD] * len(phones)
        self._names.append(name)
        self._speakers.append(speaker)
        self._lengths.append(len(phones))
        self._phones.extend(phones)
        self._seconds.extend(seconds)
        self._words.extend(words)
        self._pos.extend(map([*pos, OTHER_POS].__getitem__, words))

    def finish(self) -> PhoneTable:
        return PhoneTable(
            self._names,
            self._speakers,
            np.repeat(np.arange(len(self._names), dtype=np.int32), self._lengths),
            np.array(self._phones, np.uint8),
            # Rounded, so that a length of exactly 50 ms answers a question alike however it was written.
            np.round(np.array(self._seconds, np.float32) * 1000, 2),
            np.array(self._words, np.int32),
            np.array(self._pos, np.uint8),
        )
