"""The cheapest alignment of a reference graph and a hypothesis graph, with the costs and tie-breaking of sclite.

The table of costs has a row for each node of the reference and a column for each node of the hypothesis. For a long
pair, only a band of it is filled and only checkpoint rows are kept. The backtrace recomputes the other rows.
"""

import math
import struct
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.runtime.native import Array, inlined, kernel

# EPSILON is a move past what is not aligned: a pause, an empty alternative, or the end of a choice.
CORRECT, SUBSTITUTION, DELETION, INSERTION, EPSILON = range(5)
# The last two are for leaving out an optional word, and for taking an empty alternative.
_SUBSTITUTION_COST, GAP_COST, OPTIONAL_COST, _EMPTY_COST = 4, 3, 2, 0.001
_MAX_CELLS_HELD = 1 << 22
# A larger table is checkpointed at this many levels, each of which holds one block of rows.
_LEVELS = 4
_MAX_CELLS = 200_000**2

# A graph is the bytes of its nodes. `back` is the distance to a node's predecessor, so graphs can be concatenated.
# Only a junction has a second predecessor, `other_back`.
_NODE = np.dtype([("text", "i8"), ("gap_cost", "f4"), ("back", "i4"), ("other_back", "i8")])
_pack = struct.Struct("=qfiq").pack
# Python never gives this as a hash.
_NO_TEXT = -1
# The start node is its own predecessor, so its row holds the costs of insertions alone.
_START = _pack(_NO_TEXT, 0, 0, 0)
EMPTY = _pack(_NO_TEXT, _EMPTY_COST, 1, 0)


def text_node(text: Hashable, gap_cost: float = GAP_COST) -> bytes:
    """The node of one unit. `gap_cost` is the cost of deleting or inserting it. Texts are compared by 64-bit hash."""
    return _pack(hash(text), gap_cost, 1, 0)


def junction(back: int, other_back: int) -> bytes:
    """A node that is reached at no cost from the cheaper of two earlier nodes. A tie goes to the first."""
    return _pack(_NO_TEXT, 0, back, other_back)


class Trace(NamedTuple):
    """An alignment: each step's move, and the node that it takes from each graph. Nodes count from 1; 0 is none."""

    moves: Array
    rows: Array
    columns: Array


@inlined
def _match_cost(ref_node: np.void, hyp_node: np.void) -> np.float32:
    # No branch here: phones match too irregularly for the branch predictor.
    differs = (ref_node["text"] != hyp_node["text"]) | (ref_node["text"] == _NO_TEXT)
    return np.float32(_SUBSTITUTION_COST * differs)


@inlined
def _fill_row(ref_node: np.void, columns: Array, current: Array, above: Array, first: int, end: int) -> None:
    """Fill `current[first:end]`, the costs of a reference node that is not a junction, from the row `above`."""
    cost = current[first - 1]
    for column in range(np.uint64(first), np.uint64(end)):
        hyp_node = columns[column]
        if hyp_node["other_back"]:
            cost = min(
                current[np.int64(column) - hyp_node["back"]],
                current[np.int64(column) - hyp_node["other_back"]],
            )
        else:
            paired = above[column - np.uint64(1)] + _match_cost(ref_node, hyp_node)
            cost = min(cost + hyp_node["gap_cost"], min(paired, above[column] + ref_node["gap_cost"]))
        current[column] = cost


