"""Small synthetic inputs for `starter` and `markov`: python -m corpora.audio_examples -o DIR

Vowels and stops come from a formant synthesiser. They show the commands, and say nothing about quality.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lmtools.audio.reading import RATE, libraries, read_audio
from lmtools.audio.starter.julius import kit_folder
from lmtools.runtime.files import write_text
from lmtools.runtime.native import Array

VOWELS = {"a": (750, 1200, 2600), "i": (300, 2300, 3000), "e": (480, 1900, 2600), "o": (480, 850, 2500)}
# Where each stop's formants start from.
LOCI = {"b": (250, 800, 2200), "d": (250, 1750, 2700), "g": (250, 2400, 2500)}
WORDS = "今日はいい天気だ きょーわいーてんきだ\n今日は雨だ きょーわあめだ\n明日\n天気予報\n"


def voice(seconds: float, pitches: Sequence[float], formants: Sequence[Sequence[float]]) -> Array:
    """Harmonics under three resonances. Pitch and formants move through their points in equal steps."""
    time = np.linspace(0, 1, int(seconds * RATE))

    def track(points: Sequence[float]) -> Array:
        return np.asarray(np.interp(time, np.linspace(0, 1, len(points)), points))

    harmonics = track(pitches)[:, None] * np.arange(1, int(4000 / max(pitches)))
    gains = sum(
        1 / (1 + ((harmonics - track(row)[:, None]) / 90) ** 2) / rank
        for rank, row in enumerate(zip(*formants, strict=True), 1)
    )
    samples = (gains * np.sin(2 * np.pi * np.cumsum(harmonics, axis=0) / RATE)).sum(axis=1)
    return np.asarray(0.08 * samples * np.minimum(np.minimum(time, 1 - time) * seconds / 0.02, 1))


def hesitation() -> Array:
    """A held vowel from 0.5 to 1.1 s. After it comes pysegmentkit's sample sentence, or else a moving voice."""
    kit = kit_folder()
    speech = (
        read_audio(kit / "wav" / "sample.wav")[int(0.2 * RATE) :]
        if kit
        else voice(1, [110, 190, 90, 170, 100], list(VOWELS.values()) * 2)
    )
    return np.concatenate(
        [np.zeros(RATE // 2), voice(0.6, [122, 120], [VOWELS["e"]]), speech, np.zeros(RATE)]
    )


def write_audio_examples(folder: Path) -> None:
    soundfile, draw = libraries()[0], np.random.default_rng(0)
    write_text(folder / "words.txt", WORDS)
    soundfile.write(folder / "hesitation.wav", hesitation(), RATE)
    rows = ["file\ttime\tlabel\tset\n"]
    for speaker in range(6):
        syllables: list[Array] = []
        for label in (stop + vowel for stop in LOCI for vowel in "aeo"):
            path = np.array([LOCI[label[0]], *[VOWELS[label[1]]] * 3]) * draw.normal(1, 0.02, (4, 3))
            rows.append(f"stops-{speaker}.wav\t{0.3 * len(syllables) + 0.1:.2f}\t{label}\t{speaker}\n")
            syllables.append(np.pad(voice(0.2, [110 + 8 * speaker], path.tolist()), (RATE // 10, 0)))
        samples = np.concatenate(syllables)
        soundfile.write(folder / f"stops-{speaker}.wav", samples + draw.normal(0, 3e-4, len(samples)), RATE)
    write_text(folder / "stops.tsv", "".join(rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-o", "--output", type=Path, required=True)
    write_audio_examples(parser.parse_args().output)
