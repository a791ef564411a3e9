"""The cheapest alignment of two graphs of units, with the costs and the choice between ties of NIST's sclite.

A long pair keeps only a few rows of its table of costs, and works the others out again on the way back.
"""

import math
import struct
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from lmtools.errors import LmtoolsError
from lmtools.runtime.native import Array, inlined, kernel

# The last is a move past what is not aligned: a pause, an empty alternative, or the end of a choice.
CORRECT, SUBSTITUTION, DELETION, INSERTION, PASSING = range(5)
# The last two are for leaving out an optional word, and for taking an empty alternative.
_SUBSTITUTION_COST, GAP_COST, OPTIONAL_COST, _EMPTY_COST = 4, 3, 2, 0.001
_MOST_CELLS_HELD = 1 << 22
_MOST_CELLS = 200_000**2

# A graph is its nodes' bytes. A node counts back to the one before it, so graphs can be joined as they are.
# A junction, and no other node, has an `other_back`.
_NODE = np.dtype([("text", "i8"), ("gap_cost", "f4"), ("back", "i4"), ("other_back", "i8")])
_pack = struct.Struct("=qfiq").pack
# Python never gives this as a hash.
_NO_TEXT = -1
# Its row is its own row above, and so costs what insertions cost.
_START = _pack(_NO_TEXT, 0, 0, 0)
EMPTY = _pack(_NO_TEXT, _EMPTY_COST, 1, 0)


def text_node(text: Hashable, gap_cost: float = GAP_COST) -> bytes:
    """A unit, with the cost of aligning it with nothing. Texts are compared by their 64-bit hashes."""
    return _pack(hash(text), gap_cost, 1, 0)


def junction(back: int, other_back: int) -> bytes:
    """A node that is reached for free from the cheaper of two earlier ones; of equals, from the first."""
    return _pack(_NO_TEXT, 0, back, other_back)


class Trace(NamedTuple):
    """For each step: its move, and the node that it takes from each graph. Nodes count from 1, and 0 is none."""

    moves: Array
    rows: Array
    columns: Array


@inlined
def _match_cost(said: np.void, heard: np.void) -> np.float32:
    is_same = said["text"] == heard["text"]
    return np.float32(0 if is_same and said["text"] != _NO_TEXT else _SUBSTITUTION_COST)


@inlined
def _fill_row(said: np.void, columns: Array, own: Array, above: Array, first: int, end: int) -> None:
    """Find the costs of a node that is no junction, from column `first` up to `end`."""
    cost = own[first - 1]
    for column in range(np.uint64(first), np.uint64(end)):
        heard = columns[column]
        if heard["other_back"]:
            cost = min(own[np.int64(column) - heard["back"]], own[np.int64(column) - heard["other_back"]])
        else:
            paired = above[column - np.uint64(1)] + _match_cost(said, heard)
            cost = min(cost + heard["gap_cost"], min(paired, above[column] + said["gap_cost"]))
        own[column] = cost


