"""The word and character errors of reranked lists, counted as `wer` counts them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from lmtools.evaluation.alignment import Errors
from lmtools.evaluation.matching import References
from lmtools.evaluation.wer import SignTest, errors_in_same_units, sign_test
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.nbest.ranking import ErrorCounter, ScoredLists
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
    """One list's errors in one unit."""

    before: Errors
    after: Errors
    best_possible: Errors


def _fewest(count: Callable[[int], Errors], bounds: list[int]) -> Errors:
    """The errors of the first hypothesis with the fewest. Those whose lower bound rules them out are not counted."""
    best = count(0).errors, 0
    for bound, rank in sorted(zip(bounds, range(len(bounds)), strict=True)):
        if (bound, rank) < best:
            best = min(best, (count(rank).errors, rank))
    return count(best[1])


def _list_errors(
    references: References, name: str, texts: Sequence[Sequence[str]], rank: int
) -> tuple[_Outcome, _Outcome, list[int]]:
    """In words; in characters; and the word errors of the hypothesis at `rank` and of the first, in the same units."""
    match = cache(lambda place: references.match(name, texts[place]))
    counts = (lambda place: match(place).word_errors, lambda place: match(place).character_path.errors)
    words, characters = (
        _Outcome(count(0), count(rank), _fewest(count, bounds))
        for count, bounds in zip(map(cache, counts), references.fewest_errors(name, texts), strict=True)
    )
    return words, characters, errors_in_same_units(references, name, [match(rank), match(0)])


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
