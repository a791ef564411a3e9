import json
import math
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import soxr
from praatio import textgrid

import lmtools
from lmtools import LmtoolsError
from lmtools.audio.sound_files import RATE, read_audio
from lmtools.audio.starter.word_tree import WordTree
from tests.audio.starter.sounds import HELD, NOISE, spans
from tests.decoders import needs_julius


@pytest.mark.parametrize(
    ("name", "rate", "width", "channels"),
    [
        ("a.wav", 8000, "PCM_U8", 1),
        ("a.wav", 44100, "PCM_24", 2),
        ("a.wav", 96000, "FLOAT", 6),
        ("a.flac", 22050, "PCM_16", 2),
    ],
)
def test_any_rate_width_and_channels(tmp_path, name, rate, width, channels):
    soundfile.write(
        tmp_path / name, soxr.resample(HELD, RATE, rate)[:, None].repeat(channels, 1), rate, width
    )
    result = lmtools.detect_filled_pauses(tmp_path / name)
    assert [*spans(result.filled_pauses), result.seconds] == pytest.approx([0.5, 1.1, 1.6], abs=0.07)


@pytest.mark.parametrize(
    ("name", "samples", "share", "found", "warning"),
    [
        ("a.wav", HELD[:0], 1, 0, "holds no samples"),
        ("a.wav", 0 * HELD, 1, 0, "is silent"),
        ("a.wav", np.clip(30 * HELD, -1, 1), 1, 1, "clipped"),
        ("a.wav", HELD, 0.6, 1, "may be cut off"),
        ("a.flac", HELD + 0.001 * NOISE, 0.9, 1, "cut short"),
    ],
)
def test_poor_audio_gets_a_result_and_a_warning(tmp_path, caplog, name, samples, share, found, warning):
    path = tmp_path / name
    soundfile.write(path, samples, RATE)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    assert len(lmtools.detect_filled_pauses(path).filled_pauses) == found
    assert warning in caplog.text


@pytest.mark.parametrize("content", [b"", b"RIFF1234WAVE", b"some text"])
def test_what_is_not_audio_is_refused(write, content):
    with pytest.raises(LmtoolsError, match="not WAV or FLAC"):
        lmtools.detect_filled_pauses(write(content))


def test_json_textgrid_and_plot(command, tmp_path):
    soundfile.write(tmp_path / "a.wav", HELD, RATE)
    done = command("starter", "detect", "a.wav", "--json", "-o", "a.TextGrid")
    (pause,) = json.loads(done.stdout)["filled_pauses"]
    tier = textgrid.openTextgrid(str(tmp_path / "a.TextGrid"), False).getTier("filled pauses")
    assert [tuple(entry) for entry in tier.entries] == [(pause["start"], pause["end"], "F")]
    lmtools.detect_filled_pauses(tmp_path / "a.wav", tmp_path / "a.svg")
    assert "#e69f00" in (tmp_path / "a.svg").read_text()
    with open(tmp_path / "a.wav", "rb") as piped:
        done = command("starter", "detect", "-", "--json", stdin=piped)
    assert json.loads(done.stdout)["filled_pauses"] == [pause]


def test_an_utterance_ends_on_a_node_of_one_word_or_on_silence():
    words = {"藤井": "f u j i:", "藤井隆": "f u j i: t a k a", "藤井文": "f u j i: f u m i"}
    tree = WordTree.of({word: [tuple(phones.split())] for word, phones in words.items()})
    assert ["".join(phones) for phones in tree.phones] == ["fu", "ji:", "ta", "ka", "fu", "mi"]
    paths = ["filler", "filler 0 1", "filler 0 1 silE", "filler sp 0 1 2", "filler 0 1 4 5 silE"]
    assert [tree.settled_on(path.split()) for path in paths] == [None, None, "藤井", "藤井隆", "藤井文"]
    assert tree.stayed_on([["0", "1", "2"], ["0", "1", "2", "3"]]) == "藤井隆"
    assert tree.stayed_on([["0", "1", "2"], ["0", "1", "4"]]) is None
    whole_words = tree.whole_word_grammar().categories[0]
    assert {tree.endings[int(name)]: " ".join(phones) for name, phones in whole_words} == words


@needs_julius
def test_julius_hears_only_what_follows_a_filled_pause_while_the_pipe_is_open(audio_examples, tmp_path):
    once = read_audio(audio_examples / "hesitation.wav")
    samples = np.concatenate([once, once[int(1.1 * RATE) :], once])
    soundfile.write(tmp_path / "a.wav", samples, RATE)
    heard = list(lmtools.listen(tmp_path / "a.wav", audio_examples / "words.txt"))
    assert [utterance.word for utterance in heard] == ["今日はいい天気だ"] * 2
    assert heard[0].start == pytest.approx(
        lmtools.detect_filled_pauses(tmp_path / "a.wav").filled_pauses[0].end - 0.17
    )

    line = [
        sys.executable,
        "-m",
        "lmtools",
        "starter",
        "listen",
        "-",
        "--words",
        audio_examples / "words.txt",
    ]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as live:
        live.stdin.write(soundfile.read(tmp_path / "a.wav", len(once), dtype="int16")[0].tobytes())
        live.stdin.flush()
        assert (
            live.stdout.readline().decode() == f"{heard[0].start:.2f}\t{heard[0].end:.2f}\t{heard[0].word}\n"
        )


@needs_julius
def test_a_word_that_is_not_listed_is_rejected_with_a_warning(audio_examples, write, caplog):
    sound = audio_examples / "hesitation.wav"
    words = write("図書館\n")
    (forced,) = lmtools.listen(sound, words, margin=math.inf)
    assert forced.word == "図書館"
    assert not caplog.text
    assert list(lmtools.listen(sound, words, margin=forced.shortfall)) == [forced]
    assert not list(lmtools.listen(sound, words))
    assert "rejected 図書館" in caplog.text


@needs_julius
def test_a_vowel_without_a_word_yields_none(audio_examples, tmp_path):
    soundfile.write(tmp_path / "a.wav", HELD + 0.001 * NOISE, RATE)
    assert not list(lmtools.listen(tmp_path / "a.wav", audio_examples / "words.txt"))


@pytest.mark.parametrize("margin", [-1, math.nan])
def test_a_margin_out_of_range_is_refused(margin):
    with pytest.raises(LmtoolsError, match="--margin"):
        list(lmtools.listen("a.wav", "words.txt", margin=margin))


@needs_julius
def test_a_bad_list_or_model_is_named(audio_examples, write):
    sound = audio_examples / "hesitation.wav"
    with pytest.raises(LmtoolsError, match=":2: a word"):
        list(lmtools.listen(sound, write("犬\n彁彁\n")))
    with pytest.raises(LmtoolsError, match="Julius stopped"):
        list(lmtools.listen(sound, write("犬\n"), hmm=write("x", "hmm")))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "soundfile", None)
    with pytest.raises(LmtoolsError, match="extra `audio`"):
        lmtools.detect_filled_pauses("a.wav")
