import numpy as np
import pytest

import lmtools
from lmtools import Settings
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.fillers import expected_fillers, sample_fillers
from lmtools.morphology.entries import START_ENTRY, Entries
from lmtools.morphology.words import Words
from lmtools.runtime.draws import uniform_at
from tests.reference import Arpa

SHARES = np.array([0.05, 0.6, 0.01, 0.2, 0.04, 0.1])
SELECTION = FillerSelection(list("abcdef"), ["other"], (100 * SHARES[None]).round().astype(np.int32))
GAPS = 40_000
WORDS = Words(
    Entries.of([START_ENTRY]), np.zeros(GAPS, np.int32), np.zeros(GAPS, np.uint8), np.zeros(GAPS, np.float32)
)


def by_gap(fillers):
    table = np.zeros((GAPS, len(SHARES)))
    np.add.at(table, (np.repeat(fillers.at, np.diff(fillers.starts)), fillers.forms), fillers.probabilities)
    return table


@pytest.mark.parametrize("chance", [0.01, 0.3, 0.999])
@pytest.mark.parametrize("floor", [0, 0.02, 0.15, 0.5])
def test_rounding_is_unbiased_and_within_its_bound(chance, floor):
    marginals = np.tile([1 - chance, 0, chance / 2, chance / 2, 0, 0], (GAPS, 1))
    uniform = uniform_at(np.arange(GAPS), 0)
    table = by_gap(expected_fillers(WORDS, marginals, SELECTION, uniform, floor))
    assert np.abs(table - chance * SHARES).max() <= 2 * floor + 1e-12
    assert table.sum(axis=1).max() <= 1 + 1e-12
    assert (
        np.abs(table.mean(axis=0) - chance * SHARES)
        <= 4 * np.sqrt(2 * floor * chance * SHARES / GAPS) + 1e-12
    ).all()
    sampled = by_gap(sample_fillers(WORDS, marginals, SELECTION, uniform))
    assert sampled.mean(axis=0) == pytest.approx(chance * SHARES, abs=0.01)


@pytest.mark.parametrize("order", [3, 6])
def test_expected_fillers_need_no_seed_and_give_a_valid_model(write, tmp_path, order):
    text, models = write("今日は晴れですが、明日は雨が降ると思います。"), []
    for seed in (1, 2):
        settings = Settings(fillers="expected", smoothing="kn", seed=seed, order=order)
        lmtools.build(text, tmp_path / "lm.arpa", settings)
        models.append((tmp_path / "lm.arpa").read_bytes())
    assert models[0] == models[1]
    assert lmtools.check(tmp_path / "lm.arpa", tolerance=1e-5).ok
    assert ("<s>", "あ+F", "今日") in Arpa(tmp_path / "lm.arpa").logs
