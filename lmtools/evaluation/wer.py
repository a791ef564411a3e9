"""Error rates (equations 21 and 22 of Ohta et al.), and the sign test between two systems."""

import logging
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.corpus.normalise import JAPANESE
from lmtools.errors import input_error
from lmtools.evaluation.alignment import INSERTION, Errors, align, count_errors
from lmtools.evaluation.utterances import Utterance, read_speakers, read_tokens, require_names
from lmtools.morphology.phones import kana_phones
from lmtools.morphology.pronouncing import read_aloud
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array
from lmtools.runtime.results import Result

PAUSE_REACH = 2
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class SignTest:
    """The utterances in which the first system makes fewer word errors, and more. `p_value` is two-sided."""

    better: int
    worse: int
    ties: int
    p_value: float


def sign_test(first: Sequence[int], second: Sequence[int]) -> SignTest:
    differences = np.array(first) - np.array(second)
    better, worse = int((differences < 0).sum()), int((differences > 0).sum())
    trials = better + worse
    whole = math.lgamma(trials + 1) - trials * math.log(2)
    tail = sum(
        math.exp(whole - math.lgamma(k + 1) - math.lgamma(trials - k + 1))
        for k in range(min(better, worse) + 1)
    )
    return SignTest(better, worse, len(first) - trials, min(1.0, 2 * tail))


@dataclass(frozen=True)
class ErrorRates(Result):
    """`phones` is None unless the reference is Japanese. `missing` utterances had no hypothesis."""

    utterances: int
    missing: int
    words: Errors
    characters: Errors
    phones: Errors | None
    around_pauses: Errors
    speakers: dict[str, Errors]
    against: Errors | None
    sign_test: SignTest | None


def around_pauses(moves: Array, pauses: Iterable[int]) -> Errors:
    """The two reference words on each side of a pause, and what is inserted between those words."""
    inserted = moves == INSERTION
    words_before = np.cumsum(~inserted) - ~inserted
    near = np.zeros(len(moves), bool)
    for pause in pauses:
        near |= (pause - PAUSE_REACH + inserted <= words_before) & (words_before < pause + PAUSE_REACH)
    return Errors.of(moves[near])


def phones_of(words: Sequence[str]) -> list[str]:
    """Read in context, so that the split into words does not matter. An unreadable word is one phone, `spn`."""
    return [phone for reading in read_aloud("".join(words)) for phone in kana_phones(reading) or ["spn"]]


def matched_to(names: Iterable[str], path: PathLike) -> dict[str, list[str]]:
    """A system's tokens for the reference's utterances. One that it lacks counts as empty."""
    found, wanted = read_tokens(path), dict.fromkeys(names)
    require_names(found, path, wanted, "the reference")
    if missing := [name for name in wanted if name not in found]:
        _log.warning(
            "%s lacks %d utterances, such as %s; their words count as deleted", path, len(missing), missing[0]
        )
    return found


def _speaker(name: str, speakers: Mapping[str, str]) -> str:
    return speakers.get(name) or (re.split("[-_]", name)[0] if re.search(".[-_]", name) else "all")


def error_rates(
    reference: PathLike,
    hypothesis: PathLike,
    *,
    against: PathLike | None = None,
    utt2spk: PathLike | None = None,
    score_fillers: bool = False,
) -> ErrorRates:
    """Word, character and phone errors of a system. `against` is a second system, for the sign test."""
    truths = {name: Utterance.of(tokens, score_fillers) for name, tokens in read_tokens(reference).items()}
    if not any(truth.words for truth in truths.values()):
        raise input_error(reference, None, "holds no words; write an id and then the words on each line")
    speakers = read_speakers(utt2spk) if utt2spk else {}

    def pairs(found: dict[str, list[str]]) -> list[tuple[list[str], list[str]]]:
        return [
            (truth.words, Utterance.of(found.get(name, []), score_fillers).words)
            for name, truth in truths.items()
        ]

    first = pairs(found := matched_to(truths, hypothesis))
    alignments = [align(*pair) for pair in first]
    errors = list(map(Errors.of, alignments))
    by_speaker: dict[str, Errors] = {}
    for name, own in zip(truths, errors, strict=True):
        by_speaker[_speaker(name, speakers)] = by_speaker.get(_speaker(name, speakers), Errors()) + own
    is_japanese = any(JAPANESE.search("".join(words)) for words, _ in first)
    second = [count_errors(*pair) for pair in pairs(matched_to(truths, against))] if against else None
    return ErrorRates(
        utterances=len(truths),
        missing=len(truths) - len(found),
        words=sum(errors, Errors()),
        characters=sum((count_errors(*map("".join, pair)) for pair in first), Errors()),
        phones=sum((count_errors(*map(phones_of, pair)) for pair in first), Errors())
        if is_japanese
        else None,
        around_pauses=sum(
            map(around_pauses, alignments, (truth.pauses for truth in truths.values())), Errors()
        ),
        speakers=by_speaker,
        against=sum(second, Errors()) if second else None,
        sign_test=sign_test([e.errors for e in errors], [e.errors for e in second]) if second else None,
    )