@kernel
def _fill(
    rows: Array, columns: Array, costs: Array, slots: Array, first_row: int, band: tuple[int, int]
) -> None:
    """Fill `costs`, from `first_row` on, with the least cost of reaching each pair of nodes.

    `rows` are the reference's nodes and `columns` the hypothesis's. Row r is stored in `costs[slots[r]]`. Only cells
    with band[0] <= column - row <= band[1] are computed, and the others are infinite. Sums are float32, since sclite's
    rounding settles ties.
    """
    for row in range(first_row, len(rows)):
        ref_node = rows[row]
        current = costs[slots[row]]
        above = costs[slots[row - ref_node["back"]]]
        if ref_node["other_back"]:
            other = costs[slots[row - ref_node["other_back"]]]
            for column in range(len(columns)):
                current[column] = min(above[column], other[column])
            continue
        for column in range(len(columns)):
            current[column] = np.inf
        current[0] = above[0] + ref_node["gap_cost"] if row else 0
        first = max(row + band[0], 1)
        end = min(row + band[1] + 1, len(columns))
        if first < end:
            _fill_row(ref_node, columns, current, above, first, end)


@inlined
def _gap_move(node: np.void, move: int) -> int:
    """The move for a node that is aligned with nothing. Leaving out an optional word counts as correct."""
    if node["text"] == _NO_TEXT:
        return EPSILON
    return CORRECT if node["gap_cost"] == OPTIONAL_COST else move


@inlined
def _last_move(
    rows: Array, columns: Array, costs: Array, slots: Array, row: int, column: int
) -> tuple[int, int, int]:
    """The move by which a cell got its cost, and how many rows and columns back it starts."""
    ref_node = rows[row]
    hyp_node = columns[column]
    current = costs[slots[row]]
    above = costs[slots[row - ref_node["back"]]]
    left = column - hyp_node["back"]
    if ref_node["other_back"]:
        return (
            EPSILON,
            ref_node["back"] if current[column] == above[column] else ref_node["other_back"],
            0,
        )
    if hyp_node["other_back"]:
        return (
            EPSILON,
            0,
            hyp_node["back"] if current[column] == current[left] else hyp_node["other_back"],
        )
    if row and column and current[column] == above[left] + _match_cost(ref_node, hyp_node):
        return SUBSTITUTION if _match_cost(ref_node, hyp_node) else CORRECT, 1, 1
    if column and current[column] == current[left] + hyp_node["gap_cost"]:
        return _gap_move(hyp_node, INSERTION), 0, 1
    return _gap_move(ref_node, DELETION), 1, 0


@inlined
def _first_entry(
    rows: Array, costs: Array, slots: Array, first_row: int, required_columns: Array, cost: float
) -> int:
    """The first column at which a path can enter the rows from `first_row` on and reach the last cell at `cost`."""
    first = len(required_columns) if first_row else 0
    for row in range(first_row, len(rows)):
        for earlier in (row - rows[row]["back"], row - rows[row]["other_back"]):
            if earlier < first_row:
                for column in range(first):
                    insertions = required_columns[-1] - required_columns[column] - (len(rows) - row)
                    if costs[slots[earlier], column] + GAP_COST * insertions < cost + 1:
                        first = column
                        break
    return first


@kernel
def _trace_back(
    rows: Array, columns: Array, costs: Array, slots: Array, block: int, required_columns: Array, steps: Array
) -> int:
    """Follow the moves back from the last cell, and return the index in `steps` at which the path starts.

    `steps` has a row for each field of `Trace`, and is filled from its end. `costs` holds `block` consecutive rows at a
    time, besides the checkpoints. `required_columns` is the `_required_counts` of the columns.
    """
    row = len(rows) - 1
    column = len(columns) - 1
    start = steps.shape[1]
    while row or column:
        cost = costs[slots[row], column]
        move, rows_back, columns_back = _last_move(rows, columns, costs, slots, row, column)
        start -= 1
        steps[0, start] = move
        steps[1, start] = row if rows_back else 0
        steps[2, start] = column if columns_back else 0

        # The path may leave a block, a block of blocks, and so on. The one that it enters is filled again.
        span_left = 0
        span = block
        while span < len(rows) and rows_back > row % span:
            span_left = span
            span *= block
        row -= rows_back
        column -= columns_back
        if span_left:
            first_row = row - row % span_left
            entry = _first_entry(
                rows[: row + 1], costs, slots, first_row, required_columns[: column + 1], cost
            )
            _fill(rows[: row + 1], columns[: column + 1], costs, slots, first_row, (entry - row, column))
    return int(start)


