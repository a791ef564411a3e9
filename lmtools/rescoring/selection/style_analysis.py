"""Section 3 of Aono et al.: on which words the second acoustic model has the higher likelihood (equation 1).

The paper aligns the true words with both models. Here, the words that both recognised correctly stand in.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from lmtools.evaluation.alignment import CORRECT, DELETION, align
from lmtools.rescoring.selection.disputes import CLASSES, Dispute

_MOST_GROUPS, _LEAST_WORDS = 16, 20


@dataclass(frozen=True)
class WinRate:
    group: str
    words: int
    second_wins: float


def _shared_words(dispute: Dispute, truth: list[str]) -> Iterator[tuple[int, float, bool]]:
    """Each such word's class and language likelihood, and whether the second scores more for each second of it."""
    first, second = dispute.sides
    moves = align(truth, first.words)
    right = moves[moves != DELETION] == CORRECT
    for agree, span, other in dispute.runs if dispute.is_timed else ():
        pairs = zip(first.timed(span), second.timed(other), strict=True) if agree else ()
        for at, timed in enumerate(pairs, span.start):
            rates = [score / max(end - start, 1e-3) for start, end, score in timed]
            if right[at]:
                yield first.classes[at], float(first.logs[at]), rates[1] > rates[0]


def win_rates(
    disputes: Sequence[Dispute], truths: Mapping[str, list[str]]
) -> tuple[list[WinRate], list[WinRate]]:
    """By part of speech, and in equal groups by language likelihood. Both are empty unless words are timed."""
    rows = [row for dispute in disputes for row in _shared_words(dispute, truths[dispute.name])]
    if not rows:
        return [], []
    classes, logs, wins = np.array(rows).T
    by_class = [
        WinRate(name, int(own.sum()), float(wins[own].mean()))
        for number, name in enumerate(CLASSES)
        if (own := classes == number).any()
    ]
    groups = np.array_split(
        np.argsort(logs, kind="stable"), min(max(len(rows) // _LEAST_WORDS, 1), _MOST_GROUPS)
    )
    return by_class, [
        WinRate(f"{logs[group[0]]:.2f} to {logs[group[-1]]:.2f}", len(group), float(wins[group].mean()))
        for group in groups
    ]
