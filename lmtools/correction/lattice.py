"""The lattice over a recogniser's text: its own words, and the user's words that sound like a part of it."""

from collections.abc import Collection, Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from lmtools.corpus.normalise import JAPANESE
from lmtools.correction.matching import SoundGraph, near_words
from lmtools.correction.models import NEGATION_INSIDE, CandidateLexicon, Models, folded_text
from lmtools.correction.morae import SILENT_MORA
from lmtools.correction.search import RESET, SKIP, CandidateLattice
from lmtools.correction.tokens import TextToken, latin_readings, text_tokens
from lmtools.morphology.morae import kana_reading, split_morae
from lmtools.runtime.native import Array

# The offset of a node that lies inside the reading of a word in kanji, and so has no place in the text.
INSIDE = -1
# The entry of an arc that keeps the text.
ORIGINAL = -1

# In log10, chosen on the tuning clips of `bench correction`.
_WORD_COST, _EDIT_WEIGHT, _SHARE_WEIGHT, _TERM_BONUS = 0.7, 2.6, 0.5, 1.7
_UNKNOWN_COST, _UNKNOWN_LETTER_COST = 7.0, 0.3
_NEW_SENTENCE_COST = 1.0
# The edit cost of using a word's less likely reading. No real edit costs less.
_OTHER_READING_COST = 0.2

# Start, end, word and cost.
_Arc = tuple[int, int, int, float]


class TextLattice(NamedTuple):
    """A lattice, with what links it to its text and to the lexicon.

    Attributes:
        arcs: The lattice itself.
        offsets: Each node's place in the text, or INSIDE.
        entries: Each arc's entry in the lexicon, or ORIGINAL.
        is_homophone: For each arc, whether its word sounds just as the text does.
    """

    arcs: CandidateLattice
    offsets: Array
    entries: Array
    is_homophone: Array


class _GraphBuilder:
    """Builds the graph of a text's morae, token by token. The lattice has the same nodes.

    `arcs` gets the lattice's arcs for spaces, signs and unknown words. `_edges` gets an edge for each mora.
    """

    def __init__(self, text: str, models: Models) -> None:
        self._text, self._models = text, models
        self.offsets = [0]
        self.arcs: list[_Arc] = []
        # For each node, the number of nodes up to it that lie in or end a word with a negation inside.
        self.negations = [0]
        self._edges: list[_Arc] = []

    def add(self, token: TextToken) -> None:
        start, stop, kind, readings = token
        word = self._text[start:stop]
        is_unknown = kind == "word" and folded_text(word) not in self._models.ids
        if is_unknown:
            readings = readings or latin_readings(word)
        elif kind == "space":
            readings = ((SILENT_MORA,),)

        first = len(self.offsets) - 1
        last = first + 1 + sum(len(reading) - 1 for reading in readings)
        kana = split_morae(kana_reading(word))
        for rank, reading in enumerate(readings):
            nodes = [first, *range(len(self.offsets), len(self.offsets) + len(reading) - 1), last]
            is_spelled_so = rank == 0 and len(kana) == len(reading)
            places = list(accumulate(map(len, kana), initial=start))[1:-1]
            self.offsets += places if is_spelled_so else [INSIDE] * (len(reading) - 1)
            for (before, after), mora in zip(pairwise(nodes), reading, strict=True):
                self._edges.append(
                    (before, after, mora, _OTHER_READING_COST * (rank > 0 and before == first))
                )
        self.offsets.append(stop)
        negates = NEGATION_INSIDE.search(word) is not None
        self.negations += [self.negations[-1] + negates * step for step in range(1, last - first + 1)]

        if is_unknown:
            cost = _UNKNOWN_COST + _UNKNOWN_LETTER_COST * len(JAPANESE.findall(word))
            self.arcs.append((first, last, RESET, cost))
        elif kind == "end":
            self.arcs.append((first, last, self._models.sentence_start, 0))
        elif kind != "word":
            self.arcs += [
                (first, last, SKIP, 0),
                (first, last, self._models.sentence_start, _NEW_SENTENCE_COST),
            ]

    def sounds(self) -> SoundGraph:
        starts, ends, morae, costs = _as_lattice(sorted(self._edges))
        return SoundGraph(np.searchsorted(starts, np.arange(len(self.offsets) + 1)), ends, morae, costs)


