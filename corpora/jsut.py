"""JSUT basic5000 as a transcript. Its labels give pauses in kana, so they reach the text through readings."""

import re
from collections.abc import Iterator, Mapping
from itertools import accumulate
from pathlib import Path

from rapidfuzz.distance import Levenshtein, Opcodes

from corpora.repositories import Repository
from lmtools.corpus.normalise import normalise
from lmtools.morphology.mecab import words_of
from lmtools.morphology.morae import kana_reading

LABELS = Repository(
    "sarulab-speech/jsut-label",
    "1978271ca6212e1ea742da8f149160f5679e8971",
    ("e2e_symbol/katakana.yaml", "labels/basic5000"),
)
TEXT = Repository(
    "kuroiwasi/autoFullLabeling", "b3a17da1c9acfca2709fcb36e3ea322f726e4d84", ("src/corpus/BASIC5000.txt",)
)
_PROSODY = re.compile(r"[\^$\[\]#?]")
_TICKS_PER_SECOND = 10**7


def _word_ending_at(offset: int, alignment: Opcodes, words_by_end: Mapping[int, int]) -> int | None:
    """The number of the word whose reading ends where `offset` of the labelled kana is aligned, if one does."""
    for block in alignment:
        if block.tag in ("equal", "replace") and block.src_start <= offset <= block.src_end:
            place = block.dest_start + offset - block.src_start
            if place in words_by_end:
                return words_by_end[place]
    return None


def with_pauses(text: str, kana: str, seconds: list[float]) -> str | None:
    """The text with each pause's length after the word before it; None if a pause falls inside a word.

    Args:
        text: A sentence as it is written.
        kana: The sentence as it was read, with `_` at each pause.
        seconds: The length of each pause.
    """
    text = normalise(text)
    words = words_of(text)
    readings = [word.reading or kana_reading(word.surface) or "?" for word in words]
    word_ends = accumulate(map(len, readings))
    words_by_end = {end: number for number, end in enumerate(word_ends)}

    phrases = _PROSODY.sub("", kana).replace("ヲ", "オ").split("_")
    pause_offsets = accumulate(map(len, phrases[:-1]))
    alignment = Levenshtein.opcodes("".join(phrases), "".join(readings))

    surfaces = [word.surface for word in words]
    marked = surfaces.copy()
    for offset, length in zip(pause_offsets, seconds, strict=True):
        number = _word_ending_at(offset, alignment, words_by_end)
        if number is None:
            return None
        marked[number] += f"({length:.3f})"
    return _with_punctuation(text, surfaces, marked)


def _with_punctuation(text: str, words: list[str], marked: list[str]) -> str:
    """MeCab splits text better with its punctuation, and other text will have it too."""
    pieces = []
    position = 0
    for word, replacement in zip(words, marked, strict=True):
        start = text.index(word, position)
        pieces += [text[position:start], replacement]
        position = start + len(word)
    return "".join(pieces) + text[position:]


def _pause_lengths(label_file: Path) -> list[float]:
    seconds = []
    for line in label_file.read_text("utf-8").splitlines():
        start, end, label = line.split()
        if "-pau+" in label:
            seconds.append((int(end) - int(start)) / _TICKS_PER_SECOND)
    return seconds


def transcript(labels: Path, text: Path) -> Iterator[str]:
    """The sentences whose pauses can all be placed, given the checkouts of LABELS and TEXT."""
    kana_file, label_folder = (labels / name for name in LABELS.files)
    sentences = (text / TEXT.files[0]).read_text("utf-8").splitlines()
    kana_lines = kana_file.read_text("utf-8").splitlines()
    for sentence, line in zip(sentences, kana_lines, strict=True):
        name, kana = line.split(": ")
        seconds = _pause_lengths(label_folder / f"{name}.lab")
        if len(seconds) != kana.count("_"):
            continue
        marked = with_pauses(sentence, kana, seconds)
        if marked:
            yield marked
