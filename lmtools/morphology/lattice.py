"""The Viterbi search of MeCab, with the same costs, unknown words and tie-breaking.

A node is a token of the dictionary at one position. Its score packs three fields into an int64, from the top: the
cost of the best path to it (30 bits), its number counted down (20 bits), and its right context id (14 bits).
So one minimum gives the cheapest node, and of equal ones the later.
"""

from typing import Any, NamedTuple

import numpy as np

from lmtools.morphology.dictionary_arrays import COST, LEFT_ID, RIGHT_ID, Dictionary, tokens_at, trie_step
from lmtools.runtime.native import Array, inlined, kernel

# The columns of a node, and of a morpheme.
TOKEN, FIRST_CHARACTER, END_CHARACTER, _PREVIOUS = range(4)
# Lower characters are separators, which end a search. Each but NUL is output, as the token `~character`.
FIRST_TEXT_CODE = 3
NO_ROOM = -1
_CONTEXT_BITS, _COST_SHIFT = 14, 34
_CONTEXT_MASK = (1 << _CONTEXT_BITS) - 1
_NODE_MASK = (1 << _COST_SHIFT - _CONTEXT_BITS) - 1
_COST_MASK = -1 << _COST_SHIFT
# The ring buffer's slots, and the nodes that can end at one position. Beyond either, the search gives NO_ROOM.
_RING_SIZE, _NODES_PER_SLOT = 128, 1000
_MOST_IN_A_GROUP = 24
# MeCab's CharInfo: a bit for each category, then the default category and char.def's LENGTH, GROUP and INVOKE.
_CATEGORY_MASK = (1 << 18) - 1
_DEFAULT_SHIFT, _LENGTH_SHIFT, _GROUP_SHIFT, _INVOKE_SHIFT = 18, 26, 30, 31


class Characters(NamedTuple):
    """A text: each character's code point, `char_info`, and offset in the UTF-8 `data`."""

    codes: Array
    char_info: Array
    offsets: Array
    data: Array


class SearchBuffers(NamedTuple):
    """The search's working memory.

    Attributes:
        nodes: (nodes, 4) Each node's token, its characters, and the best node before it.
        scores: (_RING_SIZE, any) A ring buffer, by position, of the scores of the nodes that end there.
        counts: (_RING_SIZE,) The number of scores in each slot.
        spans: (_RING_SIZE, 2) For each word that starts at the current position, its `tokens_at` and its end.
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
    """Append a word to `spans`, and return the new count. Without tokens it is not counted, which saves a branch."""
    spans[np.uint64(count), 0], spans[np.uint64(count), 1] = tokens, stop
    return count + (tokens > 0)


@inlined
def _run_end(char_info: Array, info: int, start: int, stop: int) -> int:
    """The end of the run from `start` in which each character shares a category with the one before (first `info`)."""
    while start < stop and char_info[start] & info & _CATEGORY_MASK:
        info = char_info[start]
        start += 1
    return start


@inlined
def _known_words(words: Dictionary, text: Characters, spans: Array, start: int, end: int) -> int:
    """Fill `spans` with the dictionary's words that begin at `start`, and return their number."""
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
    """Add to `spans` the unknown words at `start`: a run of one category, and its prefixes. Returns the count."""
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
    """The lowest score of the nodes that end at `place`, each plus its connection cost to the left id `left`."""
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
    """Add a node for each token of `spans[span]`, numbered from `node`. Returns the next number, or NO_ROOM."""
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
    """Fill `morphemes` (characters, 3) for a text that ends in a separator. Returns their number, or NO_ROOM."""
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
