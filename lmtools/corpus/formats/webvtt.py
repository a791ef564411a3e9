"""WebVTT: SRT with a header, notes and more tags, all of which the SRT reader handles."""

import re

from lmtools.corpus.formats import subrip
from lmtools.corpus.source import Source

_HEADER = re.compile(r"\s*WEBVTT(?:\s|$)")

read = subrip.read


def recognise(source: Source) -> bool:
    return _HEADER.match(source.head) is not None and ("-->" in source.sample or source.sample.isascii())
