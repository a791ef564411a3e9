"""What the duration model knows of each phone: its attributes, and the speaking rate around it.

The local mean vowel length (equations 2 and 3) weighs the two short vowels on each side by 1 / |i - j|.
Neither it nor the utterance's mean includes the phone itself, whose length is to be predicted.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmtools.rescoring.durations.phone_set import SHORT_VOWELS, SILENCE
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
from lmtools.runtime.native import Array, kernel

VOWELS_EACH_SIDE = 2


@dataclass(frozen=True)
class PhoneSamples:
    """The duration model's data, with a row for each phone other than silence.

    `rates` (phones, 2) has the speaking rates: the utterance's mean vowel length and the local one, in milliseconds.
    """

    utterances: Array
    attributes: Array
    milliseconds: Array
    rates: Array

    def __len__(self) -> int:
        return len(self.utterances)

    def __getitem__(self, rows: Array) -> "PhoneSamples":
        return PhoneSamples(*(array[rows] for array in vars(self).values()))

    @property
    def local_rate(self) -> Array:
        """The local mean vowel length, v."""
        return self.rates[:, LOCAL_RATE]


class _ShortVowels(NamedTuple):
    """The `rows` that hold short vowels. `starts` has each utterance's first index in `rows`, then the total."""

    rows: Array
    starts: Array


@kernel
def _rates(starts: Array, vowels: _ShortVowels, lengths: Array, fallback: float, rates: Array) -> None:
    """Fill `rates` (rows, 2) with the utterance's mean vowel length at each phone, and the local one.

    `starts` is `PhoneTable.starts`, and `lengths` has each row's duration. Both rates are `fallback` where the
    utterance has no other short vowel.
    """
    for utterance in range(len(starts) - 1):
        first, stop = vowels.starts[utterance], vowels.starts[utterance + 1]
        total = 0.0
        for vowel in range(first, stop):
            total += lengths[vowels.rows[vowel]]
        # The first vowel that is not before the row.
        following = first
        for row in range(starts[utterance], starts[utterance + 1]):
            is_vowel = following < stop and vowels.rows[following] == row
            after = following + 1 if is_vowel else following
            near_first = max(following - VOWELS_EACH_SIDE, first)
            near_stop = min(after + VOWELS_EACH_SIDE, stop)
            weights = weighted = 0.0
            for vowel in range(near_first, near_stop):
                distance = abs(vowels.rows[vowel] - row)
                if distance:
                    weights += 1 / distance
                    weighted += lengths[vowels.rows[vowel]] / distance
            if weights:
                others = stop - first - 1 if is_vowel else stop - first
                others_total = total - lengths[row] if is_vowel else total
                rates[row, UTTERANCE_RATE] = others_total / others
                rates[row, LOCAL_RATE] = weighted / weights
            else:
                rates[row, UTTERANCE_RATE] = rates[row, LOCAL_RATE] = fallback
            following = after


@kernel
def _positions(starts: Array, phones: Array, words: Array, attributes: Array) -> None:
    """Fill in each phone's neighbours and its positions in word and utterance, in `attributes` (rows, ATTRIBUTES).

    The first three arguments are those of a `PhoneTable`. `attributes` must start as zeros, which mean unknown.
    """
    for utterance in range(len(starts) - 1):
        first, stop = starts[utterance], starts[utterance + 1]
        spoken = since_silence = 0
        word_start = word_stop = first
        for row in range(first, stop):
            if row == word_stop:
                word_start = row
                while word_stop < stop and words[word_stop] == words[row]:
                    word_stop += 1
            if phones[row] == SILENCE:
                since_silence = 0
            else:
                spoken += 1
                since_silence += 1
            attributes[row, PREVIOUS] = phones[row - 1] if row > first else SILENCE
            attributes[row, NEXT] = phones[row + 1] if row + 1 < stop else SILENCE
            attributes[row, FROM_START] = min(spoken, VALUES - 1)
            attributes[row, FROM_SILENCE] = min(since_silence, VALUES - 1)
            if words[row] >= 0:
                attributes[row, FROM_WORD_START] = min(row - word_start + 1, VALUES - 1)
                attributes[row, FROM_WORD_END] = min(word_stop - row, VALUES - 1)
                attributes[row, WORD_LENGTH] = min(word_stop - word_start, VALUES - 1)


def mean_vowel_length(table: PhoneTable) -> float:
    """The mean length of the short vowels in milliseconds, or of all spoken phones if there is no short vowel."""
    lengths = table.milliseconds[table.phones < SHORT_VOWELS]
    if not len(lengths):
        lengths = table.milliseconds[table.phones != SILENCE]
    return float(lengths.mean(dtype=np.float64))


def samples_of(table: PhoneTable, mean_vowel_ms: float) -> PhoneSamples:
    """The attributes and rates of the table's phones. `mean_vowel_ms` is the rate where no other short vowel exists."""
    starts = table.starts
    vowel_rows = np.flatnonzero(table.phones < SHORT_VOWELS)
    vowels = _ShortVowels(vowel_rows, np.searchsorted(vowel_rows, starts))
    rates = np.empty((len(table.phones), 2), np.float32)
    _rates(starts, vowels, table.milliseconds, mean_vowel_ms, rates)

    attributes = np.zeros((len(rates), ATTRIBUTES), np.uint8)
    attributes[:, [UTTERANCE_RATE, LOCAL_RATE]] = np.clip(np.ceil(rates / RATE_STEP), 0, VALUES - 1)
    attributes[:, PHONE] = table.phones
    attributes[:, POS] = table.pos
    _positions(starts, table.phones, table.words, attributes)
    with_silences = PhoneSamples(table.utterances, attributes, table.milliseconds, rates)
    return with_silences[table.phones != SILENCE]
