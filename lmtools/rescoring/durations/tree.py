"""The decision tree of Ohkawa et al. Each leaf is a Gaussian over duration d and local rate v (equations 4 and 5).

Given v it is a line with noise (equation 6):

    d | v ~ N(mean_d + b (v - mean_v), var_d - b cov)        b = cov / var_v

So six sums describe any set of phones, both to fit it and to score it. A split is chosen by this conditional
likelihood on held-out phones; the joint one would reward questions about v for predicting v.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lmtools.rescoring.durations.questions import ANSWERS, ASKED, ATTRIBUTES, QUESTIONS, VALUES
from lmtools.rescoring.durations.samples import Samples
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.progress import step

# The sums of 1, d, v, d d, d v and v v.
SUMS = 6
LEAF = -1
_LEAST_VARIANCE = 1e-3
_LEAST_GAIN = 1e-6
_TRAINING, _HELD_OUT = range(2)


def conditional(sums: Array) -> tuple[Array, Array, Array]:
    """The intercept, slope and variance of d given v, for each row of sums."""
    _, d, v, dd, dv, vv = (sums / np.maximum(sums[..., :1], 1)).T
    spread = vv - v * v
    covariance = dv - d * v
    slope = np.where(spread > _LEAST_VARIANCE, covariance / np.maximum(spread, _LEAST_VARIANCE), 0)
    intercept = d - slope * v
    variance = dd - d * d - slope * covariance
    return intercept, slope, variance


def log_likelihood(fitted: Array, scored: Array) -> Array:
    """Of the phones behind `scored`, under the Gaussian of `fitted`. It is -inf if that has no variance."""
    a, b, variance = conditional(fitted)
    n, d, v, dd, dv, vv = scored.T
    squares = dd - 2 * a * d - 2 * b * dv + a * a * n + 2 * a * b * v + b * b * vv
    safe = np.maximum(variance, _LEAST_VARIANCE)
    logs = -0.5 * (n * np.log(2 * np.pi * safe) + squares / safe)
    return np.where(variance > _LEAST_VARIANCE, logs, -np.inf)


class _Phones(NamedTuple):
    """What the tree is grown from.

    Attributes:
        attributes: (phones, ATTRIBUTES). What the questions ask about.
        lengths: (phones,). The duration d.
        rates: (phones,). The local rate v.
        parts: (phones,). _TRAINING or _HELD_OUT.
    """

    attributes: Array
    lengths: Array
    rates: Array
    parts: Array


@kernel
def _add_sums(rows: Array, phones: _Phones, sums: Array) -> None:
    """Add up the phones of one node, for each value of each attribute.

    Args:
        rows: (phones of the node,). Their rows in `phones`.
        phones: All phones.
        sums: (ATTRIBUTES, VALUES, 2, SUMS). Is added to, by attribute, value and part.
    """
    for row in rows:
        d = np.float64(phones.lengths[row])
        v = np.float64(phones.rates[row])
        for attribute in range(ATTRIBUTES):
            cell = sums[attribute, phones.attributes[row, attribute], phones.parts[row]]
            cell[0] += 1
            cell[1] += d
            cell[2] += v
            cell[3] += d * d
            cell[4] += d * v
            cell[5] += v * v


class _Nodes(NamedTuple):
    """The tree, with the questions that it refers to.

    Attributes:
        questions: (nodes,). Each node's question, or LEAF.
        yes: (nodes,). Its child for yes. The one for no comes next.
        asked: (questions,). The attribute of each question.
        answers: (questions, VALUES). Its answer for each value.
    """

    questions: Array
    yes: Array
    asked: Array
    answers: Array


@kernel
def _descend(nodes: _Nodes, attributes: Array, leaves: Array) -> None:
    """Walk each phone from the root to its leaf.

    Args:
        nodes: The tree.
        attributes: (phones, ATTRIBUTES). What the questions ask about.
        leaves: (phones,). Receives the node at which each phone ends.
    """
    for row in range(len(attributes)):
        node = 0
        while nodes.questions[node] != LEAF:
            question = nodes.questions[node]
            value = attributes[row, nodes.asked[question]]
            node = nodes.yes[node] if nodes.answers[question, value] else nodes.yes[node] + 1
        leaves[row] = node


@dataclass(frozen=True)
class Tree:
    """Node k asks `questions[k]`, or is a LEAF. Its children are `yes[k]` and the node after that."""

    questions: Array
    yes: Array
    sums: Array

    @property
    def leaves(self) -> int:
        """The number of leaves."""
        return int((self.questions == LEAF).sum())

    def predict(self, samples: Samples) -> tuple[Array, Array]:
        """The mean and variance of each phone's duration."""
        leaves = np.empty(len(samples), np.int32)
        _descend(_Nodes(self.questions, self.yes, ASKED, ANSWERS), samples.attributes, leaves)
        intercept, slope, variance = conditional(self.sums)
        means = intercept[leaves] + slope[leaves] * samples.local
        variance = np.maximum(variance, _LEAST_VARIANCE)
        return means, variance[leaves]

    def lines(self, most_depth: int | None = None) -> Iterator[str]:
        """An indented line for each node. One at `most_depth` is shown as a leaf."""
        intercept, slope, variance = conditional(self.sums)
        waiting = [(0, 0, "")]
        while waiting:
            node, depth, answer = waiting.pop()
            if self.questions[node] == LEAF or depth == most_depth:
                deviation = max(variance[node], 0) ** 0.5
                text = f"d = {intercept[node]:.1f} {slope[node]:+.2f} v ± {deviation:.1f} ms"
            else:
                text = f"{QUESTIONS[self.questions[node]].text}?"
                waiting.append((self.yes[node] + 1, depth + 1, "no: "))
                waiting.append((self.yes[node], depth + 1, "yes: "))
            yield f"{'  ' * depth}{answer}{text} ({self.sums[node, 0]:,.0f} phones)"


