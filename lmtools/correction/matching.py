"""Finding the words that sound like part of the hypothesis: a depth-first search of a trie that allows edits."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from lmtools.correction.morae import EditCosts, Morae, edit_costs
from lmtools.runtime.native import HASH_MULTIPLIER, Array, inlined, kernel

_LIMIT_PER_MORA, _LIMIT_OFFSET, _MAX_LIMIT = 0.47, 0.3, 3.0
# A word's prefix gets the edit limit of a word that is up to this many morae longer.
_LOOKAHEAD = 2
_VISITED_BITS = 14
_STACK_ROWS = 1 << 16


def edit_limit(morae: int) -> float:
    """The highest edit cost at which a word with this number of morae is still found."""
    return min(_LIMIT_PER_MORA * morae - _LIMIT_OFFSET, _MAX_LIMIT)


class Trie(NamedTuple):
    """A trie of pronunciations, by mora. Node 0 is the root, and each array has an item for each node.

    Attributes:
        morae: The mora that leads to the node.
        first_child: The node's children run from here to the next node's `first_child`.
        limits: The highest edit cost at which the node is entered.
        word_limits: The highest edit cost at which a word may end there; below 0 where none ends.
    """

    morae: Array
    first_child: Array
    limits: Array
    word_limits: Array


class SoundGraph(NamedTuple):
    """The possible readings of the hypothesis. Each edge is a mora, and leads to a later node.

    Attributes:
        first_edge: (nodes + 1,) The edges that leave a node run from here to the next node's `first_edge`.
        ends: (edges,) The node that each leads to.
        morae: (edges,) Its mora.
        costs: (edges,) More than 0 where it starts a less likely reading.
    """

    first_edge: Array
    ends: Array
    morae: Array
    costs: Array


def trie_of(pronunciations: Iterable[Morae]) -> tuple[Trie, dict[Morae, int]]:
    """The trie, and the node at which each pronunciation ends."""
    whole = set(pronunciations)
    longest_below: dict[Morae, int] = {(): 0}
    for morae in sorted(whole, key=len):
        longest_below |= {morae[:stop]: len(morae) for stop in range(1, len(morae) + 1)}
    prefixes = sorted(longest_below, key=lambda prefix: (len(prefix), prefix))
    nodes = {prefix: node for node, prefix in enumerate(prefixes)}
    parents = [nodes[prefix[:-1]] for prefix in prefixes[1:]]
    trie = Trie(
        morae=np.array([0, *(prefix[-1] for prefix in prefixes[1:])]),
        first_child=1 + np.searchsorted(parents, np.arange(len(prefixes) + 1)),
        limits=np.array([edit_limit(min(longest_below[each], len(each) + _LOOKAHEAD)) for each in prefixes]),
        word_limits=np.array([edit_limit(len(each)) if each in whole else -1.0 for each in prefixes]),
    )
    return trie, {morae: nodes[morae] for morae in whole}


@inlined
def _push(stack: Array, height: int, visited: Array, start: int, node: int, place: int, cost: float) -> int:
    """Put a state on the stack, unless it was reached before at no higher cost. Returns the stack's new height.

    `visited` is a hash table in which a state overwrites any other. Forgetting one only repeats some work.
    """
    key = np.uint64(start << 44 ^ place << 24 ^ node) * HASH_MULTIPLIER
    row = visited[key >> np.uint64(64 - _VISITED_BITS)]
    if row[0] == start and row[1] == node and row[2] == place and row[3] <= cost:
        return height
    row[0], row[1], row[2], row[3] = start, node, place, cost
    stack[height, 0], stack[height, 1], stack[height, 2] = node, place, cost
    return height + 1


@kernel
def _search(
    trie: Trie, sounds: SoundGraph, edits: EditCosts, stack: Array, visited: Array, found: Array
) -> int:
    """Fill the rows of `found` as `near_words` returns them. Return their number, even if they do not all fit.

    A state is a node of the trie, a node (`place`) of `sounds`, and the edit cost so far. `stack` and `visited` are
    scratch space, and `visited` starts as -1.
    """
    count = 0
    for start in range(len(sounds.first_edge) - 1):
        height = _push(stack, 0, visited, start, 0, start, 0.0)
        while height:
            height -= 1
            node, place, cost = int(stack[height, 0]), int(stack[height, 1]), stack[height, 2]
            if place > start and cost <= trie.word_limits[node]:
                if count < len(found):
                    row = found[count]
                    row[0], row[1], row[2], row[3] = start, place, node, cost
                count += 1
            edges = range(sounds.first_edge[place], sounds.first_edge[place + 1])
            for edge in edges:
                skipping = cost + sounds.costs[edge] + edits.omissions[sounds.morae[edge]]
                if node and skipping <= trie.limits[node]:
                    height = _push(stack, height, visited, start, node, sounds.ends[edge], skipping)
            for child in range(trie.first_child[node], trie.first_child[node + 1]):
                mora, limit = trie.morae[child], trie.limits[child]
                if cost + edits.omissions[mora] <= limit:
                    height = _push(stack, height, visited, start, child, place, cost + edits.omissions[mora])
                for edge in edges:
                    taking = cost + sounds.costs[edge] + edits.substitutions[sounds.morae[edge], mora]
                    if taking <= limit:
                        height = _push(stack, height, visited, start, child, sounds.ends[edge], taking)
    return count


def near_words(trie: Trie, sounds: SoundGraph) -> Array:
    """A row for each match, with some repeats: its start and end in `sounds`, its node in `trie`, and its edit cost."""
    count = 30 * len(sounds.first_edge)
    while True:
        found, visited = np.empty((count, 4)), np.full((1 << _VISITED_BITS, 4), -1.0)
        count = _search(trie, sounds, edit_costs(), np.empty((_STACK_ROWS, 3)), visited, found)
        if count <= len(found):
            return found[:count]
