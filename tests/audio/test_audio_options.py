"""Each option of `starter` and `markov` changes the result, or says why not."""

import io
import sys

import numpy as np
import pytest
import soundfile

import lmtools
from lmtools import LmtoolsError
from lmtools.audio.markov.model import MarkovModel
from lmtools.audio.starter.julius_process import segment_kit_folder
from tests.audio.starter.test_starter import needs_julius

NOISE = np.random.default_rng(0).integers(-999, 999, 8000, np.int16)


@pytest.fixture
def pipe(monkeypatch):
    def piped(data):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(data))))
        return "-"

    return piped


@pytest.mark.parametrize(("rate", "seconds"), [(None, 0.5), (8000, 1)])
def test_raw_samples_take_the_rate(pipe, caplog, rate, seconds):
    assert lmtools.detect_filled_pauses(pipe(NOISE.tobytes()), rate=rate).seconds == pytest.approx(seconds)
    assert "--rate" not in caplog.text


@pytest.mark.parametrize("is_piped", [False, True])
@pytest.mark.parametrize(("rate", "warns"), [(None, False), (8000, False), (16_000, True), (44_100, True)])
def test_a_header_overrules_the_rate_with_a_warning(pipe, tmp_path, caplog, is_piped, rate, warns):
    soundfile.write(path := tmp_path / "a.wav", NOISE, 8000)
    audio = pipe(path.read_bytes()) if is_piped else path
    assert lmtools.detect_filled_pauses(audio, rate=rate).seconds == pytest.approx(1)
    assert ("has no effect, as the header says 8000 Hz" in caplog.text) == warns


@needs_julius
def test_hlist_alone_serves_the_bundled_model_or_says_why_not(audio_examples, write, caplog):
    def heard(**options):
        return list(
            lmtools.listen(audio_examples / "hesitation.wav", audio_examples / "words.txt", **options)
        )

    models = segment_kit_folder() / "models"
    usual = heard()
    triphones = [line.split()[0] for line in (models / "logicalTri").read_text().splitlines()]
    all_silence = write("".join(f"{name} silB\n" for name in triphones), "silent")
    assert heard(hlist=all_silence) != usual
    assert "--hlist" not in caplog.text

    unfit = write("a-k+i absent\n", "unfit")
    assert heard(hlist=unfit, rate=8000) == usual
    assert "--hlist has no effect" in caplog.text
    assert "--rate 8000 has no effect" in caplog.text
    with pytest.raises(LmtoolsError, match="Julius stopped"):
        heard(hlist=unfit, hmm=models / "hmmdefs_ptm_gid.binhmm")


@pytest.fixture
def stops(audio_examples, write):
    """A table of two labels, with so many examples of each."""

    def table(examples):
        lines = ["file\ttime\tlabel\tset\n"]
        for number in range(examples):
            file = audio_examples / f"stops-{number}.wav"
            lines += [f"{file}\t0.1\tba\t{number}\n", f"{file}\t{1.3 + number / 100}\tde\t{number}\n"]
        return write("".join(lines), "stops.tsv")

    return table


@pytest.mark.parametrize("examples", [1, 3])
@pytest.mark.parametrize("distance", ["euclidean", "order0", "order1"])
@pytest.mark.parametrize(
    ("option", "value"), [("shrinkage", 1), ("smoothing", 0), ("assignment", "dp"), ("components", 2)]
)
def test_train_warns_just_where_the_patterns_stay_the_same(
    stops, tmp_path, caplog, examples, distance, option, value
):
    def patterns(**options):
        lmtools.train_markov(stops(examples), tmp_path / "model", distance=distance, **options)
        loaded = MarkovModel.load(tmp_path / "model").patterns
        return loaded.means.tolist(), loaded.whiteners.tolist()

    usual = patterns()
    assert "no effect" not in caplog.text
    is_same = patterns(**{option: value}) == usual
    assert (f"--{option} has no effect" in caplog.text) == is_same


def test_eval_prints_the_matrix_of_the_distance_and_json_has_all(command, stops):
    line = ["markov", "eval", stops(2), "--distance", "order1"]
    done = command(*line)
    assert "Open test with order1" in done.stdout
    assert "--distance" not in done.stderr
    assert "--distance has no effect with --json" in command(*line, "--json").stderr
