"""The same expected counts as `counter`, with far less work, for text in which only the pauses are uncertain.

An n-gram without its pauses is a stretch of neighbouring words: its skeleton. A trigram's is `a b c`; or `a b`, as in
`<sp> a b`, `a <sp> b` and `a b </s>`; or `a`. So a shard is counted with one sort of its words, and one row of sums
for each skeleton, with a column for each such pattern. Only when all shards are merged do the sums become n-grams.

Kneser-Ney needs the distribution of a count, which is no sum, and so takes `counter`.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lmtools.counts.runs import Run, write_pattern_runs
from lmtools.counts.sorting import sort_order
from lmtools.counts.table import ONE, Table, TableArrays
from lmtools.counts.transform import mirrored_markers
from lmtools.gaps.distributions import Gaps
from lmtools.gaps.labels import PAUSE_AFTER, PAUSE_BEFORE
from lmtools.morphology.words import document_ends
from lmtools.runtime.native import Array, kernel, prefetch
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS, SP_ID

# What a pattern has in a gap. The gaps at its two ends may lie outside the n-gram.
_NOTHING, _PAUSE, _OUTSIDE = range(3)
_LOOKAHEAD = 16
# Places worked on at a time. With a power of two, the rows of `products` would compete for the same cache lines.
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
    """Every way in which pauses make an n-gram of this order out of a skeleton of this many words."""
    short_pause = 1 - break_share
    found = []
    for inner in product((_NOTHING, _PAUSE), repeat=words - 1):
        middle = [~0]
        for number, content in enumerate(inner, 1):
            middle += [SP_ID, ~number] if content == _PAUSE else [~number]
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


def _with_zeros(values: Array, places: Array) -> Array:
    return np.insert(values, places, 0) if len(values) else values


class _TokenSequence(NamedTuple):
    """The tokens of a text that are certain: words, fillers, `<s>` and `</s>`. Each array has an item for each.

    `pauses` is the probability of a pause after the token, and `covariances` that pause's covariance with the next,
    which is 0 except around a filler. Both are empty for text without any pause, which is common.
    `is_own` marks the one stretch of tokens at which the counted skeletons start.
    """

    tokens: Array
    pauses: Array
    covariances: Array
    is_own: Array

    @classmethod
    def of(cls, gaps: Gaps, word_ids: Array, span: tuple[int, int]) -> "_TokenSequence":
        words = gaps.with_fillers_as_words()
        is_own = np.zeros(len(words.ids), bool)
        is_own[slice(*gaps.places_among_fillers(span))] = True

        # A boundary is certain, and becomes its two markers.
        boundaries = np.flatnonzero(words.boundary)
        ends = np.flatnonzero(words.boundary | document_ends(words.ids))
        pauses = covariances = np.empty(0)
        if np.count_nonzero(words.pauses != 0) > np.count_nonzero(words.pauses[boundaries]):
            pauses, covariances = words.pauses.copy(), np.zeros(len(words.ids))
            before_fillers = gaps.fillers.at + np.arange(len(gaps.fillers.at))
            on_both_sides = gaps.fillers.pauses[:, PAUSE_BEFORE | PAUSE_AFTER]
            covariances[before_fillers] = on_both_sides - pauses[before_fillers] * pauses[before_fillers + 1]
            pauses[boundaries] = covariances[boundaries] = 0
        after = np.concatenate([ends, boundaries])
        markers = np.repeat([EOS_ID, BOS_ID], [len(ends), len(boundaries)])
        return cls(
            tokens=np.insert(word_ids.take(words.ids), after + 1, markers),
            pauses=_with_zeros(pauses, after + 1),
            covariances=_with_zeros(covariances, after + 1),
            is_own=np.insert(is_own, after + 1, is_own[after]),
        )

    def reversed(self) -> "_TokenSequence":
        """The same text read from its end, with `<s>` and `</s>` changing places."""
        return _TokenSequence(
            tokens=mirrored_markers(self.tokens[::-1]),
            pauses=np.roll(self.pauses[::-1], -1),
            covariances=np.roll(self.covariances[::-1], -2),
            is_own=self.is_own[::-1],
        )

    def padded(self, order: int) -> "_TokenSequence":
        """The same text with each `<s>` repeated to fill a history, and padding for the last skeletons."""
        starts = np.repeat(np.flatnonzero(self.tokens == BOS_ID), order - 2)
        places = np.concatenate([[0], starts, np.full(order, len(self.tokens))])
        return _TokenSequence(
            tokens=np.insert(
                self.tokens, places, np.repeat([EOS_ID, BOS_ID, EOS_ID], [1, len(starts), order])
            ),
            pauses=_with_zeros(self.pauses, places),
            covariances=_with_zeros(self.covariances, places),
            is_own=np.insert(self.is_own, places, np.pad(self.is_own[starts], (1, order))),
        )

    def pause_probabilities(self) -> Array:
        """P(pause after each token), (3, tokens), given the gap before: empty, a pause or unknown."""
        pause_probabilities = np.tile(self.pauses, (3, 1))
        before = np.flatnonzero(self.covariances != 0)
        covariances, pauses = self.covariances[before], self.pauses[before]
        after = self.pauses[before + 1]
        pause_probabilities[_PAUSE, before + 1] = np.clip(
            after + covariances / np.maximum(pauses, _TINY), 0, 1
        )
        pause_probabilities[_NOTHING, before + 1] = np.clip(
            after - covariances / np.maximum(1 - pauses, _TINY), 0, 1
        )
        return pause_probabilities


@kernel
def _compare_neighbours(tokens: Array, ranks: Array, order: int, shared: Array) -> None:
    """Fill `shared` (places,) with the length of the prefix that each sorted n-gram shares with the last.

    `ranks` (places,) has the n-grams' starts in `tokens` (tokens,), in sorted order. The length is at most `order`.
    """
    for rank in range(1, len(ranks)):
        if rank + _LOOKAHEAD < len(ranks):
            prefetch(tokens, np.int64(ranks[rank + _LOOKAHEAD]))
        place, earlier = np.uint64(ranks[rank]), np.uint64(ranks[rank - 1])
        is_alike = True
        length = 0
        for offset in range(order):
            is_alike &= tokens[place + np.uint64(offset)] == tokens[earlier + np.uint64(offset)]
            length += is_alike
        shared[rank] = length


@kernel
def _number_skeletons(ranks: Array, shared: Array, words: int, rows: Array) -> None:
    """Fill `rows` with the index, in sorted order, of the skeleton of this many `words` at each place.

    All arrays are (places,). `ranks` and `shared` are those of `_compare_neighbours`.
    """
    row = -1
    for rank in range(len(ranks)):
        row += shared[rank] < words
        rows[np.uint64(ranks[rank])] = row


@kernel
def _add_up(
    rows: Array, pause_probabilities: Array, first: int, patterns: _Patterns, products: Array, sums: Array
) -> None:
    """Add the probability of each pattern at each place to `sums` (skeletons, patterns), in fixed point.

    `rows` (places,) has each place's row. The first place is token `first` of `pause_probabilities` (3, tokens).
    Places go through `products` (patterns, block) a block at a time, so that the processor multiplies several at once.
    """
    for start in range(0, len(rows), products.shape[1]):
        size = min(products.shape[1], len(rows) - start)
        for pattern in range(len(products)):
            product = products[pattern]
            for number in range(size):
                product[number] = patterns.shares[pattern] * ONE
            before = _OUTSIDE
            for gap in range(patterns.gaps.shape[1]):
                content = patterns.gaps[pattern, gap]
                pauses = pause_probabilities[before, first + start - 1 + gap :]
                if content == _PAUSE:
                    for number in range(size):
                        product[number] *= pauses[number]
                elif content == _NOTHING:
                    for number in range(size):
                        product[number] *= 1 - pauses[number]
                before = content

        for number in range(size):
            ahead = rows[min(start + number + _LOOKAHEAD, len(rows) - 1)]
            prefetch(sums, np.int64(ahead))
            row = np.uint64(rows[np.uint64(start + number)])
            for pattern in range(len(products)):
                sums[row, pattern] += np.int64(products[pattern, number] + 0.5)


@kernel
def _keep_counted(tokens: Array, examples: Array, table: TableArrays) -> int:
    """Move the rows that have a count to the front, give them their words, and return their number.

    `tokens` (tokens,) has the vocabulary's id at each place, and `examples` (skeletons,) a place of each skeleton.
    """
    words, sums, _ = table
    kept = 0
    for row in range(len(sums)):
        prefetch(tokens, np.int64(examples[min(row + _LOOKAHEAD, len(sums) - 1)]))
        has_count = runs_past_an_end = False
        for column in range(sums.shape[1]):
            sums[kept, column] = sums[row, column]
            has_count |= sums[row, column] > 0
        for column in range(words.shape[1]):
            words[kept, column] = tokens[np.uint64(examples[row] + column)]
            runs_past_an_end |= (words[kept, column] == EOS_ID) & (column < words.shape[1] - 1)
        kept += has_count & (not runs_past_an_end)
    return kept


def count_skeletons(
    gaps: Gaps,
    word_ids: Array,
    order: int,
    break_share: float,
    span: tuple[int, int],
    *,
    reverse: bool = False,
) -> Iterator[Table]:
    """The expected counts of the skeletons that start in `span`, for an order from 2 and certain fillers.

    The arguments are those of `count_ngrams`. Yields a sorted table for each length of skeleton, with a column of
    counts for each of its patterns. A skeleton of `order` words is an n-gram already.
    """
    # The shard's own ids take fewer bits, and sort as the vocabulary's do.
    vocabulary_ids, local_ids = np.unique(np.append(np.arange(len(MARKERS)), word_ids), return_inverse=True)
    sequence = _TokenSequence.of(gaps, local_ids[len(MARKERS) :].astype(np.uint32), span)
    sequence = (sequence.reversed() if reverse else sequence).padded(order)
    first, places = int(sequence.is_own.argmax()), np.count_nonzero(sequence.is_own)
    tokens = sequence.tokens[first:]
    ranks = sort_order(np.column_stack([tokens[offset : offset + places] for offset in range(order)]))
    shared = np.zeros(places, np.uint8)
    _compare_neighbours(tokens, ranks, order, shared)
    tokens = vocabulary_ids.astype(np.uint32).take(tokens)

    pause_probabilities = sequence.pause_probabilities() if len(sequence.pauses) else None
    for words in range(order if pause_probabilities is None else 1, order + 1):
        firsts = np.flatnonzero(shared < words)
        count, examples = len(firsts), ranks.take(firsts)
        if pause_probabilities is None:
            sums = np.diff(firsts, append=places)[:, None] * ONE
        else:
            rows = np.empty(places, np.int32)
            _number_skeletons(ranks, shared, words, rows)
            patterns = _patterns(order, words, break_share)
            sums = np.zeros((count, len(patterns.shares)), np.int64)
            _add_up(rows, pause_probabilities, first, patterns, np.empty((sums.shape[1], _BLOCK)), sums)
        table = Table.of_means(np.empty((count, words), np.uint32), sums)
        yield table[: _keep_counted(tokens, examples, table.arrays)]


def ngram_runs(skeletons: Table, order: int, break_share: float, path: Path) -> list[Run]:
    """Store a merged table of skeletons at `path`, as sorted runs of the n-grams that it stands for."""
    return write_pattern_runs(skeletons, _patterns(order, skeletons.shape[0], break_share).tokens, path)
