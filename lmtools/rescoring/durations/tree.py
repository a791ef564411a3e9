"""The decision tree of Ohkawa et al. Each leaf is a Gaussian over duration d and local rate v (equations 4 and 5).

Given v it is a line with noise (equation 6):

    d | v ~ N(mean_d + b (v - mean_v), var_d - b cov)        b = cov / var_v

So six sums describe any set of phones, both to fit it and to score it. A split is chosen by this conditional
likelihood on held-out phones; the joint one would reward questions about v for predicting v.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lmtools.rescoring.durations.questions import ANSWERS, ASKED, ATTRIBUTES, QUESTIONS, VALUES
from lmtools.rescoring.durations.samples import Samples
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.progress import step

# The sums of 1, d, v, d d, d v and v v.
SUMS = 6
LEAF = -1
_LEAST_VARIANCE = 1e-3


def conditional(sums: Array) -> tuple[Array, Array, Array]:
    """The intercept, slope and variance of d given v, for each row of sums."""
    _, d, v, dd, dv, vv = (sums / np.maximum(sums[..., :1], 1)).T
    spread, covariance = vv - v * v, dv - d * v
    slope = np.where(spread > _LEAST_VARIANCE, covariance / np.maximum(spread, _LEAST_VARIANCE), 0)
    return d - slope * v, slope, dd - d * d - slope * covariance


def log_likelihood(fitted: Array, scored: Array) -> Array:
    """Of the phones behind `scored`, under the Gaussian of `fitted`. It is -inf if that has no variance."""
    a, b, variance = conditional(fitted)
    n, d, v, dd, dv, vv = scored.T
    squares = dd - 2 * a * d - 2 * b * dv + a * a * n + 2 * a * b * v + b * b * vv
    safe = np.maximum(variance, _LEAST_VARIANCE)
    return np.where(
        variance > _LEAST_VARIANCE, -0.5 * (n * np.log(2 * np.pi * safe) + squares / safe), -np.inf
    )


@kernel
def _add_sums(rows: Array, attributes: Array, lengths: Array, rates: Array, held: Array, sums: Array) -> None:
    for row in rows:
        d, v = np.float64(lengths[row]), np.float64(rates[row])
        for attribute in range(ATTRIBUTES):
            cell = sums[attribute, attributes[row, attribute], held[row]]
            cell[0] += 1
            cell[1] += d
            cell[2] += v
            cell[3] += d * d
            cell[4] += d * v
            cell[5] += v * v


@kernel
def _descend(
    questions: Array, yes: Array, asked: Array, answers: Array, attributes: Array, leaves: Array
) -> None:
    for row in range(len(attributes)):
        node = 0
        while questions[node] != LEAF:
            value = attributes[row, asked[questions[node]]]
            node = yes[node] if answers[questions[node], value] else yes[node] + 1
        leaves[row] = node


@dataclass(frozen=True)
class Tree:
    """Node k asks `questions[k]`, or is a LEAF. Its children are `yes[k]` and the node after that."""

    questions: Array
    yes: Array
    sums: Array

    def predict(self, samples: Samples) -> tuple[Array, Array]:
        """The mean and variance of each phone's duration."""
        leaves = np.empty(len(samples), np.int32)
        _descend(self.questions, self.yes, ASKED, ANSWERS, samples.attributes, leaves)
        intercept, slope, variance = conditional(self.sums)
        return intercept[leaves] + slope[leaves] * samples.local, np.maximum(variance, _LEAST_VARIANCE)[
            leaves
        ]

    def lines(self, most_depth: int | None = None) -> Iterator[str]:
        intercept, slope, variance = conditional(self.sums)
        waiting = [(0, 0, "")]
        while waiting:
            node, depth, answer = waiting.pop()
            text = f"d = {intercept[node]:.1f} {slope[node]:+.2f} v ± {max(variance[node], 0) ** 0.5:.1f} ms"
            if self.questions[node] != LEAF and depth != most_depth:
                text = f"{QUESTIONS[self.questions[node]].text}?"
                waiting += [(self.yes[node] + 1, depth + 1, "no: "), (self.yes[node], depth + 1, "yes: ")]
            yield f"{'  ' * depth}{answer}{text} ({self.sums[node, 0]:,.0f} phones)"


def _best_question(sums: Array, allowed: Array, min_leaf: int) -> int:
    """`sums` are by attribute, value, and then training or held-out."""
    whole = sums[0].sum(axis=0)
    yes = np.einsum("qv,qvhs->qhs", ANSWERS, sums[ASKED])
    no = whole - yes
    scores = log_likelihood(yes[:, 0], yes[:, 1]) + log_likelihood(no[:, 0], no[:, 1])
    scores[~allowed | (np.minimum(yes[:, 0, 0], no[:, 0, 0]) < min_leaf)] = -np.inf
    best = int(scores.argmax())
    return best if scores[best] > log_likelihood(whole[0], whole[1]) + 1e-6 else LEAF


def grow_tree(samples: Samples, held_out: Array, allowed: Array, min_leaf: int) -> Tree:
    """Splits are fitted on the phones that are not `held_out`. The final Gaussians use all."""
    data = samples.attributes, samples.milliseconds, samples.local, held_out.view(np.uint8)
    questions, yes, totals = [LEAF], [0], [np.zeros(SUMS)]
    waiting, settled = [(0, np.arange(len(samples), dtype=np.uint32))], 0
    with step("Growing the tree", len(samples)) as report:
        while waiting:
            node, rows = waiting.pop()
            _add_sums(rows, *data, sums := np.zeros((ATTRIBUTES, VALUES, 2, SUMS)))
            totals[node] = sums[0].sum(axis=(0, 1))
            questions[node] = question = (
                _best_question(sums, allowed, min_leaf) if len(rows) >= 2 * min_leaf else LEAF
            )
            if question == LEAF:
                report(settled := settled + len(rows))
                continue
            answers, yes[node] = ANSWERS[question][samples.attributes[rows, ASKED[question]]], len(questions)
            waiting += [(yes[node], rows[answers]), (yes[node] + 1, rows[~answers])]
            questions += [LEAF, LEAF]
            yes += [0, 0]
            totals += [totals[node]] * 2
    return Tree(np.array(questions, np.int32), np.array(yes, np.int32), np.array(totals))
