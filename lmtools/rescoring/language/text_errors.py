"""The word and character errors of reranked lists, counted as `wer` counts them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.evaluation.error_rates.matching import AlignedUtterance, References
from lmtools.evaluation.error_rates.wer import SignTest, errors_in_same_units, sign_test
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.ranking import ErrorCounter, ScoredLists
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array


@dataclass(frozen=True)
class ErrorChange:
    """The errors before and after reranking, in words or in characters.

    Attributes:
        before: The errors of the first hypotheses.
        after: The errors of the chosen hypotheses.
        best_possible: The oracle's errors: those of the best hypothesis of each list.
        sign_test: The sign test of the chosen hypotheses against the first, by these errors.
    """

    before: Errors
    after: Errors
    best_possible: Errors
    sign_test: SignTest


def character_counter(lists: ScoredLists, references: References) -> ErrorCounter:
    """A counter of character errors, which, unlike word errors, do not depend on how a hypothesis is tokenized."""

    def count(name: str, hypothesis: Hypothesis) -> Errors:
        return references.match(name, hypothesis.words).character_path.errors

    return ErrorCounter(lists, count)


class _Outcome(NamedTuple):
    before: Errors
    after: Errors
    best_possible: Errors


def _outcome(errors: Mapping[int, Errors], bounds: list[int], chosen: int) -> _Outcome:
    """The errors of one list's first, chosen and oracle hypotheses. The oracle is the first with the fewest errors.

    `errors` is computed on demand by rank, so a hypothesis that its lower bound in `bounds` rules out is not aligned.
    """
    best = min((errors[rank].errors, rank) for rank in (0, chosen))
    for bound, rank in sorted(zip(bounds, range(len(bounds)), strict=True)):
        if (bound, rank) < best:
            best = min(best, (errors[rank].errors, rank))
    return _Outcome(errors[0], errors[chosen], errors[best[1]])


def _list_errors(
    references: References, name: str, texts: Sequence[Sequence[str]], chosen: int
) -> tuple[_Outcome, _Outcome, list[int]]:
    """One list's outcomes in words and in characters, and the word errors of (chosen, first) for the sign test."""
    matches: Memo[int, AlignedUtterance] = Memo(lambda rank: references.match(name, texts[rank]))
    word_bounds, character_bounds = references.fewest_errors(name, texts)
    words = _outcome(Memo(lambda rank: matches[rank].word_errors), word_bounds, chosen)
    characters = _outcome(Memo(lambda rank: matches[rank].character_path.errors), character_bounds, chosen)
    return words, characters, errors_in_same_units(references, name, [matches[chosen], matches[0]])


def _change(outcomes: Sequence[_Outcome], pairs: Iterable[Sequence[int]]) -> ErrorChange:
    before, after, best_possible = map(Errors.total, zip(*outcomes, strict=True))
    return ErrorChange(before, after, best_possible, sign_test(*zip(*pairs, strict=True)))


def error_changes(
    lists: ScoredLists, ranks: Array, references: References
) -> tuple[ErrorChange, ErrorChange]:
    """The change in word errors and in character errors from the first hypotheses to the ones at `ranks`."""
    rows = [
        _list_errors(references, name, [hypothesis.words for hypothesis in hypotheses] or [()], rank)
        for (name, hypotheses), rank in zip(lists.nbest.items(), ranks.tolist(), strict=True)
    ]
    words, characters, word_pairs = zip(*rows, strict=True)
    character_pairs = [(own.after.errors, own.before.errors) for own in characters]
    return _change(words, word_pairs), _change(characters, character_pairs)
