import tracemalloc
from itertools import pairwise, product

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.signal import butter, lfilter, sosfilt

from corpora.audio_examples import VOWELS, voice
from lmtools.audio.sound_files import RATE
from lmtools.audio.starter.confidence import confidences
from lmtools.audio.starter.constants import Constants, Steadiness, Tracking, VoiceThresholds
from lmtools.audio.starter.filled_pauses import Detector
from lmtools.audio.starter.harmonics import FRAME_DTYPE, FrameAnalyser
from lmtools.audio.starter.pitch import F0_CANDIDATES, PitchTracker
from tests.audio.starter.sounds import HELD, NOISE, spans

TIME = np.arange(len(HELD)) / RATE


def frames_of(samples):
    analyser = FrameAnalyser(Tracking())
    return np.concatenate([analyser.feed(samples), analyser.finish()])


def filled_pauses(chunks):
    detector = Detector()
    return [pause for chunk in chunks for pause in detector.feed(chunk)] + detector.finish()


def detected(samples, **stages):
    detector = Detector(Constants(**stages))
    return spans(detector.feed(samples) + detector.finish())


def mixed(background, sound, start):
    samples = background.copy()
    samples[int(start * RATE) :][: len(sound)] += sound
    return samples


def filtered_noise(hertz, kind):
    return sosfilt(butter(6, hertz, kind, fs=RATE, output="sos"), NOISE)


def with_noise_of_its_own(noise):
    return HELD + noise * (abs(TIME - 0.8) < 0.3)


def swelling():
    seconds_from_the_top = np.maximum(abs(np.arange(3 * RATE) / RATE - 1.5) - 0.4, 0)
    return voice(3, [120], [VOWELS["o"]]) / 100**seconds_from_the_top + 0.02 * np.resize(NOISE, 3 * RATE)


@pytest.mark.parametrize("pitch", [80, 123, 220, 410])
def test_the_comb_finds_f0(pitch):
    frames = frames_of(voice(0.3, [pitch], [VOWELS["e"]]) + 0.01 * NOISE[: int(0.3 * RATE)])
    assert frames["hertz"][3:] == pytest.approx(pitch, rel=0.01)


