"""crfsuite's training objective, on arrays and on all cores, with the L2 prior centred on given weights.

    loss(w)     = sum over sequences of log Z  -  observed . w  +  sum_k penalty_k (w_k - centre_k)^2
    gradient(w) = expected - observed + 2 penalty (w - centre)

`observed` counts each attribute with each label in the data, and `expected` does so under the model. All weights
stand in one matrix, with a row for each attribute and a column for each label. The text is cut into chunks
by its length alone, and each table is summed by one thread, so the result does not depend on their number.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from lmtools.gaps.crf import Crf, Weights, fill_marginals
from lmtools.gaps.features import REACH, Features
from lmtools.gaps.labels import LABELS
from lmtools.gaps.lanes import load, plus, store
from lmtools.runtime.native import Array, kernel, prefetch
from lmtools.runtime.tasks import thread_map

_LABELS = len(LABELS)
# About this many gaps, whose marginals stay in the processor's cache.
_CHUNK = 1 << 15
_LOOKAHEAD = 8


@kernel
def _add_label_counts(ids: Array, places: Array, label_counts: Array, reach: int, table: Array) -> None:
    """Add each gap's `label_counts` (gaps, labels) to `table` (rows, columns of the window, labels).

    `ids` (places,) has the row at each place. A gap's window starts `reach` before its entry in `places` (gaps,).
    """
    for gap in range(len(places)):
        prefetch(table, ids[places[min(gap + _LOOKAHEAD, len(places) - 1)]])
        counts = load(label_counts[gap])
        for column in range(table.shape[1]):
            row = table[ids[np.uint64(places[gap] - reach + column)], column]
            store(row, plus(load(row), counts))


def _chunks(places: Array) -> Iterator[slice]:
    """Slices of about _CHUNK gaps, each of which holds whole sequences."""
    starts = np.flatnonzero(np.diff(places, prepend=-1) > 1)
    _, firsts = np.unique(starts // _CHUNK, return_index=True)
    for start, stop in pairwise([*starts[firsts].tolist(), len(places)]):
        yield slice(start, stop)


def _tables(matrix: Array, like: Weights) -> Weights:
    """Split a matrix that holds the rows of all weight tables into views, shaped as the tables of `like`."""
    ends = np.cumsum([table.size // _LABELS for table in like])
    parts = np.split(matrix, ends[:-1])
    return Weights(*(part.reshape(table.shape) for part, table in zip(parts, like, strict=True)))


class Objective:
    """The loss of a CRF on labelled gaps. Time and memory grow in step with the gaps.

    The prior draws weights toward `centre`, with `l2` on their squared distance, or `bias_l2` for the biases.
    `features` are in the ids of `centre`, and all `labels` (gaps,) must be present in it.
    As in crfsuite, a weight is free only if its attribute was seen with its label; the others stay at the
    centre. The biases and transitions of all present labels are free.
    `start` has the free weights at the centre, and `curvatures` rough second derivatives near the minimum.
    """

    def __init__(self, features: Features, labels: Array, centre: Crf, l2: float, bias_l2: float) -> None:
        self.gaps = len(labels)
        self._centre = centre
        self._places = features.places
        self._ids = centre.ids(features)
        self._pos_pairs = self._ids.pos * np.uint32(len(centre.pos)) + np.roll(self._ids.pos, -1)
        self._chunks = list(_chunks(self._places))
        self._matrix = np.vstack([table.reshape(-1, _LABELS) for table in centre.weights])
        self._weights = _tables(self._matrix, centre.weights)
        self._counts = np.empty(self._matrix.shape)

        self._label_counts = np.eye(_LABELS, dtype=np.float32)[labels]
        follows = np.diff(self._places) == 1
        pairs = np.bincount(labels[:-1][follows] * _LABELS + labels[1:][follows], minlength=_LABELS**2)
        observed = self._count(pairs.reshape(_LABELS, _LABELS))
        is_free = observed > 0
        free_tables = _tables(is_free, self._weights)
        free_tables.transitions[:] = np.outer(centre.present, centre.present)
        free_tables.bias[:] = centre.present
        free_tables.word_pair[-1] = False
        self._free = np.flatnonzero(is_free)
        self._observed = observed.take(self._free)
        rows = self._free // _LABELS
        self._penalties = np.where(rows == len(centre.transitions), bias_l2, l2)
        self.start: Array = self._matrix.take(self._free).astype(np.float64)
        label_shares = self._observed / (observed.sum(axis=1)[rows] + 1)
        self.curvatures: Array = self._observed * (1 - label_shares) + 2 * self._penalties

    def _count(self, transitions: Array) -> Array:
        """A matrix of how often each weight is used, when each gap's labels count as in `_label_counts`."""
        self._counts.fill(0)
        counts = _tables(self._counts, self._weights)
        kinds = (
            (self._ids.word_pair, REACH, counts.word_pair),
            (self._ids.word, REACH, counts.word),
            (self._ids.pos, REACH, counts.pos),
            (self._pos_pairs, REACH, counts.pos_pair.reshape(-1, *counts.pos_pair.shape[2:])),
            (self._ids.mora, 0, counts.mora.reshape(-1, 1, _LABELS)),
        )
        tasks = [
            partial(_add_label_counts, ids, self._places, self._label_counts, reach, table)
            for ids, reach, table in kinds
        ]
        list(thread_map(lambda task: task(), tasks))
        counts.bias[:] = counts.mora.sum(axis=0)
        counts.transitions[:] = transitions
        return self._counts

    def _expect(self, chunk: slice) -> tuple[float, Array]:
        """Put a chunk's marginals in `_label_counts`. Returns its log Z, and its expected transitions."""
        places = self._places[chunk]
        marginals = np.empty((len(places), _LABELS))
        transitions = np.zeros((_LABELS, _LABELS))
        log_z = fill_marginals(self._ids, places, self._weights, marginals, transitions)
        self._label_counts[chunk] = marginals
        return log_z, transitions

    def __call__(self, free: Array) -> tuple[float, Array]:
        """The loss and its gradient at these free weights, which are first rounded as a model stores them."""
        rounded = free.astype(np.float32)
        self._matrix.put(self._free, rounded)
        log_zs, transitions = zip(*thread_map(self._expect, self._chunks), strict=True)
        expected = self._count(np.sum(transitions, axis=0)).take(self._free)
        distance = rounded - self.start
        half_prior_gradient = self._penalties * distance
        loss = sum(log_zs) - (self._observed * rounded).sum() + (half_prior_gradient * distance).sum()
        return float(loss), expected - self._observed + 2 * half_prior_gradient

    def crf(self, free: Array) -> Crf:
        """A copy of the `centre` CRF that has these values for its free weights."""
        matrix = self._matrix.copy()
        matrix.put(self._free, free)
        weights = _tables(matrix, self._weights)
        weights.bias[~self._centre.present] = 0
        return replace(self._centre, **weights._replace(word_pair=weights.word_pair[:-1])._asdict())
