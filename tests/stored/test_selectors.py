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
