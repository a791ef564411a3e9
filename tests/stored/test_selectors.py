"""Selectors of each format version. That of version 2 was trained on `kaldi_results` with --lm-weight 2."""

from pathlib import Path

import pytest

import lmtools
from tests.rescoring.kaldi_results import kaldi_results

STORED = Path(__file__).parent


@pytest.mark.parametrize(("version", "best"), [("1", "犬 を"), ("2", "犬 が")])
def test_version_2_keeps_its_weight_and_version_1_takes_10(write, version, best):
    selector = STORED / version / "selector.model"
    assert lmtools.select(selector, *kaldi_results(write), method="likelihood").best == {"u1": best}


def test_version_3_tells_the_kinds_of_nouns_apart(write):
    """It was trained on results in which the second is right just where it has a proper noun."""
    first = write("u1 駅 に 行く\nu2 駅 に 行く\n", "first")
    second = write("u1 大阪 に 行く\nu2 海 に 行く\n", "second")
    chosen = lmtools.select(STORED / "3" / "selector.model", first, second, method="pos")
    assert chosen.best == {"u1": "大阪 に 行く", "u2": "駅 に 行く"}
