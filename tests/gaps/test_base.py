import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import lmtools
from lmtools import LmtoolsError
from lmtools.gaps.adaptation import PRIOR_FILLERS, adapt_selection, widened
from lmtools.gaps.crf_training import frequent_pairs
from lmtools.gaps.filler_forms import FillerSelection
from lmtools.gaps.labels import HOLDS_FILLER, HOLDS_PAUSE, label_gaps
from lmtools.gaps.model import load_gap_model
from lmtools.pipeline.analysis import read_words
from lmtools.wording.rates import PRIOR_COUNT

FIRST_VERSION = Path(__file__).parent.parent / "stored" / "1" / "gaps.model"


def marginals(name, path):
    model = load_gap_model(name)
    return model.crf.marginals(model.inventory.features(label_gaps(read_words(path)).words))


def test_room_for_new_words_changes_no_prediction(sample):
    base = load_gap_model(FIRST_VERSION)
    words = read_words(sample / "text.txt")
    inventory = base.inventory.extended(words)
    features = inventory.features(words)
    crf = widened(base.crf, inventory, frequent_pairs(features))
    assert len(crf.word) > len(base.crf.word)
    assert len(crf.word_pair) > len(base.crf.word_pair)
    np.testing.assert_array_equal(crf.marginals(features), base.crf.marginals(base.inventory.features(words)))


def test_a_prior_that_cannot_be_moved_leaves_the_base(sample, tmp_path):
    lmtools.train(sample / "spoken.txt", tmp_path / "m", base="lecture", l2=1e8, held_out=0)
    text = sample / "text.txt"
    np.testing.assert_allclose(marginals(tmp_path / "m", text), marginals("lecture", text), atol=1e-4)


def test_the_base_lowers_the_held_out_loss_of_a_small_corpus(sample, command, tmp_path):
    alone = lmtools.train(sample / "spoken.txt", tmp_path / "m", held_out=0.5)
    done = command(
        "train", sample / "spoken.txt", "--base", "lecture", "--held-out", 0.5, "-o", "m", "--json"
    )
    for event in ("pause", "filler"):
        assert json.loads(done.stdout)["held_out"][event]["log_loss"] < 0.95 * alone.held_out[event].log_loss


def test_overall_rates_follow_the_corpus_even_on_other_words(write, sample, tmp_path):
    speech = write("(F えー)私(F えー)は|(F えー)海(F えー)を(F えー)見(F えー)た\n" * 10)
    lmtools.train(speech, tmp_path / "m", base="lecture", held_out=0)
    assert (marginals(tmp_path / "m", sample / "text.txt") @ HOLDS_FILLER).mean() > 0.5


def test_filler_forms_are_the_own_counts_and_the_bases_scaled_down():
    base = FillerSelection(["あの", "えー"], ["ワ/助詞"], np.array([[1, 3]]) * PRIOR_FILLERS)
    own = FillerSelection(["えー", "まあ"], ["ガ/助詞", "ワ/助詞"], np.array([[0.0, 7], [2, 0]]))
    both = adapt_selection(base, own)
    assert (both.forms, both.contexts) == (["あの", "えー", "まあ"], ["ガ/助詞", "ワ/助詞"])
    assert both.counts.tolist() == [[0, 0, 7], [PRIOR_FILLERS / 4, 2 + PRIOR_FILLERS * 3 / 4, 0]]
    np.testing.assert_allclose(both.shares.sum(axis=1), 1)
    assert adapt_selection(own, own).counts.sum() == 18


def test_the_rules_rates_start_from_those_of_the_base(write, tmp_path):
    lmtools.train(write("外は|やっぱ寒い\n" * 500), tmp_path / "base", held_out=0)
    lmtools.train(write("外は|やはり寒い\n" * 5), tmp_path / "m", held_out=0, base=tmp_path / "base")
    before, after = (load_gap_model(tmp_path / name).rates["yahari"]["やっぱ"] for name in ("base", "m"))
    assert before > 0.9
    assert after == pytest.approx(before * PRIOR_COUNT / (PRIOR_COUNT + 5))


def test_a_base_of_version_1_keeps_what_the_corpus_does_not_show(write, sample, tmp_path):
    lmtools.train(write("今日は|(F んー)晴れです"), tmp_path / "m", base=FIRST_VERSION, held_out=0)
    forms = {*load_gap_model(FIRST_VERSION).selection.forms, "んー"}
    assert set(load_gap_model(tmp_path / "m").selection.forms) == forms
    before, after = (marginals(name, sample / "text.txt") for name in (FIRST_VERSION, tmp_path / "m"))
    assert np.corrcoef(before @ HOLDS_PAUSE, after @ HOLDS_PAUSE)[0, 1] > 0.9


def test_either_side_may_lack_fillers(write, seen, tmp_path, caplog):
    plain = write("今日は|晴れです\n" * 30, "plain.txt")
    lmtools.train(plain, tmp_path / "few", base="dialogue", held_out=0)
    assert "inserts hardly any" in caplog.text
    assert (marginals(tmp_path / "few", plain) @ HOLDS_FILLER).mean() < 0.02

    lmtools.train(plain, tmp_path / "none", held_out=0)
    lmtools.train(
        write("今日は|(F んー)晴れです\n" * 200), tmp_path / "m", base=tmp_path / "none", held_out=0
    )
    lines = seen("今日は晴れです\n\n" * 20, model=tmp_path / "m", pauses="crf", fillers="sample")
    assert " ".join(lines).count("んー+F") > 15


def test_a_bad_base_is_refused_and_a_base_is_never_overwritten(sample, command, tmp_path):
    speech = sample / "spoken.txt"
    assert "lectures" in command("train", speech, "--base", "lectures", "-o", "m", status=1).stderr
    with pytest.raises(LmtoolsError, match="not an lmtools gap model"):
        lmtools.train(speech, tmp_path / "m", base=sample / "text.txt")
    assert not (tmp_path / "m").exists()
    base = shutil.copy(FIRST_VERSION, tmp_path / "base")
    with pytest.raises(LmtoolsError):
        lmtools.train(speech, base, base=base)
    assert base.read_bytes() == FIRST_VERSION.read_bytes()
