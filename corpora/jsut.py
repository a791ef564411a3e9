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
    "sarulab-speech/jsut-label", "1978271ca6212e1ea742da8f149160f5679e8971", ("e2e_symbol/katakana.yaml",)
)
TEXT = Repository(
    "kuroiwasi/autoFullLabeling", "b3a17da1c9acfca2709fcb36e3ea322f726e4d84", ("src/corpus/BASIC5000.txt",)
)
_PROSODY = re.compile(r"[\^$\[\]#?]")
_PAUSE = "(P)"
_SENTENCES_IN_A_LINE = 5


def _word_ending_at(offset: int, alignment: Opcodes, words_by_end: Mapping[int, int]) -> int | None:
    """The number of the word whose reading ends where `offset` of the labelled kana is aligned, if one does."""
    for block in alignment:
        if block.tag in ("equal", "replace") and block.src_start <= offset <= block.src_end:
            place = block.dest_start + offset - block.src_start
            if place in words_by_end:
                return words_by_end[place]
    return None


def with_pauses(text: str, kana: str) -> str | None:
    """The text with a mark at each pause, however short; None if a pause falls inside a word.

    Args:
        text: A sentence as it is written.
        kana: The sentence as it was read, with `_` at each pause.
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
    for offset in pause_offsets:
        number = _word_ending_at(offset, alignment, words_by_end)
        if number is None:
            return None
        marked[number] += _PAUSE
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


def transcript(labels: Path, text: Path) -> Iterator[str]:
    """The sentences whose pauses can all be placed, given the checkouts of LABELS and TEXT.

    Each line joins several with pauses, since a model learns no pause at a document's end.
    """
    sentences = (text / TEXT.files[0]).read_text("utf-8").splitlines()
    kana_lines = (labels / LABELS.files[0]).read_text("utf-8").splitlines()
    pairs = zip(sentences, kana_lines, strict=True)
    marked = (with_pauses(sentence, line.split(": ")[1]) for sentence, line in pairs)
    placed = [sentence for sentence in marked if sentence]
    for first in range(0, len(placed), _SENTENCES_IN_A_LINE):
        yield _PAUSE.join(placed[first : first + _SENTENCES_IN_A_LINE])
