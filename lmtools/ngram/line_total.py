"""One line's score in one call of a kernel, since making its arrays would take longer than scoring it."""

import threading
from functools import partial
from typing import Any

import numpy as np

from lmtools.morphology.interning import look_up_words
from lmtools.ngram.packed import PackedModel, walk_ids
from lmtools.runtime.native import Array, kernel

_MOST_WORDS = 2048


@kernel
def _total(
    slots: Array,
    pool: Array,
    cells: Array,
    values: Array,
    starts: Array,
    ids: Array,
    found: Array,
    logs: Array,
    line: Any,
    first_id: int,
) -> float:
    if len(line) > 2 * len(ids):
        return np.nan
    count, missing = look_up_words(line, slots, pool, ids)
    if missing:
        return np.nan
    ids[0] = first_id
    return walk_ids(cells, values, starts, ids[:count], found, logs)


class LineTotal(threading.local):
    """`of(line, first_id)` is the `Walk.total` of a line's bytes, which end in a space and PADDING.

    It is NaN for a long line, or one with a word that `table` lacks. Each thread has arrays of its own.
    """

    def __init__(self, model: PackedModel, table: tuple[Array, Array]) -> None:
        self._arguments = model, table
        ids = np.empty(_MOST_WORDS, np.int64)
        found = np.empty((_MOST_WORDS, len(model.rows) + 1), np.int32)
        self.of = partial(
            _total, *table, model.cells, model.values, model.starts, ids, found, np.empty(_MOST_WORDS)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return LineTotal, self._arguments
