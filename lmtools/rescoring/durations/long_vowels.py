"""One spelling for long vowels. Julius writes `o:`, OpenJTalk writes `o o`, and an input may mix the two."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lmtools.morphology.phones import LONG_VOWELS, VOWELS
from lmtools.rescoring.durations.phone_set import SHORT_VOWELS
from lmtools.rescoring.durations.phone_table import PhoneTable
from lmtools.runtime.native import Array, kernel


def is_long(phones: Array) -> Array:
    return np.asarray((phones >= SHORT_VOWELS) & (phones < 2 * SHORT_VOWELS))


def continues_vowel(table: PhoneTable) -> Array:
    """For each row, whether it has the same vowel as the row before, long or short, and is in the same word."""
    is_vowel = table.phones < 2 * SHORT_VOWELS
    continues = is_vowel & np.append(False, is_vowel[:-1])
    for column in (table.phones % SHORT_VOWELS, table.words, table.utterances):
        continues[1:] &= column[1:] == column[:-1]
    return np.asarray(continues)


@kernel
def _join(continues: Array, phones: Array, milliseconds: Array) -> None:
    """Join doubled vowels in `phones` and `milliseconds`, in place, until only the last of a run can be short.

    `continues` is from `continues_vowel`. A short vowel takes one mora from the next row, and becomes long by adding
    SHORT_VOWELS to its id. A row that is left with no mora gets -1 milliseconds, which marks it for deletion.
    """
    for row in range(1, len(phones)):
        if continues[row] and phones[row - 1] < SHORT_VOWELS and milliseconds[row - 1] >= 0:
            phones[row - 1] += SHORT_VOWELS
            if phones[row] < SHORT_VOWELS:
                milliseconds[row - 1] += milliseconds[row]
                milliseconds[row] = -1
            else:
                phones[row] -= SHORT_VOWELS
                milliseconds[row] /= 2
                milliseconds[row - 1] += milliseconds[row]


def with_long_vowels(table: PhoneTable) -> PhoneTable:
    """The table with doubled vowels joined from the left, within a word: `o o o` and `o o:` both become `o: o`."""
    phones = table.phones.copy()
    milliseconds = table.milliseconds.copy()
    _join(continues_vowel(table), phones, milliseconds)
    kept = milliseconds >= 0
    return replace(
        table,
        utterances=table.utterances[kept],
        phones=phones[kept],
        milliseconds=milliseconds[kept],
        words=table.words[kept],
        pos=table.pos[kept],
    )


def doubled_names(phones: Iterable[str]) -> list[str]:
    """The phone names with each long vowel written as two short ones."""
    doubled = []
    for phone in phones:
        doubled += [phone[0], phone[0]] if phone in LONG_VOWELS else [phone]
    return doubled


def joined_names(phones: Iterable[str]) -> list[str]:
    """The phone names with doubled vowels joined from the left, regardless of word boundaries.

    >>> joined_names(["n", "o", "o:", "i", "i"])
    ['n', 'o:', 'o', 'i:']
    """
    joined: list[str] = []
    for phone in doubled_names(phones):
        if phone in VOWELS and joined[-1:] == [phone]:
            joined[-1] += ":"
        else:
            joined.append(phone)
    return joined
