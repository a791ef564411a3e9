"""Error rates (equations 21 and 22 of Ohta et al.), and the sign test between two systems."""

import logging
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.corpus.normalise import JAPANESE
from lmtools.errors import input_error
from lmtools.evaluation.alignment import INSERTION, Errors, align, count_errors
from lmtools.evaluation.utterances import Utterance, read_tokens, require_names
from lmtools.morphology.phones import kana_phones
from lmtools.morphology.pronouncing import read_aloud
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array

PAUSE_REACH = 2
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SignTest:
    """Whether one system beats another in more utterances than chance explains.

    Attributes:
        better: The utterances in which the first system makes fewer word errors than the second.
        worse: Those in which it makes more.
        ties: Those in which both make as many. The test leaves them out.
        p_value: Of the exact two-sided binomial test; 1 if every utterance is a tie.
    """

    better: int
    worse: int
    ties: int
    p_value: float


def sign_test(first: Sequence[int], second: Sequence[int]) -> SignTest:
    """Compare two systems by their numbers of errors in each utterance."""
    # Slow to import, and needed only with a second system.
    from scipy.stats import binomtest

    differences = np.array(first) - np.array(second)
    better = int((differences < 0).sum())
    worse = int((differences > 0).sum())
    trials = better + worse
    p_value = float(binomtest(better, trials).pvalue) if trials else 1.0
    return SignTest(better, worse, ties=len(first) - trials, p_value=p_value)


def around_pauses(moves: Array, pauses: Iterable[int]) -> Errors:
    """The two reference words on each side of a pause, and what is inserted between those words."""
    is_inserted = moves == INSERTION
    is_reference_word = ~is_inserted
    words_before = np.cumsum(is_reference_word) - is_reference_word
    is_near = np.zeros(len(moves), bool)
    for pause in pauses:
        first_word = pause - PAUSE_REACH
        # What is inserted just before the first word lies outside.
        has_started = np.where(is_inserted, words_before > first_word, words_before >= first_word)
        is_near |= has_started & (words_before < pause + PAUSE_REACH)
    return Errors.of(moves[is_near])


def phones_of(words: Sequence[str]) -> list[str]:
    """Read in context, so that the split into words does not matter. An unreadable word is one phone, `spn`."""
    phones: list[str] = []
    for reading in read_aloud("".join(words)):
        phones += kana_phones(reading) or ["spn"]
    return phones


def _speaker_in(name: str) -> str:
    """An utterance's id up to its first - or _."""
    if re.search(".[-_]", name):
        return re.split("[-_]", name)[0]
    return "all"


@dataclass(frozen=True)
class AlignedUtterance:
    """What was said, the words that a system recognised, and the moves from the one to the other."""

    name: str
    reference: Utterance
    recognised: list[str]
    moves: Array

    @property
    def word_errors(self) -> Errors:
        return Errors.of(self.moves)


@dataclass(frozen=True)
class AlignedSystem:
    """A system's result for each utterance of the reference. It had none for `missing` of them."""

    utterances: list[AlignedUtterance]
    missing: int

    def word_errors(self) -> Errors:
        return Errors.total(utterance.word_errors for utterance in self.utterances)

    def errors_in_each_utterance(self) -> list[int]:
        return [utterance.word_errors.errors for utterance in self.utterances]

    def character_errors(self) -> Errors:
        total = Errors()
        for utterance in self.utterances:
            total += count_errors("".join(utterance.reference.words), "".join(utterance.recognised))
        return total

    def phone_errors(self) -> Errors | None:
        """None unless the reference is Japanese, since nothing else can be read aloud."""
        texts = ("".join(utterance.reference.words) for utterance in self.utterances)
        if not any(map(JAPANESE.search, texts)):
            return None
        total = Errors()
        for utterance in self.utterances:
            total += count_errors(phones_of(utterance.reference.words), phones_of(utterance.recognised))
        return total

    def errors_around_pauses(self) -> Errors:
        total = Errors()
        for utterance in self.utterances:
            total += around_pauses(utterance.moves, utterance.reference.pauses)
        return total

    def errors_by_speaker(self, speakers: Mapping[str, str]) -> dict[str, Errors]:
        """An utterance that `speakers` lacks goes to the speaker that its id names."""
        totals: dict[str, Errors] = {}
        for utterance in self.utterances:
            speaker = speakers.get(utterance.name) or _speaker_in(utterance.name)
            totals[speaker] = totals.get(speaker, Errors()) + utterance.word_errors
        return totals


def read_references(path: PathLike, *, with_fillers: bool) -> dict[str, Utterance]:
    """What was said, by the utterance's id."""
    references = {name: Utterance.of(tokens, with_fillers) for name, tokens in read_tokens(path).items()}
    if not any(reference.words for reference in references.values()):
        raise input_error(path, None, "holds no words; write an id and then the words on each line")
    return references


def align_system(path: PathLike, references: Mapping[str, Utterance], *, with_fillers: bool) -> AlignedSystem:
    """Read a system's results, and align them with the references. An utterance that it lacks counts as empty."""
    results = read_tokens(path)
    require_names(results, path, references, "the reference")
    missing = [name for name in references if name not in results]
    if missing:
        message = "%s lacks %d utterances, such as %s; their words count as deleted"
        _log.warning(message, path, len(missing), missing[0])

    utterances = []
    for name, reference in references.items():
        recognised = Utterance.of(results.get(name, []), with_fillers).words
        moves = align(reference.words, recognised)
        utterances.append(AlignedUtterance(name, reference, recognised, moves))
    return AlignedSystem(utterances, len(missing))
