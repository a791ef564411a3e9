"""The two tests of Takara et al.: closed, on the training examples, and open, on a set that is left out."""

import numpy as np

from lmtools.audio.markov.model import MarkovModel, PatternOptions
from lmtools.runtime.native import Array


def labels_in_one_set(labels: Array, sets: Array) -> list[str]:
    """The labels that the open test cannot get right, given each example's label and set."""
    return [name for name in np.unique(labels).tolist() if len(set(sets[labels == name])) == 1]


def closed_accuracy(features: Array, labels: Array, options: PatternOptions) -> float:
    predicted, _ = MarkovModel.fit(features, labels, options).nearest(features)
    return float((np.array(predicted) == labels).mean())


def open_confusions(
    features: Array, labels: Array, sets: Array, options: PatternOptions
) -> tuple[Array, Array]:
    """The open test's confusion matrices, with DP and with linear matching. A model of the other sets labels each set.

    Each matrix is (true labels, predicted labels), with the labels in sorted order.
    """
    names, true_ids = np.unique(labels, return_inverse=True)
    by_dp = np.zeros((len(names), len(names)), int)
    linear = np.zeros_like(by_dp)
    for name in np.unique(sets):
        left_out = sets == name
        model = MarkovModel.fit(features[~left_out], labels[~left_out], options)
        for confusion, use_dp in ((by_dp, True), (linear, False)):
            predicted, _ = model.nearest(features[left_out], use_dp=use_dp)
            np.add.at(confusion, (true_ids[left_out], np.searchsorted(names, predicted)), 1)
    return by_dp, linear