def _as_lattice(arcs: list[_Arc]) -> CandidateLattice:
    starts, ends, words = (np.array([arc[column] for arc in arcs], np.int64) for column in range(3))
    return CandidateLattice(starts, ends, words, np.array([arc[3] for arc in arcs], float))


def _words_as_written(text: str, offsets: list[int], models: Models) -> Iterator[_Arc]:
    """An arc for each model word that the text spells between two nodes, since MeCab may split it differently."""
    keys = folded_text(text)
    placed = [(node, offset) for node, offset in enumerate(offsets) if offset != INSIDE]
    for number, (start, offset) in enumerate(placed):
        for later in range(number + 1, len(placed)):
            end, stop = placed[later]
            key = keys[offset:stop].replace(" ", "")
            if key not in models.prefixes or keys[offset] == " ":
                break
            if key in models.ids:
                yield start, end, models.ids[key], -_TERM_BONUS * (models.ids[key] in models.terms)


def _new_words(
    builder: _GraphBuilder, lexicon: CandidateLexicon, cost_scale: float
) -> tuple[CandidateLattice, Array, Array]:
    """The arcs of the user's words, with their `entries` and `is_homophone`."""
    found = near_words(lexicon.trie, builder.sounds())
    nodes = found[:, 2].astype(np.int64)
    homophones = lexicon.first_entry[nodes + 1] - lexicon.first_entry[nodes]
    found = np.repeat(found, homophones, axis=0)
    entries = np.arange(len(found)) + np.repeat(
        lexicon.first_entry[nodes + 1] - homophones.cumsum(), homophones
    )
    starts, ends, edits = found[:, 0].astype(np.int64), found[:, 1].astype(np.int64), found[:, 3]

    # Only a homophone may bring in a number, or add or remove a negation, inside a word.
    negations = np.array(builder.negations)
    alters_meaning = lexicon.has_number[entries] | (
        lexicon.negates[entries] != (negations[ends] > negations[starts])
    )
    is_homophone = edits <= _OTHER_READING_COST
    allowed = is_homophone | ~alters_meaning

    costs = cost_scale * (_WORD_COST + _EDIT_WEIGHT * edits - _SHARE_WEIGHT * lexicon.log_shares[entries])
    costs -= _TERM_BONUS * lexicon.is_term[entries]
    return (
        CandidateLattice(starts, ends, lexicon.words[entries], costs).only(allowed),
        entries[allowed],
        is_homophone[allowed],
    )


def lattice_of(text: str, cue_boundaries: Collection[int], models: Models, cost_scale: float) -> TextLattice:
    """Build a text's lattice. A sentence may start between subtitle cues, as it may at spaces and commas.

    `cost_scale` multiplies the costs of replacement words.
    """
    builder = _GraphBuilder(text, models)
    for token in text_tokens(text, cue_boundaries):
        builder.add(token)
    original = _as_lattice([*builder.arcs, *_words_as_written(text, builder.offsets, models)])
    new, entries, is_homophone = _new_words(builder, models.lexicon, cost_scale)
    arcs = CandidateLattice(*map(np.concatenate, zip(original, new, strict=True)))
    order = np.argsort(arcs.starts, kind="stable")
    entries = np.concatenate([np.full(len(original.words), ORIGINAL), entries])
    is_homophone = np.concatenate([np.full(len(original.words), True), is_homophone])
    return TextLattice(arcs.only(order), np.array(builder.offsets), entries[order], is_homophone[order])
