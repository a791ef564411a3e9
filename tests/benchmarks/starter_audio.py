"""Test audio for Speech Starter, put together from held vowels, words and noise.

Development and test audio share no recording, no word and no class of noise.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from lmtools.audio.reading import RATE, read_audio
from tests.benchmarks.words import rows_of

NOISES = {
    "dev": ("baby_cry", "clock_tick", "helicopter", "person_sneeze", "rain"),
    "test": ("chainsaw", "dog_bark", "fire_crackling", "rooster", "sea_waves"),
}
CONSONANTS = {"dev": "bdg", "test": "ptk"}
LIST_WORDS, SECONDS_AROUND, LEVEL = 521, 2.5, 0.03
load = cache(read_audio)


def at_level(samples):
    return samples * LEVEL / np.sqrt(np.mean(samples**2))


def trimmed(samples):
    loud = np.flatnonzero(np.convolve(samples**2, np.ones(160), "same") > np.max(samples**2) / 30)
    return at_level(samples[max(loud[0] - 160, 0) : loud[-1] + 480])


@dataclass(frozen=True)
class Trial:
    """`lead` is the span of the filler or keyword, and `span` that of the word too, in seconds."""

    samples: np.ndarray
    word: str
    lead: tuple[float, float]
    span: tuple[float, float]


class Material:
    def __init__(self, audio: Path, part: str):
        self.audio, self.noises = audio, NOISES[part]
        distinct = {row["reading"]: row for row in rows_of(audio / "words/index.tsv")}
        rows = [
            row for row in {row["word"]: row for row in distinct.values()}.values() if len(row["reading"]) > 3
        ]
        own = np.random.default_rng(0).permutation(rows)[part == "test" :: 2].tolist()
        self.keywords = sorted(own[LIST_WORDS:], key=lambda row: -len(row["reading"]))[:2]
        self.words = own[:LIST_WORDS]
        self.vowels = [row for row in rows_of(audio / "vcv/vcv.tsv") if row["label"][0] in CONSONANTS[part]]
        self.noise_files = rows_of(audio / "noise/index.tsv")

    def spoken(self, row):
        return trimmed(load(self.audio / f"words/{row['id']}.flac"))

    def held_vowel(self, draw):
        """0.4 to 0.7 s from the middle of a sung syllable, faded in and out."""
        row = draw.choice(self.vowels)
        start, length = int((float(row["time"]) + 0.1) * RATE), int(draw.uniform(0.4, 0.7) * RATE)
        ramp = np.minimum(np.arange(length), np.arange(length)[::-1]) / (0.03 * RATE)
        return at_level(load(self.audio / "vcv" / row["file"])[start : start + length] * np.minimum(ramp, 1))

    def trials(self, noise, snr, count, lead):
        """`lead` is `vowel`, `keyword` or `none`. Words and noises are the same for all three, and for every SNR.

        As in the paper, the SNR compares the mean energy of all utterances with the noise's over the same spans.
        """
        files, parts = [row for row in self.noise_files if row["class"] == noise], []
        for number in range(count):
            draw = np.random.default_rng([self.noises.index(noise), number])
            row, gap = draw.choice(self.words), np.zeros(int(draw.uniform(0.03, 0.06) * RATE))
            background = np.concatenate(
                [load(self.audio / "noise" / file["file"]) for file in draw.choice(files, 3)]
            )
            leads = {
                "vowel": self.held_vowel(draw),
                "keyword": self.spoken(draw.choice(self.keywords)),
                "none": gap[:0],
            }
            unit = np.concatenate([leads[lead], gap, self.spoken(row)])
            clean = np.pad(unit, margin := int(SECONDS_AROUND * RATE))
            background = background[draw.integers(5 * RATE) :][: len(clean)]
            parts.append((row["word"], len(leads[lead]), clean, background, slice(margin, -margin)))
        speech, din = (np.mean(np.concatenate([part[k][part[4]] for part in parts]) ** 2) for k in (2, 3))
        gain, hiss = np.sqrt(speech / din / 10 ** (snr / 10)), np.random.default_rng(0)
        return [
            Trial(
                np.clip(clean + gain * background + hiss.normal(0, 5e-5, len(clean)), -1, 1), word,
                (SECONDS_AROUND, SECONDS_AROUND + length / RATE), (SECONDS_AROUND, len(clean) / RATE - SECONDS_AROUND),
            )
            for word, length, clean, background, _ in parts
        ]  # fmt: skip


def overlaps(first, second):
    return first[0] < second[1] and second[0] < first[1]
