"""The word errors of choices between two recognisers: what each choice gains, and table 4 of Aono et al."""

from collections.abc import Iterable, Mapping
from itertools import product

import numpy as np

from lmtools.evaluation.error_rates.lattice import texts_of
from lmtools.evaluation.error_rates.matching import References
from lmtools.evaluation.error_rates.notation import folded
from lmtools.rescoring.selection.disputes import AlignedPair
from lmtools.rescoring.selection.stretches import Stretches
from lmtools.runtime.native import Array

_MAX_ENUMERATED = 8


def _errors(pair: AlignedPair, references: References, choices: Iterable[int]) -> int:
    return references.match(pair.name, pair.words(choices)).word_errors.errors


def reference_words(stretches: Stretches, references: References) -> dict[str, list[str]]:
    """Each utterance's reference words, in the alternatives and tokenization that best match the first recogniser."""
    words = {}
    for pair in stretches.aligned_pairs:
        path = references.match(pair.name, pair.first.written(slice(None))).word_path
        words[pair.name] = list(map(folded, texts_of(path.reference_words)))
    return words


def gains_of(stretches: Stretches, references: References) -> Array:
    """For each stretch, the errors saved by taking the second recogniser there and nowhere else."""
    gains = []
    for pair in stretches.aligned_pairs:
        count = len(pair.stretches)
        errors_of_first = _errors(pair, references, [0] * count)
        for choices in np.eye(count, dtype=int):
            gains.append(errors_of_first - _errors(pair, references, choices))
    return np.array(gains, int)


def _candidates_for_bounds(gains: Array) -> list[Iterable[int]]:
    """The choices to try for an utterance's bounds: all, or with many stretches the greedy best and worst."""
    if len(gains) <= _MAX_ENUMERATED:
        return list(product((0, 1), repeat=len(gains)))
    return [gains > 0, gains < 0]


def error_table(
    stretches: Stretches, references: References, choices: Mapping[str, Array], gains: Array
) -> dict[str, list[int]]:
    """Each utterance's word errors by `first`, `second`, each method of `choices`, `upper_bound` and `lower_bound`."""
    methods = {"first": np.zeros(len(stretches), bool), "second": np.ones(len(stretches), bool), **choices}
    split_choices = {method: stretches.by_utterance(chosen) for method, chosen in methods.items()}
    split_gains = stretches.by_utterance(gains)
    table: dict[str, list[int]] = {name: [] for name in [*methods, "upper_bound", "lower_bound"]}
    for number, pair in enumerate(stretches.aligned_pairs):
        for method, chosen in split_choices.items():
            table[method].append(_errors(pair, references, chosen[number]))
        counts = [table[method][-1] for method in methods]
        counts += [_errors(pair, references, each) for each in _candidates_for_bounds(split_gains[number])]
        table["upper_bound"].append(min(counts))
        table["lower_bound"].append(max(counts))
    return table
