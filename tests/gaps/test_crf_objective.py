from dataclasses import fields, replace

import numpy as np
import pytest

from lmtools.gaps.crf_objective import Objective
from lmtools.gaps.crf_training import copy_weights, fit_crfsuite, frequent_pairs
from lmtools.gaps.features import Inventory
from lmtools.gaps.labels import label_gaps
from lmtools.pipeline.analysis import read_words

L2 = 0.5


def with_weights(crf, make):
    tables = {member.name: getattr(crf, member.name) for member in fields(crf)}
    weights = {name: table for name, table in tables.items() if table.dtype == np.float32}
    return replace(crf, **{name: make(table.shape).astype(np.float32) for name, table in weights.items()})


def fitted(path):
    """The features and labels of a transcript, crfsuite's CRF for them, and its loss."""
    data = label_gaps(read_words(path))
    inventory = Inventory.of(data.words)
    features = inventory.features(data.words)
    pairs = frequent_pairs(features)
    estimator = fit_crfsuite(features, data.labels, inventory, pairs, L2)
    loss = estimator.training_log_.last_iteration["loss"]
    return features, data.labels, copy_weights(estimator, inventory, pairs), loss


def test_from_a_base_of_zeros_it_reaches_the_loss_and_the_model_of_crfsuite(sample):
    features, labels, theirs, their_loss = fitted(sample / "spoken.txt")
    objective = Objective(features, labels, with_weights(theirs, np.zeros), L2, L2)
    best = objective.minimise()
    assert objective(objective.start)[0] > 2 * their_loss
    assert objective(best)[0] == pytest.approx(their_loss, rel=1e-4)
    np.testing.assert_allclose(objective.crf(best).marginals(features), theirs.marginals(features), atol=5e-3)


@pytest.mark.parametrize("seed", range(3))
def test_the_gradient_equals_finite_differences(write, seed):
    features, labels, crf, _ = fitted(write("(F えー)|犬|と(F あの)犬と鳥|(F ま)を見る\n犬と|鳥\n鳥"))
    random = np.random.default_rng(seed)
    centre = with_weights(crf, lambda shape: random.normal(0, 0.3, shape))
    objective = Objective(features, labels, centre, L2, bias_l2=0.1)
    point = objective.start + random.normal(0, 0.3, len(objective.start))
    steps = 1e-5 * np.eye(len(point))
    slopes = [(objective(point + step)[0] - objective(point - step)[0]) / 2e-5 for step in steps]
    np.testing.assert_allclose(objective(point)[1], slopes, atol=1e-6)


def test_at_the_centre_the_loss_is_that_of_the_centres_own_marginals(write):
    """With no transitions the gaps are independent, so the likelihood is the product of the marginals."""
    features, labels, crf, _ = fitted(write("(F えー)|犬|と(F あの)犬と鳥|(F ま)を見る\n犬と|鳥"))
    random = np.random.default_rng(0)
    centre = with_weights(crf, lambda shape: random.normal(0, 0.3, shape))
    centre = replace(centre, transitions=np.zeros_like(centre.transitions))
    objective = Objective(features, labels, centre, L2, L2)
    likelihoods = centre.marginals(features)[np.arange(len(labels)), labels]
    assert objective(objective.start)[0] == pytest.approx(-np.log(likelihoods).sum(), rel=1e-5)
