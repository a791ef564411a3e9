"""Files that each format version wrote. They were made from the model-written examples, and are never replaced."""

import shutil
from pathlib import Path

import pytest

import lmtools
from lmtools import Settings
from tests.reference import Arpa

FIRST = Path(__file__).parent / "1"


def test_a_gap_model_and_its_counts_give_the_model_that_they_gave(tmp_path):
    for source, model in ((FIRST / "text.counts", None), (FIRST / "text.txt", FIRST / "gaps.model")):
        lmtools.build(source, tmp_path / "lm.arpa", Settings(model=model, smoothing="kn"))
        assert Arpa(tmp_path / "lm.arpa").logs == pytest.approx(Arpa(FIRST / "lm.arpa").logs, abs=1e-4)


def test_the_files_beside_a_model_are_read(tmp_path):
    for name in ("lm.arpa", "lm.arpa.json", "lm.arpa.readings"):
        shutil.copy(FIRST / name, tmp_path)
    lmtools.prune(tmp_path / "lm.arpa", tmp_path / "copy", threshold=0)
    assert (tmp_path / "copy.readings").read_bytes() == (FIRST / "lm.arpa.readings").read_bytes()
    assert '"smoothing": "kn"' in (tmp_path / "copy.json").read_text("utf-8")


def test_the_cache_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("lmtools.morphology.analysis.parse_line", None)
    settings = Settings(cache_dir=shutil.copytree(FIRST / "cache", tmp_path / "cache"))
    assert lmtools.inspect(FIRST / "text.txt", settings).words == 17


def test_the_models_of_the_smaller_systems_still_work(examples, audio_examples, tmp_path):
    errors = lmtools.evaluate_durations(FIRST / "durations.model", examples / "phones.tsv").error_sd_ms
    assert (errors["tree"], errors["linear"]) == pytest.approx((18.95, 25.73), abs=0.01)
    lmtools.select(
        FIRST / "selector.model", examples / "first.jsonl", examples / "second.jsonl", tmp_path / "both"
    )
    assert lmtools.error_rates(examples / "reference.txt", tmp_path / "both").words.error_rate < 0.05
    found = lmtools.classify_markov(
        FIRST / "markov.model", audio_examples / "stops-0.wav", times=[0.1, 1.3, 2.5]
    )
    assert [result.label for result in found.results] == ["ba", "de", "go"]
