"""Section 3 of Aono et al.: on which words the second acoustic model has the higher likelihood (equation 1).

The paper force-aligns the reference with both models. We use the words that both recognised correctly instead.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.evaluation.error_rates.alignment import CORRECT, DELETION, align
from lmtools.rescoring.selection.disputes import AlignedPair
from lmtools.rescoring.selection.sides import CLASSES
from lmtools.runtime.native import Array

_MAX_GROUPS = 16
_MIN_GROUP_WORDS = 20


@dataclass(frozen=True)
class WinRate:
    """How the two acoustic models compare on a group of the words that both got right.

    Attributes:
        group: A part of speech, or a range of language likelihood.
        words: The number of words in the group.
        second_wins: The share of them on which the second model is likelier.
    """

    group: str
    words: int
    second_wins: float


def _score_per_second(timed_word: tuple[float, float, float]) -> float:
    start, end, score = timed_word
    return score / max(end - start, 1e-3)


def _shared_words(pair: AlignedPair, reference: list[str]) -> Iterator[tuple[int, float, bool]]:
    """For each word that both got right: its class, its language likelihood, and whether the second wins."""
    if not pair.is_timed:
        return
    first = pair.first
    moves = align(reference, first.words)
    is_right = moves[moves != DELETION] == CORRECT
    for region in pair.regions:
        if not region.agrees:
            continue
        pairs = zip(first.timed(region.first), pair.second.timed(region.second), strict=True)
        for place, (in_first, in_second) in enumerate(pairs, region.first.start):
            if is_right[place]:
                second_wins = _score_per_second(in_second) > _score_per_second(in_first)
                yield first.classes[place], float(first.log_probs[place]), second_wins


def _by_class(classes: Array, wins: Array) -> list[WinRate]:
    rates = []
    for number, name in enumerate(CLASSES):
        own = wins[classes == number]
        if len(own):
            rates.append(WinRate(name, len(own), float(own.mean())))
    return rates


def _by_likelihood(log_probs: Array, wins: Array) -> list[WinRate]:
    groups = np.clip(len(log_probs) // _MIN_GROUP_WORDS, 1, _MAX_GROUPS)
    rates = []
    for group in np.array_split(np.argsort(log_probs, kind="stable"), groups):
        name = f"{log_probs[group[0]]:.2f} to {log_probs[group[-1]]:.2f}"
        rates.append(WinRate(name, len(group), float(wins[group].mean())))
    return rates


def win_rates(
    aligned_pairs: Sequence[AlignedPair], references: Mapping[str, list[str]]
) -> tuple[list[WinRate], list[WinRate]]:
    """The win rates by part of speech, and in equal groups by language likelihood. Both are empty without timings."""
    rows = [row for pair in aligned_pairs for row in _shared_words(pair, references[pair.name])]
    if not rows:
        return [], []
    classes, log_probs, wins = np.array(rows).T
    return _by_class(classes, wins), _by_likelihood(log_probs, wins)
