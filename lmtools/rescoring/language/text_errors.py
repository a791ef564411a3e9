"""The word and character errors of reranked lists, counted as `wer` counts them."""

from dataclasses import dataclass

from lmtools.evaluation.alignment import Errors
from lmtools.evaluation.lattice import moves_of
from lmtools.evaluation.matching import References
from lmtools.evaluation.wer import AlignedSystem, SignTest, compare_systems, sign_test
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
        return Errors.of(moves_of(references.match(name, hypothesis.words).character_steps()))

    return ErrorCounter(lists, count)


def _change(counter: ErrorCounter, lists: ScoredLists, ranks: Array, test: SignTest) -> ErrorChange:
    return ErrorChange(
        before=counter.errors(lists.first_ranks),
        after=counter.errors(ranks),
        best_possible=counter.errors(counter.best_ranks()),
        sign_test=test,
    )


def character_change(lists: ScoredLists, ranks: Array, references: References) -> ErrorChange:
    """Compare the hypotheses at `ranks` with the first, in characters."""
    counter = character_counter(lists, references)
    after = counter.by_utterance(ranks).tolist()
    before = counter.by_utterance(lists.first_ranks).tolist()
    return _change(counter, lists, ranks, sign_test(after, before))


def word_change(lists: ScoredLists, ranks: Array, references: References) -> ErrorChange:
    """Compare the hypotheses at `ranks` with the first, in words."""

    def aligned(own_ranks: Array) -> AlignedSystem:
        tokens = {name: list(chosen.words) for name, chosen in lists.chosen(own_ranks).items()}
        matches = {name: references.match(name, words) for name, words in tokens.items()}
        return AlignedSystem(tokens, matches, missing=0)

    counter = ErrorCounter(lists, lambda name, heard: references.match(name, heard.words).word_errors)
    test = compare_systems(aligned(ranks), aligned(lists.first_ranks), references)
    return _change(counter, lists, ranks, test)
