"""One line's score in one call of a kernel, since making its arrays would take longer than scoring it."""

import threading
from functools import partial
from typing import Any

import numpy as np

from lmtools.morphology.interning import WHITE_SPACE
from lmtools.morphology.word_ids import look_up_words
from lmtools.ngram.packed import PackedModel, score_ids
from lmtools.runtime.native import Array, compiled_for, kernel

# The longest sentence that `LineTotal` takes. A word and its space take two bytes or more, which sizes the arrays.
MOST_BYTES = 1 << 14


@kernel
def _total(
    slots: Array,
    pool: Array,
    unknown: int,
    cells: Array,
    starts: Array,
    ids: Array,
    found: Array,
    log_probs: Array,
    line: Any,
    first_id: int,
) -> tuple[float, int]:
    """Look up and score a line's words. `ids`, `found` and `log_probs` are scratch arrays for `score_ids`."""
    count, missing = look_up_words(line, WHITE_SPACE, slots, pool, unknown, ids)
    ids[0] = first_id
    return score_ids(cells, starts, ids[:count], found, log_probs), missing


class LineTotal(threading.local):
    """`of(line, first_id)` returns a line's log10 probability, and its number of unknown words.

    The line is a bytearray as `look_up_words` takes it, and `first_id` replaces its first word.
    Each thread has arrays of its own.
    """

    def __init__(self, model: PackedModel, table: tuple[Array, Array], unknown: int) -> None:
        self._arguments = model, table, unknown
        ids = np.empty(MOST_BYTES // 2 + 3, np.int64)
        found = np.empty((len(ids), len(model.rows) + 1), np.int32)
        fixed = (*table, unknown, model.cells, model.starts, ids, found, np.empty(len(ids)))
        self.of = partial(compiled_for(_total, *fixed, bytearray(), 0), *fixed)

    def __reduce__(self) -> tuple[Any, ...]:
        return LineTotal, self._arguments
