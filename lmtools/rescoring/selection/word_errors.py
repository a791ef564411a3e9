"""The word errors of choices between two recognisers: what each choice gains, and table 4 of Aono et al."""

from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np

from lmtools.evaluation.error_rates.lattice import texts_of
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.notation import folded
from lmtools.rescoring.selection.disputes import Dispute
from lmtools.rescoring.selection.stretches import Stretches
from lmtools.runtime.native import Array

# With more stretches than this, an utterance's bounds come from choosing each stretch by itself.
_MOST_ENUMERATED = 8


def _errors(dispute: Dispute, truths: References, choices: Iterable[int]) -> int:
    return truths.match(dispute.name, dispute.words(choices)).word_errors.errors


def true_words(stretches: Stretches, truths: References) -> dict[str, list[str]]:
    """Each utterance's true words, in the alternatives and the units that go with the first recogniser's."""
    words = {}
    for dispute in stretches.disputes:
        path = truths.match(dispute.name, dispute.first.written(slice(None))).word_path
        words[dispute.name] = list(map(folded, texts_of(path.said)))
    return words


def gains_of(stretches: Stretches, truths: References) -> Array:
    """For each stretch, the errors saved by taking the second recogniser there and nowhere else."""
    gains = []
    for dispute in stretches.disputes:
        count = len(dispute.stretches)
        errors_of_first = _errors(dispute, truths, [0] * count)
        for choices in np.eye(count, dtype=int):
            gains.append(errors_of_first - _errors(dispute, truths, choices))
    return np.array(gains, int)


def _candidates_for_bounds(gains: Array) -> list[Iterable[int]]:
    """Choices for one utterance, among which are the best and the worst."""
    if len(gains) <= _MOST_ENUMERATED:
        return list(product((0, 1), repeat=len(gains)))
    return [gains > 0, gains < 0]


def error_table(
    stretches: Stretches, truths: References, choices: Mapping[str, Array], gains: Array
) -> dict[str, list[int]]:
    """Each utterance's word errors by `first`, `second`, each method of `choices`, `upper_bound` and `lower_bound`."""
    methods = {"first": np.zeros(len(stretches), bool), "second": np.ones(len(stretches), bool), **choices}
    split_choices = {method: stretches.by_utterance(chosen) for method, chosen in methods.items()}
    split_gains = stretches.by_utterance(gains)
    table: dict[str, list[int]] = {name: [] for name in [*methods, "upper_bound", "lower_bound"]}
    for number, dispute in enumerate(stretches.disputes):
        seen = []
        for method, chosen in split_choices.items():
            errors = _errors(dispute, truths, chosen[number])
            table[method].append(errors)
            seen.append(errors)
        for candidate in _candidates_for_bounds(split_gains[number]):
            seen.append(_errors(dispute, truths, candidate))
        table["upper_bound"].append(min(seen))
        table["lower_bound"].append(max(seen))
    return table
