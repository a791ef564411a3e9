"""Texts with alternatives and optional words, and the best path through two of them, as sclite finds it."""

from collections.abc import Callable, Iterator, Sequence
from typing import Literal, NamedTuple

import numpy as np

from lmtools.evaluation.alignment import (
    CORRECT,
    DELETION,
    GAP_COST,
    INSERTION,
    SUBSTITUTION,
    SUBSTITUTION_COST,
    require_room,
)
from lmtools.runtime.native import Array, kernel

# A move past what is not aligned: a pause, an empty alternative, or the end of a choice.
PASSING = 4
# Where two alternatives meet: on which side, and from which of them the cheaper way comes.
_FIRST_ROW, _SECOND_ROW, _FIRST_COLUMN, _SECOND_COLUMN = range(4, 8)
# sclite's costs for leaving out an optional word and for taking an empty alternative.
_OPTIONAL_COST, _EMPTY_COST = 2, 0.001
_NO_NODE = _NO_TEXT = -1


class Unit(NamedTuple):
    """A word, a character or a phone.

    Attributes:
        text: What is compared.
        kind: An `optional` one is correct when it is left out. An `unscored` one is a filler or a fragment.
        ends: For the last character or phone of a word, that word.
    """

    text: str
    kind: Literal["plain", "optional", "unscored", "pause"] = "plain"
    ends: "Unit | None" = None


class Choice(NamedTuple):
    """Alternatives, of which one was said. Any may be empty."""

    branches: list["Lattice"]


Lattice = list[Unit | Choice]
PAUSE = Unit("", "pause")


class Step(NamedTuple):
    """A move of an alignment, with the unit that it takes from the reference and from the hypothesis."""

    move: int
    said: Unit | None
    heard: Unit | None


def units_in(lattice: Lattice) -> Iterator[Unit]:
    """The units of every alternative."""
    for item in lattice:
        if isinstance(item, Choice):
            for branch in item.branches:
                yield from units_in(branch)
        else:
            yield item


def rewritten(lattice: Lattice, rewrite: Callable[[Unit], Sequence[Unit | Choice]]) -> Lattice:
    """The lattice with each unit replaced by what `rewrite` makes of it."""
    items: Lattice = []
    for item in lattice:
        if isinstance(item, Choice):
            items.append(Choice([rewritten(branch, rewrite) for branch in item.branches]))
        else:
            items += rewrite(item)
    return items


def scored_part(words: Lattice) -> Lattice:
    """The lattice without its fillers and fragments."""
    return rewritten(words, lambda word: [] if word.kind == "unscored" else [word])


def spelled(words: Lattice, spell: Callable[[str], Sequence[str]]) -> Lattice:
    """The lattice in the characters or phones that `spell` gives for a word. Only plain words must be there."""

    def spell_word(word: Unit) -> Lattice:
        if word.kind == "pause":
            return []
        *first_parts, last_part = spell(word.text)
        units: Lattice = [*map(Unit, first_parts), Unit(last_part, ends=word)]
        return units if word.kind == "plain" else [Choice([[], units])]

    return rewritten(words, spell_word)


class _Nodes(NamedTuple):
    """A lattice as arrays. Node 0 is its start, and the last node its end.

    Attributes:
        ids: The id of each node's text.
        gap_costs: The cost of aligning it with nothing.
        previous: The node before it.
        other_previous: Where alternatives meet, the end of the later one. Such a node has no text.
    """

    ids: Array
    gap_costs: Array
    previous: Array
    other_previous: Array


class _NodeBuilder:
    def __init__(self, lattice: Lattice, ids: dict[str, int]) -> None:
        self._ids = ids
        self.units: list[Unit | None] = [None]
        self._rows: list[tuple[int, float, int, int]] = [(_NO_TEXT, 0, 0, _NO_NODE)]
        self._add_all(lattice, 0)

    def _add(self, unit: Unit | None, row: tuple[int, float, int, int]) -> int:
        self.units.append(unit)
        self._rows.append(row)
        return len(self._rows) - 1

    def _add_all(self, lattice: Lattice, last: int) -> int:
        if not lattice:
            return self._add(None, (_NO_TEXT, _EMPTY_COST, last, _NO_NODE))
        for item in lattice:
            if isinstance(item, Choice):
                last = self._add_choice(item, last)
            elif item.kind == "pause":
                last = self._add(item, (_NO_TEXT, 0, last, last))
            else:
                text_id = self._ids.setdefault(item.text, len(self._ids))
                gap_cost = _OPTIONAL_COST if item.kind == "optional" else GAP_COST
                last = self._add(item, (text_id, gap_cost, last, _NO_NODE))
        return last

    def _add_choice(self, choice: Choice, start: int) -> int:
        last = self._add_all(choice.branches[0], start)
        for branch in choice.branches[1:]:
            end = self._add_all(branch, start)
            last = self._add(None, (_NO_TEXT, 0, last, end))
        return last

    def nodes(self) -> _Nodes:
        ids, gap_costs, previous, other_previous = zip(*self._rows, strict=True)
        return _Nodes(
            np.array(ids, np.int32),
            np.array(gap_costs, np.float32),
            np.array(previous, np.int32),
            np.array(other_previous, np.int32),
        )


