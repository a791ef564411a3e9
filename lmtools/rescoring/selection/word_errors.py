"""The word errors of choices between two recognisers: what each choice gains, and table 4 of Aono et al."""

from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np

from lmtools.evaluation.alignment import count_errors
from lmtools.rescoring.selection.disputes import Dispute
from lmtools.rescoring.selection.stretches import Stretches
from lmtools.runtime.native import Array

# With more stretches than this, an utterance's bounds come from choosing each stretch by itself.
_MOST_ENUMERATED = 8


def _errors(dispute: Dispute, truth: list[str], choices: Iterable[int]) -> int:
    return count_errors(truth, dispute.words(choices)).errors


def gains_of(stretches: Stretches, truths: Mapping[str, list[str]]) -> Array:
    """Find out which recogniser is better in each stretch.

    Args:
        stretches: Where the two differ.
        truths: Each utterance's true words.

    Returns:
        For each stretch, the errors saved by taking the second recogniser there and nowhere else.
    """
    gains = []
    for dispute in stretches.disputes:
        truth = truths[dispute.name]
        count = len(dispute.stretches)
        errors_of_first = _errors(dispute, truth, [0] * count)
        for choices in np.eye(count, dtype=int):
            gains.append(errors_of_first - _errors(dispute, truth, choices))
    return np.array(gains, int)


def _candidates_for_bounds(gains: Array) -> list[Iterable[int]]:
    """Choices for one utterance, among which are the best and the worst."""
    if len(gains) <= _MOST_ENUMERATED:
        return list(product((0, 1), repeat=len(gains)))
    return [gains > 0, gains < 0]


def error_table(
    stretches: Stretches, truths: Mapping[str, list[str]], choices: Mapping[str, Array], gains: Array
) -> dict[str, int]:
    """Count the word errors of each way to choose.

    Args:
        stretches: Where the two recognisers differ.
        truths: Each utterance's true words.
        choices: For each method, whether it takes the second recogniser in each stretch.
        gains: From `gains_of`.

    Returns:
        The errors of `first`, `second`, each method, `upper_bound` and `lower_bound`.
    """
    methods = {"first": np.zeros(len(stretches), bool), "second": np.ones(len(stretches), bool), **choices}
    split_choices = {method: stretches.by_utterance(chosen) for method, chosen in methods.items()}
    split_gains = stretches.by_utterance(gains)
    totals = dict.fromkeys([*methods, "upper_bound", "lower_bound"], 0)
    for number, dispute in enumerate(stretches.disputes):
        truth = truths[dispute.name]
        seen = []
        for method, chosen in split_choices.items():
            errors = _errors(dispute, truth, chosen[number])
            totals[method] += errors
            seen.append(errors)
        for candidate in _candidates_for_bounds(split_gains[number]):
            seen.append(_errors(dispute, truth, candidate))
        totals["upper_bound"] += min(seen)
        totals["lower_bound"] += max(seen)
    return totals
