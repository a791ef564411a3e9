"""A document per line, already split into words. `<sp>` is a pause, `<sp>:0.35` one with that probability."""

import re
from collections.abc import Iterator

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.text_file import Block

_FILLER = re.compile(r"\S\+F(?:\s|$)")
_SPACED_MARKER = re.compile(r"[ \t]*(?:</?s>|<sp>|[|｜])[ \t]*")
_SPACE_BETWEEN_WORDS = re.compile(r"(?<=\S)[ \t]+(?=\S)")
# Split Japanese has a space for every two characters or so; spaced prose has far fewer.
_MIN_SPACES_PER_CHARACTER = 0.25


def recognise(source: Source) -> bool:
    """Whether the text is already split into words."""
    head = source.head
    if "<sp>:" in head or _FILLER.search(head):
        return True
    # Spaces around a marker say nothing about whether the words are split.
    head = _SPACED_MARKER.sub("\n", head)
    characters = len(JAPANESE.findall(head))
    if not characters:
        return not re.search("[。、]", head)
    japanese_lines = filter(JAPANESE.search, head.split("\n"))
    spaces = sum(len(_SPACE_BETWEEN_WORDS.findall(line)) for line in japanese_lines)
    return spaces >= _MIN_SPACES_PER_CHARACTER * characters


def read(source: Source) -> Iterator[Block]:
    return source.blocks()
