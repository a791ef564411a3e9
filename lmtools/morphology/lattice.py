"""The cheapest path through a text's words, as MeCab finds it: with its costs, its unknown words and its ties.

A node is a token of the dictionary at one place. Its score is one integer: the cost of the best path to it, then its
number counted down, then its right context. So one minimum gives the best node, and of equal ones the later.
"""

from typing import Any, NamedTuple

import numpy as np

from lmtools.morphology.dictionary_arrays import COST, LEFT_ID, RIGHT_ID, Dictionary, tokens_at, trie_step
from lmtools.runtime.native import Array, inlined, kernel

# The columns of a node, and of a morpheme.
TOKEN, FIRST_CHARACTER, END_CHARACTER, _PREVIOUS = range(4)
# A character below this ends a piece of text. Each but 0 stands in the result, as the token `~character`.
FIRST_TEXT_CODE = 3
NO_ROOM = -1
_CONTEXT_BITS, _COST_SHIFT = 14, 34
_CONTEXT_MASK = (1 << _CONTEXT_BITS) - 1
_NODE_MASK = (1 << _COST_SHIFT - _CONTEXT_BITS) - 1
_COST_MASK = -1 << _COST_SHIFT
# The lists of the places ahead go round in a ring. No word is as long, and no place has as many nodes.
_RING_SIZE, _NODES_PER_SLOT = 128, 1000
_MOST_IN_A_GROUP = 24
# A character's kinds are bits, and above them stands how its unknown words are made.
_CATEGORY_MASK = (1 << 18) - 1
_DEFAULT_SHIFT, _LENGTH_SHIFT, _GROUP_SHIFT, _INVOKE_SHIFT = 18, 26, 30, 31


class Characters(NamedTuple):
    """A text: its `codes` and `char_info` (characters,), and where each starts in its UTF-8 `data`."""

    codes: Array
    char_info: Array
    offsets: Array
    data: Array


class SearchBuffers(NamedTuple):
    """Room to work in.

    Attributes:
        nodes: (nodes, 4) `_PREVIOUS` is the best node before it.
        arriving: (_RING, any) The scores of the nodes that stop at a place, and `counts` (_RING,) their number.
        spans: (_RING, 2) The `tokens_at` the place in hand, and where they stop.
    """

    nodes: Array
    scores: Array
    counts: Array
    spans: Array

    @classmethod
    def empty(cls) -> "SearchBuffers":
        return cls(
            nodes=np.empty((_NODE_MASK, 4), np.int32),
            scores=np.empty((_RING_SIZE, _NODES_PER_SLOT), np.int64),
            counts=np.zeros(_RING_SIZE, np.uint32),
            spans=np.empty((_RING_SIZE, 2), np.int64),
        )


@inlined
def _add_span(spans: Array, count: int, tokens: int, stop: int) -> int:
    spans[np.uint64(count), 0], spans[np.uint64(count), 1] = tokens, stop
    return count + (tokens > 0)


@inlined
def _run_end(char_info: Array, info: int, start: int, stop: int) -> int:
    """Each character of the run shares a kind with the one before."""
    while start < stop and char_info[start] & info & _CATEGORY_MASK:
        info = char_info[start]
        start += 1
    return start


@inlined
def _known_words(words: Dictionary, text: Characters, spans: Array, start: int, end: int) -> int:
    count = 0
    state = words.trie[0, 0]
    for place in range(start, end):
        for offset in range(text.offsets[place], text.offsets[place + 1]):
            state = trie_step(words.trie, state, text.data[np.uint64(offset)])
            if not state:
                return count
        count = _add_span(spans, count, tokens_at(words.trie, state), place + 1)
    return count


@inlined
def _unknown_words(
    words: Dictionary, char_info: Array, spans: Array, count: int, start: int, end: int
) -> int:
    """A whole run of one kind, and its first few characters."""
    info = int(np.int64(char_info[start]))
    tokens = words.unknown[info >> _DEFAULT_SHIFT & 255]
    run_end = -1
    if info >> _GROUP_SHIFT & 1:
        run_end = _run_end(char_info, info, start + 1, end)
        if run_end - start - 1 <= _MOST_IN_A_GROUP:
            count = _add_span(spans, count, tokens, run_end)
    for stop in range(start + 1, min(start + (info >> _LENGTH_SHIFT & 15), end) + 1):
        if stop == run_end:
            break
        count = _add_span(spans, count, tokens, stop)
        if not char_info[stop] & info & _CATEGORY_MASK:
            break
    return count or _add_span(spans, 0, tokens, start + 1)


