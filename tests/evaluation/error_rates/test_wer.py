import json
import math
from dataclasses import astuple

import pytest

import lmtools
from lmtools.evaluation.error_rates.wer import sign_test


def test_rates_pauses_and_the_second_system(command, write):
    write("u-1 a b c d <sp> e+X f g えー+F\nv-1 h\n", "ref")
    write("<s> x b y c d y e g </s> (u-1)\n", "first")
    write("u-1 a b c d e f g\nv-1 h\n", "second")
    done = command("wer", "ref", "first", "--against", "second", "--json")
    result = json.loads(done.stdout)
    counts = [result["words"][key] for key in ("correct", "substitutions", "deletions", "insertions")]
    assert counts == [5, 1, 2, 2]
    assert (result["words"]["cor"], result["words"]["acc"]) == (5 / 8, 3 / 8)
    assert [result["around_pauses"][key] for key in ("units", "deletions", "insertions")] == [4, 1, 1]
    assert result["sign_test"] == {"better": 0, "worse": 2, "ties": 0, "p_value": pytest.approx(0.5)}
    assert (result["missing"], "lacks 1 utterances" in done.stderr) == (1, True)
    assert done.stderr.count("Read 3 files: 2 kaldi, 1 trn\n") == 1
    assert "words of v" in command("wer", "ref", "first").stdout
    assert "not in the reference" in command("wer", "first", "ref", status=1).stderr


def test_another_spelling_is_no_phone_error(write):
    result = lmtools.error_rates(write("u (F えー)橋を|渡る。", "ref"), write("u 箸 を 渡る", "hyp"))
    assert (result.words.errors, result.characters.errors, result.phones.errors) == (1, 1, 0)


@pytest.mark.parametrize(("better", "worse"), [(9, 1), (1, 9), (4, 4), (0, 1), (0, 0), (450, 550)])
def test_the_sign_test_is_the_exact_binomial(better, worse):
    trials = better + worse
    tail = sum(math.comb(trials, wins) for wins in range(min(better, worse) + 1)) / 2**trials
    result = sign_test([0] * better + [2] * worse + [1], [1] * (trials + 1))
    assert astuple(result) == (better, worse, 1, pytest.approx(min(1, 2 * tail)))
