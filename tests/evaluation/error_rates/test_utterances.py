"""The files that `wer` reads."""

import re
from dataclasses import astuple

import numpy as np
import pytest
import soundfile

import lmtools
from lmtools import LmtoolsError
from lmtools.evaluation.error_rates.utterances import read_utterances
from lmtools.rescoring.nbest.reading import read_nbest
from tests.decoders import SAMPLE_WAV, julius, needs_julius


@pytest.mark.parametrize(
    ("content", "format_name", "names"),
    [
        (";; made today\n\n" * 9 + "a b (x)\nc (y)\n", "trn", ["x", "y"]),
        ("猫 (話者_1)\n(話者_2)\n", "trn", ["話者_1", "話者_2"]),
        ("u1 a (uh)\nu2 b (um)\n", "kaldi", ["u1", "u2"]),
        ("x a (b)\ny c\nz d\n", "kaldi", ["x", "y", "z"]),
        ("x 猫(P)\ny 犬(0.400)\n", "kaldi", ["x", "y"]),
        ("sentence1: a\nu2 b\nu3 c\n", "kaldi", ["sentence1:", "u2", "u3"]),
        ("a " * 200_000 + "(x)\n", "trn", ["x"]),
        ("a b (x -7716)\n(y 0)\nc ( 003\t-1.5e3 12 )\nd (z) -8\n", "trn", ["x", "y", "003", "z"]),
        ("u1 猫(図 2)\nu2 a (b 3)\n", "kaldi", ["u1", "u2"]),
    ],
    ids=range(9),
)
def test_most_lines_decide_the_format(write, content, format_name, names):
    found = read_utterances(write(content))
    assert (found.format, list(found.tokens)) == (format_name, names)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a b\nc (y)\nd (z)\n", ":1: the line should end in the utterance's id"),
        ("u1 a\nu2 { a / b\n", ":2: a { is never closed"),
        ("u1 a / b }\n", ":1: a } closes nothing"),
        ("u1 " + "{ " * 2000, ":1: braces nest"),
        ("u1 えー+F <sp>\n", "holds no words"),
        (";; only this\n", "holds no utterance"),
        ("sentence1: a\n", ":1: this result names no input file"),
        ("input speechfile: u.wav\n[#1 a]\nsentence1: a\n[#2 b]\nsentence1: b\n", ":2: the log mixes"),
    ],
    ids=range(8),
)
def test_a_broken_file_is_refused(write, content, message):
    with pytest.raises(LmtoolsError, match=re.escape(message)):
        lmtools.error_rates(write(content), write(content))


def test_speakers_must_be_listed_once_and_strangers_are_named(write, caplog):
    text = write("a-1 x\nb-1 y\n")
    with pytest.raises(LmtoolsError, match="speakers:3: the utterance a-1 is here twice"):
        lmtools.error_rates(text, text, utt2spk=write("a-1 p\nb-1 q\na-1 r\n", "speakers"))
    lmtools.error_rates(text, text, utt2spk=write("a-1 p\nb-1 q\n", "speakers"))
    assert not caplog.text
    result = lmtools.error_rates(text, text, utt2spk=write("a-1 p\nc-1 q\n", "speakers"))
    assert list(result.speakers) == ["p", "b"]
    assert "1 ids, such as c-1, are not in the reference" in caplog.text
    assert "lacks 1 utterances, such as b-1" in caplog.text


@pytest.mark.parametrize("label", ["sentence", "wseq"])
def test_the_best_of_each_segment_is_joined(write, label):
    segments = f"{label}1: a b\n{label}2: x\n<search failed>\n{label}1: c\n{label}1: d\n"
    log = write(f"input speechfile: u.wav\n{segments}input speechfile: v.wav\n<search failed>\n")
    assert read_utterances(log) == ({"u": ["a", "b", "c", "d"], "v": []}, "julius-log")


@needs_julius
@pytest.mark.parametrize("options", [[], ["-quiet"], ["-n", 3, "-output", 3, "-walign", "-palign"]])
def test_a_log_made_with_cutsilence(write, tmp_path, options):
    lmtools.build(write("今日はいい天気だ。\n"), tmp_path / "lm.arpa", lmtools.Settings(cutoff=0))
    lmtools.export_julius(tmp_path / "lm.arpa", tmp_path)
    speech, rate = soundfile.read(SAMPLE_WAV)
    silence = np.random.default_rng(0).normal(0, 2e-4, rate)
    soundfile.write(
        tmp_path / "twice.wav", np.concatenate([speech, silence, speech, silence]), rate, "PCM_16"
    )
    soundfile.write(tmp_path / "once.wav", np.concatenate([speech, silence]), rate, "PCM_16")

    def log_of(*names):
        wavs = [tmp_path / f"{name}.wav" for name in names]
        return write(julius("-C", tmp_path / "lm.jconf", "-cutsilence", *options, wavs=wavs), "log")

    reference = write("twice 今日はいい天気だ。今日はいい天気だね。\nonce 今日はいい天気だ。\n", "ref")
    log = log_of("twice", "once")
    assert astuple(lmtools.error_rates(reference, log).words) == (15, 0, 1, 0)
    with pytest.raises(LmtoolsError, match=r"twice was decoded in 2 segments.*-cutsilence"):
        read_nbest(log, 1)
    assert "天気" in read_nbest(log_of("once"), 1)["once"][0].words


@needs_julius
def test_a_log_without_results_is_refused_and_one_of_failed_searches_is_not(write, tmp_path):
    lmtools.build(write("今日はいい天気だ。\n"), tmp_path / "lm.arpa", lmtools.Settings(cutoff=0))
    lmtools.export_julius(tmp_path / "lm.arpa", tmp_path)
    short = tmp_path / "short.wav"
    soundfile.write(short, np.random.default_rng(0).normal(0, 0.01, 900), 16000, "PCM_16")
    reference = write("sample 今日はいい天気だ\nshort 今日\n", "ref")
    log = tmp_path / "log"

    for wavs in ([SAMPLE_WAV], [SAMPLE_WAV, short]):
        printed = julius("-C", tmp_path / "lm.jconf", "-logfile", log, wavs=wavs)
        with pytest.raises(LmtoolsError, match=r"has no result;.*without -logfile"):
            lmtools.error_rates(reference, log)
        with pytest.raises(LmtoolsError, match=r"has no result;.*without -logfile"):
            read_nbest(log, 1)
    for text in (printed, log.read_text("utf-8") + printed):
        with pytest.raises(LmtoolsError, match="without -logfile"):
            read_utterances(write(text, "joined"))

    failed = write(julius("-C", tmp_path / "lm.jconf", wavs=[short]), "failed")
    assert lmtools.error_rates(reference, failed).words.error_rate == 1
    assert read_nbest(failed, 1) == {"short": []}
