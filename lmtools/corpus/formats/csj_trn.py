"""CSJ's TRN: a timed header for each unit, then `orthography & pronunciation` lines or the text after the colon."""

import re
from collections.abc import Iterable, Iterator
from itertools import groupby

from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import Segment, speaker_documents

UNIT = re.compile(
    r"""
    \s* (?P<number> [0-9]{4,5} )
    \s+ (?P<start> [0-9]{1,6}\.[0-9]+ ) - (?P<end> [0-9]{1,6}\.[0-9]+ )
    \s+ (?P<channel> [LR] ) : (?P<text> .* )
    """,
    re.VERBOSE,
)
_BROKEN_UNIT = re.compile(r"[0-9]{4} [0-9]")


def recognise(source: Source) -> bool:
    units = source.share_of_lines(UNIT.match, comment="%")
    pairs = source.share_of_lines(lambda line: "&" in line, comment="%")
    starts_with_unit = any(map(UNIT.match, source.first_lines(1, comment="%")))
    # A copy without the pronunciations has no &, and is known by its unit headers alone.
    return (units > 0 and units + pairs > 0.5) or (starts_with_unit and units >= 0.15)


def unit_segments(pieces: Iterable[tuple[re.Match[str], int, str]]) -> Iterator[Segment]:
    """A segment for each transcription unit. Each piece is a match of `UNIT`, a line number and a part of the text."""
    talk = previous = 0
    units = groupby(pieces, lambda piece: piece[0].group("number", "start", "end", "channel"))
    for (number, start, end, channel), group in units:
        _, lines, texts = zip(*group, strict=True)
        # Unit numbers start again in another talk.
        if int(number) == 1 and previous >= 1:
            talk += 1
        previous = int(number)
        yield Segment(float(start), float(end), "".join(texts), lines[0], channel, str(talk))


def _pieces(source: Source) -> Iterator[tuple[re.Match[str], int, str]]:
    unit = None
    for number, line in source.nonblank_lines(comment="%"):
        header = UNIT.match(line)
        if header:
            unit = header
            line = header["text"]
        elif unit is None or _BROKEN_UNIT.match(line):
            raise source.error(number, "a unit such as `0001 00000.312-00001.845 L:` should start here")
        orthography = line.rsplit("&", 1)[0]
        yield unit, number, orthography.strip()


def read(source: Source) -> Iterator[Document]:
    return speaker_documents(source, unit_segments(_pieces(source)))
