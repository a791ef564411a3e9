"""The phone errors of reranked lists."""

from collections.abc import Mapping, Sequence
from functools import partial

from lmtools.evaluation.alignment import Errors
from lmtools.evaluation.lattice import Lattice, Unit, best_path, moves_of, words_heard, words_said
from lmtools.evaluation.matching import References
from lmtools.evaluation.notation import lattice_of, runs_in
from lmtools.evaluation.wer import phone_errors, phones_of
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.phone_set import NAMES, PHONE_IDS, SILENCE, UnknownPhoneError
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.ranking import ErrorCounter, ScoredLists

_PHONE_TOKENS = frozenset((*NAMES, "sp", "silB", "silE"))


def _phones_of_words(words: Sequence[str]) -> list[str]:
    """Katakana is read as it is written, and other text is analysed."""
    text = "".join(words)
    is_katakana = all("ァ" <= character <= "ー" for character in text)
    return list(kana_phones(text)) if is_katakana else phones_of(words)


def _without_silence(phones: Sequence[str]) -> list[str]:
    return [phone for phone in phones if PHONE_IDS[phone] != SILENCE]


def _written_phones(tokens: list[str]) -> Lattice | None:
    """The phones of a reference that is written in phones."""
    runs = [[token.text for token in run if token.role != "pause"] for run in runs_in(tokens)]
    if not all(map(_PHONE_TOKENS.issuperset, runs)):
        return None
    return lattice_of(tokens, [[*map(Unit, _without_silence(run))] for run in runs])


def _own_phones(hypothesis: Hypothesis) -> list[str] | None:
    """The decoder's phones, or its words if those are phones."""
    try:
        phones = PHONE_IDS.each(hypothesis.phones)
    except UnknownPhoneError:
        phones = []
    if phones:
        return [NAMES[phone] for phone in phones if phone != SILENCE]
    return _without_silence(hypothesis.words) if _PHONE_TOKENS.issuperset(hypothesis.words) else None


def _count(references: References, name: str, hypothesis: Hypothesis) -> Errors:
    match = references.match(name, hypothesis.words)
    steps = match.character_steps()
    heard = _own_phones(hypothesis)
    if heard is None:
        heard = _phones_of_words(words_heard(steps))
    written = _written_phones(references.tokens[name])
    if written is not None:
        return Errors.of(moves_of(best_path(written, [*map(Unit, heard)])))
    return phone_errors(match.reference, words_said(steps), heard, _phones_of_words)


def phone_counter(lists: ScoredLists, truths: Mapping[str, list[str]]) -> ErrorCounter:
    """Counts phone errors against `truths`: the tokens of each utterance, in words, katakana or phones."""
    # A decoder's phones include those of its fillers.
    return ErrorCounter(lists, partial(_count, References(truths, with_fillers=True)))
