"""The word and character errors of reranked lists, counted as `wer` counts them."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.evaluation.error_rates.matching import Match, References
from lmtools.evaluation.error_rates.wer import SignTest, errors_in_same_units, sign_test
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.ranking import ErrorCounter, ScoredLists
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array


@dataclass(frozen=True)
class ErrorChange:
    """What reranking did to the errors in one unit.

    Attributes:
        before: The errors of the first hypotheses.
        after: Those of the chosen ones.
        best_possible: Those of the hypothesis with the fewest in each list.
        sign_test: The chosen hypotheses against the first, by their errors in this unit.
    """

    before: Errors
    after: Errors
    best_possible: Errors
    sign_test: SignTest


def character_counter(lists: ScoredLists, references: References) -> ErrorCounter:
    """Counts character errors, which do not depend on how a wrong text is split."""

    def count(name: str, hypothesis: Hypothesis) -> Errors:
        return references.match(name, hypothesis.words).character_path.errors

    return ErrorCounter(lists, count)


class _Outcome(NamedTuple):
    before: Errors
    after: Errors
    best_possible: Errors


def _outcome(errors: Mapping[int, Errors], bounds: list[int], chosen: int) -> _Outcome:
    """The best is the first with the fewest errors. Those whose lower bound rules them out are never counted."""
    best = min((errors[rank].errors, rank) for rank in (0, chosen))
    for bound, rank in sorted(zip(bounds, range(len(bounds)), strict=True)):
        if (bound, rank) < best:
            best = min(best, (errors[rank].errors, rank))
    return _Outcome(errors[0], errors[chosen], errors[best[1]])


def _list_errors(
    references: References, name: str, texts: Sequence[Sequence[str]], chosen: int
) -> tuple[_Outcome, _Outcome, list[int]]:
    """In words; in characters; and the word errors of the chosen hypothesis and of the first, in the same units."""
    matches: Memo[int, Match] = Memo(lambda rank: references.match(name, texts[rank]))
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
    """Compare the hypotheses at `ranks` with the first, in words and in characters."""
    rows = [
        _list_errors(references, name, [hypothesis.words for hypothesis in hypotheses] or [()], rank)
        for (name, hypotheses), rank in zip(lists.nbest.items(), ranks.tolist(), strict=True)
    ]
    words, characters, word_pairs = zip(*rows, strict=True)
    character_pairs = [(own.after.errors, own.before.errors) for own in characters]
    return _change(words, word_pairs), _change(characters, character_pairs)
