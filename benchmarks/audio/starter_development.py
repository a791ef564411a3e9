"""Audio that serves only to set the detector's constants. Each source gives (samples, spans of filled pauses).

MORE has four folders. Ours held: in `engines`, 26 loops from Debian's torcs-data; in `calls`, 63 animal sounds from
tuxpaint-stamps-default; in `speech`, nine Japanese sentences and 58 prompts from asterisk-core-sounds-es-g722 and
-it-g722; and in `ESC-10`, a folder for each class, of which only folds 3 to 5 are used. The times of the man's ten
fillers are model-labelled.
"""

from functools import cached_property
from itertools import product

import numpy as np
import soxr
from scipy.ndimage import gaussian_filter1d
from scipy.signal import butter, lfilter, sosfilt

from benchmarks.audio.starter_audio import Recordings, at_level, faded, load
from benchmarks.audio.starter_sounds import in_noise
from corpora.audio_examples import VOWELS, voice
from lmtools.audio.sound_files import RATE

# A man's fillers of 0.3 s or more, and the parts of them that hold one sound. Model-labelled, from spectrograms.
DELIBERATE = {
    "mfa_uh": [(1.7, 2.25), (2.35, 3.65)],
    "mfa_um": [(3.8, 5.2)],
    "mfa_uhuh": [(4.55, 5.25)],
    "mfa_uhum": [(1.85, 2.25), (2.35, 2.9), (2.95, 3.8), (3.9, 4.7), (5.1, 5.9), (6.25, 6.6)],
}
HELD = [
    ("mfa_uh", 2.45, 3.6),
    ("mfa_um", 4.15, 5.05),
    ("mfa_uhuh", 4.55, 5.25),
    ("mfa_uhum", 3.03, 3.75),
    ("mfa_uhum", 3.95, 4.67),
    ("mfa_uhum", 5.13, 5.88),
]
BACKGROUND_SECONDS = 15


def revved(loop, draw):
    """A looped recording of an engine, whose speed and level follow a random throttle. Every other one is shrill."""
    steps = BACKGROUND_SECONDS * 100
    settings = draw.choice([0, 0, 0.6, 1, 1], 60) * draw.uniform(0.8, 1, 60)
    throttle = np.repeat(settings, draw.integers(30, 250, 60))[:steps] - 1
    inertia = np.exp(-1 / draw.uniform(5, 30))
    throttle, _ = lfilter([1 - inertia], [1, -inertia], throttle, zi=[throttle[0] * inertia])
    wobble = gaussian_filter1d(draw.normal(0, 1, steps), 12)
    wobble *= draw.uniform(0, 0.04) / wobble.std()

    times = np.linspace(0, steps, BACKGROUND_SECONDS * RATE)
    speed = np.interp(times, np.arange(steps), draw.uniform(1, 2) * 2 ** (1.3 * throttle + wobble))
    gain = np.interp(times, np.arange(steps), 10 ** (throttle * draw.uniform(3, 15) / 20))
    fine = soxr.resample(loop, RATE, 8 * RATE)
    samples = gain * fine[(8 * np.cumsum(speed)).astype(int) % len(fine)]
    return at_level(lfilter([1, -draw.choice([0, 0.95])], [1], samples))


class Development(Recordings):
    """The part `dev`, with engines and calls as two more noises."""

    def __init__(self, audio, more):
        super().__init__(audio, "dev")
        self.more = more
        self.noises = (*self.noises, "engines", "calls")

    def recordings_of(self, kind):
        recordings = [load(path) for path in sorted((self.more / kind).iterdir())]
        return [samples for samples in recordings if samples.any()]

    @cached_property
    def engines(self):
        draw = np.random.default_rng(0)
        return [revved(loop, draw) for loop in self.recordings_of("engines")]

    @cached_property
    def calls(self):
        return [at_level(call[: 5 * RATE]) for call in self.recordings_of("calls")]

    def background(self, noise, draw):
        if noise == "engines":
            return self.engines[draw.integers(len(self.engines))]
        if noise == "calls":
            numbers = draw.integers(len(self.calls), size=BACKGROUND_SECONDS)
            return np.concatenate([np.pad(self.calls[number], (0, RATE)) for number in numbers])
        return super().background(noise, draw)


