"""Interpolate, or back off. Orders go from single words up, since each needs the probabilities of the order below."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from lmtools.counts.runs import lower_bounds
from lmtools.counts.table import Table, context_starts, locate
from lmtools.ngram.adjust_counts import AdjustedPart
from lmtools.ngram.smoothing import Smoother
from lmtools.runtime.native import Array
from lmtools.runtime.spill import Spilled, spill

_WORDS, _PROBABILITIES = range(2)


def _first_ngram(part: Spilled) -> list[int]:
    return list(part.read(_WORDS, 0, 1)[0].tolist())


@dataclass(frozen=True)
class Level:
    """The kept n-grams of one order, in sorted parts. Each part holds words and probabilities."""

    parts: Sequence[Spilled]

    def __len__(self) -> int:
        return sum(part.rows for part in self.parts)

    def _read(self, array: int, start: int, stop: int) -> Array:
        pieces = [self.parts[0].read(array, 0, 0)]
        first = 0
        for part in self.parts:
            if start < first + part.rows and first < stop:
                pieces.append(part.read(array, max(start - first, 0), min(stop - first, part.rows)))
            first += part.rows
        return np.concatenate(pieces)

    def words(self, start: int, stop: int) -> Array:
        return self._read(_WORDS, start, stop)

    def probabilities(self, start: int, stop: int) -> Array:
        return self._read(_PROBABILITIES, start, stop)

    def rank(self, words: Array) -> int:
        """How many n-grams sort before these words."""
        parts = [part for part in self.parts if part.rows]
        home = max(bisect(parts, words.tolist(), key=_first_ngram) - 1, 0)
        in_earlier_parts = sum(part.rows for part in parts[:home])
        in_home = lower_bounds(parts[home].mapped(_WORDS), words[None])[0]
        return in_earlier_parts + int(in_home)


@dataclass(frozen=True)
class Replies:
    """What one partition passes to the order above: the probability of each row that it read, or NaN if cut off.

    Those rows are the suffixes of the order above, and the rows from its part k start at `offsets[k]`.
    """

    probabilities: Spilled
    offsets: Array

    def to_run(self, run: int) -> Array:
        return self.probabilities.read(0, int(self.offsets[run]), int(self.offsets[run + 1]))


@dataclass(frozen=True)
class InterpolatedPart:
    """One partition's n-grams, and the back-off weights of the order below from row `first_context` on."""

    ngrams: Spilled
    replies: Replies
    first_context: int
    backoffs: Spilled


def _lower_probabilities(part: AdjustedPart, table: Table, below: Sequence[Replies] | Spilled) -> Array:
    """P(w | h') for each n-gram (h, w) of a part, collected from the replies of the order below."""
    if isinstance(below, Spilled):
        return np.asarray(below.read(0)[table.words[:, 1]])
    of_suffixes = np.concatenate([replies.to_run(part.number) for replies in below])
    return np.asarray(of_suffixes[part.suffix_rows()])


def _locate_contexts(table: Table, level: Level) -> tuple[int, Array]:
    """The row of `level` at which the table's contexts begin, and each one's offset from it, or -1."""
    first = stop = 0
    if len(table):
        first = level.rank(table.words[0, :-1])
        stop = min(level.rank(table.words[-1, :-1]) + 1, len(level))
    return first, locate(table.words, level.words(first, stop))


def interpolate(
    smoother: Smoother, folder: Path, level: Level, below: Sequence[Replies] | Spilled, part: AdjustedPart
) -> InterpolatedPart:
    """Smooth one part of an order: its probabilities, and the back-off weights of its contexts.

    `level` is the order below. `below` has that order's replies, or for single words a probability for each id.
    """
    table = part.table()
    totals = part.context_totals()
    lower = _lower_probabilities(part, table, below)
    first_context, contexts = _locate_contexts(table, level)
    # A prefix or suffix is never rarer than its n-gram, but rounding can put it just under the cut-off.
    kept = (contexts >= 0) & ~np.isnan(lower)
    if not kept.all():
        table, totals, lower, contexts = table[kept], totals[kept], lower[kept], contexts[kept]

    starts = context_starts(table.words)
    probabilities, weights = smoother.smooth(table, totals, starts, lower)
    backoffs = np.ones(int(contexts.max(initial=-1)) + 1)
    backoffs[contexts[starts]] = weights

    # The extra NaN at the end answers the rows whose origin is -1.
    answers = np.full(len(kept) + 1, np.nan)
    answers[:-1][kept] = probabilities
    name = f"{table.shape[0]}-{part.number}"
    replies = spill(folder / f"replies-{name}", answers[part.origins.read(0)])
    return InterpolatedPart(
        ngrams=spill(folder / f"ngrams-{name}", table.words, probabilities),
        replies=Replies(replies, part.offsets),
        first_context=first_context,
        backoffs=spill(folder / f"backoffs-{name}", backoffs),
    )