def _held_out_likelihood(sums: Array) -> Array:
    return log_likelihood(sums[..., _TRAINING, :], sums[..., _HELD_OUT, :])


def _best_question(sums: Array, allowed: Array, min_leaf: int) -> int:
    """The question that gains most, or LEAF. `sums` are by attribute, value and part."""
    whole = sums[0].sum(axis=0)
    yes = np.einsum("qv,qvhs->qhs", ANSWERS, sums[ASKED])
    no = whole - yes
    scores = _held_out_likelihood(yes) + _held_out_likelihood(no)
    smaller_side = np.minimum(yes[:, _TRAINING, 0], no[:, _TRAINING, 0])
    scores[~allowed | (smaller_side < min_leaf)] = -np.inf
    best = int(scores.argmax())
    return best if scores[best] > _held_out_likelihood(whole) + _LEAST_GAIN else LEAF


def grow_tree(samples: Samples, held_out: Array, allowed: Array, min_leaf: int) -> Tree:
    """Split nodes for as long as the likelihood of the held-out phones rises.

    Args:
        samples: The phones.
        held_out: For each phone, whether it judges the splits instead of being fitted.
        allowed: For each question, whether it may be asked.
        min_leaf: The fewest fitted phones on each side of a split.

    Returns:
        The tree. Its Gaussians use all phones, held out or not.
    """
    phones = _Phones(samples.attributes, samples.milliseconds, samples.local, held_out.view(np.uint8))
    questions = [LEAF]
    yes = [0]
    totals = {}
    waiting = [(0, np.arange(len(samples), dtype=np.uint32))]
    settled = 0
    with step("Growing the tree", len(samples)) as report:
        while waiting:
            node, rows = waiting.pop()
            sums = np.zeros((ATTRIBUTES, VALUES, 2, SUMS))
            _add_sums(rows, phones, sums)
            totals[node] = sums[0].sum(axis=(0, 1))
            question = _best_question(sums, allowed, min_leaf) if len(rows) >= 2 * min_leaf else LEAF
            if question == LEAF:
                settled += len(rows)
                report(settled)
                continue
            questions[node] = question
            yes[node] = len(questions)
            questions += [LEAF, LEAF]
            yes += [0, 0]
            values = samples.attributes[rows, ASKED[question]]
            says_yes = ANSWERS[question][values]
            waiting.append((yes[node], rows[says_yes]))
            waiting.append((yes[node] + 1, rows[~says_yes]))
    node_sums = np.array([totals[node] for node in range(len(questions))])
    return Tree(np.array(questions, np.int32), np.array(yes, np.int32), node_sums)
