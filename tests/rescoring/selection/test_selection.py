import json

import numpy as np
import pytest
from scipy.stats import binom
from sklearn.svm import SVC

import lmtools
from lmtools import LmtoolsError
from lmtools.rescoring.nbest.hypothesis import Hypothesis
from lmtools.rescoring.selection.disputes import FEATURES, LANGUAGE_FEATURES, LEAD, POS_FEATURES, align_pairs
from lmtools.rescoring.selection.sides import CLASSES
from lmtools.rescoring.selection.style_analysis import win_rates
from lmtools.rescoring.selection.voting import GAMMA, Selector


def test_the_stored_machines_decide_as_scikit_learn_does(tmp_path):
    draw = np.random.default_rng(0)
    features = draw.poisson(0.08, (600, FEATURES)).astype(float)
    features[:, LANGUAGE_FEATURES] = draw.normal(-3, 1, (600, 2))
    gains = np.where(features[:, 0] - features[:, len(CLASSES)] + draw.normal(0, 0.3, 600) > 0, 1, -1)
    Selector.fit(features, gains, 0).save(tmp_path / "s")
    expected = (
        SVC(gamma=GAMMA).fit(features[:, POS_FEATURES], gains).decision_function(features[:, POS_FEATURES])
    )
    np.testing.assert_allclose(
        Selector.load(tmp_path / "s").pos_margins(features[:, POS_FEATURES]), expected, atol=0.01
    )
    truth = features[:, -2] > features[:, -3] + 0.5
    assert (Selector.fit(features, 2 * truth - 1, 0).choices(features)["language"] == truth).mean() > 0.97


def counted(features):
    sides = np.reshape(features[POS_FEATURES], (2, -1))
    return tuple({name: count for name, count in zip(CLASSES, side, strict=True) if count} for side in sides)


def test_nouns_have_kinds_and_a_filler_counts_only_where_it_is_disputed():
    first = Hypothesis(["まー+F", "僕", "は", "えー+F", "京都", "三", "に", "あのー+F", "行く"])
    second = Hypothesis(["僕", "は", "えー+F", "旅行", "あー+F", "部屋", "に", "行く"])
    (pair,) = align_pairs({"u": (first, second)}, None)
    (features,) = pair.features(1)
    assert counted(features) == ({"固有名詞": 1, "数詞": 1}, {"サ変名詞": 1, "名詞": 1, "filler": 1})
    (pair,) = align_pairs({"u": (first, second)}, None, is_plain=True)
    (features,) = pair.features(1)
    assert counted(features) == ({"名詞": 2}, {"名詞": 2})


def test_each_method_is_tested_against_the_better_recogniser(write, tmp_path):
    """The first gets every particle wrong, and the second the verb in three utterances of four."""
    said = write("".join(f"u{n} 犬 が 外 を 走る\n" for n in range(40)), "said")
    first = write("".join(f"u{n} 犬 山 外 を 走る\n" for n in range(40)), "first")
    second = write("".join(f"u{n} 犬 が 外 を {'雨' if n % 4 else '走る'}\n" for n in range(40)), "second")
    report = lmtools.train_selector(first, second, said, tmp_path / "s")
    test = report.sign_tests["pos"]
    assert (report.baseline, test.better, test.worse, test.ties) == ("second", 30, 0, 10)
    assert test.p_value == pytest.approx(2 * binom.cdf(0, 30, 0.5))


def test_stretches_are_compared_over_the_same_time():
    first = Hypothesis(
        ["<s>", "犬", "が", "走る"], word_scores=[(0, 1, -10), (1, 2, -10), (2, 3, -10), (3, 4, -10)]
    )
    second = Hypothesis(
        ["犬", "えー+F", "を", "噛む", "走る"],
        word_scores=[(0, 2, -8), (2, 2, 0), (2, 3, -9), (3, 3.5, -9), (3.5, 4, -6)],
    )
    (pair,) = align_pairs({"u": (first, second)}, None)
    assert (pair.words([0]), pair.words([1])) == (["犬", "が", "走る"], ["犬", "を", "噛む", "走る"])
    (features,) = pair.features(1)
    assert counted(features) == ({"助詞": 1}, {"動詞": 1, "助詞": 1, "filler": 1})
    assert features[LEAD] == -18 - -15
    by_pos = win_rates([pair], {"u": ["犬", "が", "走る"]})[0]
    assert [(rate.group, rate.second_wins) for rate in by_pos] == [("名詞", 1), ("動詞", 0)]


def test_selection_beats_both_recognisers_and_stays_within_its_bounds(
    command, examples, sample_model, tmp_path
):
    pair = [examples / "first.jsonl", examples / "second.jsonl"]
    reference = examples / "reference.txt"
    line = ["select", "train", *pair, "--reference", reference, "--lm", sample_model, "-o", "s"]
    errors = json.loads(command(*line, "--json").stdout)["errors"]
    assert (min(errors.values()), max(errors.values())) == (errors["upper_bound"], errors["lower_bound"])
    assert max(errors["pos"], errors["vote"]) < min(errors["first"], errors["second"])

    command("select", "apply", "s", *pair, "--lm", sample_model, "-o", "both")
    assert (
        errors["upper_bound"]
        <= lmtools.error_rates(reference, tmp_path / "both").words.errors
        < errors["first"]
    )
    lmtools.select(tmp_path / "s", pair[0], pair[0], tmp_path / "first", lm=sample_model)
    assert lmtools.error_rates(reference, tmp_path / "first").words.errors == errors["first"]
    assert "trained with --lm" in command("select", "apply", "s", *pair, status=2).stderr


def test_plain_results_serve_and_mismatched_ids_are_named(write, tmp_path, caplog):
    first, second = write("u1 犬 が\nu2 猫\n", "a"), write("u1 犬 を\nu2\n", "b")
    report = lmtools.train_selector(first, second, first, tmp_path / "s")
    assert (report.stretches, report.errors["second"], report.errors["vote"]) == (2, 2, 0)
    assert "no scores" in caplog.text
    with pytest.raises(LmtoolsError, match="such as u2, are not in"):
        lmtools.select(tmp_path / "s", first, write("u1 犬\n", "c"))


def test_a_reference_is_read_as_wer_reads_it(write, command):
    first = write("u1 犬 が 二 匹 いる\nu2 猫 は 寝る\nu3 鳥 が 飛ぶ\n", "first")
    second = write("u1 犬を2匹いる。\nu2 えー+感動詞 猫+名詞 が+助詞 眠る+動詞\nu3 鳥 が 呼ぶ\n", "second")
    said = write(
        ";; true\n犬が、２匹いる。 (u1)\n(F えー)猫が{寝る/眠る} (u2)\n鳥 が (高く) 飛ぶ (u3)\n", "said"
    )
    done = command("select", "train", first, second, "--reference", said, "-o", "s", "--json")
    report = json.loads(done.stdout)
    assert [report["errors"][name] for name in ("first", "second", "upper_bound")] == [1, 2, 0]
    assert report["words"] == lmtools.error_rates(said, first).words.units == 12
    assert "Read 3 files: 2 kaldi, 1 trn\n" in done.stderr
    with pytest.raises(LmtoolsError, match="u2 has alternatives"):
        lmtools.train_selector(first, said, said, first.with_name("s"))
