"""The phone errors of reranked lists, and the weight that makes them fewest."""

from collections.abc import Mapping

from lmtools.evaluation.alignment import Errors, count_errors
from lmtools.evaluation.utterances import Utterance, read_tokens, require_names
from lmtools.evaluation.wer import phones_of
from lmtools.morphology.phones import kana_phones
from lmtools.rescoring.durations.phone_set import NAMES, PHONE_IDS, SILENCE, UnknownPhoneError
from lmtools.rescoring.durations.reranking import ScoredLists
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.runtime.files import PathLike

WEIGHTS_TRIED = (0, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30)
_PHONE_TOKENS = frozenset((*NAMES, "sp", "silB", "silE"))


def _phones_of_tokens(tokens: list[str]) -> list[str]:
    """Phones stand as they are, katakana is read as it is written, and other text is analysed."""
    if _PHONE_TOKENS.issuperset(tokens):
        return [token for token in tokens if PHONE_IDS[token] != SILENCE]
    words = Utterance.of(tokens, with_fillers=True).words
    text = "".join(words)
    is_katakana = all("ァ" <= character <= "ー" for character in text)
    return list(kana_phones(text)) if is_katakana else phones_of(words)


def _heard_phones(hypothesis: Hypothesis) -> list[str]:
    """The decoder's own phones, or else those of its words."""
    try:
        phones = PHONE_IDS.each(hypothesis.phones)
    except UnknownPhoneError:
        phones = []
    if not phones:
        return _phones_of_tokens(list(hypothesis.words))
    return [NAMES[phone] for phone in phones if phone != SILENCE]


class PhoneErrorCounter:
    """Counts the errors of any choice of hypotheses. Each hypothesis is aligned at most once."""

    def __init__(self, lists: ScoredLists, path: PathLike, reference: PathLike) -> None:
        """Read the truth.

        Args:
            lists: The hypotheses to choose from.
            path: Where they were read from, for messages.
            reference: The true text, in words, katakana or phones.

        Raises:
            LmtoolsError: The reference lacks an utterance.
        """
        truths = read_tokens(reference)
        require_names(lists.nbest, path, truths, reference)
        self._lists = lists
        self._truths = {name: _phones_of_tokens(truths[name]) for name in lists.nbest}
        self._known: dict[tuple[str, int], Errors] = {}

    def errors(self, ranks: Mapping[str, int]) -> Errors:
        """The total, if each utterance takes the hypothesis at its rank."""
        total = Errors()
        for name, rank in ranks.items():
            if (name, rank) not in self._known:
                heard = _heard_phones(self._lists.hypothesis(name, rank))
                self._known[name, rank] = count_errors(self._truths[name], heard)
            total += self._known[name, rank]
        return total

    def best_weight(self) -> float:
        """The smallest of `WEIGHTS_TRIED` that gives the fewest errors."""
        return min(WEIGHTS_TRIED, key=lambda weight: self.errors(self._lists.ranks(weight)).errors)
