from dataclasses import fields, replace

import numpy as np
import pytest

import lmtools
from lmtools.gaps import crf_objective, crf_training
from lmtools.gaps.crf_descent import minimise
from lmtools.gaps.crf_objective import Objective
from lmtools.gaps.crf_training import copy_weights, fit_crfsuite, frequent_pairs
from lmtools.gaps.features import FeatureVocabulary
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
    inventory = FeatureVocabulary.of(data.words)
    features = inventory.features(data.words)
    pairs = frequent_pairs(features)
    estimator = fit_crfsuite(features, data.labels, inventory, pairs, L2)
    loss = estimator.training_log_.last_iteration["loss"]
    return features, data.labels, copy_weights(estimator, inventory, pairs), loss


def test_from_a_base_of_zeros_it_reaches_the_loss_and_the_model_of_crfsuite(sample):
    features, labels, theirs, their_loss = fitted(sample / "spoken.txt")
    objective = Objective(features, labels, with_weights(theirs, np.zeros), L2, L2)
    best = minimise(objective)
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
    # The weights are float32, so a smaller step would be lost in their rounding.
    steps = 1e-2 * np.eye(len(point))
    slopes = [(objective(point + step)[0] - objective(point - step)[0]) / 2e-2 for step in steps]
    np.testing.assert_allclose(objective(point)[1], slopes, atol=1e-3)


def test_at_the_centre_the_loss_is_that_of_the_centres_own_marginals(write):
    """With no transitions the gaps are independent, so the likelihood is the product of the marginals."""
    features, labels, crf, _ = fitted(write("(F えー)|犬|と(F あの)犬と鳥|(F ま)を見る\n犬と|鳥"))
    random = np.random.default_rng(0)
    centre = with_weights(crf, lambda shape: random.normal(0, 0.3, shape))
    centre = replace(centre, transitions=np.zeros_like(centre.transitions))
    objective = Objective(features, labels, centre, L2, L2)
    likelihoods = centre.marginals(features)[np.arange(len(labels)), labels]
    assert objective(objective.start)[0] == pytest.approx(-np.log(likelihoods).sum(), rel=1e-5)


def test_a_large_corpus_gets_the_scores_of_crfsuite_and_one_model_on_any_cores(sample, tmp_path, monkeypatch):
    def train(name, jobs):
        result = lmtools.train(sample / "spoken.txt", tmp_path / name, lmtools.Settings(jobs=jobs))
        return {event: scores.log_loss for event, scores in result.held_out.items()}

    theirs = train("crfsuite", 1)
    monkeypatch.setattr(crf_training, "MOST_GAPS_FOR_CRFSUITE", 100)
    monkeypatch.setattr(crf_objective, "_CHUNK", 200)
    assert train("one", 1) == train("three", 3) == pytest.approx(theirs, rel=5e-3)
    assert (tmp_path / "one").read_bytes() == (tmp_path / "three").read_bytes()
    assert (tmp_path / "one").read_bytes() != (tmp_path / "crfsuite").read_bytes()


def test_chunks_give_the_loss_and_gradient_of_the_whole(sample, monkeypatch):
    features, labels, crf, _ = fitted(sample / "spoken.txt")
    whole = Objective(features, labels, crf, L2, L2)
    monkeypatch.setattr(crf_objective, "_CHUNK", 7)
    chunked = Objective(features, labels, crf, L2, L2)
    for ours, expected in zip(chunked(whole.start), whole(whole.start), strict=True):
        np.testing.assert_allclose(ours, expected, atol=1e-9)
