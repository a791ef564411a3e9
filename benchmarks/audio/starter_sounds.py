"""Recordings for the filled-pause detector alone, each with the spans of the filled pauses in it.

Each source gives (samples, spans). The parts `dev` and `test` share no recording and no text.
"""

from itertools import product
from pathlib import Path

import numpy as np
import soxr

from benchmarks.audio.starter_audio import at_level, load, trimmed
from benchmarks.common.isolated_words import rows_of, spoken_phones
from lmtools.audio.sound_files import RATE

SAMPLE_TEXT = Path(__file__).parents[2] / "corpora/sample/text.txt"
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


def _slowed(samples, factor):
    """At the same pitch: each piece is taken from near its time, where it best continues the piece before."""
    hop = RATE // 64
    reach = RATE // 120
    source = np.pad(samples, (reach, 4 * hop))
    slowed = np.zeros(int(len(samples) * factor) + 2 * hop)
    taken = 0
    for at in range(0, len(slowed) - 2 * hop, hop):
        earliest = int(at / factor)
        continuation = source[taken + hop :][: 2 * hop]
        taken = earliest + np.correlate(source[earliest:][: 2 * (hop + reach)], continuation).argmax()
        slowed[at : at + 2 * hop] += np.hanning(2 * hop) * source[taken:][: 2 * hop]
    return slowed


def drawn_out_words(sounds):
    """Real voices that hold a vowel: words that end in a long one, at half speed, in noise at 20 dB."""
    draw = np.random.default_rng(0)
    for row in sounds.words:
        if spoken_phones(row)[-1].endswith(":"):
            word = _slowed(sounds.spoken(row), 2)
            end = 1 + len(word) / RATE
            yield in_noise(sounds, np.pad(word, RATE), 20, draw), [(end - 0.5, end)]


def noise_alone(sounds, noise):
    """All the clips of a class, one after another."""
    clips = [
        load(sounds.audio / "noise" / row["file"]) for row in sounds.noise_files if row["class"] == noise
    ]
    return [(np.concatenate(clips), [])]