def test_a_strong_harmonic_is_not_taken_for_f0():
    frames = frames_of(np.clip(30 * voice(0.3, [150], [VOWELS["a"]]), -1, 1))
    assert np.median(frames["hertz"]) == pytest.approx(150, rel=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_each_f0_lies_on_the_best_path_up_to_the_lag_after_it(seed):
    constants = Tracking(step_cost=0.3, jump_cost=1, lag=2)
    allowed = [10, 11, 13, 90]
    fits = np.full((6, len(F0_CANDIDATES)), -100.0)
    fits[:, allowed] = np.random.default_rng(seed).normal(0, 1, (6, len(allowed)))

    def score(path):
        moves = [min(constants.step_cost * abs(a - b), constants.jump_cost) for a, b in pairwise(path)]
        return fits[range(len(path)), path].sum() - sum(moves)

    lengths = [min(frame + 1 + constants.lag, len(fits)) for frame in range(len(fits))]
    expected = [
        max(product(allowed, repeat=length), key=score)[frame] for frame, length in enumerate(lengths)
    ]
    tracker = PitchTracker(constants)
    found = [*tracker.feed(fits[:1]), *tracker.feed(fits[1:]), *tracker.finish()]
    assert found == F0_CANDIDATES[expected].tolist()


def test_without_noise_the_confidence_is_the_papers_formula():
    constants = Steadiness(floor=0)
    draw = np.random.default_rng(0)
    cents = draw.normal(0, 80, constants.history + 1)
    levels = draw.normal(0, 1, (constants.history + 1, 15))
    frames = np.zeros(constants.history + 1, FRAME_DTYPE)
    frames["hertz"] = 150 * 2 ** (cents / 1200)
    frames["envelope"] = 10 ** (levels / 20)

    time = np.arange(constants.fit_frames)
    movements = []
    for first in range(constants.average_frames):
        a_f = abs(np.polyfit(time, cents[first + time], 1)[0])
        (slopes, _), squares, *_ = np.polyfit(time, levels[first + time], 1, full=True)
        a_s = np.mean(slopes**2) * np.mean(squares / constants.fit_frames)
        movements.append(constants.r * a_f + (1 - constants.r) * a_s)
    expected = np.exp(-(np.mean(movements) ** 2) / constants.w**2)
    assert 0.01 < expected < 0.99
    assert confidences(frames, constants) == pytest.approx([expected])


@pytest.mark.parametrize(("level", "noise"), [(1, 0), (1, 0.03), (1, 0.06), (1e-4, 0)])
def test_a_held_vowel_is_found(level, noise):
    assert detected(level * HELD + noise * NOISE) == pytest.approx([0.5, 1.1], abs=0.07)


@settings(max_examples=15, derandomize=True)
@given(st.floats(80, 370), st.sampled_from(sorted(VOWELS)), st.floats(0.45, 1.5), st.floats(-150, 150))
def test_voices_of_any_pitch_and_length_are_found(pitch, vowel, seconds, cents_a_second):
    # A known limit: a higher /i/ is little but its first harmonic, like a beep.
    assume(vowel != "i" or pitch < 250)
    last_pitch = pitch * 2 ** (min(cents_a_second * seconds, 100) / 1200)
    samples = np.pad(voice(seconds, [pitch, last_pitch], [VOWELS[vowel]]), RATE // 2)
    # A real glottis favours the low harmonics, which the synthesiser does not.
    samples = lfilter([0.1], [1, -0.97], samples)
    assert detected(samples) == pytest.approx([0.5, 0.5 + seconds], abs=0.1)


def test_a_mans_voice_is_found_through_a_telephone():
    band = butter(8, (300, 3400), "bandpass", fs=RATE, output="sos")
    assert detected(sosfilt(band, HELD)) == pytest.approx([0.5, 1.1], abs=0.07)


def test_a_clean_vowel_may_fill_the_audio():
    assert detected(HELD[int(0.55 * RATE) : int(1.05 * RATE)]) == pytest.approx([0, 0.5], abs=0.05)


def test_a_louder_burst_does_not_break_a_vowel():
    samples = HELD + 0.12 * NOISE * (abs(TIME - 0.75) < 0.04)
    assert detected(samples) == pytest.approx([0.5, 1.1], abs=0.07)
    without_allowance = detected(samples, steadiness=Steadiness(noise_added=0, noise_cancelled=0))
    assert without_allowance != pytest.approx([0.5, 1.1], abs=0.07)


def test_f0_stays_on_the_voice_under_a_louder_bark():
    bark = 3 * voice(0.1, [420, 500, 400], [(900, 1400, 2400)])
    samples = mixed(HELD, bark, 0.7)
    assert frames_of(samples)["hertz"][55:105] == pytest.approx(150, rel=0.03)
    assert FrameAnalyser(Tracking(jump_cost=0)).feed(samples)["hertz"][55:105].max() > 400


def test_a_vowel_over_a_hum_is_found_and_the_hum_is_not():
    hum = voice(7, [95], [VOWELS["o"]])[RATE:-RATE]
    assert detected(mixed(hum, 5 * HELD, 2)) == pytest.approx([2.5, 3.1], abs=0.1)


@pytest.mark.parametrize(
    "samples",
    [
        voice(0.6, [100, 200, 100, 200], [VOWELS["a"]]),
        voice(0.8, [130], [VOWELS[vowel] for vowel in "aioiaioi"]),
        voice(1.2, [130], [VOWELS[vowel] for vowel in "aieoaie"]),
        np.tile(voice(0.15, [130], [VOWELS["a"]]), 6),
        voice(0.2, [120], [VOWELS["o"]]),
        voice(1, [700], [VOWELS["a"]]),
        0.1 * NOISE,
        0 * NOISE,
        0 * NOISE + 0.5,
    ],
    ids=[
        "moving pitch",
        "moving envelope",
        "slow vowels",
        "syllables",
        "short",
        "high call",
        "hiss",
        "silence",
        "direct current",
    ],
)
def test_what_holds_no_vowel_is_not_found(samples):
    assert not detected(np.pad(samples, RATE // 2))


# Each with the constants that leave out the one test that stops it.
STEADY_SOUNDS = {
    "hum": (voice(5, [120], [VOWELS["o"]]), VoiceThresholds(max_frames=1000)),
    "cry": (voice(1, [460], [VOWELS["o"]]), VoiceThresholds(highest_hz=500)),
    "siren": (
        np.pad(voice(1, [100, 200, 100, 200], [VOWELS["a"]]), RATE // 2),
        VoiceThresholds(range_cents=np.inf),
    ),
    "beep": (np.sin(2 * np.pi * 300 * TIME), VoiceThresholds(support=-np.inf)),
    "hoarse cry": (
        voice(0.6, [520], [VOWELS["a"]]) + 0.2 * voice(0.6, [260], [VOWELS["a"]]),
        VoiceThresholds(first_harmonic_db=-np.inf),
    ),
    "bright buzz": (
        HELD + 3 * np.pad(voice(0.6, [151, 149], [(2200, 2600, 3000)]), RATE // 2),
        VoiceThresholds(brightness_db=50),
    ),
    "hissing": (with_noise_of_its_own(0.06 * filtered_noise(4500, "highpass")), VoiceThresholds(hiss_db=50)),
    "rough": (
        with_noise_of_its_own(0.2 * filtered_noise(1100, "lowpass")),
        VoiceThresholds(purity_db=-np.inf),
    ),
    "idling before a roar": (
        0.1 * HELD + 3 * NOISE * (abs(TIME - 1.4) < 0.1),
        VoiceThresholds(faintest_db=-np.inf),
    ),
    "swelling": (swelling(), VoiceThresholds(abrupt_db=0)),
    "hum with a knock": (
        voice(2, [120], [VOWELS["o"]])[RATE // 5 : -RATE // 5]
        + NOISE * np.where(abs(TIME - 1.3) < 0.05, 2, 0.025),
        VoiceThresholds(prominence_db=-np.inf),
    ),
}


@pytest.mark.parametrize("name", STEADY_SOUNDS)
def test_each_test_of_a_voice_stops_a_steady_sound_that_the_others_let_through(name):
    samples, without_the_test = STEADY_SOUNDS[name]
    assert not detected(samples)
    assert detected(samples, voice=without_the_test)


@settings(max_examples=10)
@given(st.lists(st.integers(0, 5 * len(HELD)), max_size=30))
def test_chunks_do_not_matter(cuts):
    samples = np.tile(HELD + 0.04 * NOISE, 5)[: -RATE // 3]
    whole = filled_pauses([samples])
    assert len(whole) == 5
    assert filled_pauses(np.split(samples, sorted(cuts))) == whole


def test_a_pause_is_known_three_quarters_of_a_second_after_its_end():
    (pause,) = filled_pauses([HELD])
    assert Detector().feed(np.pad(HELD, (0, RATE))[: int((pause.end + 0.75) * RATE)]) == [pause]


def test_memory_does_not_grow():
    detector = Detector()
    used = []
    detector.feed(HELD)
    tracemalloc.start()
    for _ in range(12):
        detector.feed(HELD)
        used.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert used[-1] - used[3] < 10_000
