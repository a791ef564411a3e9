import os
import random
import shutil
import time

import kenlm
import pytest

import lmtools
from lmtools import Settings
from lmtools.inputs.files import expand_paths
from lmtools.ngram.packed import LOGS, SLOTS, WORDS, PackedModel
from lmtools.pipeline import model_cache

SENTENCE = "図書 館 の 本 を 未知 <sp> ます"


@pytest.fixture
def opened(sample_model, tmp_path, monkeypatch):
    """Opens a copy of the model, checks its score against KenLM's, and says whether its text was parsed."""
    shutil.copy(sample_model, tmp_path / "lm.arpa")
    monkeypatch.setattr(model_cache, "LEAST_BYTES", 0)
    monkeypatch.setattr(time, "time_ns", lambda: int(time.time() + 5) * 10**9)
    parsed, parse = [], model_cache.open_model
    monkeypatch.setattr(model_cache, "open_model", lambda *given: parsed.append(given) or parse(*given))

    def is_parsed(**settings):
        parsed.clear()
        model = lmtools.Model(tmp_path / "lm.arpa", Settings(cache_dir=tmp_path / "cache", **settings))
        assert model.score(SENTENCE) == pytest.approx(kenlm.Model(model.path).score(SENTENCE), abs=1e-4)
        return bool(parsed)

    return is_parsed


def test_a_model_is_parsed_once_and_then_serves_every_command(opened, sample_model, sample, tmp_path):
    assert [opened(no_cache=True), opened(), opened(), opened(no_cache=True)] == [True, True, False, True]
    mapped = lmtools.Model(tmp_path / "lm.arpa", Settings(cache_dir=tmp_path / "cache"))
    assert (
        lmtools.perplexity(mapped, sample / "test.txt").pp
        == lmtools.perplexity(sample_model, sample / "test.txt").pp
    )
    for name, model in {"a": mapped, "b": sample_model}.items():
        lmtools.prune(model, tmp_path / name, threshold=1e-4)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    assert not opened()


def test_a_change_that_keeps_the_size_and_the_date_is_seen(opened, tmp_path):
    opened()
    path = tmp_path / "lm.arpa"
    before = path.stat()
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.write_bytes(path.read_bytes().replace(b"\n-1.", b"\n-2."))
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert [opened(), opened()] == [True, False]
    assert len(list((tmp_path / "cache").iterdir())) == 1


def test_a_file_that_could_change_within_the_clocks_tick_is_not_kept(opened, tmp_path, monkeypatch):
    monkeypatch.setattr(time, "time_ns", lambda: (tmp_path / "lm.arpa").stat().st_ctime_ns + 1)
    assert [opened(), opened()] == [True, True]


def test_an_entry_is_not_read_as_text(opened, write, tmp_path):
    opened()
    text = write("犬が走る。", "cache/text.txt")
    assert expand_paths([tmp_path / "cache"]) == [str(text)]


def test_a_damaged_entry_is_made_again(opened, tmp_path):
    opened()
    (entry,) = (tmp_path / "cache").iterdir()
    whole = entry.read_bytes()
    places = [0, 70, *random.Random(0).sample(range(len(whole)), 20)]
    flipped = [whole[:at] + bytes([whole[at] ^ 64]) + whole[at + 1 :] for at in places]
    for damaged in (b"", whole[:-4], whole + bytes(4), *flipped):
        entry.unlink()
        entry.write_bytes(damaged)
        assert opened()
    assert not opened()


@pytest.mark.parametrize(("array", "value"), [(WORDS, 10**6), (WORDS, -1), (SLOTS, 0), (SLOTS, 2**31 - 1)])
def test_arrays_that_a_kernel_would_misread_get_no_digest(sample_model, array, value):
    packed = PackedModel.of(model_cache.open_model(sample_model).model)
    bigrams = packed.arrays[4:]
    bigrams[LOGS][:] = value
    assert model_cache._digest(b"", packed.arrays, packed.rows)
    bigrams[array][: 1 if value else None] = value
    with pytest.raises(ValueError, match=r"words|slots"):
        model_cache._digest(b"", packed.arrays, packed.rows)
