"""The best path through a lattice of words under an n-gram model, by Viterbi's algorithm with a beam."""

from typing import NamedTuple

import numpy as np

from lmtools.ngram.model import NO_WORD
from lmtools.ngram.packed import NEW_HISTORY, PackedModel, score_ids
from lmtools.runtime.native import Array, inlined, kernel

# Labels for arcs without a word. SKIP leaves the n-gram history as it is, and RESET empties it.
SKIP = -1
RESET = NEW_HISTORY | int(NO_WORD)
_BEAM_WIDTH = 6


class CandidateLattice(NamedTuple):
    """A word lattice, as arcs sorted by start node. Each leads to a later node; paths run from node 0 to the last.

    `words` are the model's ids, perhaps marked NEW_HISTORY, or SKIP or RESET. `costs` are in log10.
    """

    starts: Array
    ends: Array
    words: Array
    costs: Array

    def only(self, arcs: Array) -> "CandidateLattice":
        return CandidateLattice(*(column[arcs] for column in self))


class _Beams(NamedTuple):
    """The best paths to each node, with different histories. Each array starts with the shape (nodes, beam width).

    Attributes:
        scores: Minus infinity where there is no path yet.
        histories: The ids of the last order - 1 words.
        origins: The path's last arc, and which of the paths to that arc's start it continues.
    """

    scores: Array
    histories: Array
    origins: Array


@inlined
def _add_to_beam(beams: _Beams, node: int, score: float, history: Array, arc: int, origin: int) -> None:
    """Store a path to `node` if it beats the one with the same history or, failing that, the worst in the beam."""
    scores = beams.scores[node]
    replaced = 0
    for slot in range(len(scores)):
        is_same = scores[slot] > -np.inf
        for back in range(len(history)):
            is_same = is_same and beams.histories[node, slot, back] == history[back]
        if is_same:
            replaced = slot
            break
        if scores[slot] < scores[replaced]:
            replaced = slot
    if score > scores[replaced]:
        scores[replaced] = score
        beams.origins[node, replaced, 0], beams.origins[node, replaced, 1] = arc, origin
        for back in range(len(history)):
            beams.histories[node, replaced, back] = history[back]


@kernel
def _extend(
    lattice: CandidateLattice,
    beams: _Beams,
    cells: Array,
    starts: Array,
    ids: Array,
    found: Array,
    log_probs: Array,
) -> None:
    """Fill `beams` by extending the paths along every arc in order.

    `cells` and `starts` are the packed model. `ids`, `found` and `log_probs` are scratch space to score one n-gram.
    """
    for arc in range(len(lattice.words)):
        start, end = lattice.starts[arc], lattice.ends[arc]
        worst = np.inf
        for score in beams.scores[end]:
            worst = min(worst, score)
        for slot in range(beams.scores.shape[1]):
            score = beams.scores[start, slot] - lattice.costs[arc]
            if score <= worst:
                continue
            history = beams.histories[start, slot]
            if lattice.words[arc] != SKIP:
                for back in range(len(history)):
                    ids[back] = history[back]
                ids[-1] = lattice.words[arc]
                score_ids(cells, starts, ids, found, log_probs)
                score += log_probs[-1]
                history = ids[1:]
            _add_to_beam(beams, end, score, history, arc, slot)


def best_arcs(lattice: CandidateLattice, model: PackedModel, beam_width: int = _BEAM_WIDTH) -> Array:
    """The arcs that maximise log P(words) - costs. It is exact while no node has more histories than `beam_width`."""
    order, shape = len(model.rows), (lattice.ends.max() + 1, beam_width)
    beams = _Beams(
        np.full(shape, -np.inf), np.full((*shape, order - 1), RESET), np.empty((*shape, 2), np.int64)
    )
    beams.scores[0, 0] = 0
    scratch = np.empty(order, np.int64), np.empty((order, order + 1), np.int32), np.empty(order)
    _extend(lattice, beams, model.cells, model.starts, *scratch)

    node, slot = shape[0] - 1, beams.scores[-1].argmax()
    path = []
    while node:
        arc, slot = beams.origins[node, slot]
        path.append(arc)
        node = lattice.starts[arc]
    return np.array(path[::-1])
