"""The phone errors of reranked lists. In reference and hypothesis alike, a doubled vowel counts as one long one."""

from collections.abc import Mapping, Sequence
from functools import cache

from lmtools.evaluation.error_rates.alignment import Errors, count_errors
from lmtools.evaluation.error_rates.lattice import (
    WORD_GRAPHS,
    Alternatives,
    ScoredUnit,
    WordNetwork,
    align_networks,
    texts_of,
)
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.notation import network_of, runs_in
from lmtools.evaluation.error_rates.splitting import normalised_forms
from lmtools.evaluation.error_rates.wer import phone_errors, phones_of
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.long_vowels import doubled_names, joined_names
from lmtools.rescoring.durations.phone_set import PHONE_IDS, PHONE_NAMES, SILENCE, UnknownPhoneError
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.ranking import ErrorCounter, ScoredLists
from lmtools.runtime.memo import Memo

_PHONE_TOKENS = frozenset((*PHONE_NAMES, "sp", "silB", "silE"))


def _phones_of_words(words: Sequence[str]) -> list[str]:
    """The phones of words. Katakana is read as it is written, and other text is analysed for its reading."""
    text = "".join(words)
    is_katakana = all("ァ" <= character <= "ー" for character in text)
    return joined_names(kana_phones(text) if is_katakana else phones_of(words))


def _without_silence(phones: Sequence[str]) -> list[str]:
    return [phone for phone in phones if PHONE_IDS[phone] != SILENCE]


def _phone_network(tokens: list[str]) -> WordNetwork | None:
    """The network of a reference that is written in phones, with long vowels doubled; None if it is not in phones."""
    runs = [[token.text for token in run if token.role != "pause"] for run in runs_in(tokens)]
    if not all(map(_PHONE_TOKENS.issuperset, runs)):
        return None
    return network_of(tokens, [[*map(ScoredUnit, doubled_names(_without_silence(run)))] for run in runs])


def _decoder_phones(hypothesis: Hypothesis) -> list[str] | None:
    """A hypothesis's phones without silence: its alignment's, or its words if those are phones; or else None."""
    try:
        phones = PHONE_IDS.each(hypothesis.phones)
    except UnknownPhoneError:
        phones = []
    if phones:
        return [PHONE_NAMES[phone] for phone in phones if phone != SILENCE]
    return _without_silence(hypothesis.words) if _PHONE_TOKENS.issuperset(hypothesis.words) else None


class _PhoneReferences:
    def __init__(self, references: Mapping[str, list[str]]) -> None:
        # A decoder's phones include those of its fillers.
        self._references = References(references, with_fillers=True)
        self._unambiguous = Memo(self._unambiguous_phones)

    def _unambiguous_phones(self, name: str) -> list[str] | None:
        """The phones of a reference, or None if it allows choices and so must be aligned with each hypothesis."""
        tokens = self._references.tokens[name]
        in_phones = _phone_network(tokens)
        network = self._references.match(name, ()).reference if in_phones is None else in_phones
        texts = []
        for item in network:
            if isinstance(item, Alternatives) or item.kind == "optional":
                return None
            if item.kind == "plain":
                texts.append(item.text)
        if in_phones is not None:
            return joined_names(texts)
        return _phones_of_words(texts) if len(normalised_forms(tokens, with_fillers=True)) == 1 else None

    def count(self, name: str, hypothesis: Hypothesis) -> Errors:
        match = cache(lambda: self._references.match(name, hypothesis.words))
        own = _decoder_phones(hypothesis)
        phones = (
            _phones_of_words(texts_of(match().character_path.hypothesis_words))
            if own is None
            else joined_names(own)
        )

        unambiguous = self._unambiguous[name]
        if unambiguous is not None:
            return count_errors(unambiguous, phones)
        in_phones = _phone_network(self._references.tokens[name])
        if in_phones is not None:
            path = align_networks(
                WORD_GRAPHS.graph(in_phones), WORD_GRAPHS.graph([*map(ScoredUnit, doubled_names(phones))])
            )
            return count_errors(joined_names(texts_of(path.reference_words)), phones)
        return phone_errors(
            match().reference, texts_of(match().character_path.reference_words), phones, _phones_of_words
        )


def phone_counter(lists: ScoredLists, references: Mapping[str, list[str]]) -> ErrorCounter:
    """A counter of phone errors against `references`: each utterance's tokens, in words, katakana or phones."""
    return ErrorCounter(lists, _PhoneReferences(references).count)
