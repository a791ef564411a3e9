"""Timed phones of many utterances, as arrays."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lmtools.rescoring.durations.phone_set import SILENCE
from lmtools.rescoring.nbest.hypothesis import NO_WORD_INDEX
from lmtools.rescoring.parts_of_speech import OTHER_POS
from lmtools.runtime.native import Array

# In seconds. A phone that seems longer shows that the input's times are in another unit.
LONGEST_PHONE = 1e5


@dataclass(frozen=True)
class PhoneTable:
    """Timed phones. `names` and `speakers` are indexed by utterance, and the arrays by phone, silences included.

    `utterances` has each phone's utterance index, ascending. `words` has the index of the phone's word within its
    utterance, or `NO_WORD_INDEX`, and `pos` that word's part-of-speech class.
    """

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
        """For each utterance, whether its phones are assigned to words. One of only silence counts as assigned."""
        spoken = np.bincount(self.utterances[self.phones != SILENCE], minlength=len(self.names))
        in_words = np.bincount(self.utterances[self.words >= 0], minlength=len(self.names))
        return np.asarray((spoken == 0) | (in_words > 0))

    def without_words(self) -> "PhoneTable":
        return replace(
            self, words=np.full_like(self.words, NO_WORD_INDEX), pos=np.full_like(self.pos, OTHER_POS)
        )


def join_tables(tables: Sequence[PhoneTable]) -> PhoneTable:
    names: list[str] = []
    speakers: list[str] = []
    utterances = []
    for table in tables:
        utterances.append(table.utterances + len(names))
        names += table.names
        speakers += table.speakers
    return PhoneTable(
        names,
        speakers,
        utterances=np.concatenate(utterances),
        phones=np.concatenate([table.phones for table in tables]),
        milliseconds=np.concatenate([table.milliseconds for table in tables]),
        words=np.concatenate([table.words for table in tables]),
        pos=np.concatenate([table.pos for table in tables]),
    )


class PhoneTableBuilder:
    """Collects utterances with no Python object for each phone."""

    def __init__(self) -> None:
        self._names: list[str] = []
        self._speakers: list[str] = []
        self._lengths = array("i")
        self._phones = bytearray()
        self._seconds = array("f")
        self._words = array("i")
        self._pos = bytearray()

    def add(
        self,
        name: str,
        speaker: str,
        phones: list[int],
        seconds: Sequence[float],
        words: Sequence[int],
        pos: list[int],
        after_gaps: Sequence[int] = (),
    ) -> None:
        """Append an utterance. `words` has each phone's word index, or is empty; `pos` has a class for each word.

        `after_gaps` has the ascending indices of the phones that follow an unlisted silence, which is inserted here.
        """
        first = len(self._phones)
        words = words or [NO_WORD_INDEX] * len(phones)
        self._names.append(name)
        self._speakers.append(speaker)
        self._lengths.append(len(phones) + len(after_gaps))
        self._phones.extend(phones)
        self._seconds.extend(seconds)
        self._words.extend(words)
        pos_by_word = [*pos, OTHER_POS]  # NO_WORD_INDEX is -1, and so finds the last.
        self._pos.extend([pos_by_word[word] for word in words])
        for place in reversed(after_gaps):
            self._phones.insert(first + place, SILENCE)
            self._seconds.insert(first + place, 0)
            self._words.insert(first + place, NO_WORD_INDEX)
            self._pos.insert(first + place, OTHER_POS)

    def finish(self) -> PhoneTable:
        return PhoneTable(
            self._names,
            self._speakers,
            utterances=np.repeat(np.arange(len(self._names), dtype=np.int32), self._lengths),
            phones=np.array(self._phones, np.uint8),
            # Rounded, so that a length of exactly 50 ms answers a question alike however it was written.
            milliseconds=np.round(np.array(self._seconds, np.float32) * 1000, 2),
            words=np.array(self._words, np.int32),
            pos=np.array(self._pos, np.uint8),
        )