@kernel
def _fill(rows: Array, columns: Array, costs: Array, slots: Array, first_row: int, most_gaps: int) -> float:
    """Find the cheapest way to each pair of nodes, and return the last pair's cost.

    Args:
        rows: The reference's nodes.
        columns: The hypothesis's.
        costs: Room for rows of the table. Sums are float32, since sclite's rounding settles ties.
        slots: For each row, its place in `costs`.
        first_row: Those before it are there already.
        most_gaps: Only the band is filled in which a way to the last pair can lie with so many nodes unpaired.
    """
    lead = len(columns) - len(rows)
    for row in range(first_row, len(rows)):
        said = rows[row]
        own = costs[slots[row]]
        above = costs[slots[row - said["back"]]]
        if said["other_back"]:
            other = costs[slots[row - said["other_back"]]]
            for column in range(len(columns)):
                own[column] = min(above[column], other[column])
            continue
        for column in range(len(columns)):
            own[column] = np.inf
        own[0] = above[0] + said["gap_cost"] if row else 0
        first = max(row + (lead - most_gaps) // 2, 1)
        end = min(row + (lead + most_gaps) // 2 + 1, len(columns))
        if first < end:
            _fill_row(said, columns, own, above, first, end)
    return float(costs[slots[len(rows) - 1], len(columns) - 1])


@inlined
def _gap_move(node: np.void, move: int) -> int:
    if node["text"] == _NO_TEXT:
        return PASSING
    return CORRECT if node["gap_cost"] == OPTIONAL_COST else move


@inlined
def _last_move(
    rows: Array, columns: Array, costs: Array, slots: Array, row: int, column: int
) -> tuple[int, int, int]:
    """The move by which a cell got its cost, and how many rows and columns back it starts."""
    said = rows[row]
    heard = columns[column]
    own = costs[slots[row]]
    above = costs[slots[row - said["back"]]]
    left = column - heard["back"]
    if said["other_back"]:
        return PASSING, said["back"] if own[column] == above[column] else said["other_back"], 0
    if heard["other_back"]:
        return PASSING, 0, heard["back"] if own[column] == own[left] else heard["other_back"]
    if row and column and own[column] == above[left] + _match_cost(said, heard):
        return SUBSTITUTION if _match_cost(said, heard) else CORRECT, 1, 1
    if column and own[column] == own[left] + heard["gap_cost"]:
        return _gap_move(heard, INSERTION), 0, 1
    return _gap_move(said, DELETION), 1, 0


@kernel
def _search(
    rows: Array, columns: Array, costs: Array, slots: Array, block: int, limits: tuple[int, int], steps: Array
) -> int:
    """Fill the table and follow the moves back, and return where in `steps` the path starts.

    Args:
        rows, columns, costs, slots: As for `_fill`.
        block: The number of rows that are held together. A section is as many blocks.
        limits: A cost that the path does not exceed, and how many nodes it can pass for less than a gap costs.
        steps: Filled from its end, with a row for each field of `Trace`.
    """
    most_cost, cheap_nodes = limits
    row = len(rows) - 1
    column = len(columns) - 1
    start = steps.shape[1]
    section = block * block
    first_missing = np.int64(0)
    while row or column:
        if first_missing <= row:
            most_gaps = most_cost // GAP_COST + cheap_nodes
            _fill(rows[: row + 1], columns[: column + 1], costs, slots, first_missing, most_gaps)
        most_cost = math.ceil(costs[slots[row], column])
        move, rows_back, columns_back = _last_move(rows, columns, costs, slots, row, column)
        start -= 1
        steps[0, start] = move
        steps[1, start] = row if rows_back else 0
        steps[2, start] = column if columns_back else 0

        if rows_back > row % section:
            first_missing = (row - rows_back) // section * section
        elif rows_back > row % block:
            first_missing = (row - rows_back) // block * block
        else:
            first_missing = row + 1
        row -= rows_back
        column -= columns_back
    return int(start)


def _cheap_nodes(nodes: Array) -> int:
    """At least the number of nodes that cost less than a gap, or that a junction jumps over."""
    jumps = np.maximum(nodes["back"], nodes["other_back"])[1:] - 1
    return int((nodes["gap_cost"] < GAP_COST).sum() + jumps.sum())


def _shared_slots(rows: Array, block: int) -> Array:
    """Blocks take turns in the same slots. A row that a later block needs lasts for its section, or for good."""
    numbers = np.arange(len(rows))
    earlier = numbers - np.stack([rows["back"], rows["other_back"]])
    section = block * block
    slots = numbers % block

    ends_of_blocks = np.unique(earlier[earlier // block < numbers // block])
    first_of_section = np.searchsorted(ends_of_blocks, ends_of_blocks // section * section)
    slots[ends_of_blocks] = block + np.arange(len(ends_of_blocks)) - first_of_section

    ends_of_sections = np.unique(earlier[earlier // section < numbers // section])
    slots[ends_of_sections] = slots.max() + 1 + np.arange(len(ends_of_sections))
    return slots


def cheapest_path(reference: bytes, hypothesis: bytes) -> Trace:
    """Align two graphs from their starts to their last nodes. A pair that is too long raises LmtoolsError."""
    rows = np.frombuffer(_START + reference, _NODE)
    columns = np.frombuffer(_START + hypothesis, _NODE)
    cells = (len(rows) - 1) * (len(columns) - 1)
    if cells > _MOST_CELLS:
        raise LmtoolsError(
            f"an utterance of {len(rows) - 1:,} units, recognised as {len(columns) - 1:,}, is too long to align; "
            f"split it into parts of under {math.isqrt(_MOST_CELLS):,} characters and phones"
        )
    size = len(rows) + len(columns)
    most_cost = GAP_COST * size
    if cells <= _MOST_CELLS_HELD:
        block = len(rows)
        slots = np.arange(block)
        costs = np.empty((block, len(columns)), np.float32)
        limits = most_cost, 0
    else:
        block = math.ceil(len(rows) ** (1 / 3))
        slots = _shared_slots(rows, block)
        costs = np.empty((slots.max() + 1, len(columns)), np.float32)
        # The best way within a narrow band tells how wide a band must hold the best of all.
        narrow_cost = _fill(rows, columns, costs, slots, 0, abs(len(rows) - len(columns)) + size // 100)
        limits = math.ceil(min(narrow_cost, most_cost)), _cheap_nodes(rows) + _cheap_nodes(columns)

    steps = np.empty((3, size), np.int32)
    start = _search(rows, columns, costs, slots, block, limits, steps)
    return Trace(steps[0, start:], steps[1, start:], steps[2, start:])
