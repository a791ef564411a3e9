"""JSUT basic5000 as a transcript. Its labels give pauses in kana, so they reach the text through readings."""

import re
from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path

from rapidfuzz.distance import Levenshtein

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


def with_pauses(text: str, kana: str, seconds: list[float]) -> str | None:
    """`kana` has `_` at each pause. None if a pause cannot be placed between two words."""
    words = words_of(normalise(text))
    readings = [word.reading or kana_reading(word.surface) or "?" for word in words]
    phrases = _PROSODY.sub("", kana).replace("ヲ", "オ").split("_")
    ends = {end: number for number, end in enumerate(accumulate(map(len, readings)))}
    blocks = Levenshtein.opcodes("".join(phrases), "".join(readings))
    surfaces = [word.surface for word in words]
    for offset, length in zip(accumulate(map(len, phrases[:-1])), seconds, strict=True):
        places = (
            block.dest_start + offset - block.src_start
            for block in blocks
            if block.tag in ("equal", "replace") and block.src_start <= offset <= block.src_end
        )
        if (word := next((ends[place] for place in places if place in ends), None)) is None:
            return None
        surfaces[word] += f"({length:.3f})"
    return _with_punctuation(normalise(text), [word.surface for word in words], surfaces)


def _with_punctuation(text: str, words: list[str], marked: list[str]) -> str:
    """MeCab splits text better with its punctuation, and other text will have it too."""
    pieces, position = [], 0
    for word, replacement in zip(words, marked, strict=True):
        start = text.index(word, position)
        pieces += [text[position:start], replacement]
        position = start + len(word)
    return "".join(pieces) + text[position:]


def transcript(labels: Path, text: Path) -> Iterator[str]:
    sentences = (text / TEXT.files[0]).read_text("utf-8").splitlines()
    for sentence, line in zip(
        sentences, (labels / LABELS.files[0]).read_text("utf-8").splitlines(), strict=True
    ):
        name, kana = line.split(": ")
        phones = map(str.split, (labels / LABELS.files[1] / f"{name}.lab").read_text("utf-8").splitlines())
        seconds = [
            (int(end) - int(start)) / _TICKS_PER_SECOND for start, end, label in phones if "-pau+" in label
        ]
        if len(seconds) == kana.count("_") and (marked := with_pauses(sentence, kana, seconds)):
            yield marked
