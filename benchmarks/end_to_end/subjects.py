"""Speech on a subject, with that subject's text and terms, and what faster-whisper writes for it."""

import math
import re
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import soundfile

import lmtools
from benchmarks.common.turns import RATE, Turns, speak, write_wav
from benchmarks.decoding.background import clips
from lmtools import Settings
from lmtools.ngram.model_files import open_model

LECTURES = Path(__file__).with_name("lectures")
# Whisper's prompt holds about as many.
BOOK_TERMS = 60
WINDOW_SECONDS = 29


class Subject(NamedTuple):
    text: Path
    terms: Path
    speech: Turns

    @property
    def prompt(self):
        return "、".join(row.split("\t")[0] for row in self.terms.read_text("utf-8").splitlines()) + "。"


def in_windows(speech, folder):
    """The recordings joined, as many as fit in Whisper's window. So it hears them as it would a talk."""
    windows = [[]]
    for line in speech.reference.read_text("utf-8").splitlines():
        name, text = line.split(maxsplit=1)
        samples, _ = soundfile.read(speech.whole[name][0])
        if sum(len(each) for each, _ in windows[-1]) + len(samples) > WINDOW_SECONDS * RATE:
            windows.append([])
        windows[-1].append((samples, text))
    joined = Turns(speech.reference.with_suffix(".ref"), {}, {})
    lines = []
    for number, window in enumerate(windows):
        wav = folder / f"{joined.reference.stem}-{number}.wav"
        soundfile.write(wav, np.concatenate([samples for samples, _ in window]), RATE)
        joined.whole[wav.stem] = [wav]
        lines.append(f"{wav.stem} {''.join(text for _, text in window)}\n")
    joined.reference.write_text("".join(lines), "utf-8")
    return joined


def lecture(name, courses, folder):
    """A model-written lecture in the synthetic voice, which says each term as the glossary reads it."""
    glossary = LECTURES / f"{name}.tsv"
    readings = dict(row.split("\t") for row in glossary.read_text("utf-8").splitlines())
    term = re.compile("|".join(map(re.escape, sorted(readings, key=len, reverse=True))))
    _, *sentences = (LECTURES / f"{name}.txt").read_text("utf-8").splitlines()
    speech = Turns(folder / f"{name}.txt", {}, {})
    speech.reference.write_text("".join(f"{name}{n} {line}\n" for n, line in enumerate(sentences)), "utf-8")
    for number, sentence in enumerate(sentences):
        wav = folder / f"{name}{number}.wav"
        speech.whole[wav.stem] = [wav]
        if not wav.exists():
            write_wav(wav, speak(term.sub(lambda found: readings[found[0]], sentence)))
    return Subject(courses / name, glossary, in_windows(speech, folder))


def book(subject, name, folder, *, for_tuning=False):
    """The clips `name`. The terms are the words in kanji that set the book furthest from everyday speech."""
    terms = folder / "book.tsv"
    if not terms.exists():
        lmtools.build(subject / "book.txt", folder / "words.arpa", Settings(pauses="none", fillers="none"))
        own, usual = (
            dict(zip(model.vocabulary, model.orders[0].log_probabilities.tolist(), strict=True))
            for model in (open_model(folder / "words.arpa").model, open_model("everyday").model)
        )
        words = [word for word in own if re.fullmatch("[一-鿿]{2,}", word)]
        words.sort(key=lambda word: math.pow(10, own[word]) * (usual.get(word, -7) - own[word]))
        terms.write_text("".join(f"{word}\n" for word in words[:BOOK_TERMS]), "utf-8")
    speech = clips(subject, name, folder, for_tuning=for_tuning)
    return Subject(subject / "book.txt", terms, in_windows(speech, folder))


def whisper(size, folder, **options):
    """openai's weights in 8 bits."""
    from ctranslate2.converters import TransformersConverter
    from faster_whisper import WhisperModel

    path = folder / f"whisper-{size}"
    if not path.exists():
        converter = TransformersConverter(f"openai/whisper-{size}", copy_files=["tokenizer.json"])
        converter.convert(str(path), quantization="int8")
    return WhisperModel(str(path), device="cpu", compute_type="int8", **options)


def transcribed(size, speech, folder, prompt=None, **options):
    """Kaldi's `text`, kept in the folder. Beside it are the seconds that decoding took."""
    path = folder / f"{speech.reference.stem}.{size}.{'prompt' if prompt else 'plain'}.txt"
    if not path.exists():
        model, lines = whisper(size, folder, **options), []
        started = time.perf_counter()
        for name, (wav,) in speech.whole.items():
            samples, _ = soundfile.read(wav, dtype="float32")
            segments, _ = model.transcribe(samples, language="ja", initial_prompt=prompt, temperature=0)
            lines.append(f"{name} {''.join(segment.text for segment in segments).strip()}\n")
        path.with_suffix(".seconds").write_text(f"{time.perf_counter() - started:.1f}")
        path.write_text("".join(lines), "utf-8")
    return path