@inlined
def _slot(place: int) -> Any:
    return np.uint64(place & _RING_SIZE - 1)


@inlined
def _best_score(words: Dictionary, lattice: SearchBuffers, place: int, left: int) -> int:
    """The best score of the nodes that stop at a place, with the cost of this context after them."""
    best = 1 << 62
    for number in range(lattice.counts[_slot(place)]):
        score = lattice.scores[_slot(place), np.uint64(number)]
        connection = np.int64(words.connections[np.uint64(left), np.uint64(score & _CONTEXT_MASK)])
        best = min(best, score + (connection << _COST_SHIFT))
    return best


@inlined
def _node_of(score: int) -> int:
    return ~score >> _CONTEXT_BITS & _NODE_MASK


@inlined
def _add_nodes(
    words: Dictionary, lattice: SearchBuffers, node: int, place: int, start: int, span: int
) -> int:
    """Those of one of `spans`, numbered from `node`. Returns the next number, or NO_ROOM."""
    nodes, scores, counts, spans = lattice
    tokens, stop = spans[np.uint64(span), 0], spans[np.uint64(span), 1]
    size = tokens & 255
    filled = np.int64(counts[_slot(stop)])
    if node + size > len(nodes) or filled + size > scores.shape[1] or stop - place >= _RING_SIZE:
        return NO_ROOM
    for number in range(size):
        token, row = np.uint64((tokens >> 8) + size - 1 - number), np.uint64(node + number)
        best = _best_score(words, lattice, place, words.tokens[token, LEFT_ID])
        nodes[row, TOKEN], nodes[row, FIRST_CHARACTER], nodes[row, END_CHARACTER] = token, start, stop
        nodes[row, _PREVIOUS] = _node_of(best)
        cost = (best & _COST_MASK) + (np.int64(words.tokens[token, COST]) << _COST_SHIFT)
        rank = (_NODE_MASK - node - number) << _CONTEXT_BITS
        scores[_slot(stop), np.uint64(filled + number)] = cost | rank | words.tokens[token, RIGHT_ID]
    counts[_slot(stop)] = filled + size
    return int(node + size)


@inlined
def _path_end(words: Dictionary, text: Characters, lattice: SearchBuffers, begin: int, end: int) -> int:
    """The last node of the cheapest path from `begin` to `end`, or NO_ROOM. Node 0 opens every path."""
    lattice.scores[_slot(begin), 0] = _NODE_MASK << _CONTEXT_BITS
    lattice.counts[_slot(begin)] = 1
    node, last = 1, 0
    for place in range(begin, end + 1):
        if not lattice.counts[_slot(place)]:
            continue
        start = _run_end(text.char_info, words.space, place, end)
        if start == end:
            last = _node_of(_best_score(words, lattice, place, 0))
        else:
            count = _known_words(words, text, lattice.spans, start, end)
            if not count or text.char_info[np.uint64(start)] >> _INVOKE_SHIFT:
                count = _unknown_words(words, text.char_info, lattice.spans, count, start, end)
            # Of the words that start at one place, the first wins a tie, and so gets the last number.
            for span in range(count - 1, -1, -1):
                node = _add_nodes(words, lattice, node, place, start, span)
                if node == NO_ROOM:
                    return NO_ROOM
        lattice.counts[_slot(place)] = 0
    return last


@kernel
def find_morphemes(words: Dictionary, text: Characters, lattice: SearchBuffers, morphemes: Array) -> int:
    """Fill `morphemes` (characters, 3) for a text that ends in a mark. Returns their number, or NO_ROOM."""
    nodes = lattice.nodes
    count = begin = 0
    for end in range(len(text.codes)):
        if text.codes[end] >= FIRST_TEXT_CODE:
            continue
        path_end = _path_end(words, text, lattice, begin, end)
        if path_end == NO_ROOM:
            return NO_ROOM
        node = path_end
        while node:
            count += 1
            node = nodes[node, _PREVIOUS]
        node, row = path_end, count
        while node:
            row -= 1
            for column in (TOKEN, FIRST_CHARACTER, END_CHARACTER):
                morphemes[row, column] = nodes[node, column]
            node = nodes[node, _PREVIOUS]
        if text.codes[end]:
            morphemes[count, TOKEN] = ~np.int32(text.codes[end])
            count += 1
        begin = end + 1
    return count
