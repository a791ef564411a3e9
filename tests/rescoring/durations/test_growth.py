import random

import numpy as np
import pytest
from scipy.stats import norm

import lmtools
from lmtools.rescoring.durations.growth import GrowthOptions, grow_tree
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.questions import ANSWERS, ATTRIBUTE_ASKED
from lmtools.rescoring.durations.samples import samples_of
from lmtools.rescoring.durations.timed_phones import read_timed_phones


def gaussian(points, parent, prior_count):
    """The mean and covariance of a mixture: the points, and `prior_count` more from the parent's Gaussian."""
    mean, covariance = points.mean(axis=0), np.cov(points.T, bias=True)
    if parent is None:
        return mean, covariance
    share = prior_count / (prior_count + len(points))
    shift = parent[0] - mean
    between = share * (1 - share) * np.outer(shift, shift)
    return mean + share * shift, (1 - share) * covariance + share * parent[1] + between


def conditional_log_density(points, mean, covariance):
    """Equation 6: the joint density over that of v."""
    offsets = points - mean
    distances = (offsets @ np.linalg.inv(covariance) * offsets).sum(axis=1)
    joint = -distances / 2 - np.log(2 * np.pi * np.linalg.det(covariance) ** 0.5)
    return joint + offsets[:, 1] ** 2 / covariance[1, 1] / 2 + np.log(2 * np.pi * covariance[1, 1]) / 2


@pytest.mark.parametrize("growth", [GrowthOptions(200), GrowthOptions(100, prior_count=50)])
def test_the_tree_is_that_of_a_plain_search_with_equation_6(examples, growth):
    samples = samples_of(read_timed_phones(examples / "test-phones.tsv"), 70)
    points = np.column_stack([samples.milliseconds, samples.local_rate]).astype(float)
    held = samples.utterances % 3 == 0
    splits = [
        answers[samples.attributes[:, column]]
        for answers, column in zip(ANSWERS, ATTRIBUTE_ASKED, strict=True)
    ]
    tree = grow_tree(samples, held, np.ones(len(splits), bool), growth)

    def check(node, rows, fitted_parent, final_parent):
        fitted = gaussian(points[rows & ~held], fitted_parent, growth.prior_count)
        final = gaussian(points[rows], final_parent, growth.prior_count)
        scores = {}
        for question, yes in enumerate(splits):
            sides = (rows & yes, rows & ~yes)
            if min((side & ~held).sum() for side in sides) < growth.min_leaf:
                continue
            gains = np.zeros(len(points))
            for side in sides:
                own = gaussian(points[side & ~held], fitted, growth.prior_count)
                gains[side] = conditional_log_density(points[side], *own)
                gains[side] -= conditional_log_density(points[side], *fitted)
            if gains[held].sum() > 1e-6:
                scores[question] = gains[held].sum()

        if not scores:
            assert tree.questions[node] < 0
            mean, variance = tree.predict(samples[rows])
            found = norm.logpdf(points[rows, 0], mean, variance**0.5)
            np.testing.assert_allclose(found, conditional_log_density(points[rows], *final), atol=1e-5)
            assert tree.sums[node, 0] == rows.sum()
            return 1
        assert scores[tree.questions[node]] == pytest.approx(max(scores.values()))
        yes, child = splits[tree.questions[node]], tree.yes[node]
        return check(child, rows & yes, fitted, final) + check(child + 1, rows & ~yes, fitted, final)

    assert check(0, np.ones(len(samples), bool), None, None) > 3


def test_only_the_default_tree_tells_neighbouring_vowels_apart(command, write, tmp_path):
    draw = random.Random(0)
    rows = ["utt\tstart\tend\tphone\n"]
    for number in range(1500):
        vowel = draw.choice("ai")
        boundary = draw.gauss(0.12 if vowel == "i" else 0.05, 0.005)
        rows += [f"u{number}\t0\t{boundary}\tk\n", f"u{number}\t{boundary}\t{boundary + 0.07}\t{vowel}\n"]
    phones = write("".join(rows), "phones.tsv")

    def error(*flags):
        command("duration", "train", phones, "-o", "m", *flags)
        return lmtools.evaluate_durations(tmp_path / "m", phones).error_sd_ms["tree"]

    # Half of the phones are /k/, whose spread is 5 ms if its vowel is known, and else 35 ms.
    assert error() < 10
    assert error("--paper") == pytest.approx(35.4 / 2**0.5, rel=0.05)


@pytest.mark.parametrize(
    ("options", "least"), [({}, 20), ({"paper": True}, 300), ({"paper": True, "min_leaf": 60}, 60)]
)
def test_the_smallest_leaf_follows_the_options(examples, tmp_path, options, least):
    lmtools.train_durations(examples / "phones.tsv", tmp_path / "m", **options)
    assert least <= DurationModel.load(tmp_path / "m").tree.sums[:, 0].min() < 2 * least
