"""crfsuite's training objective, with the L2 prior centred on given weights, which crfsuite cannot do.

    loss(w)     = sum over sequences of log Z  -  observed . w  +  sum_k penalty_k (w_k - centre_k)^2
    gradient(w) = expected - observed + 2 penalty (w - centre)

`observed` counts each attribute with each label in the data, and `expected` does so under the model. Here all
weights stand in one matrix, with a row for each attribute and a column for each label.
"""

from dataclasses import replace
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np

from lmtools.gaps.crf import Crf
from lmtools.gaps.crf_training import pair_rows, sequence_spans
from lmtools.gaps.features import REACH, WINDOW, Features
from lmtools.gaps.labels import LABELS
from lmtools.runtime.native import Array, inlined, kernel
from lmtools.runtime.progress import step

MAX_ITERATIONS = 500
# Training stops when an iteration lowers the loss by less than this share of it.
_TOLERANCE = 1e-7
_LABELS = len(LABELS)
# The tables of `Crf` in the order of their rows. Row x < _LABELS has the transitions from label x.
_TABLES = ("transitions", "bias", "mora", "word", "pos", "pos_pair", "word_pair")
_BIAS_ROW = _LABELS
# A gap's attributes besides the bias: the kind in `_Data.rows`, the place from the gap's word, and the column.
_ATTRIBUTES = np.array(
    [(0, 0, 0)]
    + [
        (kind, column - REACH, column)
        for kind, columns in enumerate((WINDOW, WINDOW, WINDOW - 1, WINDOW - 1), 1)
        for column in range(columns)
    ]
)


class _Data(NamedTuple):
    """The training text.

    Attributes:
        rows: int32 (kinds, places) The first row of the morae, word, POS, POS pair and word pair at each place.
        places: (gaps,) The place of each gap's word.
        spans: (sequences, 2) The first gap of each sequence, and the one after its last.
    """

    rows: Array
    places: Array
    spans: Array


class _Scratch(NamedTuple):
    """Room for the longest sequence: `potentials` and `alpha` are (gaps, labels), the others (labels,)."""

    potentials: Array
    alpha: Array
    beta: Array
    ahead: Array


@inlined
def _row(data: _Data, gap: int, attribute: int) -> int:
    kind, shift, column = _ATTRIBUTES[attribute, 0], _ATTRIBUTES[attribute, 1], _ATTRIBUTES[attribute, 2]
    row: int = data.rows[kind, data.places[gap] + shift] + column
    return row


@inlined
def _fill_potentials(data: _Data, gap: int, weights: Array, potentials: Array) -> float:
    """Fill `potentials` (labels,) with exp of each label's score less the largest, and return the largest."""
    for label in range(_LABELS):
        potentials[label] = weights[_BIAS_ROW, label]
    for attribute in range(len(_ATTRIBUTES)):
        row = _row(data, gap, attribute)
        for label in range(_LABELS):
            potentials[label] += weights[row, label]
    largest = -np.inf
    for label in range(_LABELS):
        largest = max(largest, potentials[label])
    for label in range(_LABELS):
        potentials[label] = np.exp(potentials[label] - largest)
    return largest


@inlined
def _forward(
    data: _Data, start: int, stop: int, weights: Array, transitions: Array, scratch: _Scratch
) -> float:
    """Return a sequence's log Z. Each gap's alpha is scaled to sum to 1, and its potentials by as much."""
    potentials, alpha = scratch.potentials, scratch.alpha
    log_z = 0.0
    for at in range(stop - start):
        log_z += _fill_potentials(data, start + at, weights, potentials[at])
        total = 0.0
        for label in range(_LABELS):
            arriving = 1.0
            if at:
                arriving = 0.0
                for before in range(_LABELS):
                    arriving += alpha[at - 1, before] * transitions[before, label]
            alpha[at, label] = arriving * potentials[at, label]
            total += alpha[at, label]
        for label in range(_LABELS):
            alpha[at, label] /= total
            potentials[at, label] /= total
        log_z += np.log(total)
    return log_z


@inlined
def _backward(
    data: _Data, start: int, stop: int, transitions: Array, scratch: _Scratch, expected: Array
) -> None:
    """Add a sequence's counts to `expected`, after `_forward`. With its scaling, alpha beta is the marginal."""
    potentials, alpha, beta, ahead = scratch
    for label in range(_LABELS):
        beta[label] = 1.0
    for at in range(stop - start - 1, -1, -1):
        marginals = alpha[at]
        for label in range(_LABELS):
            marginals[label] *= beta[label]
            expected[_BIAS_ROW, label] += marginals[label]
            ahead[label] = potentials[at, label] * beta[label]
        for attribute in range(len(_ATTRIBUTES)):
            row = _row(data, start + at, attribute)
            for label in range(_LABELS):
                expected[row, label] += marginals[label]
        if at:
            for before in range(_LABELS):
                beta[before] = 0.0
                for label in range(_LABELS):
                    onward = transitions[before, label] * ahead[label]
                    beta[before] += onward
                    expected[before, label] += alpha[at - 1, before] * onward


