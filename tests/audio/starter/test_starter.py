import json
import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
import soundfile
import soxr
from hypothesis import given, settings
from hypothesis import strategies as st
from praatio import textgrid

import lmtools
from corpora.audio_examples import VOWELS, voice
from lmtools import LmtoolsError
from lmtools.audio.reading import RATE, read_audio
from lmtools.audio.starter.confidence import Constants, Meter, _line
from lmtools.audio.starter.filled_pauses import Detector, filled_pauses
from lmtools.audio.starter.harmonics import analyse_frames
from lmtools.audio.starter.word_tree import WordTree
from tests.decoders import needs_julius

HELD = np.pad(voice(0.6, [151, 149], [VOWELS["a"]]), RATE // 2)
NOISE = np.random.default_rng(0).normal(0, 1, len(HELD))


def spans(pauses):
    return [time for pause in pauses for time in (pause.start, pause.end)]


@pytest.mark.parametrize("pitch", [80, 123, 220, 410])
def test_the_comb_finds_f0(pitch):
    cents = analyse_frames(voice(0.3, [pitch], [VOWELS["e"]]) + 0.01 * NOISE[: int(0.3 * RATE)])[0]
    assert 65 * 2 ** (cents / 1200) == pytest.approx(pitch, rel=0.01)


@pytest.mark.parametrize("pitch", [620, 950])
def test_a_high_call_is_not_taken_for_a_harmonic(pitch):
    cents = analyse_frames(voice(0.3, [pitch], [VOWELS["e"]]) + 0.01 * NOISE[: int(0.3 * RATE)])[0]
    assert np.median(65 * 2 ** (cents / 1200)) == pytest.approx(pitch, rel=0.01)


def test_a_strong_harmonic_is_not_taken_for_f0():
    cents = analyse_frames(np.clip(30 * voice(0.3, [150], [VOWELS["a"]]), -1, 1))[0]
    assert np.median(65 * 2 ** (cents / 1200)) == pytest.approx(150, rel=0.01)


def test_lines_are_least_squares():
    (slope, _), (squares,), *_ = np.polyfit(np.arange(8), NOISE[2:10], 1, full=True)
    assert _line(NOISE[:, None], 0, 2, 8) == pytest.approx((slope, squares / 8))


@pytest.mark.parametrize(("level", "noise"), [(1, 0), (1, 0.03), (0.02, 0)])
def test_a_held_vowel_is_found(level, noise):
    assert spans(filled_pauses([level * HELD + noise * NOISE])) == pytest.approx([0.5, 1.1], abs=0.07)


@settings(max_examples=15, derandomize=True)
@given(st.floats(80, 370), st.sampled_from(sorted(VOWELS)), st.floats(0.45, 1.5), st.floats(-150, 150))
def test_any_voice_is_found(pitch, vowel, seconds, cents_a_second):
    last_pitch = pitch * 2 ** (min(cents_a_second * seconds, 100) / 1200)
    samples = np.pad(voice(seconds, [pitch, last_pitch], [VOWELS[vowel]]), RATE // 2)
    assert spans(filled_pauses([samples])) == pytest.approx([0.5, 0.5 + seconds], abs=0.1)


def test_a_hum_becomes_background_and_a_vowel_over_it_is_found():
    samples = voice(5, [95], [VOWELS["o"]])
    samples[int(2.7 * RATE) :][: len(HELD)] += 5 * HELD
    assert spans(filled_pauses([samples])) == pytest.approx([3.2, 3.8], abs=0.1)
    # Without the test of level, the hum starts a pause of its own once the vowel is over.
    assert len(Detector(Constants(prominence_db=0)).feed(np.pad(samples, (0, RATE)))) == 2


def test_the_confidence_is_the_papers_formula():
    frames = analyse_frames(voice(0.5, [150, 156], [VOWELS["a"], VOWELS["o"]]))
    constants = Constants()
    levels = 10 * np.log10(frames.envelopes / frames.envelopes.sum(axis=1, keepdims=True) + constants.floor)
    time = np.arange(constants.fitted)
    movements = []
    for last in range(35, 35 - constants.averaged, -1):
        recent = slice(last + 1 - constants.fitted, last + 1)
        a_f = abs(np.polyfit(time, frames.cents[recent], 1)[0])
        (slopes, _), squares, *_ = np.polyfit(time, levels[recent], 1, full=True)
        a_s = np.mean(slopes**2) * np.mean(squares / constants.fitted)
        movements.append(constants.r * a_f + (1 - constants.r) * a_s)
    expected = np.exp(-(np.mean(movements) ** 2) / constants.w**2)
    assert 0.01 < expected < 0.99
    assert Meter(constants).measure(frames).confidences[35] == pytest.approx(expected)


@pytest.mark.parametrize(
    "samples",
    [
        voice(1, [100, 200, 100, 200], [VOWELS["a"]]),
        voice(0.8, [130], [VOWELS[vowel] for vowel in "aioiaioi"]),
        voice(1, [700], [VOWELS["a"]]),
        voice(1, [200], [(2200, 2600, 3000)]),
        voice(5, [120], [VOWELS["o"]]),
        voice(0.2, [120], [VOWELS["o"]]),
        0.1 * NOISE,
        0 * NOISE,
        0 * NOISE + 0.5,
    ],
    ids=[
        "moving pitch",
        "moving envelope",
        "whistle",
        "bright buzz",
        "hum",
        "short vowel",
        "hiss",
        "silence",
        "direct current",
    ],
)
def test_other_sounds_are_not(samples):
    assert not list(filled_pauses([samples]))


@settings(max_examples=10)
@given(st.lists(st.integers(0, 2 * len(HELD)), max_size=30))
def test_chunks_do_not_matter(cuts):
    samples = np.tile(HELD + 0.04 * NOISE, 2)
    assert list(filled_pauses(np.split(samples, sorted(cuts)))) == list(filled_pauses([samples])) != []


def test_memory_does_not_grow():
    detector = Detector()
    used = []
    detector.feed(HELD)
    tracemalloc.start()
    for _ in range(12):
        detector.feed(HELD)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[-1] - used[1] < 10_000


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
