"""A back-off model in memory.

    log P(w | h) = the listed value of (h, w)                 if it is listed
                 = log bow(h) + log P(w | h less its first)   otherwise, with bow(h) = 1 if h is not listed

Nothing here assumes that an n-gram's prefix or suffix is listed, since other toolkits prune them away.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from lmtools.ngram.hash_table import LOOKAHEAD, find_rows, insert_rows
from lmtools.runtime.native import Array, kernel, prefetch, table_bits
from lmtools.runtime.spill import DiskArrays
from lmtools.runtime.tasks import thread_map

# Fills the places before a short history. It is no word's id, so it matches nothing.
NO_WORD = np.uint32(0xFFFFFFFF)
# The log probability of <s>. Julius's search fails with any other value.
LOG_ZERO = -99.0
# The number of n-grams worked on at a time, which keeps their temporary arrays in the processor's cache.
PART_ROWS = 1 << 17
_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class _Queries(NamedTuple):
    """The state of `BackoffModel.score`, which tries each order from the longest down.

    Attributes:
        rows: (pending, width) The queries that no listed n-gram has matched yet.
        pending: (pending,) Their indices in the next two arrays.
        scores: (queries,) The sum of the log values found so far.
        matched: (queries,) The order of the listed n-gram that gave the score.
    """

    rows: Array
    pending: Array
    scores: Array
    matched: Array


@kernel
def _add_found(found: Array, values: Array, pending: Array, scores: Array) -> None:
    """Add `values[found]` to `scores[waiting]`. `found` and `pending` are (rows,), and -1 adds nothing."""
    for row in range(len(found)):
        if row + LOOKAHEAD < len(found):
            prefetch(values, found[row + LOOKAHEAD])
        if found[row] >= 0:
            scores[pending[row]] += values[found[row]]


@kernel
def _score_found(found: Array, log_probs: Array, order: int, queries: _Queries) -> int:
    """Add the log probability of each query that was found, and move the others to the front. Returns their number.

    `found` (pending,) has each query's row in `log_probs` (n-grams,), the log probabilities of this order, or -1.
    """
    rows, pending, scores, matched = queries
    _add_found(found, log_probs, pending, scores)
    left = 0
    for row in range(len(found)):
        matched[pending[row]] = order if found[row] >= 0 else 1
        pending[left] = pending[row]
        for column in range(rows.shape[1]):
            rows[left, column] = rows[row, column]
        left += found[row] < 0
    return left


@kernel
def _context_end(words: Array, row: int) -> int:
    """The first row of `words` (n-grams, order), from `row` on, whose context differs from that of the row before."""
    while row < len(words):
        for column in range(words.shape[1] - 1):
            if words[row, column] != words[row - 1, column]:
                return row
        row += 1
    return row


def map_after_first(task: Callable[[_Item], _Result], items: Sequence[_Item]) -> Iterator[_Result]:
    """As `thread_map`, but the first task runs alone, so that only one builds the hash tables that all need."""
    yield task(items[0])
    yield from thread_map(task, items[1:])


@dataclass(frozen=True)
class Ngrams:
    """The n-grams of one order: uint32 word ids, a row for each, and log10 values.

    The top order of a model that is being built has its arrays on `disk`, and so have those made from it.
    """

    words: Array
    log_probabilities: Array
    log_backoffs: Array
    disk: DiskArrays | None = None

    @classmethod
    def without_backoffs(cls, words: Array, log_probabilities: Array) -> "Ngrams":
        """N-grams whose back-off weights are all 1."""
        return cls(words, log_probabilities, np.zeros(len(words), np.float32))

    @classmethod
    def joined(cls, parts: Iterable["Ngrams"], disk: DiskArrays | None = None) -> "Ngrams":
        """The rows of all parts. Only a top order may go on `disk`, since it loses its back-off weights."""
        if disk:
            arrays = disk.concatenated((part.words, part.log_probabilities) for part in parts)
            return replace(cls.without_backoffs(*arrays), disk=disk)
        parts = list(parts)
        return cls(
            np.concatenate([part.words for part in parts]),
            np.concatenate([part.log_probabilities for part in parts]),
            np.concatenate([part.log_backoffs for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.words)

    def __getitem__(self, rows: slice | Array) -> "Ngrams":
        if isinstance(rows, slice):
            words = self.words[rows]
        else:
            # take is several times as fast as indexing for short rows.
            numbers = np.flatnonzero(rows) if rows.dtype == bool else rows
            words = self.words.take(numbers, axis=0)
        return Ngrams(words, self.log_probabilities[rows], self.log_backoffs[rows])

    def release_pages(self) -> None:
        if self.disk:
            self.disk.release()

    def map_parts(self, task: Callable[["Ngrams"], _Result]) -> Iterator[_Result]:
        """Apply a task to views of about PART_ROWS rows, on all cores. Neighbours with one context share a view."""
        cuts = [0]
        while len(cuts) < 2 or cuts[-1] < len(self):
            cuts.append(_context_end(self.words, min(cuts[-1] + PART_ROWS, len(self))))
            self.release_pages()
        for result in map_after_first(task, [self[start:stop] for start, stop in pairwise(cuts)]):
            yield result
            self.release_pages()

    @cached_property
    def slots(self) -> Array:
        """The hash table of the rows."""
        slots = np.full(1 << table_bits(len(self)), -1, np.int32)
        for start in range(0, len(self), PART_ROWS):
            insert_rows(slots, self.words, start, start + PART_ROWS)
            self.release_pages()
        return slots

    def find(self, rows: Array, first: int = 0) -> Array:
        """Where the n-gram that starts at column `first` of each row is listed, or -1."""
        return find_rows(self.slots, self.words, rows, first)


@dataclass(frozen=True)
class BackoffModel:
    """An ARPA model: its `vocabulary`, and the n-grams of each order. A word's id is its row in `orders[0]`.

    If the file had no <unk>, `lists_unknown` is false, and <unk> was added as the last word.
    """

    vocabulary: list[str]
    orders: list[Ngrams]
    lists_unknown: bool = True

    @property
    def order(self) -> int:
        return len(self.orders)

    @property
    def sizes(self) -> list[int]:
        """The number of listed n-grams of each order, from 1."""
        stand_ins = 0 if self.lists_unknown else 1
        return [len(self.vocabulary) - stand_ins, *map(len, self.orders[1:])]

    @cached_property
    def ids(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.vocabulary)}

    def find(self, rows: Array, first: int, order: int) -> Array:
        """Where the n-gram of this order that starts at column `first` of each row is listed, or -1."""
        if order > 1:
            return self.orders[order - 1].find(rows, first)
        return np.where(rows[:, first] == NO_WORD, -1, rows[:, first].astype(np.int64))

    def ending_in(self, words: list[int]) -> list[Ngrams]:
        """For each order, the n-grams whose last word is one of these."""
        return [ngrams[np.isin(ngrams.words[:, -1], words, kind="sort")] for ngrams in self.orders]

    def score(self, rows: Array, among: list[Ngrams] | None = None) -> tuple[Array, Array]:
        """log10 P(last word | the words before) for each row, and the order of the n-gram that gave it.

        If rows end in only a few words, searching `among` the n-grams `ending_in` those is faster.
        """
        width = rows.shape[1]
        scores = np.zeros(len(rows))
        matched = np.ones(len(rows), np.uint8)
        # The queries that no n-gram has matched yet, and their indices.
        rows = np.array(rows, np.uint32, order="C")
        pending = np.arange(len(rows), dtype=np.uint32)
        for order in range(min(width, self.order), 1, -1):
            ngrams = (among or self.orders)[order - 1]
            found = ngrams.find(rows, width - order)
            left = _score_found(
                found, ngrams.log_probabilities, order, _Queries(rows, pending, scores, matched)
            )
            rows, pending = rows[:left], pending[:left]
            contexts = self.find(rows, width - order, order - 1)
            _add_found(contexts, self.orders[order - 2].log_backoffs, pending, scores)
        last_words = self.find(rows, width - 1, 1)
        _add_found(last_words, self.orders[0].log_probabilities, pending, scores)
        return scores, matched
