"""Small synthetic inputs for `starter` and `markov`: python -m corpora.audio_examples -o DIR

Vowels and stops come from a formant synthesiser. They show the commands, and say nothing about quality.
"""

import argparse
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import numpy as np

from lmtools.audio.sound_files import RATE, audio_libraries, read_audio
from lmtools.audio.starter.julius_process import segment_kit_folder
from lmtools.runtime.files import write_text
from lmtools.runtime.native import Array

VOWELS = {"a": (750, 1200, 2600), "i": (300, 2300, 3000), "e": (480, 1900, 2600), "o": (480, 850, 2500)}
# Where each stop's formants start from.
LOCI = {"b": (250, 800, 2200), "d": (250, 1750, 2700), "g": (250, 2400, 2500)}
WORDS = "今日はいい天気だ きょーわいーてんきだ\n今日は雨だ きょーわあめだ\n明日\n天気予報\n"


def voice(seconds: float, pitches: Sequence[float], formants: Sequence[Sequence[float]]) -> Array:
    """Synthesise harmonics under three resonances.

    Args:
        seconds: The length.
        pitches: The F0s that the voice moves through, in equal steps.
        formants: The triples of formants that it moves through.

    Returns:
        Samples at 16 kHz, faded in and out.
    """
    time = np.linspace(0, 1, int(seconds * RATE))

    def track(points: Sequence[float]) -> Array:
        return np.asarray(np.interp(time, np.linspace(0, 1, len(points)), points))

    harmonics = track(pitches)[:, None] * np.arange(1, int(4000 / max(pitches)))
    gains = np.zeros(harmonics.shape)
    for rank, formant in enumerate(zip(*formants, strict=True), 1):
        detuning = (harmonics - track(formant)[:, None]) / 90
        gains += 1 / (1 + detuning**2) / rank
    phases = 2 * np.pi * np.cumsum(harmonics, axis=0) / RATE
    samples = (gains * np.sin(phases)).sum(axis=1)
    seconds_from_edge = np.minimum(time, 1 - time) * seconds
    fade = np.minimum(seconds_from_edge / 0.02, 1)
    return np.asarray(0.08 * samples * fade)


def hesitation() -> Array:
    """A held vowel from 0.5 to 1.1 s. After it comes pysegmentkit's sample sentence, or else a moving voice."""
    kit = segment_kit_folder()
    if kit:
        speech = read_audio(kit / "wav" / "sample.wav")[int(0.2 * RATE) :]
    else:
        speech = voice(1, [110, 190, 90, 170, 100], list(VOWELS.values()) * 2)
    held_vowel = voice(0.6, [122, 120], [VOWELS["e"]])
    return np.concatenate([np.zeros(RATE // 2), held_vowel, speech, np.zeros(RATE)])


def _syllable(stop: str, vowel: str, pitch: float, draw: np.random.Generator) -> Array:
    """0.1 s of silence, and 0.2 s of formants that move from the stop's to the vowel's."""
    targets = np.array([LOCI[stop], VOWELS[vowel], VOWELS[vowel], VOWELS[vowel]])
    formants = targets * draw.normal(1, 0.02, targets.shape)
    return np.pad(voice(0.2, [pitch], formants.tolist()), (RATE // 10, 0))


def write_audio_examples(folder: Path) -> None:
    """Write a hesitation with its word list, and six speakers' stops with their table, into the folder."""
    soundfile, _ = audio_libraries()
    write_text(folder / "words.txt", WORDS)
    soundfile.write(folder / "hesitation.wav", hesitation(), RATE)

    draw = np.random.default_rng(0)
    rows = ["file\ttime\tlabel\tset\n"]
    for speaker in range(6):
        file = f"stops-{speaker}.wav"
        syllables = []
        for number, (stop, vowel) in enumerate(product(LOCI, "aeo")):
            rows.append(f"{file}\t{0.3 * number + 0.1:.2f}\t{stop}{vowel}\t{speaker}\n")
            syllables.append(_syllable(stop, vowel, 110 + 8 * speaker, draw))
        samples = np.concatenate(syllables)
        soundfile.write(folder / file, samples + draw.normal(0, 3e-4, len(samples)), RATE)
    write_text(folder / "stops.tsv", "".join(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    write_audio_examples(parser.parse_args().output)
