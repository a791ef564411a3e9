"""The phone errors of reranked lists, and the weight that makes them fewest."""

from collections.abc import Mapping, Sequence

from lmtools.evaluation.alignment import Errors
from lmtools.evaluation.lattice import Lattice, Unit, best_path, moves_of, words_heard, words_said
from lmtools.evaluation.matching import References
from lmtools.evaluation.notation import lattice_of, runs_in
from lmtools.evaluation.utterances import require_names
from lmtools.evaluation.wer import phone_errors, phones_of
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.phone_set import NAMES, PHONE_IDS, SILENCE, UnknownPhoneError
from lmtools.rescoring.durations.reranking import ScoredLists
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.runtime.files import PathLike

WEIGHTS_TRIED = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30)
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


class PhoneErrorCounter:
    """Counts the errors of any choice of hypotheses. Each hypothesis is aligned at most once."""

    def __init__(
        self, lists: ScoredLists, path: PathLike, reference: PathLike, truths: Mapping[str, list[str]]
    ) -> None:
        """Check that every utterance has a truth.

        Args:
            lists: The hypotheses to choose from.
            path: Where they were read from, for messages.
            reference: Where the truths were read from.
            truths: The tokens of each utterance, in words, katakana or phones.

        Raises:
            LmtoolsError: The reference lacks an utterance.
        """
        require_names(lists.nbest, path, truths, reference)
        self._lists = lists
        # A decoder's phones include those of its fillers.
        self._truths = References(truths, with_fillers=True)
        self._known: dict[tuple[str, int], Errors] = {}

    def _count(self, name: str, hypothesis: Hypothesis) -> Errors:
        match = self._truths.match(name, hypothesis.words)
        steps = match.character_steps()
        heard = _own_phones(hypothesis)
        if heard is None:
            heard = _phones_of_words(words_heard(steps))
        written = _written_phones(self._truths.tokens[name])
        if written is not None:
            return Errors.of(moves_of(best_path(written, [*map(Unit, heard)])))
        return phone_errors(match.reference, words_said(steps), heard, _phones_of_words)

    def errors(self, ranks: Mapping[str, int]) -> Errors:
        """The total, if each utterance takes the hypothesis at its rank."""
        total = Errors()
        for name, rank in ranks.items():
            if (name, rank) not in self._known:
                self._known[name, rank] = self._count(name, self._lists.hypothesis(name, rank))
            total += self._known[name, rank]
        return total

    def best_weight(self) -> float:
        """The smallest of `WEIGHTS_TRIED` that gives the fewest errors."""
        return min(WEIGHTS_TRIED, key=lambda weight: self.errors(self._lists.ranks(weight)).errors)