@kernel
def _choose_moves(rows: _Nodes, columns: _Nodes, costs: Array, moves: Array) -> None:
    """Find the cheapest way to each pair of nodes. Sums are float32, since sclite's rounding settles ties.

    Args:
        rows: The reference.
        columns: The hypothesis.
        costs: A ring of rows of the table of costs, enough to reach back to any node's previous one.
        moves: Filled with the last move of the way to each pair.
    """
    for row in range(moves.shape[0]):
        own = costs[row % len(costs)]
        above = costs[rows.previous[row] % len(costs)]
        if rows.other_previous[row] != _NO_NODE:
            other = costs[rows.other_previous[row] % len(costs)]
            for column in range(len(own)):
                moves[row, column] = _SECOND_ROW if other[column] < above[column] else _FIRST_ROW
                own[column] = min(above[column], other[column])
            continue

        own[0] = above[0] + rows.gap_costs[row] if row else 0
        moves[row, 0] = DELETION
        for column in range(1, len(own)):
            left = columns.previous[column]
            other_left = columns.other_previous[column]
            if other_left != _NO_NODE:
                moves[row, column] = _SECOND_COLUMN if own[other_left] < own[left] else _FIRST_COLUMN
                own[column] = min(own[left], own[other_left])
                continue
            best = own[left] + columns.gap_costs[column]
            move = INSERTION
            if row:
                is_same = rows.ids[row] == columns.ids[column] and rows.ids[row] != _NO_TEXT
                diagonal = above[left] if is_same else above[left] + np.float32(SUBSTITUTION_COST)
                if diagonal <= best:
                    best = diagonal
                    move = CORRECT if is_same else SUBSTITUTION
                if above[column] + rows.gap_costs[row] < best:
                    best = above[column] + rows.gap_costs[row]
                    move = DELETION
            own[column] = best
            moves[row, column] = move


def _step(move: int, said: Unit | None, heard: Unit | None) -> Step:
    """A step that is correct if it leaves out an optional word, and passing if it takes no text."""
    if said and heard:
        return Step(move, said, heard)
    unit = said or heard
    if unit is None or unit.kind == "pause":
        return Step(PASSING, said, heard)
    return Step(CORRECT if unit.kind == "optional" else move, said, heard)


def best_path(reference: Lattice, hypothesis: Lattice) -> list[Step]:
    """Choose among both sides' alternatives and align what is chosen, as `sclite -D` does.

    Args:
        reference: What was said.
        hypothesis: What was recognised.

    Returns:
        The steps, from the start.

    Raises:
        LmtoolsError: The two are too long to align.
    """
    ids: dict[str, int] = {}
    said = _NodeBuilder(reference, ids)
    heard = _NodeBuilder(hypothesis, ids)
    require_room(len(said.units), len(heard.units))
    rows = said.nodes()
    columns = heard.nodes()
    reach = int((np.arange(len(said.units)) - rows.previous).max())
    costs = np.empty((reach + 1, len(heard.units)), np.float32)
    moves = np.empty((len(said.units), len(heard.units)), np.uint8)
    _choose_moves(rows, columns, costs, moves)

    steps = []
    row = len(said.units) - 1
    column = len(heard.units) - 1
    while row or column:
        move = moves.item(row, column)
        said_unit = heard_unit = None
        if move not in (INSERTION, _FIRST_COLUMN, _SECOND_COLUMN):
            said_unit = said.units[row]
            row = (rows.other_previous if move == _SECOND_ROW else rows.previous).item(row)
        if move not in (DELETION, _FIRST_ROW, _SECOND_ROW):
            heard_unit = heard.units[column]
            column = (columns.other_previous if move == _SECOND_COLUMN else columns.previous).item(column)
        steps.append(_step(move, said_unit, heard_unit))
    return steps[::-1]


def moves_of(steps: Sequence[Step]) -> Array:
    """The moves that are counted."""
    return np.array([step.move for step in steps if step.move != PASSING], np.uint8)


def words_said(steps: Sequence[Step]) -> list[str]:
    """The reference's words along a path through `spelled` lattices."""
    return [step.said.ends.text for step in steps if step.said and step.said.ends]


def words_heard(steps: Sequence[Step]) -> list[str]:
    """The hypothesis's words along a path through `spelled` lattices."""
    return [step.heard.ends.text for step in steps if step.heard and step.heard.ends]
