"""Word networks, which are texts with alternatives and optional words, and their alignment as sclite does it."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache, reduce
from itertools import chain
from typing import Literal, NamedTuple

from lmtools.evaluation.error_rates.alignment import Errors
from lmtools.evaluation.error_rates.cheapest_path import (
    EMPTY,
    GAP_COST,
    OPTIONAL_COST,
    Trace,
    cheapest_path,
    junction,
    text_node,
)
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array


class ScoredUnit(NamedTuple):
    """A word, a character or a phone.

    An `optional` one is correct when it is left out. An `unscored` one is a filler or a fragment.
    """

    text: str
    kind: Literal["plain", "optional", "unscored", "pause"] = "plain"


class Alternatives(NamedTuple):
    """A choice between branches, written `{ a / b }`. A branch may be empty."""

    branches: list["WordNetwork"]


WordNetwork = list[ScoredUnit | Alternatives]
PAUSE_UNIT = ScoredUnit("", "pause")


def units_in(network: WordNetwork) -> Iterator[ScoredUnit]:
    for item in network:
        if isinstance(item, Alternatives):
            for branch in item.branches:
                yield from units_in(branch)
        else:
            yield item


def without_unscored(network: WordNetwork, is_dropped: Callable[[ScoredUnit], bool]) -> WordNetwork:
    """The network without the unscored words (fillers and fragments) for which `is_dropped` is true."""
    kept: WordNetwork = []
    for item in network:
        if isinstance(item, Alternatives):
            kept.append(Alternatives([without_unscored(branch, is_dropped) for branch in item.branches]))
        elif item.kind != "unscored" or not is_dropped(item):
            kept.append(item)
    return kept


def scored_part(words: WordNetwork) -> WordNetwork:
    return without_unscored(words, lambda _: True)


class Graph(NamedTuple):
    """A word network as the nodes that `cheapest_path` takes.

    `runs` has a list for each word or choice. It holds, for each of their nodes, the word that ends there or None.
    """

    nodes: bytes
    runs: Sequence[Sequence[ScoredUnit | None]]

    def words(self) -> list[ScoredUnit | None]:
        """For each node, the word that ends there, if one does."""
        return list(chain.from_iterable(self.runs))


_EMPTY = Graph(EMPTY, [[None]])


def _either(first: Graph, second: Graph) -> Graph:
    """The graph of a choice: `first`, a junction back to the start, `second`, and a junction of their ends."""
    back_to_start = len(first.words()) + 1
    back_to_first = len(second.words()) + 2
    nodes = first.nodes + junction(back_to_start, back_to_start) + second.nodes + junction(back_to_first, 1)
    return Graph(nodes, [[*first.words(), None, *second.words(), None]])


class GraphBuilder:
    """Turns word networks into graphs, and caches each word's nodes."""

    def __init__(self, spell: Callable[[str], Sequence[str]] | None = None) -> None:
        """`spell` splits a word into the units to align, such as characters. By default they are whole words."""
        self._spell = spell
        self._graphs = Memo(self._word_graph)

    def _word_graph(self, word: ScoredUnit) -> Graph:
        if self._spell is None:
            if word.kind == "pause":
                return Graph(junction(1, 1), [[word]])
            return Graph(
                text_node(word.text, OPTIONAL_COST if word.kind == "optional" else GAP_COST), [[word]]
            )
        if word.kind == "pause":
            return Graph(b"", [[]])
        parts = self._spell(word.text)
        graph = Graph(b"".join(map(text_node, parts)), [[*[None] * (len(parts) - 1), word]])
        return graph if word.kind == "plain" else _either(_EMPTY, graph)

    def graph(self, network: WordNetwork) -> Graph:
        """The network's graph. If words are split, pauses are dropped and any word that is not plain may be skipped."""
        parts = [
            reduce(_either, map(self.graph, item.branches))
            if isinstance(item, Alternatives)
            else self._graphs[item]
            for item in network
        ]
        nodes = b"".join([part.nodes for part in parts])
        return Graph(nodes, [part.runs[0] for part in parts]) if nodes else _EMPTY


WORD_GRAPHS = GraphBuilder()


class AlignedPath(NamedTuple):
    """An alignment of two graphs. A move that leaves out an optional word is correct."""

    reference: Graph
    hypothesis: Graph
    trace: Trace

    @property
    def errors(self) -> Errors:
        return Errors.of(self.trace.moves)

    @property
    def reference_words(self) -> list[ScoredUnit | None]:
        """For each move, the reference's word that it ends, if any."""
        return _words_at(self.reference, self.trace.rows)

    @property
    def hypothesis_words(self) -> list[ScoredUnit | None]:
        """For each move, the hypothesis's word that it ends, if any."""
        return _words_at(self.hypothesis, self.trace.columns)


def _words_at(graph: Graph, nodes: Array) -> list[ScoredUnit | None]:
    words = [None, *graph.words()]
    return [words[node] for node in nodes.tolist()]


def texts_of(words: Sequence[ScoredUnit | None]) -> list[str]:
    """The words along one side of a path, without its pauses."""
    return [word.text for word in words if word and word != PAUSE_UNIT]


# The same characters are aligned several times, split into other words.
_recent_path = lru_cache(maxsize=4)(cheapest_path)


def align_networks(reference: Graph, hypothesis: Graph) -> AlignedPath:
    """Choose among both sides' alternatives and align what is chosen, as `sclite -D` does."""
    return AlignedPath(reference, hypothesis, _recent_path(reference.nodes, hypothesis.nodes))
