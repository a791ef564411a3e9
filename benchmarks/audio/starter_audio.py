"""Test audio for Speech Starter, put together from held vowels, words and noise.

The parts `dev` and `test` of AUDIO share no recording, no word and no class of noise.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.common.isolated_words import rows_of
from lmtools.audio.sound_files import RATE, read_audio

NOISES = {
    "dev": ("baby_cry", "clock_tick", "helicopter", "person_sneeze", "rain"),
    "test": ("chainsaw", "dog_bark", "fire_crackling", "rooster", "sea_waves"),
}
CONSONANTS = {"dev": "bdg", "test": "ptk"}
SNRS = (0, 10, 20, 30, 40)
LIST_WORDS = 521
SECONDS_AROUND = 2.5
LEVEL = 0.03
MARGIN = int(SECONDS_AROUND * RATE)
load = cache(read_audio)


def at_level(samples):
    return samples * LEVEL / np.sqrt(np.mean(samples**2))


def faded(samples):
    from_start = np.arange(len(samples))
    ramp = np.minimum(from_start, from_start[::-1]) / (0.03 * RATE)
    return at_level(samples * np.minimum(ramp, 1))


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


class Unmixed(NamedTuple):
    """A trial's speech and noise, of the same length. The lead has `lead_length` samples."""

    word: str
    lead_length: int
    speech: np.ndarray
    noise: np.ndarray


class Recordings:
    """The words, vowels and noises of the part `dev` or `test`."""

    def __init__(self, audio: Path, part: str):
        self.audio = audio
        self.part = part
        self.noises = NOISES[part]
        by_reading = {row["reading"]: row for row in rows_of(audio / "words/index.tsv")}
        by_word = {row["word"]: row for row in by_reading.values()}
        rows = [row for row in by_word.values() if len(row["reading"]) > 3]
        first = 1 if part == "test" else 0
        own = np.random.default_rng(0).permutation(rows)[first::2].tolist()
        self.keywords = sorted(own[LIST_WORDS:], key=lambda row: -len(row["reading"]))[:2]
        self.words = own[:LIST_WORDS]
        self.unlisted = own[LIST_WORDS:]
        self.vowels = [row for row in rows_of(audio / "vcv/vcv.tsv") if row["label"][0] in CONSONANTS[part]]
        self.noise_files = rows_of(audio / "noise/index.tsv")

    def spoken(self, row):
        return trimmed(load(self.audio / f"words/{row['id']}.flac"))

    def held_vowel(self, draw):
        """0.4 to 0.7 s from the middle of a sung syllable, faded in and out."""
        row = draw.choice(self.vowels)
        start = int((float(row["time"]) + 0.1) * RATE)
        length = int(draw.uniform(0.4, 0.7) * RATE)
        return faded(load(self.audio / "vcv" / row["file"])[start : start + length])

    def background(self, noise, draw):
        """Three clips of a class of noise, one after another."""
        files = draw.choice([file for file in self.noise_files if file["class"] == noise], 3)
        return np.concatenate([load(self.audio / "noise" / file["file"]) for file in files])

    def unmixed(self, noise, number, kind):
        draw = np.random.default_rng([self.noises.index(noise), number])
        row = draw.choice(self.unlisted if kind == "vowel and unlisted word" else self.words)
        gap = np.zeros(int(draw.uniform(0.03, 0.06) * RATE))
        background = self.background(noise, draw)
        # Every lead is drawn, so that the later draws do not depend on which is used.
        leads = {
            "vowel": self.held_vowel(draw),
            "keyword": self.spoken(draw.choice(self.keywords)),
            "none": np.zeros(0),
        }
        lead = leads[kind.split()[0]]
        word = np.zeros(0) if kind == "vowel alone" else self.spoken(row)
        speech = np.pad(np.concatenate([lead, gap, word]), MARGIN)
        start = draw.integers(5 * RATE)
        return Unmixed(row["word"], len(lead), speech, background[start : start + len(speech)])

    def trials(self, noise, snr, count, kind, first=0):
        """`kind` is what leads the word: `vowel`, `keyword` or `none`. Words and noises are the same for all three,
        and for every SNR, given the same number of the `first` trial.
        To be rejected are `vowel and unlisted word` and `vowel alone`.

        As in the paper, the SNR compares the mean energy of all utterances with the noise's over the same spans.
        """
        parts = [self.unmixed(noise, number, kind) for number in range(first, first + count)]
        speech = np.concatenate([part.speech[MARGIN:-MARGIN] for part in parts])
        background = np.concatenate([part.noise[MARGIN:-MARGIN] for part in parts])
        gain = np.sqrt(np.mean(speech**2) / np.mean(background**2) / 10 ** (snr / 10))
        hiss = np.random.default_rng(0)
        trials = []
        for part in parts:
            mixed = part.speech + gain * part.noise + hiss.normal(0, 5e-5, len(part.speech))
            lead_span = (SECONDS_AROUND, SECONDS_AROUND + part.lead_length / RATE)
            span = (SECONDS_AROUND, len(mixed) / RATE - SECONDS_AROUND)
            trials.append(Trial(np.clip(mixed, -1, 1), part.word, lead_span, span))
        return trials


class AllOfEsc(Recordings):
    """A part whose noises come from all of ESC-10, in which several clips may be cut from one recording.

    `dev` has the clips of three folds that AUDIO lacks. `test` has every clip of a recording that tuning never hears.
    """

    def __init__(self, audio: Path, part: str, esc: Path):
        super().__init__(audio, part)
        in_audio = {Path(row["file"]).stem for row in self.noise_files}
        clips = [path for path in sorted(esc.glob("*/[345]-*.ogg")) if path.stem not in in_audio]
        if part == "test":
            tuned_on = [*clips, *(row["file"] for row in self.noise_files if row["class"] in NOISES["dev"])]
            heard = set(map(_recording_of, tuned_on))
            clips = [path for path in sorted(esc.glob("*/*.ogg")) if _recording_of(path) not in heard]
        self.noise_files = [
            {"file": path.absolute(), "class": path.parent.name.split(" - ")[1]} for path in clips
        ]
        self.noises = tuple(sorted({row["class"] for row in self.noise_files}))


def _recording_of(clip):
    """A clip is named FOLD-RECORDING-TAKE."""
    return Path(clip).stem.split("-")[1]


def overlaps(first, second):
    return first[0] < second[1] and second[0] < first[1]
