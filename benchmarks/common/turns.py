"""Real turns of a spoken corpus, said by a synthetic voice with their own pauses and fillers."""

import random
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

import lmtools
from lmtools.symbols import SP, UNK, is_filler, surface_of

RATE = 16_000
WORDS_IN_A_TURN = range(8, 61)
PAUSE_SECONDS = (0.25, 0.7)
EDGE_SECONDS = 0.2


@dataclass(frozen=True)
class Turns:
    """`reference` is Kaldi text. For each turn, `whole` has one recording, and `cut` one for each phrase."""

    reference: Path
    whole: dict[str, list[Path]]
    cut: dict[str, list[Path]]


def word_count(tokens):
    return sum(token != SP and not is_filler(token) for token in tokens)


def draw_turns(files, words, folder):
    """Turns of all the files' speakers, in a seeded order, until they hold this many words."""
    turns = {}
    for file in files:
        lmtools.annotate(file, folder / "turns.tok", lmtools.Settings(tier="user_utterance"))
        for number, line in enumerate((folder / "turns.tok").read_text("utf-8").splitlines()):
            if word_count(line.split()) in WORDS_IN_A_TURN and UNK not in line:
                turns[f"{Path(file).stem}_{number}"] = line.split()
    names = sorted(turns)
    random.Random(0).shuffle(names)
    drawn = {}
    for name in names:
        if sum(map(word_count, drawn.values())) < words:
            drawn[name] = turns[name]
    return drawn


def speak(text):
    """Without the silence that the synthesiser puts around it."""
    import pyopenjtalk

    samples, rate = pyopenjtalk.tts(text)
    samples = soxr.resample(samples / 32768, rate, RATE) * 0.5
    loud = np.flatnonzero(np.abs(samples) > 0.003)
    return samples[loud[0] : loud[-1]] if len(loud) else samples[:0]


def write_wav(path, samples):
    """Julius strips runs of zeros, so silence is faint noise."""
    padded = np.pad(samples, int(EDGE_SECONDS * RATE))
    soundfile.write(path, padded + np.random.default_rng(0).normal(0, 2e-4, len(padded)), RATE, "PCM_16")
    return path


def _synthesise(name, phrases, whole, pieces):
    draw = random.Random(name)
    parts = []
    for phrase, piece in zip(phrases, pieces, strict=True):
        samples = speak("".join(map(surface_of, phrase.split())))
        write_wav(piece, samples)
        parts += [samples, np.zeros(int(draw.uniform(*PAUSE_SECONDS) * RATE))]
    write_wav(whole, np.concatenate(parts[:-1]))


def spoken_turns(files, words, folder):
    """Recordings that are in the folder already are kept."""
    folder.mkdir(parents=True, exist_ok=True)
    drawn = draw_turns(files, words, folder)
    turns = Turns(folder / "reference.txt", {}, {})
    turns.reference.write_text("".join(f"{name} {' '.join(drawn[name])}\n" for name in drawn), "utf-8")
    for name, tokens in drawn.items():
        phrases = " ".join(tokens).split(SP)
        turns.whole[name] = [folder / f"{name}.wav"]
        turns.cut[name] = [folder / f"{name}@{number}.wav" for number in range(len(phrases))]
        if not turns.whole[name][0].exists():
            _synthesise(name, phrases, turns.whole[name][0], turns.cut[name])
    return turns
