"""A document per line, already split into words. `<sp>` is a pause, `<sp>:0.35` one with that probability."""

import re
from collections.abc import Iterator

from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.source import Source
from lmtools.corpus.text_file import Block

_MARKER = re.compile(r"</?s>|<sp>|[|｜]")
_SPACE_BETWEEN_WORDS = re.compile(r"(?<=\S)[ \t]+(?=\S)")
# Split Japanese has a space for every two characters or so; spaced prose has far fewer.
_MIN_SPACES_PER_CHARACTER = 0.25


def recognise(source: Source) -> bool:
    head = source.head
    if "<sp>:" in head or re.search(r"\S\+F(?:\s|$)", head):
        return True
    # Spaces around a marker say nothing about whether the words are split.
    head = re.sub(rf"[ \t]*(?:{_MARKER.pattern})[ \t]*", "\n", head)
    characters = len(JAPANESE.findall(head))
    if not characters:
        return not re.search("[。、]", head)
    spaces = sum(
        len(_SPACE_BETWEEN_WORDS.findall(line)) for line in head.split("\n") if JAPANESE.search(line)
    )
    return spaces >= _MIN_SPACES_PER_CHARACTER * characters


def read(source: Source) -> Iterator[Block]:
    return source.blocks()
