"""What the duration model knows of each phone: its attributes, and the speaking rate around it.

The local mean vowel length (equations 2 and 3) weighs the two short vowels on each side by 1 / |i - j|.
Neither it nor the utterance's mean includes the phone itself, whose length is to be predicted.
"""

from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.phone_table import PhoneTable
from lmtools.rescoring.durations.questions import (
    ATTRIBUTES,
    FROM_SILENCE,
    FROM_START,
    FROM_WORD_END,
    FROM_WORD_START,
    LOCAL_RATE,
    NEXT,
    PHONE,
    POS,
    PREVIOUS,
    RATE_STEP,
    UTTERANCE_RATE,
    VALUES,
    WORD_LENGTH,
)
from lmtools.rescoring.inventory import SHORT_VOWELS, SILENCE
from lmtools.runtime.native import Array, kernel

VOWELS_EACH_SIDE = 2


@dataclass(frozen=True)
class Samples:
    """A row for each phone but the silences. `rates` has the utterance's mean vowel length, and the local one."""

    utterances: Array
    attributes: Array
    milliseconds: Array
    rates: Array

    def __len__(self) -> int:
        return len(self.utterances)

    def __getitem__(self, rows: Array) -> "Samples":
        return Samples(*(array[rows] for array in vars(self).values()))

    @property
    def local(self) -> Array:
        return self.rates[:, LOCAL_RATE]


@kernel
def _rates(
    starts: Array, vowel_starts: Array, vowels: Array, lengths: Array, fallback: float, rates: Array
) -> None:
    """`vowels` has the rows of the short vowels, and `vowel_starts` each utterance's first among them."""
    for utterance in range(len(starts) - 1):
        first, stop, total = vowel_starts[utterance], vowel_starts[utterance + 1], 0.0
        for vowel in range(first, stop):
            total += lengths[vowels[vowel]]
        following = first
        for row in range(starts[utterance], starts[utterance + 1]):
            own = int(following < stop and vowels[following] == row)
            weights = weighted = 0.0
            for vowel in range(
                max(following - VOWELS_EACH_SIDE, first), min(following + own + VOWELS_EACH_SIDE, stop)
            ):
                if vowels[vowel] != row:
                    weights += 1 / abs(vowels[vowel] - row)
                    weighted += lengths[vowels[vowel]] / abs(vowels[vowel] - row)
            rates[row, UTTERANCE_RATE] = (
                (total - own * lengths[row]) / (stop - first - own) if weights else fallback
            )
            rates[row, LOCAL_RATE] = weighted / weights if weights else fallback
            following += own


@kernel
def _positions(starts: Array, phones: Array, words: Array, attributes: Array) -> None:
    for utterance in range(len(starts) - 1):
        first, stop = starts[utterance], starts[utterance + 1]
        spoken = since_silence = 0
        word_start = word_stop = first
        for row in range(first, stop):
            if row == word_stop:
                word_start = row
                while word_stop < stop and words[word_stop] == words[row]:
                    word_stop += 1
            spoken += phones[row] != SILENCE
            since_silence = since_silence + 1 if phones[row] != SILENCE else 0
            attributes[row, PREVIOUS] = phones[row - 1] if row > first else SILENCE
            attributes[row, NEXT] = phones[row + 1] if row + 1 < stop else SILENCE
            attributes[row, FROM_START] = min(spoken, VALUES - 1)
            attributes[row, FROM_SILENCE] = min(since_silence, VALUES - 1)
            if words[row] >= 0:
                attributes[row, FROM_WORD_START] = min(row - word_start + 1, VALUES - 1)
                attributes[row, FROM_WORD_END] = min(word_stop - row, VALUES - 1)
                attributes[row, WORD_LENGTH] = min(word_stop - word_start, VALUES - 1)


def mean_vowel_length(table: PhoneTable) -> float:
    vowels = table.milliseconds[table.phones < SHORT_VOWELS]
    return float(
        (vowels if len(vowels) else table.milliseconds[table.phones != SILENCE]).mean(dtype=np.float64)
    )


def samples_of(table: PhoneTable, usual_vowel: float) -> Samples:
    """`usual_vowel` is the rate of a phone whose utterance has no other short vowel."""
    starts, vowels = table.starts, np.flatnonzero(table.phones < SHORT_VOWELS)
    rates = np.empty((len(table.phones), 2), np.float32)
    _rates(starts, np.searchsorted(vowels, starts), vowels, table.milliseconds, usual_vowel, rates)
    attributes = np.zeros((len(rates), ATTRIBUTES), np.uint8)
    attributes[:, [UTTERANCE_RATE, LOCAL_RATE]] = np.minimum(np.ceil(rates / RATE_STEP), VALUES - 1)
    attributes[:, PHONE], attributes[:, POS] = table.phones, table.pos
    _positions(starts, table.phones, table.words, attributes)
    return Samples(table.utterances, attributes, table.milliseconds, rates)[table.phones != SILENCE]
