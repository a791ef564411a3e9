"""Recordings for the filled-pause detector alone, each with the spans of the filled pauses in it.

Each source gives (samples, spans). The parts `dev` and `test` share no recording and no text.
"""

from itertools import product
from pathlib import Path

import numpy as np
import soxr

from corpora.audio_examples import VOWELS, voice
from lmtools.audio.reading import RATE
from tests.benchmarks.starter_audio import at_level, load, trimmed
from tests.benchmarks.words import rows_of

SAMPLE_TEXT = Path(__file__).parents[2] / "corpora/sample/text.txt"
# A man's held vowels of 0.3 s or more, for development. Their times are model-labelled, from spectrograms.
DELIBERATE = {
    "mfa_uh": [(1.7, 2.25), (2.35, 3.65)],
    "mfa_um": [(3.8, 5.2)],
    "mfa_uhuh": [(4.55, 5.25)],
    "mfa_uhum": [(1.85, 2.25), (2.35, 2.9), (2.95, 3.8), (3.9, 4.7), (5.1, 5.9), (6.25, 6.6)],
}
FILLERS = {"dev": ("えー", "そのー", "まー"), "test": ("あー", "あのー", "えーとー")}
# Half tones from the synthesiser's own voice, which is a woman's.
HALF_TONES = {"woman": (-6, -3, 0), "man": (-19, -16, -13)}


def synthesised(text, speed, half_tones):
    import pyopenjtalk

    samples, rate = pyopenjtalk.tts(text, speed=speed, half_tone=half_tones)
    return trimmed(soxr.resample(samples, rate, RATE))


def in_noise(sounds, samples, snr, draw):
    """Mixed with one of the part's noises, at this SNR over the whole length of both."""
    noise = at_level(sounds.background(draw.choice(sounds.noises), draw))
    return samples + np.resize(noise, len(samples)) / 10 ** (snr / 20)


def deliberate_fillers(sounds):
    """For development only: clean, and at 20 and 10 dB."""
    draw = np.random.default_rng(0)
    for (name, spans), snr in product(DELIBERATE.items(), (np.inf, 20, 20, 10, 10)):
        yield in_noise(sounds, at_level(load(sounds.audio / f"fillers-en/{name}.flac")), snr, draw), spans


def unrehearsed_fillers(audio):
    """For testing only. A filler of 10 ms is a wrong label."""
    spans = {}
    for row in rows_of(audio / "fillers-en/fillers.tsv"):
        start, end = float(row["start"]), float(row["end"])
        if end - start > 0.02:
            spans.setdefault(row["id"], []).append((start, end))
    return [(load(audio / f"fillers-en/{name}.flac"), own) for name, own in spans.items()]


def synthetic_fillers(sounds, speaker):
    """Said slowly by pyopenjtalk at the pitch of a `woman` or a `man`, in noise at 20 dB."""
    draw = np.random.default_rng(0)
    for text, speed, half_tones in product(FILLERS[sounds.part], (0.25, 0.35), HALF_TONES[speaker]):
        filler = synthesised(text, speed, half_tones)
        yield in_noise(sounds, np.pad(filler, RATE), 20, draw), [(1, 1 + len(filler) / RATE)]


def synthetic_sentences(part):
    """The sample text, read slowly by pyopenjtalk at each pitch in turn."""
    lines = SAMPLE_TEXT.read_text("utf-8").split()
    pitches = [*HALF_TONES["woman"], *HALF_TONES["man"]]
    for number, line in enumerate(lines[part == "test" :: 2]):
        yield np.pad(synthesised(line, 0.85, pitches[number % len(pitches)]), RATE // 4), []


def isolated_words(sounds):
    for row in sounds.words:
        yield np.pad(sounds.spoken(row), RATE // 10), []


def vowel_glides():
    """For development only: vowels that change at one pitch, which only the envelope can tell from a held one."""
    formants = [VOWELS[vowel] for vowel in "aioeaoie"]
    for pitch, seconds in product((100, 140, 210), (0.8, 1.2)):
        yield np.pad(voice(seconds, [pitch], formants), RATE // 4), []


def noise_alone(sounds, noise):
    """All the clips of a class, one after another."""
    clips = [
        load(sounds.audio / "noise" / row["file"]) for row in sounds.noise_files if row["class"] == noise
    ]
    return [(np.concatenate(clips), [])]


def _wandering(draw, seconds, centre, spread):
    """An F0 for each quarter of a second, in a random walk with steps of `spread` octaves."""
    return centre * 2 ** np.cumsum(draw.normal(0, spread, int(4 * seconds) + 1))


def motors():
    """For development only: 20 s each of a buzz with random resonances, which drifts in pitch, over hiss."""
    draw = np.random.default_rng(0)
    for _ in range(10):
        pitches = _wandering(draw, 20, draw.uniform(90, 250), draw.uniform(0, 0.04))
        buzz = at_level(voice(20, pitches, [np.sort(draw.uniform(200, 3500, 3))]))
        yield buzz + at_level(draw.normal(0, 1, len(buzz))) * draw.uniform(0.1, 0.7), []


def whistles():
    """For development only: a steady call of 450 to 1,200 Hz in every 3 s."""
    draw = np.random.default_rng(0)
    for _ in range(40):
        pitches = _wandering(draw, 1, draw.uniform(450, 1200), 0.02)
        call = np.pad(at_level(voice(1, pitches, [np.sort(draw.uniform(500, 3000, 3))])), RATE)
        yield call + at_level(draw.normal(0, 1, len(call))) / 30, []
