"""Expected counts (equations 2 to 14 of Ohta et al.): f(g) is the expected number of times that g occurs.

`events` lists each possible occurrence of an n-gram with its probability, and `event_totals` adds them up.
Both use word ids that are local to the shard, so that an n-gram fits two integers.
"""

from collections.abc import Iterator

import numpy as np

from lmtools.counts.event_totals import EventTotals
from lmtools.counts.events import BATCH, WORD_MASK, Events, GapLattice, Histories, list_events
from lmtools.counts.table import Table
from lmtools.errors import LmtoolsError
from lmtools.gaps.distributions import Gaps
from lmtools.runtime.native import Array, table_bits
from lmtools.symbols import MARKERS

# A table is handed on when it is this full. The size is fixed, so that the memory budget cannot change the output.
MAX_TABLE_BITS = 21
_MAX_LOAD = 0.7
# The most that one gap may give.
_MAX_HISTORIES = 1 << 14
_MAX_EVENTS = 1 << 18


def _local_lattice(gaps: Gaps, word_ids: Array, break_share: float) -> tuple[GapLattice, Array]:
    """The gaps as a lattice in the shard's own ids, and the vocabulary's id for each. Markers keep their ids."""
    with_markers = np.concatenate([np.arange(len(MARKERS)), word_ids])
    vocabulary_ids, local_ids = np.unique(with_markers, return_inverse=True)
    if len(vocabulary_ids) > WORD_MASK:
        raise LmtoolsError(f"one line holds more than {WORD_MASK:,} different words; break it into lines")
    local_ids = local_ids[len(MARKERS) :].astype(np.int32)
    lattice = GapLattice(
        words=local_ids[gaps.ids],
        pauses=gaps.pauses,
        boundary=gaps.boundary,
        break_share=float(break_share),
        filler_at=gaps.fillers.at,
        filler_pauses=gaps.fillers.pauses,
        filler_starts=gaps.fillers.starts,
        forms=local_ids[gaps.fillers.forms],
        form_probabilities=gaps.fillers.probabilities,
    )
    return lattice, vocabulary_ids


def _batches(
    lattice: GapLattice, histories: Histories, events: Events, start: int, stop: int
) -> Iterator[Array]:
    """The events of the gaps from `start` to `stop`. Each batch overwrites the last."""
    position = filler_gap = 0
    # The gaps before `start` give only the history.
    while position < start:
        position, filler_gap = list_events(lattice, histories, events, position, filler_gap, start)
    while position < stop:
        position, filler_gap = list_events(lattice, histories, events, position, filler_gap, stop)
        yield events.rows[: events.size[0]]


def count_ngrams(
    gaps: Gaps,
    word_ids: Array,
    order: int,
    break_share: float,
    with_tails: bool,
    span: tuple[int, int] | None = None,
    *,
    reverse: bool = False,
) -> Iterator[Table]:
    """The expected counts of a shard's longest n-grams, in unsorted tables. An n-gram may stand in several.

    `word_ids` has the vocabulary's id for each of `gaps.spellings`. With a `span`, only those gaps and the word
    after each are counted, and the gaps before give the history. `with_tails` keeps each count's distribution.
    With `reverse`, rows stay in the hash table's order, which fixes the rounding when mirrored rows are later merged.
    """
    start, stop = span or (0, len(gaps.ids))
    lattice, vocabulary_ids = _local_lattice(gaps, word_ids, break_share)
    is_certain = gaps.is_certain(break_share)

    most_forms = int(np.diff(gaps.fillers.starts).max(initial=0))
    history_capacity = min(4**order * (most_forms + 1) ** (order // 2), _MAX_HISTORIES)
    event_capacity = min(history_capacity * (most_forms + 4), _MAX_EVENTS) + BATCH
    histories = Histories.at_start(order, history_capacity)
    batches = _batches(lattice, histories, Events.empty(event_capacity), start, stop)

    events_per_word = 1 if is_certain else 2**order * (most_forms + 1)
    expected_rows = (stop - start) * events_per_word // 2
    bits = min(table_bits(max(expected_rows, 2 * event_capacity)), MAX_TABLE_BITS)
    # Below this, the largest batch still leaves an empty slot, at which probing ends.
    row_limit = min(int(_MAX_LOAD * (1 << bits)), (1 << bits) - event_capacity - 1)

    while True:
        totals = EventTotals(order, bits, with_tails=with_tails and not is_certain)
        for batch in batches:
            totals.add(batch)
            if totals.rows >= row_limit:
                break
        if not totals.rows:
            return
        table = totals.as_table(vocabulary_ids, by_slot=reverse)
        # Its memory is free while the caller sorts the table.
        del totals
        yield table