@kernel
def _expect(data: _Data, weights: Array, transitions: Array, scratch: _Scratch, expected: Array) -> float:
    """Add the expected counts to `expected` (rows, labels), and return the sum of log Z.

    `weights` (rows, labels) has a bias of -inf for absent labels, and `transitions` is exp of its first rows.
    """
    log_z = 0.0
    for sequence in range(len(data.spans)):
        start, stop = data.spans[sequence, 0], data.spans[sequence, 1]
        log_z += _forward(data, start, stop, weights, transitions, scratch)
        _backward(data, start, stop, transitions, scratch, expected)
    return log_z


class Objective:
    """The loss of a CRF on labelled gaps. Time and memory grow in step with the gaps.

    As in crfsuite, a weight is free only if its attribute was seen with its label; the others stay at the
    centre. The biases and transitions of all present labels are free.

    Args:
        features: The training text, in the ids of `centre`.
        labels: (gaps,) Indices into LABELS, all of them present in `centre`.
        centre: The weights that the prior draws toward.
        l2: The penalty on the square of a weight's distance from the centre.
        bias_l2: The same for the biases.

    Attributes:
        start: The free weights at the centre.
    """

    def __init__(self, features: Features, labels: Array, centre: Crf, l2: float, bias_l2: float) -> None:
        self._centre = centre
        tables = [getattr(centre, name).reshape(-1, _LABELS) for name in _TABLES]
        self._table_ends = dict(zip(_TABLES, accumulate(map(len, tables)), strict=True))
        # The pairs of words that have no weights share some last rows of zeros.
        self._weights = np.vstack([*tables, np.zeros((WINDOW - 1, _LABELS))])
        self._weights[_BIAS_ROW, ~centre.present] = -np.inf
        self._data = _Data(self._first_rows(features), features.places, np.array(sequence_spans(features)))
        longest = np.diff(self._data.spans).max()
        self._scratch = _Scratch(*np.empty((2, longest, _LABELS)), *np.empty((2, _LABELS)))

        observed = self._count(labels)
        is_free = observed > 0
        is_free[:_LABELS] = np.outer(centre.present, centre.present)
        is_free[_BIAS_ROW] = centre.present
        is_free[self._table_ends["word_pair"] :] = False
        self._free = np.flatnonzero(is_free)
        self._observed = observed.take(self._free)
        self._penalties = np.where(self._free // _LABELS == _BIAS_ROW, bias_l2, l2)
        self.start: Array = self._weights.take(self._free)

    def _first_rows(self, features: Features) -> Array:
        """`_Data.rows`. A table's rows start where those of the one before it end."""
        ends = self._table_ends
        pairs = pair_rows(features, self._centre.word_pair_keys)
        pairs[pairs < 0] = len(self._centre.word_pair_keys)
        rows = np.zeros((5, len(features.word)), np.int32)
        rows[0] = ends["bias"] + features.mora
        rows[1] = ends["mora"] + features.word * WINDOW
        rows[2] = ends["word"] + features.pos * WINDOW
        pos_pairs = features.pos[:-1] * len(self._centre.pos) + features.pos[1:]
        rows[3, :-1] = ends["pos"] + pos_pairs * (WINDOW - 1)
        rows[4, :-1] = ends["pos_pair"] + pairs * (WINDOW - 1)
        return rows

    def _count(self, labels: Array) -> Array:
        """How often each weight is used by the true labels."""
        rows, places, _ = self._data
        counts = np.zeros(self._weights.shape)
        follows = np.diff(places) == 1
        np.add.at(counts, (labels[:-1][follows], labels[1:][follows]), 1)
        np.add.at(counts[_BIAS_ROW], labels, 1)
        for kind, shift, column in _ATTRIBUTES.tolist():
            np.add.at(counts, (rows[kind, places + shift] + column, labels), 1)
        return counts

    def __call__(self, free: Array) -> tuple[float, Array]:
        """The loss and its gradient at these free weights."""
        self._weights.put(self._free, free)
        expected = np.zeros(self._weights.shape)
        transitions = np.exp(self._weights[:_LABELS])
        log_z = _expect(self._data, self._weights, transitions, self._scratch, expected)
        distance = free - self.start
        pull = self._penalties * distance
        loss = log_z - (self._observed * free).sum() + (pull * distance).sum()
        return float(loss), expected.take(self._free) - self._observed + 2 * pull

    def minimise(self) -> Array:
        """The free weights with the lowest loss, by L-BFGS from the centre."""
        from scipy.optimize import minimize

        iterations = count(1)
        with step("Training the CRF", MAX_ITERATIONS) as report:
            found = minimize(
                self,
                self.start,
                method="L-BFGS-B",
                jac=True,
                callback=lambda _: report(next(iterations)),
                options={"maxiter": MAX_ITERATIONS, "ftol": _TOLERANCE},
            )
        return np.asarray(found.x)

    def crf(self, free: Array) -> Crf:
        """The centre with these free weights in place of its own."""
        weights = self._weights.astype(np.float32)
        weights.put(self._free, free)
        weights[_BIAS_ROW, ~self._centre.present] = 0
        parts = np.split(weights, list(self._table_ends.values()))
        tables = {
            name: part.reshape(getattr(self._centre, name).shape)
            for name, part in zip(_TABLES, parts, strict=False)
        }
        return replace(self._centre, **tables)
