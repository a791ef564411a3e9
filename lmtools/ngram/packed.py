"""A model packed into one int32 array, which can be mapped from a file, and the kernel that scores text with it."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from lmtools.ngram.hash_table import longer_key, next_candidate, probe, row_in
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.runtime.native import Array, inlined, kernel, prefetch, table_bits
from lmtools.runtime.tasks import available_cores

# The arrays of an order, as they follow each other. Single words have no slots, and the top order no weights.
ARRAYS = 4
WORDS, LOGS, BACKOFFS, SLOTS = range(ARRAYS)
# A bit that is set in an id to start a new history there. That word gets no score.
NEW_HISTORY = 1 << 32
# The table entries of this many words are prefetched together, which hides most of the cache misses.
_PREFETCH_BATCH = 128


def array_lengths(rows: Sequence[int]) -> list[int]:
    """The length of each array, given the number of n-grams in each order."""
    lengths = []
    for order, count in enumerate(rows, 1):
        lengths += [count * order, count, count * (order < len(rows)), (order > 1) << table_bits(count)]
    return lengths


def arrays_of(model: BackoffModel) -> Iterator[Array]:
    """The arrays of a packed model in their order, each flat and viewed as int32. Threads build the hash tables."""
    with ThreadPoolExecutor(available_cores()) as pool:
        tables = [pool.submit(getattr, ngrams, "slots") for ngrams in model.orders[1:]]
        for order, ngrams in enumerate(model.orders, 1):
            yield ngrams.words.reshape(-1).view(np.int32)
            yield np.asarray(ngrams.log_probabilities, np.float32).view(np.int32)
            yield np.asarray(ngrams.log_backoffs[: len(ngrams) * (order < model.order)], np.float32).view(
                np.int32
            )
            yield tables[order - 2].result() if order > 1 else np.empty(0, np.int32)


@inlined
def _find_block(
    cells: Array, starts: Array, order: int, ids: Array, first: int, stop: int, found: Array
) -> None:
    """Fill `found[first:stop, order - 1]` with the rows of the n-grams that end there.

    There are three passes, and each prefetches what the next reads. The last column of `found` holds the keys of the
    order below on entry, and those of this order on return; -1 where a history is too short.
    """
    at = ARRAYS * (order - 1)
    words, log_probs = cells[starts[at + WORDS] :], cells[starts[at + LOGS] :]
    slots = cells[starts[at + SLOTS] : starts[at + ARRAYS]]
    keys, rows = found[:, -1], found[:, order - 1]
    for place in range(first, stop):
        here, earliest = np.uint64(place), place - order + 1
        is_cut = (keys[here] < 0) | (earliest < 0) | (ids[np.uint64(max(earliest + 1, 0))] >= NEW_HISTORY)
        key = longer_key(keys[here], ids[np.uint64(max(earliest, 0))])
        keys[here] = -1 if is_cut else key
        prefetch(slots, key & len(slots) - 1)
    for place in range(first, stop):
        here = np.uint64(place)
        # Until the third pass, `rows` holds the slot at which each search goes on.
        rows[here] = slot = next_candidate(slots, keys[here], keys[here])
        row = row_in(slots, slot)
        prefetch(words, row * order)
        prefetch(words, row * order + order - 1)
        prefetch(log_probs, row)
    for place in range(first, stop):
        here = np.uint64(place)
        if keys[here] < 0:
            rows[here] = -1
        else:
            rows[here] = row_in(
                slots, probe(slots, words, order, ids, place - order + 1, keys[here], rows[here])
            )


@kernel
def score_ids(cells: Array, starts: Array, ids: Array, found: Array, log_probs: Array) -> float:
    """Score each of `ids` (words,) after those before it, and return the total log10 probability.

    `cells` and `starts` are those of a `PackedModel`. `log_probs` and `found` are filled as `TextScores` describes.
    """
    values = cells.view(np.float32)
    top = len(starts) // ARRAYS
    total = 0.0
    for first in range(0, len(ids), _PREFETCH_BATCH):
        stop = min(first + _PREFETCH_BATCH, len(ids))
        for place in range(first, stop):
            here = np.uint64(place)
            # NO_WORD becomes -1.
            found[here, 0] = found[here, np.uint64(top)] = np.int32(ids[here])
        for order in range(2, top + 1):
            _find_block(cells, starts, order, ids, first, stop, found)
        for place in range(first, stop):
            here = np.uint64(place)
            # The order less one.
            level = 0 if ids[here] >= NEW_HISTORY else top - 1
            log = 0.0
            while level and found[here, np.uint64(level)] < 0:
                level -= 1
                context = found[place - 1, level] if place else -1
                if context >= 0:
                    log += values[np.uint64(starts[ARRAYS * level + BACKOFFS] + context)]
            if ids[here] < NEW_HISTORY:
                log += values[np.uint64(starts[ARRAYS * level + LOGS] + found[here, np.uint64(level)])]
            found[here, top] = level + 1
            log_probs[here] = log
            total += log
    return total


class TextScores(NamedTuple):
    """The scores of a text: the `total` log10 probability, and in `log_probs` that of each word.

    `found` (words, order + 1) has, for each order, the row of the n-gram that ends at the word, or -1. Its last column
    has the order of the n-gram that gave the score.
    """

    total: float
    log_probs: Array
    found: Array


@dataclass(frozen=True)
class PackedModel:
    """A model whose arrays stand one after another in `cells`. `rows` has the number of n-grams of each order."""

    cells: Array
    rows: Sequence[int]

    @classmethod
    def of(cls, model: BackoffModel) -> "PackedModel":
        return cls(np.concatenate(list(arrays_of(model))), list(map(len, model.orders)))

    @cached_property
    def starts(self) -> Array:
        """The offset of each array in `cells`, and last their total length."""
        return np.array([0, *accumulate(array_lengths(self.rows))])

    @property
    def arrays(self) -> list[Array]:
        return [self.cells[start:stop] for start, stop in pairwise(self.starts)]

    def orders(self) -> list[Ngrams]:
        """The n-grams of each order, as views of `cells`."""
        orders = []
        for order, count in enumerate(self.rows, 1):
            words, log_probs, backoffs, slots = self.arrays[ARRAYS * (order - 1) : ARRAYS * order]
            weights = backoffs.view(np.float32) if len(backoffs) else np.zeros(count, np.float32)
            orders.append(
                Ngrams(words.view(np.uint32).reshape(count, order), log_probs.view(np.float32), weights)
            )
            if order > 1:
                vars(orders[-1])["slots"] = slots
        return orders

    def walk(self, ids: Array) -> TextScores:
        """Score each word after those before it. `ids` are int64, and NO_WORD may stand only with NEW_HISTORY."""
        log_probs = np.empty(len(ids))
        found = np.empty((len(ids), len(self.rows) + 1), np.int32)
        return TextScores(score_ids(self.cells, self.starts, ids, found, log_probs), log_probs, found)