class Lowered(Development):
    """The singer holds one note, so here her vowels are slowed down to other pitches."""

    def held_vowel(self, draw):
        vowel = super().held_vowel(draw)
        return faded(soxr.resample(vowel, RATE * draw.uniform(0.65, 1), RATE)[: len(vowel)])


class Man(Development):
    """Here the held vowels are cut from the man's fillers."""

    def held_vowel(self, draw):
        name, start, end = HELD[draw.integers(len(HELD))]
        vowel = load(self.audio / f"fillers-en/{name}.flac")[int(start * RATE) : int(end * RATE)]
        length = int(draw.uniform(0.4, 0.7) * RATE)
        return faded(vowel[draw.integers(len(vowel) - length + 1) :][:length])


def held_vowels(sounds, snr, count):
    """Trials, less the noise that lies too far from the vowel to matter."""
    skipped = 1.3
    for noise in sounds.noises:
        for trial in sounds.trials(noise, snr, count, "vowel"):
            start, end = trial.lead
            yield (
                trial.samples[int(skipped * RATE) : int((end + 0.9) * RATE)],
                [(start - skipped, end - skipped)],
            )


def joined_vowels(sounds):
    """Held vowels that run into a word with no break in the voice, at 20 dB."""
    draw = np.random.default_rng(0)
    overlap = int(0.08 * RATE)
    rows = [row for row in sounds.words if row["reading"][0] in "あいうえおなにまみめもやゆよわらりれ"]
    for row in rows[:60]:
        vowel = np.pad(sounds.held_vowel(draw), (RATE, 0))
        word = sounds.spoken(row)
        samples = np.pad(vowel, (0, len(word)))
        samples[len(vowel) - overlap :][: len(word)] += word
        yield in_noise(sounds, samples, 20, draw), [(1, len(vowel) / RATE)]


def deliberate_fillers(sounds):
    """Clean, and at 20 and 10 dB."""
    draw = np.random.default_rng(0)
    for (name, spans), snr in product(DELIBERATE.items(), (np.inf, 20, 20, 10, 10)):
        yield in_noise(sounds, at_level(load(sounds.audio / f"fillers-en/{name}.flac")), snr, draw), spans


def engines(sounds):
    """In clips of 5 s like the other noises, so that they also start and stop at once."""
    return [(clip, []) for engine in sounds.engines for clip in np.split(engine, 3)]


def through_a_telephone(recordings):
    """Small microphones too lose the lowest harmonics."""
    band = butter(4, (300, 3400), "bandpass", fs=RATE, output="sos")
    return [(sosfilt(band, samples), spans) for samples, spans in recordings]


def saws(esc):
    """Chainsaws are the hardest noise and their clips are few, so here each is played at other speeds."""
    clips = [load(row["file"]) for row in esc.noise_files if row["class"] == "Chainsaw"]
    for clip, speed in product(clips, (0.7, 0.8, 0.9, 1.1, 1.2)):
        yield soxr.resample(clip, RATE * speed, RATE), []


def glides():
    """Vowels that change at one pitch, and one vowel whose pitch swings by an octave."""
    formants = [VOWELS[vowel] for vowel in "aioeaoie"]
    for pitch, seconds in product((100, 140, 190), (0.8, 1.2)):
        yield np.pad(voice(seconds, [pitch], formants), RATE // 4), []
        yield np.pad(voice(seconds, [pitch, 2 * pitch] * 2, [VOWELS["e"]]), RATE // 4), []


def whistles_and_buzzers():
    """A steady sound in every 3 s: calls of 450 to 1,200 Hz, and as many low tones with only high resonances."""
    draw = np.random.default_rng(0)
    for pitches, resonances in [((450, 1200), (500, 3000)), ((100, 400), (1500, 3500))] * 30:
        course = draw.uniform(*pitches) * 2 ** np.cumsum(draw.normal(0, 0.02, 5))
        sound = np.pad(at_level(voice(1, course, [np.sort(draw.uniform(*resonances, 3))])), RATE)
        yield sound + at_level(draw.normal(0, 1, len(sound))) / 100, []
