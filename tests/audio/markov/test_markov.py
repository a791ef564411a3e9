import json
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError
from lmtools.audio.markov.fms import fms_around
from lmtools.audio.markov.patterns import Patterns
from lmtools.audio.markov.warping import dp_distance, warping_path
from lmtools.audio.sound_files import RATE


def exhaustive(d, end_freedom):
    """Every path: up to six frames along an edge, then any of the three steps."""
    rows, columns = d.shape

    def ends(i, j, cost):
        if i < rows and j < columns:
            if (rows - 1 - i, columns - 1 - j) in [
                pair for k in range(end_freedom + 1) for pair in ((0, k), (k, 0))
            ]:
                yield cost() / (i + j + 2)
            yield from ends(i + 1, j + 1, lambda: cost() + 2 * d[i + 1, j + 1])
            yield from ends(i + 1, j + 2, lambda: cost() + 2 * d[i + 1, j + 1] + d[i + 1, j + 2])
            yield from ends(i + 2, j + 1, lambda: cost() + 2 * d[i + 1, j + 1] + d[i + 2, j + 1])

    starts = [(i, j) for k in range(6) for i, j in ((0, k), (k, 0))]
    costs = (c for i, j in starts for c in ends(i, j, lambda i=i, j=j: d[0, 0] + d[: i + 1, : j + 1].sum()))
    return min(costs, default=np.inf)


@given(st.integers(0, 10**6), st.integers(1, 10), st.integers(1, 10), st.sampled_from([0, 2, 6]))
def test_the_dp_is_exhaustive_search(seed, rows, columns, end_freedom):
    distances = np.random.default_rng(seed).normal(size=(rows, columns))
    assert dp_distance(distances, np.empty_like(distances), end_freedom) == pytest.approx(
        exhaustive(distances, end_freedom)
    )


@given(st.integers(0, 10**6))
def test_the_path_has_the_cost_of_the_dp(seed):
    d = np.random.default_rng(seed).random((9, 9))
    path = warping_path(d)
    cost = 2 * d[0, 0] + sum((sum(cell) - sum(before)) * d[cell] for before, cell in pairwise(path))
    assert cost / 18 == pytest.approx(exhaustive(d, 0))


def gaussian_term(points, example):
    covariance = np.cov(points.T)
    deviation = example - points.mean(axis=0)
    return deviation @ np.linalg.solve(covariance, deviation) + np.linalg.slogdet(covariance)[1] / 2


@pytest.mark.parametrize("distance", ["euclidean", "order0", "order1"])
def test_distances_are_equations_45_14_and_26(distance):
    x, a = np.split(np.random.default_rng(0).normal(size=(31, 8, 3)).cumsum(axis=1), [30])
    pairs, b = (np.concatenate([frames[:, :-1], frames[:, 1:]], axis=2) for frames in (x, a))
    formulas = {
        "euclidean": lambda i, j: np.linalg.norm(a[0, i] - x[:, j].mean(axis=0)),
        "order0": lambda i, j: gaussian_term(x[:, j], a[0, i]),
        "order1": lambda i, j: gaussian_term(pairs[:, j], b[0, i]) - gaussian_term(x[:, j], a[0, i]),
    }
    frames = range(7 if distance == "order1" else 8)
    expected = exhaustive(np.array([[formulas[distance](i, j) for j in frames] for i in frames]), 6)
    assert Patterns.fit([x], distance, "linear", 0, 0).match(a)[0, 0] == pytest.approx(expected, rel=1e-4)


def test_linear_matching_is_the_mean_of_each_frames_own_distance():
    examples, (given,) = np.split(np.random.default_rng(0).normal(size=(31, 8, 3)), [30])
    patterns = Patterns.fit([examples], "order0", "linear", shrinkage=0, smoothing=0)
    expected = np.mean([gaussian_term(examples[:, frame], given[frame]) for frame in range(8)])
    assert patterns.match(given[None], use_dp=False).item() == pytest.approx(expected, rel=1e-4)
    assert patterns.match(given[None]).item() < expected - 0.01


def test_shrinkage_and_smoothing_are_weighted_means():
    classes = list(np.random.default_rng(0).normal(size=(2, 5, 4, 3)))
    own = np.array([[np.cov(examples[:, frame].T) for frame in range(3)] for examples in classes]).mean(
        axis=1
    )
    whitener = Patterns.fit(classes, "order0", "linear", 6, 1).whiteners[0, 1]
    np.testing.assert_allclose(
        np.linalg.inv(whitener.T @ whitener), 0.4 * own[0] + 0.6 * own.mean(axis=0), atol=1e-5
    )


def test_dp_assignment_undoes_a_shift():
    bumps = np.array([np.exp(-((np.arange(21) - centre) ** 2) / 2.0) for centre in (10, 8, 12)])[:, :, None]
    linear, warped = (Patterns.fit([bumps], "order0", how, 0, 0).means.max() for how in ("linear", "dp"))
    assert (linear < 0.5, warped) == (True, pytest.approx(1))


def test_fms_has_the_frames_of_the_paper_and_ignores_level():
    time = np.arange(RATE) / RATE
    samples = np.sin(2 * np.pi * np.where(time < 0.5, 4000, 300) * time)
    features = fms_around(samples, 0.5, 3)
    assert features.shape == (21, 3)
    assert (features[:3, 0] < 0).all()
    assert (features[8:, 0] > 0).all()
    np.testing.assert_allclose(fms_around(samples / 50, 0.5, 3), features, atol=1e-9)


def test_train_classify_and_eval(command, audio_examples, tmp_path):
    table = audio_examples / "stops.tsv"
    result = json.loads(command("markov", "eval", table, "--json").stdout)
    assert min(result["accuracy"].values()) > 0.7
    assert np.sum(result["confusion"]["order1"], axis=1).tolist() == [6] * 9

    command("markov", "train", table, "--distance", "order1", "--assignment", "dp", "-o", "m")
    references = [line.split("\t")[2] for line in table.read_text().splitlines()[1:]]
    guesses = np.array([row.label for row in lmtools.classify_markov(tmp_path / "m", table).results])
    assert np.mean(guesses == references) > 0.9
    assert " be " in command("markov", "classify", "m", audio_examples / "stops-0.wav", "--time", 0.4).stdout


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("{}\t9\tba\t2", ":3: 9 s is outside"),
        ("gone.wav\t0\tba\t2", ":3: .*gone.wav is not there"),
        ("{}\t0\t\t2", ":3: each of"),
        ("{}\t0\tba\t1", "has one set"),
    ],
)
def test_a_bad_table_is_named(audio_examples, write, row, message):
    sound = audio_examples / "stops-0.wav"
    with pytest.raises(LmtoolsError, match=message):
        lmtools.evaluate_markov(write(f"file\ttime\tlabel\tset\n{sound}\t0.1\tba\t1\n{row.format(sound)}\n"))


def test_the_open_test_never_sees_its_own_set(audio_examples, write):
    """The two sets swap their labels, so only a model that has seen a set can get it right."""
    rows = [
        f"{audio_examples}/stops-{n}.wav\t{time}\t{(n + k) % 2}\t{n}\n"
        for n in (0, 1)
        for k, time in enumerate((0.1, 2.5))
    ]
    assert set(
        lmtools.evaluate_markov(write("".join(["file\ttime\tlabel\tset\n", *rows]))).accuracy.values()
    ) == {0}
