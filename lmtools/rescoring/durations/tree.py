"""The decision tree of Ohkawa et al. Each leaf is a Gaussian over duration d and local rate v (equations 4 and 5).

Conditioned on v, it is a linear regression (equation 6):

    d | v ~ N(mean_d + b (v - mean_v), var_d - b cov)        b = cov / var_v

So six sums are sufficient statistics of any set of phones, both to fit it and to score it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmtools.rescoring.durations.questions import ANSWERS, ATTRIBUTE_ASKED, QUESTIONS
from lmtools.rescoring.durations.samples import PhoneSamples
from lmtools.runtime.native import Array, kernel

# The sums of 1, d, v, d d, d v and v v.
SUMS = 6
LEAF = -1
_MIN_VARIANCE = 1e-3


def conditional(sums: Array) -> tuple[Array, Array, Array]:
    """The intercept, slope and variance of d given v, for each row of sums."""
    _, d, v, dd, dv, vv = np.moveaxis(sums / np.maximum(sums[..., :1], 1), -1, 0)
    rate_variance = vv - v * v
    covariance = dv - d * v
    slope = np.where(rate_variance > _MIN_VARIANCE, covariance / np.maximum(rate_variance, _MIN_VARIANCE), 0)
    intercept = d - slope * v
    variance = dd - d * d - slope * covariance
    return intercept, slope, variance


def log_likelihood(fitted: Array, scored: Array) -> Array:
    """The log likelihood of d given v for the sums `scored`, under the Gaussian of the sums `fitted`.

    It is -inf where that Gaussian has no variance.
    """
    a, b, variance = conditional(fitted)
    n, d, v, dd, dv, vv = np.moveaxis(scored, -1, 0)
    squares = dd - 2 * a * d - 2 * b * dv + a * a * n + 2 * a * b * v + b * b * vv
    safe = np.maximum(variance, _MIN_VARIANCE)
    logs = -0.5 * (n * np.log(2 * np.pi * safe) + squares / safe)
    return np.where(variance > _MIN_VARIANCE, logs, -np.inf)


class _Nodes(NamedTuple):
    """The arrays of `Tree`, with the attribute `asked` by each question and its `answers` (questions, VALUES)."""

    questions: Array
    yes: Array
    asked: Array
    answers: Array


@kernel
def _descend(nodes: _Nodes, attributes: Array, leaves: Array) -> None:
    """Fill `leaves` (phones,) with the node at which each row of `attributes` (phones, ATTRIBUTES) ends."""
    for row in range(len(attributes)):
        node = 0
        while nodes.questions[node] != LEAF:
            question = nodes.questions[node]
            value = attributes[row, nodes.asked[question]]
            node = nodes.yes[node] if nodes.answers[question, value] else nodes.yes[node] + 1
        leaves[row] = node


@dataclass(frozen=True)
class Tree:
    """A binary tree as arrays. Node k asks `questions[k]`, or is a LEAF. Its children are `yes[k]` and `yes[k] + 1`.

    `sums[k]` has the moments of the node's Gaussian, times the number of phones that reached it in training.
    """

    questions: Array
    yes: Array
    sums: Array

    @property
    def leaves(self) -> int:
        return int((self.questions == LEAF).sum())

    def predict(self, samples: PhoneSamples) -> tuple[Array, Array]:
        """The mean and variance of each phone's duration."""
        leaves = np.empty(len(samples), np.int32)
        _descend(_Nodes(self.questions, self.yes, ATTRIBUTE_ASKED, ANSWERS), samples.attributes, leaves)
        intercept, slope, variance = conditional(self.sums)
        means = intercept[leaves] + slope[leaves] * samples.local_rate
        variance = np.maximum(variance, _MIN_VARIANCE)
        return means, variance[leaves]

    def lines(self, max_depth: int | None = None) -> Iterator[str]:
        """The tree as text, with an indented line for each node. A node at `max_depth` is shown as a leaf."""
        intercept, slope, variance = conditional(self.sums)
        stack = [(0, 0, "")]
        while stack:
            node, depth, answer = stack.pop()
            if self.questions[node] == LEAF or depth == max_depth:
                deviation = max(variance[node], 0) ** 0.5
                text = f"d = {intercept[node]:.1f} {slope[node]:+.2f} v ± {deviation:.1f} ms"
            else:
                text = f"{QUESTIONS[self.questions[node]].text}?"
                stack.append((self.yes[node] + 1, depth + 1, "no: "))
                stack.append((self.yes[node], depth + 1, "yes: "))
            yield f"{'  ' * depth}{answer}{text} ({self.sums[node, 0]:,.0f} phones)"
