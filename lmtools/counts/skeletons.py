"""The same expected counts as `counter`, with far less work, where only pauses are left to chance.

An n-gram without its pauses is a run of neighbouring words: its skeleton. A trigram's is `a b c`; or `a b`, as in
`<sp> a b`, `a <sp> b` and `a b </s>`; or `a`. So a shard is counted with one sort of its words, and one row of sums
for each skeleton, with a column for each such pattern. Only when all shards are merged do the sums become n-grams.

Kneser-Ney needs the distribution of a count, which is no sum, and so takes `counter`.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from lmtools.counts.table import ONE, Table, context_starts, sort_order, spread
from lmtools.counts.transform import mirrored_markers
from lmtools.gaps.labels import PAUSE_AFTER, PAUSE_BEFORE
from lmtools.gaps.lattice import Gaps
from lmtools.morphology.words import document_ends
from lmtools.runtime.native import Array, kernel, prefetch
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS, SP_ID

# What a pattern has in a gap. The gaps at its two ends may lie outside the n-gram.
_NOTHING, _PAUSE, _OUTSIDE = range(3)
_LOOKAHEAD = 16
# No power of two, whose rows would all fall on the same lines of the cache.
_BLOCK = 200
_TINY = 1e-300


class _Patterns(NamedTuple):
    """The n-grams that a skeleton makes.

    Attributes:
        gaps: (patterns, words + 1) What each has in the gaps before, between and after the words.
        shares: (patterns,) The probability that its pauses are of its kinds: `<sp>`, or utterance breaks.
        tokens: (patterns, order) The id of each marker, and ~k for the skeleton's word k.
    """

    gaps: Array
    shares: Array
    tokens: Array


@cache
def _patterns(order: int, words: int, break_share: float) -> _Patterns:
    short_pause = 1 - break_share
    found = []
    for inner in product((_NOTHING, _PAUSE), repeat=words - 1):
        middle = [~0]
        for number, held in enumerate(inner, 1):
            middle += [SP_ID, ~number] if held == _PAUSE else [~number]
        inner_share = short_pause ** inner.count(_PAUSE)
        for last, ending, ending_share in (
            (_OUTSIDE, [], 1),
            (_PAUSE, [SP_ID], short_pause),
            (_PAUSE, [EOS_ID], break_share),
        ):
            room = order - len(middle) - len(ending)
            # A break leaves no history before it, so it fills any room.
            openings = [(_PAUSE, [BOS_ID] * room, break_share)] if room > 0 else []
            if room == 1:
                openings.append((_PAUSE, [SP_ID], short_pause))
            if room == 0:
                openings.append((_OUTSIDE, [], 1))
            for first, opening, opening_share in openings:
                share = opening_share * inner_share * ending_share
                if share:
                    found.append(([first, *inner, last], share, opening + middle + ending))
    return _Patterns(
        gaps=np.array([gaps for gaps, _, _ in found], np.uint8).reshape(-1, words + 1),
        shares=np.array([share for _, share, _ in found], np.float64),
        tokens=np.array([tokens for _, _, tokens in found], np.int64).reshape(-1, order),
    )


class _Chain(NamedTuple):
    """Text as certain tokens: words, fillers, `<s>` and `</s>`. Each array has a value for each.

    Attributes:
        tokens: Their ids.
        pauses: The probability of a pause after each.
        covariances: That between this pause and the next, which is 0 but around a filler.
        is_own: Whether the skeletons that start here are counted.
    """

    tokens: Array
    pauses: Array
    covariances: Array
    is_own: Array

    @classmethod
    def of(cls, gaps: Gaps, word_ids: Array, span: tuple[int, int]) -> "_Chain":
        words = gaps.with_fillers_as_words()
        before_fillers = gaps.fillers.at + np.arange(len(gaps.fillers.at))
        covariances = np.zeros(len(words.ids))
        on_both_sides = gaps.fillers.pauses[:, PAUSE_BEFORE | PAUSE_AFTER]
        independent = words.pauses[before_fillers] * words.pauses[before_fillers + 1]
        covariances[before_fillers] = on_both_sides - independent
        is_own = np.zeros(len(words.ids), bool)
        is_own[slice(*gaps.places_among_fillers(span))] = True

        # A boundary is certain, and becomes its two markers.
        boundaries = np.flatnonzero(words.boundary)
        ends = np.flatnonzero(words.boundary | document_ends(words.ids))
        pauses = words.pauses.copy()
        pauses[boundaries] = covariances[boundaries] = 0
        after = np.concatenate([ends, boundaries])
        markers = np.repeat([EOS_ID, BOS_ID], [len(ends), len(boundaries)])
        return cls(
            tokens=np.insert(word_ids[words.ids], after + 1, markers),
            pauses=np.insert(pauses, after + 1, 0),
            covariances=np.insert(covariances, after + 1, 0),
            is_own=np.insert(is_own, after + 1, is_own[after]),
        )

    def turned(self) -> "_Chain":
        """The same text from its end, with `<s>` and `</s>` changing places."""
        return _Chain(
            tokens=mirrored_markers(self.tokens[::-1]),
            pauses=np.roll(self.pauses[::-1], -1),
            covariances=np.roll(self.covariances[::-1], -2),
            is_own=self.is_own[::-1],
        )

    def padded(self, order: int) -> "_Chain":
        """With each `<s>` repeated to fill a history, and room for a skeleton at every token."""
        starts = np.repeat(np.flatnonzero(self.tokens == BOS_ID), order - 2)
        places = np.concatenate([[0], starts, np.full(order, len(self.tokens))])
        return _Chain(
            tokens=np.insert(
                self.tokens, places, np.repeat([EOS_ID, BOS_ID, EOS_ID], [1, len(starts), order])
            ),
            pauses=np.insert(self.pauses, places, 0),
            covariances=np.insert(self.covariances, places, 0),
            is_own=np.insert(self.is_own, places, np.pad(self.is_own[starts], (1, order))),
        )

    def chances(self) -> Array:
        """(tokens, 3) The probability of the pause after each token, by what the gap before the token holds."""
        chances = np.repeat(self.pauses[:, None], 3, axis=1)
        before = np.flatnonzero(self.covariances)
        covariances, pauses = self.covariances[before], self.pauses[before]
        chances[before + 1, _PAUSE] += covariances / np.maximum(pauses, _TINY)
        chances[before + 1, _NOTHING] -= covariances / np.maximum(1 - pauses, _TINY)
        chances[before + 1] = np.clip(chances[before + 1], 0, 1)
        return chances


@kernel
def _add_up(
    places: Array, rows: Array, chances: Array, patterns: _Patterns, scratch: Array, sums: Array
) -> None:
    """Add the probability of each pattern at each place to its skeleton's row, in fixed point.

    Places are taken a block at a time, so that the processor multiplies several at once.

    Args:
        places: (places,) Where each skeleton starts in the chain.
        rows: (places,) Its row of `sums`.
        chances: (tokens, 3) As `_Chain.chances` gives them.
        patterns: Those of skeletons of this length.
        scratch: (3 (words + 1) + 1, block) Room for the chances around a block's skeletons, and their product.
        sums: (skeletons, patterns)
    """
    block = scratch.shape[1]
    products = scratch[-1]
    gaps = patterns.gaps.shape[1]
    for start in range(0, len(places), block):
        size = min(block, len(places) - start)
        for number in range(size):
            if start + number + _LOOKAHEAD < len(places):
                prefetch(chances, places[start + number + _LOOKAHEAD] - 1)
                prefetch(chances, places[start + number + _LOOKAHEAD] + gaps - 2)
            for gap in range(gaps):
                token = np.uint64(places[start + number] - 1 + gap)
                for before in range(3):
                    scratch[3 * gap + before, number] = chances[token, before]

        for pattern in range(len(patterns.shares)):
            for number in range(size):
                products[number] = patterns.shares[pattern] * ONE
            before = _OUTSIDE
            for gap in range(gaps):
                held = patterns.gaps[pattern, gap]
                pauses = scratch[3 * gap + before]
                if held == _PAUSE:
                    for number in range(size):
                        products[number] *= pauses[number]
                elif held == _NOTHING:
                    for number in range(size):
                        products[number] *= 1 - pauses[number]
                before = held
            for number in range(size):
                sums[np.uint64(rows[np.uint64(start + number)]), pattern] += np.int64(products[number] + 0.5)


def _sums(starts: Array, places: Array, chances: Array | None, patterns: _Patterns) -> Array:
    """A row for each skeleton, whose `places` begin at its one of `starts`."""
    if chances is None:
        sizes = np.diff(starts, append=len(places))
        return np.asarray(sizes[:, None] * ONE)
    sums = np.zeros((len(starts), len(patterns.shares)), np.int64)
    rows = spread(np.arange(len(starts), dtype=np.int32), starts, len(places))
    scratch = np.empty((3 * patterns.gaps.shape[1] + 1, _BLOCK))
    _add_up(places, rows, chances, patterns, scratch, sums)
    return sums


def _has_a_count(skeletons: Array, sums: Array) -> Array:
    """A skeleton cannot run past an end. The columns are taken one by one, which is faster on short rows."""
    found = np.zeros(len(sums), bool)
    for column in sums.T:
        found |= column > 0
    for column in skeletons.T[:-1]:
        found &= column != EOS_ID
    return found


def count_skeletons(
    gaps: Gaps,
    word_ids: Array,
    order: int,
    break_share: float,
    span: tuple[int, int],
    *,
    reverse: bool = False,
) -> Iterator[Table]:
    """Count a shard whose fillers are certain.

    Args:
        gaps: The words, and what may be said between them.
        word_ids: The vocabulary's id for each of `gaps.spellings`.
        order: The length of the n-grams, at least 2.
        break_share: The share of pauses that are utterance breaks.
        span: Only the skeletons that start at these words are counted.
        reverse: Count the text from its end.

    Yields:
        A sorted table for each length of skeleton, with a column of counts for each of its patterns.
        That of `order` words holds n-grams already.
    """
    # The shard's own ids take fewer bits, and sort as the vocabulary's do.
    vocabulary_ids, local_ids = np.unique(np.append(np.arange(len(MARKERS)), word_ids), return_inverse=True)
    chain = _Chain.of(gaps, local_ids[len(MARKERS) :].astype(np.uint32), span)
    chain = (chain.turned() if reverse else chain).padded(order)
    places = np.flatnonzero(chain.is_own)
    windows = np.column_stack([chain.tokens[offset:].take(places) for offset in range(order)])
    ranks = sort_order(windows)
    windows, places = windows.take(ranks, axis=0), places.take(ranks)

    chances = chain.chances() if chain.pauses.any() else None
    for words in range(order if chances is None else 1, order + 1):
        starts = context_starts(windows, words)
        skeletons = windows.take(starts, axis=0)[:, :words]
        sums = _sums(starts, places, chances, _patterns(order, words, break_share))
        table = Table.of_means(vocabulary_ids.astype(np.uint32).take(skeletons), sums)
        yield table[_has_a_count(skeletons, sums)]


def ngrams_of(skeletons: Table, order: int, break_share: float) -> Iterator[Table]:
    """The n-grams that a sorted table of skeletons stands for, in tables that are sorted too."""
    for column, tokens in enumerate(_patterns(order, skeletons.shape[0], break_share).tokens.tolist()):
        rows = np.flatnonzero(skeletons.counts[:, column])
        words = np.empty((len(rows), order), np.uint32)
        for place, token in enumerate(tokens):
            words[:, place] = skeletons.words[rows, ~token] if token < 0 else token
        if len(rows):
            yield Table.of_means(words, skeletons.counts[rows, column, None])
