"""The second half of estimation: from single words up, each order's probabilities need those of the last."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lmtools.counts.runs import lower_bounds
from lmtools.counts.table import Table, context_starts, locate
from lmtools.ngram.adjust_counts import Candidates
from lmtools.ngram.smoothing import Smoother
from lmtools.runtime.native import Array
from lmtools.runtime.spill import Spilled, spill


@dataclass(frozen=True)
class Level:
    """The kept n-grams of one order, in sorted parts. Each part holds words and probabilities."""

    parts: Sequence[Spilled]

    def __len__(self) -> int:
        return sum(part.rows for part in self.parts)

    def read(self, array: int, start: int, stop: int) -> Array:
        pieces, first = [self.parts[0].read(array, 0, 0)], 0
        for part in self.parts:
            if start < first + part.rows and first < stop:
                pieces.append(part.read(array, max(start - first, 0), min(stop - first, part.rows)))
            first += part.rows
        return np.concatenate(pieces)

    def rank(self, words: Array) -> int:
        """How many n-grams sort before these words."""
        parts = [part for part in self.parts if part.rows]
        last = max(bisect(parts, words.tolist(), key=lambda part: part.read(0, 0, 1)[0].tolist()) - 1, 0)
        return sum(part.rows for part in parts[:last]) + int(
            lower_bounds(parts[last].mapped(0), words[None])[0]
        )


@dataclass(frozen=True)
class Replies:
    """The probability of each row that one partition read, run by run; NaN if it was not kept."""

    probabilities: Spilled
    offsets: Array


@dataclass(frozen=True)
class Estimated:
    """One partition's n-grams, and the back-off weights of the order below from row `first_context` on."""

    ngrams: Spilled
    replies: Replies
    first_context: int
    backoffs: Spilled


def _lower_probabilities(candidates: Candidates, table: Table, below: Sequence[Replies] | Spilled) -> Array:
    if isinstance(below, Spilled):
        return np.asarray(below.read(0)[table.words[:, 1]])
    run = candidates.number
    replies = [part.probabilities.read(0, *part.offsets[run : run + 2].tolist()) for part in below]
    return np.asarray(np.concatenate(replies)[candidates.arrays.read(4)])


def ascend(
    smoother: Smoother, folder: Path, level: Level, below: Sequence[Replies] | Spilled, candidates: Candidates
) -> Estimated:
    """`level` is the order below. `below` has its replies, or for single words a probability by id."""
    table = Table(*(candidates.arrays.read(array) for array in range(3)))
    totals, lower = candidates.arrays.read(3), _lower_probabilities(candidates, table, below)
    name = f"{table.shape[0]}-{candidates.number}"

    first = level.rank(table.words[0, :-1]) if len(table) else 0
    stop = min(level.rank(table.words[-1, :-1]) + 1, len(level)) if len(table) else 0
    contexts = locate(table.words, level.read(0, first, stop))
    # A prefix or suffix is never rarer than its n-gram, but rounding can put it just under the cut-off.
    kept = (contexts >= 0) & ~np.isnan(lower)
    if not kept.all():
        table, totals, lower, contexts = table[kept], totals[kept], lower[kept], contexts[kept]

    starts = context_starts(table.words)
    probabilities, weights = smoother.smooth(table, totals, starts, lower)
    backoffs = np.ones(int(contexts.max(initial=-1)) + 1)
    backoffs[contexts[starts]] = weights

    answers = np.full(len(kept) + 1, np.nan)
    answers[:-1][kept] = probabilities
    replies = spill(folder / f"replies-{name}", answers[candidates.origins.read(0)])
    return Estimated(
        spill(folder / f"ngrams-{name}", table.words, probabilities),
        Replies(replies, candidates.offsets),
        first,
        spill(folder / f"backoffs-{name}", backoffs),
    )