def _predecessors(nodes: Array) -> Array:
    """The indices of the two nodes that each node is reached from, with shape (2, nodes)."""
    return np.asarray(np.arange(len(nodes)) - np.stack([nodes["back"], nodes["other_back"]]))


def _required_counts(nodes: Array) -> Array:
    """For each node, the number of nodes up to it that every path must pair or pay a full gap for."""
    earliest = np.append(_predecessors(nodes).min(axis=0), len(nodes))
    earliest_of_later = np.minimum.accumulate(earliest[:0:-1])[::-1]
    return np.cumsum((earliest_of_later >= np.arange(len(nodes))) & (nodes["gap_cost"] == GAP_COST))


def _shared_slots(rows: Array, block: int) -> Array:
    """For each row, the row of `costs` that stores it.

    All blocks reuse the same slots. A row that a later block needs is a checkpoint, and gets a slot of the next level.
    Those slots are reused in turn by each block of blocks.
    """
    numbers = np.arange(len(rows))
    earlier = _predecessors(rows)
    slots = numbers % block
    for level in range(1, _LEVELS):
        span = block**level
        kept = np.unique(earlier[earlier // span < numbers // span])
        first_in_turn = np.searchsorted(kept, kept - kept % (span * block))
        slots[kept] = slots.max() + 1 + np.arange(len(kept)) - first_in_turn
    return slots


def _fill_band(rows: Array, columns: Array, costs: Array, slots: Array) -> None:
    """Fill only a band around the diagonal that is sure to hold the cheapest path.

    A narrow band is filled first. Its best cost limits the gaps that a cheaper path could have. If those would not fit
    in it, a band that is wide enough is filled.
    """
    lead = len(columns) - len(rows)
    size = len(rows) + len(columns)
    cheap_nodes = size - int(_required_counts(rows)[-1] + _required_counts(columns)[-1])
    most_gaps = abs(lead) + size // 100
    for _ in range(2):
        _fill(rows, columns, costs, slots, 0, ((lead - most_gaps) // 2, (lead + most_gaps) // 2))
        needed = int(min(costs[slots[-1], -1] / GAP_COST, size)) + 1 + cheap_nodes
        if needed <= most_gaps:
            return
        most_gaps = needed


def cheapest_path(reference: bytes, hypothesis: bytes) -> Trace:
    """Align two graphs from their starts to their last nodes. A pair that is too long raises LmtoolsError."""
    rows = np.frombuffer(_START + reference, _NODE)
    columns = np.frombuffer(_START + hypothesis, _NODE)
    cells = (len(rows) - 1) * (len(columns) - 1)
    if cells > _MAX_CELLS:
        raise LmtoolsError(
            f"an utterance of {len(rows) - 1:,} units, recognised as {len(columns) - 1:,}, is too long to align; "
            f"split it into parts of under {math.isqrt(_MAX_CELLS):,} characters and phones"
        )
    if cells <= _MAX_CELLS_HELD:
        block = len(rows)
        slots = np.arange(block)
        costs = np.empty((block, len(columns)), np.float32)
        required_columns = slots  # Unused, since nothing is filled again.
        _fill(rows, columns, costs, slots, 0, (-len(rows), len(columns)))
    else:
        block = math.ceil(len(rows) ** (1 / _LEVELS))
        slots = _shared_slots(rows, block)
        costs = np.empty((slots.max() + 1, len(columns)), np.float32)
        required_columns = _required_counts(columns)
        _fill_band(rows, columns, costs, slots)

    steps = np.empty((3, len(rows) + len(columns)), np.int32)
    start = _trace_back(rows, columns, costs, slots, block, required_columns, steps)
    return Trace(steps[0, start:], steps[1, start:], steps[2, start:])
