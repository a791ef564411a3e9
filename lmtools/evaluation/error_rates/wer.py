"""Error rates (equations 21 and 22 of Ohta et al.), and the sign test between two systems."""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from lmtools.errors import input_error
from lmtools.evaluation.error_rates.alignment import EPSILON, INSERTION, Errors, count_errors
from lmtools.evaluation.error_rates.lattice import (
    PAUSE_UNIT,
    WORD_GRAPHS,
    AlignedPath,
    Alternatives,
    GraphBuilder,
    ScoredUnit,
    WordNetwork,
    align_networks,
    texts_of,
    units_in,
)
from lmtools.evaluation.error_rates.matching import AlignedUtterance, References
from lmtools.evaluation.error_rates.sentences import errors_by_sentence, sentence_starts
from lmtools.evaluation.error_rates.utterances import require_known_ids
from lmtools.morphology.phones import kana_phones
from lmtools.morphology.pronouncing import read_aloud
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Input
from lmtools.symbols import UNK

_WORDS_AROUND_PAUSE = 2
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SignTest:
    """Whether one system beats another in more utterances than chance explains.

    An utterance that is long, or the only one, counts as its sentences.

    Attributes:
        better: The utterances in which the first system makes fewer errors than the second.
        worse: Those in which it makes more.
        ties: Those in which both make as many. The test leaves them out.
        p_value: Of the exact two-sided binomial test; 1 if every utterance is a tie.
    """

    better: int
    worse: int
    ties: int
    p_value: float


def sign_test(first: Sequence[int], second: Sequence[int]) -> SignTest:
    # Slow to import, and needed only with a second system.
    from scipy.special import betainc

    differences = np.array(first) - np.array(second)
    better = int((differences < 0).sum())
    worse = int((differences > 0).sum())
    # The binomial tail for the side with fewer wins. `scipy.stats` has it too, but takes a second to import.
    tail = float(betainc(max(better, worse), min(better, worse) + 1, 0.5)) if abs(better - worse) > 1 else 0.5
    return SignTest(better, worse, ties=len(first) - better - worse, p_value=2 * tail)


def around_pauses(moves: Array, pauses: Iterable[int]) -> Errors:
    """The errors in the two reference words on each side of a pause, with the insertions between those words."""
    is_inserted = moves == INSERTION
    is_reference_word = ~is_inserted
    words_before = np.cumsum(is_reference_word) - is_reference_word
    is_near = np.zeros(len(moves), bool)
    for pause in pauses:
        first_word = pause - _WORDS_AROUND_PAUSE
        # What is inserted just before the first word lies outside.
        has_started = np.where(is_inserted, words_before > first_word, words_before >= first_word)
        is_near |= has_started & (words_before < pause + _WORDS_AROUND_PAUSE)
    return Errors.of(moves[is_near])


def _inner_pauses(path: AlignedPath) -> list[int]:
    """For each pause between two words of the reference, the number of words before it."""
    pauses = []
    words = 0
    for move, word in zip(path.trace.moves.tolist(), path.reference_words, strict=True):
        if word == PAUSE_UNIT:
            pauses.append(words)
        elif move not in (EPSILON, INSERTION):
            words += 1
    return [place for place in pauses if 0 < place < words]


def phones_of(words: Sequence[str]) -> list[str]:
    """The words' phones, read in context so that the split does not matter. An unreadable word is the phone `spn`."""
    phones: list[str] = []
    for is_unknown, group in groupby(words, lambda word: word == UNK):
        run = list(group)
        readings = [""] * len(run) if is_unknown else read_aloud("".join(run))
        for reading in readings:
            phones += kana_phones(reading) or ["spn"]
    return phones


def phone_errors(
    reference: WordNetwork,
    ref_words: Sequence[str],
    hyp_phones: Sequence[str],
    read: Callable[[Sequence[str]], list[str]] = phones_of,
) -> Errors:
    """Count phone errors, against whichever alternatives of the reference give fewer.

    Two choices are tried: `ref_words`, which are spelled most like the hypothesis, and the words that sound most like
    it. `read` gives the phones of words.
    """
    candidates = [ref_words]
    if any(isinstance(item, Alternatives) or item.kind == "optional" for item in reference):
        phones = GraphBuilder(lambda word: read([word]) or ["spn"]).graph(reference)
        path = align_networks(phones, WORD_GRAPHS.graph([*map(ScoredUnit, hyp_phones)]))
        closest = texts_of(path.reference_words)
        if closest != ref_words:
            candidates.append(closest)
    return min(
        (count_errors(read(words), hyp_phones) for words in candidates), key=lambda found: found.errors
    )


