"""The tree's questions: table 1 of Ohkawa et al., and our own. Each asks whether an attribute is in a set."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from lmtools.rescoring.durations.phone_set import PHONE_NAMES, SILENCE
from lmtools.rescoring.parts_of_speech import POS_CLASSES

# The columns of a phone's attributes. Positions count from 1; 0 is unknown.
UTTERANCE_RATE, LOCAL_RATE = range(2)
PHONE, PREVIOUS, NEXT = range(2, 5)
POS, FROM_WORD_START, FROM_WORD_END, WORD_LENGTH = range(5, 9)
FROM_START, FROM_SILENCE = range(9, 11)
ATTRIBUTES = 11
# Every attribute's value is below this.
VALUES = len(PHONE_NAMES)
WORD_ATTRIBUTES = (POS, FROM_WORD_START, FROM_WORD_END, WORD_LENGTH)
# A speaking rate is a mean vowel length. As an attribute it is rounded up to steps of this many milliseconds.
RATE_STEP = 10

_CLASSES = {
    "a vowel": "a i u e o a: i: u: e: o:",
    "a long vowel": "a: i: u: e: o:",
    "a voiced consonant": "w y r b d g m n z j ry by gy my ny dy",
    "a voiceless consonant": "p t k h f ts ch s sh ky hy py",
    "a semivowel": "w y",
    "the moraic nasal": "N",
    "the geminate": "q",
    "a plosive": "p t k b d g ky gy by py dy",
    "a fricative": "h f s sh z hy",
    "an affricate": "ts ch j",
    "a nasal": "m n N my ny",
    "a flap": "r ry",
    "an approximant": "w y r ry",
    "palatal": "y sh ch j hy ny",
    "velar": "k g ky gy w",
    "alveolar": "t d n r s z ts ry dy",
    "bilabial": "p b m f w py by my",
    "glottal": "h",
    "silence": "sil",
    "palatalised": "ky gy ny hy by py my ry dy",
}


class Question(NamedTuple):
    text: str
    attribute: int
    values: Iterable[int]


def _table_1() -> Iterator[Question]:
    for attribute, name in ((UTTERANCE_RATE, "utterance's"), (LOCAL_RATE, "local")):
        for limit in range(30, 101, RATE_STEP):
            steps = range(limit // RATE_STEP + 1)
            yield Question(f"the {name} mean vowel is at most {limit} ms", attribute, steps)
    for attribute, name in ((PHONE, "the phone"), (PREVIOUS, "the phone before"), (NEXT, "the phone after")):
        for kind, phones in _CLASSES.items():
            yield Question(f"{name} is {kind}", attribute, list(map(PHONE_NAMES.index, phones.split())))
    for phone in range(SILENCE):
        yield Question(f"the phone is /{PHONE_NAMES[phone]}/", PHONE, [phone])
    for number, tag in enumerate(POS_CLASSES):
        yield Question(f"the word is {tag}", POS, [number])
    for attribute, form, limits in (
        (FROM_WORD_START, "within {} of the word's start", (1, 2)),
        (FROM_WORD_END, "within {} of the word's end", (1, 2)),
        (FROM_START, "within {} of the utterance's start", (1, 2, 5, 10)),
        (FROM_SILENCE, "within {} after a silence", (1, 2, 5, 10)),
        (WORD_LENGTH, "the word has at most {} phones", (5, 7, 9)),
    ):
        for limit in limits:
            yield Question(form.format(limit), attribute, range(1, limit + 1))


def _neighbours() -> Iterator[Question]:
    """Questions on which phone a neighbour is. The paper's classes cannot tell one neighbouring vowel from another."""
    for attribute, name in ((PREVIOUS, "the phone before"), (NEXT, "the phone after")):
        for phone in range(SILENCE):
            yield Question(f"{name} is /{PHONE_NAMES[phone]}/", attribute, [phone])


PAPER_QUESTIONS = list(_table_1())
# Stored models refer to these by index, so the order is fixed.
QUESTIONS = [*PAPER_QUESTIONS, *_neighbours()]
ATTRIBUTE_ASKED = np.array([question.attribute for question in QUESTIONS])
# For each question, its answer for each value of its attribute.
ANSWERS = np.array([np.isin(np.arange(VALUES), list(question.values)) for question in QUESTIONS])
