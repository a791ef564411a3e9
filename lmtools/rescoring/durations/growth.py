"""Growing the tree (section 3.3). A split must raise the likelihood of held-out durations d given the local rate v.

The joint likelihood of d and v would reward questions about v for predicting v.
"""

from typing import NamedTuple

import numpy as np

from lmtools.rescoring.durations.questions import ANSWERS, ATTRIBUTE_ASKED, ATTRIBUTES, VALUES
from lmtools.rescoring.durations.samples import PhoneSamples
from lmtools.rescoring.durations.tree import LEAF, SUMS, Tree, log_likelihood
from lmtools.runtime.native import Array, kernel
from lmtools.runtime.progress import step

_MIN_GAIN = 1e-6
_TRAINING, _HELD_OUT = range(2)
_ANSWER_WEIGHTS = ANSWERS[:, None, :].astype(np.float64)


class GrowthOptions(NamedTuple):
    """The options for growing a tree. The defaults are the paper's.

    `min_leaf` is the fewest training phones in a leaf. A node's Gaussian is smoothed with its parent's, which weighs
    as much as `prior_count` phones. `asks_neighbours` allows questions on a neighbour's identity, not only its class.
    """

    min_leaf: int = 300
    prior_count: float = 0
    asks_neighbours: bool = False


class _Phones(NamedTuple):
    """For each phone: its ATTRIBUTES, the duration d, the local rate v, and _TRAINING or _HELD_OUT."""

    attributes: Array
    lengths: Array
    rates: Array
    parts: Array


@kernel
def _add_sums(rows: Array, phones: _Phones, sums: Array) -> None:
    """Add the sufficient statistics of the phones at `rows` to `sums` (ATTRIBUTES, VALUES, 2, SUMS).

    Each phone is added once for each attribute, under its value of that attribute and its part of the data.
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


def _best_question(sums: Array, prior: Array, allowed: Array, growth: GrowthOptions) -> int:
    """The allowed question that most raises the held-out likelihood, or LEAF if none does.

    `sums` is from `_add_sums`, and `prior` (SUMS,) has the statistics that the parent's Gaussian contributes.
    """
    whole = sums[0].sum(axis=0)
    by_value = sums.reshape(ATTRIBUTES, VALUES, -1)
    yes = (_ANSWER_WEIGHTS @ by_value[ATTRIBUTE_ASKED]).reshape(-1, *whole.shape)
    smaller_side = np.minimum(yes, whole - yes)[:, _TRAINING, 0]
    possible = np.flatnonzero(allowed & (smaller_side >= growth.min_leaf))
    if not len(possible):
        return LEAF

    fitted = whole[_TRAINING] + prior
    sides = np.stack([yes[possible], whole - yes[possible]])
    fitted_sides = sides[:, :, _TRAINING] + growth.prior_count * fitted / fitted[0]
    scores = log_likelihood(fitted_sides, sides[:, :, _HELD_OUT]).sum(axis=0)
    unsplit = log_likelihood(fitted, whole[_HELD_OUT])
    return int(possible[scores.argmax()]) if scores.max() > unsplit + _MIN_GAIN else LEAF


def grow_tree(samples: PhoneSamples, held_out: Array, allowed: Array, growth: GrowthOptions) -> Tree:
    """Split nodes for as long as the likelihood of the held-out phones rises. The final Gaussians use all phones."""
    phones = _Phones(samples.attributes, samples.milliseconds, samples.local_rate, held_out.view(np.uint8))
    questions = [LEAF]
    yes = [0]
    totals = {}
    # A node, its rows, and its two priors: of the training phones for splits, and of all for the final Gaussian.
    stack = [(0, np.arange(len(samples), dtype=np.uint32), np.zeros((2, SUMS)))]
    phones_in_leaves = 0
    with step("Growing the tree", len(samples)) as report:
        while stack:
            node, rows, prior = stack.pop()
            sums = np.zeros((ATTRIBUTES, VALUES, 2, SUMS))
            _add_sums(rows, phones, sums)
            parts = sums[0].sum(axis=0)
            pooled = prior + np.stack([parts[_TRAINING], parts.sum(axis=0)])
            means = pooled / np.maximum(pooled[:, :1], 1)
            totals[node] = len(rows) * means[1]

            can_split = len(rows) >= 2 * growth.min_leaf
            question = _best_question(sums, prior[0], allowed, growth) if can_split else LEAF
            if question == LEAF:
                phones_in_leaves += len(rows)
                report(phones_in_leaves)
                continue
            questions[node] = question
            yes[node] = len(questions)
            questions += [LEAF, LEAF]
            yes += [0, 0]
            values = samples.attributes[rows, ATTRIBUTE_ASKED[question]]
            says_yes = ANSWERS[question][values]
            stack.append((yes[node], rows[says_yes], growth.prior_count * means))
            stack.append((yes[node] + 1, rows[~says_yes], growth.prior_count * means))
    node_sums = np.array([totals[node] for node in range(len(questions))])
    return Tree(np.array(questions, np.int32), np.array(yes, np.int32), node_sums)
