"""Utterance verification: whether an utterance holds a word of the list at all.

A grammar always yields some word, so the utterance is decoded again with a free loop of morae. The loop fits a listed
word little better than the word does, and other sounds much better. Goto et al. (section 4) do this for keywords.
"""

import re
from contextlib import ExitStack
from typing import NamedTuple

import numpy as np

from lmtools.audio.starter.julius_process import Julius, JuliusGrammar, Recogniser
from lmtools.morphology.phones import LONG_VOWELS, kana_phones
from lmtools.runtime.native import Array

# The greatest shortfall of a word that is accepted. Set on development audio.
VERIFICATION_MARGIN = 1.0
_KANA = [chr(code) for code in range(ord("ア"), ord("ン") + 1) if chr(code) != "ッ"]
_PALATALS = [kana + small for kana in "キギシジチニヒビピミリ" for small in "ャュョ"]
# Not `sp`: Julius crashes on a grammar that may start with it.
_OTHER_SOUNDS = (*LONG_VOWELS, "silB", "silE")


class AlignedEntry(NamedTuple):
    """A dictionary entry of Julius's best hypothesis, in frames `start:end`, with its log10 likelihood per frame."""

    start: int
    end: int
    score: float
    name: str


def aligned_entries(log: str) -> list[AlignedEntry]:
    """The word alignment in the log of a Julius run with `-walign`. It is empty if the search failed."""
    rows = re.findall(r"(?m)^\[ *(\d+) +(\d+)\] +(\S+) +\S+\s+\[(.*)\]", log)
    return [AlignedEntry(int(first), int(last) + 1, float(score), name) for first, last, score, name in rows]


def _mora_loop() -> JuliusGrammar:
    morae = {kana_phones(kana) for kana in (*_KANA, *_PALATALS)} | {(phone,) for phone in _OTHER_SOUNDS}
    entries = [("".join(phones), phones) for phones in sorted(morae)]
    return JuliusGrammar([entries], [(0, 0, 1), (0, 0, 0)], final=1)


class Verifier(ExitStack):
    """A Julius whose grammar is a free loop of morae. Leaving the `with` block ends it."""

    def __init__(self, recogniser: Recogniser) -> None:
        super().__init__()
        self._julius = self.enter_context(Julius(recogniser, _mora_loop(), "-1pass", "-walign"))

    def shortfall(self, samples: Array, word: AlignedEntry) -> float:
        """How much worse `word` fits its frames than the mora loop, in log10 likelihood per frame; 0 if the loop fails.

        `samples` must be exactly those in which the word was found, since Julius normalises by their mean cepstrum.
        """
        morae = aligned_entries(self._julius.decode(samples))
        if not morae:
            return 0.0
        scores = np.repeat([mora.score for mora in morae], [mora.end - mora.start for mora in morae])
        return float(scores[word.start : word.end].mean()) - word.score