def _speaker_in(name: str) -> str:
    if re.search(".[-_]", name):
        return re.split("[-_]", name)[0]
    return "all"


@dataclass(frozen=True)
class AlignedSystem:
    """A system's hypotheses, matched with the reference by utterance id. `missing` counts the ids that it lacks."""

    matches: dict[str, AlignedUtterance]
    missing: int

    def word_errors(self) -> Errors:
        return Errors.total(match.word_errors for match in self.matches.values())

    def character_errors(self) -> Errors:
        return Errors.total(match.character_path.errors for match in self.matches.values())

    def character_and_phone_errors(self) -> tuple[Errors, Errors | None]:
        """The character and phone errors. The latter are None without Japanese, the only language with readings."""
        has_phones = any(match.is_japanese for match in self.matches.values())
        characters = phones = Errors()
        for match in self.matches.values():
            path = match.character_path
            characters += path.errors
            if has_phones:
                phones += phone_errors(
                    match.reference,
                    texts_of(path.reference_words),
                    phones_of(texts_of(path.hypothesis_words)),
                )
        return characters, phones if has_phones else None

    def errors_around_pauses(self) -> Errors:
        total = Errors()
        for match in self.matches.values():
            moves = match.word_path.trace.moves
            total += around_pauses(moves[moves != EPSILON], _inner_pauses(match.word_path))
        return total

    def errors_by_speaker(self, speakers: Mapping[str, str]) -> dict[str, Errors]:
        """Each speaker's word errors. For an utterance that `speakers` lacks, the speaker is taken from its id."""
        totals: dict[str, Errors] = {}
        for name, match in self.matches.items():
            speaker = speakers.get(name) or _speaker_in(name)
            totals[speaker] = totals.get(speaker, Errors()) + match.word_errors
        return totals


def require_words(path: Input, references: References) -> None:
    for name in references.tokens:
        if any(unit != PAUSE_UNIT for unit in units_in(references.match(name, []).reference)):
            return
    raise input_error(path, None, "holds no words; write an id and then the words on each line")


def align_system(path: Input, results: Mapping[str, list[str]], references: References) -> AlignedSystem:
    """Match the `results` read from `path` with the references. An utterance that they lack counts as empty."""
    require_known_ids(results, path, references.tokens, "the reference")
    missing = [name for name in references.tokens if name not in results]
    if missing:
        message = "%s lacks %d utterances, such as %s; their words count as deleted"
        _log.warning(message, path, len(missing), missing[0])
    matches = {name: references.match(name, results.get(name, [])) for name in references.tokens}
    return AlignedSystem(matches, len(missing))


def _in_same_units(
    references: References, name: str, matches: Sequence[AlignedUtterance]
) -> Sequence[AlignedUtterance]:
    """The matches of competing hypotheses. If the analyser had to split one of them, it splits them all."""
    if len({match.is_as_written for match in matches}) > 1:
        return [references.match(name, match.tokens, keeps_spaces=False) for match in matches]
    return matches


def errors_in_same_units(references: References, name: str, matches: Sequence[AlignedUtterance]) -> list[int]:
    return [match.word_errors.errors for match in _in_same_units(references, name, matches)]


def compare_systems(
    first: AlignedSystem, second: AlignedSystem, references: References
) -> tuple[SignTest, SignTest]:
    """The sign tests in words and in characters. A long talk gives a pair for each of its sentences."""
    in_words: tuple[list[int], list[int]] = [], []
    in_characters: tuple[list[int], list[int]] = [], []
    for name, match in first.matches.items():
        starts = sentence_starts(references.tokens[name], is_alone=len(first.matches) == 1)
        pair = [match, second.matches[name]]
        for errors, own in zip(in_words, _in_same_units(references, name, pair), strict=True):
            errors += errors_by_sentence(own.word_path, starts)
        for errors, own in zip(in_characters, pair, strict=True):
            errors += errors_by_sentence(own.character_path, starts)
    return sign_test(*in_words), sign_test(*in_characters)
