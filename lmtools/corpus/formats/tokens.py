"""A document per line, already split into words. `<sp>` is a pause, `<sp>:0.35` one with that probability."""

import re
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.text_file import Block

# Toolkits that write each piece's id as one character, as NeMo does, use these characters as words.
LITERAL_TOKENS = frozenset("\x7f\x85\xa0\u1680\u2028\u2029\u202f\u205f").union(
    map(chr, range(0x2000, 0x200C))
)
PUNCTUATION = re.compile("[、。，．](?![+/])")
_MARK = re.compile(r"<sp>|[^\x00-\x7f]\+F(?!\S)")
_FILLER = re.compile(r"(?<!\S)[ぁ-ゖァ-ヺー]+\+F(?!\S)")
# Spaces around a marker say nothing about whether the words are split.
_SPACED_MARKER = re.compile(r"[ \t]*(?:</?s>|<sp>(?!:)|[|｜])[ \t]*")
_POS = re.compile(r"(?<=\S)[+/]\S*[詞辞号]\S*")
_SPACE_BESIDE_JAPANESE = re.compile(r"(?<=[^\s\x00-\x7f])[ \t]+(?=\S)|(?<=\S)[ \t]+(?=[^\s\x00-\x7f])")
# Split Japanese has a space for every two characters or so; spaced prose has far fewer.
_MIN_SPACES_PER_CHARACTER = 0.25
_MIN_SHARE_OF_JAPANESE = 0.05
_MIN_SHARE_OF_LINES = 0.3


def is_punctuated(source: Source) -> bool:
    return source.share_of_lines(PUNCTUATION.search) >= _MIN_SHARE_OF_LINES


def has_own_marks(source: Source) -> bool:
    """Whether many lines have a pause `<sp>` or a filler `+F`."""
    return source.share_of_lines(_MARK.search) >= _MIN_SHARE_OF_LINES


def _japanese_characters(text: str) -> int:
    return len(text) - len(JAPANESE.sub("", text))


def is_split_japanese(source: Source) -> bool:
    text = "\n".join(source.sample_lines)
    if " " not in text and "\t" not in text:
        return False
    text = _POS.sub("", _SPACED_MARKER.sub("\n", _FILLER.sub("え", text)))
    spaces = len(_SPACE_BESIDE_JAPANESE.findall(text))
    return 0 < _MIN_SPACES_PER_CHARACTER * _japanese_characters(text) <= spaces


def is_foreign(source: Source) -> bool:
    """Whether the file has almost no Japanese, apart from fillers."""
    lines = source.sample_lines
    bare = [_FILLER.sub("", line) if "+F" in line else line for line in lines]
    japanese = [line for line in bare if JAPANESE.search(line) or "。" in line or "、" in line]
    return sum(map(len, japanese)) <= _MIN_SHARE_OF_JAPANESE * sum(map(len, lines))


def recognise(source: Source) -> bool:
    if is_foreign(source):
        return True
    return is_split_japanese(source) and (has_own_marks(source) or not is_punctuated(source))


def read(source: Source) -> Iterator[Block]:
    if source.options.format:
        return (replace(block, is_literal=True) for block in source.blocks())
    if any(f" {token} " in source.sample for token in LITERAL_TOKENS):
        source.notes.append(
            "tokens that are an unusual space or a control character are left out; --format tokens keeps them"
        )
    return source.blocks()
