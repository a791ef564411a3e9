"""CSJ's TRN: a timed header for each unit, then `orthography & pronunciation` lines or the text after the colon."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.timed import Segment, picked_documents

UNIT = re.compile(r"\s*([0-9]{4,5})\s+([0-9]{1,6}\.[0-9]+)-([0-9]{1,6}\.[0-9]+)\s+([LR]):(.*)")


def recognise(source: Source) -> bool:
    return any(map(UNIT.match, source.first_lines(1, comment="%")))


def unit_segments(pieces: Iterable[tuple[re.Match[str], int, str]]) -> Iterator[Segment]:
    """Join the pieces of text, with their lines, of each unit. Unit numbers start again in another talk."""
    talk = last = 0
    for (number, start, end, channel), group in groupby(pieces, lambda piece: piece[0].group(1, 2, 3, 4)):
        _, lines, texts = zip(*group, strict=True)
        talk, last = talk + (int(number) == 1 <= last), int(number)
        yield Segment(float(start), float(end), "".join(texts), lines[0], channel, str(talk))


def _pieces(source: Source) -> Iterator[tuple[re.Match[str], int, str]]:
    unit = None
    for number, line in source.lines():
        if not line.strip() or line.startswith("%"):
            continue
        if header := UNIT.match(line):
            unit, line = header, header[5]
        elif unit is None or re.match(r"[0-9]{4} [0-9]", line):
            raise source.error(number, "a unit such as `0001 00000.312-00001.845 L:` should start here")
        yield unit, number, line.rsplit("&", 1)[0].strip()


def read(source: Source) -> Iterator[Document]:
    return picked_documents(source, unit_segments(_pieces(source)))
