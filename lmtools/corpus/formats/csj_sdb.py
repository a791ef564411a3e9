"""CSJ's SDB: a word on each line, in tab-separated columns."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.formats.csj_trn import UNIT, unit_segments
from lmtools.corpus.source import Source
from lmtools.corpus.speech.timed import speaker_documents

_UNIT_COLUMN = 3
_TAGGED_COLUMN = 5


def _unit(cells: list[str]) -> re.Match[str] | None:
    return UNIT.match(cells[_UNIT_COLUMN]) if len(cells) > _UNIT_COLUMN else None


def recognise(source: Source) -> bool:
    return source.share_of_lines(lambda line: _unit(line.split("\t"))) > 0.5


def _pieces(source: Source) -> Iterator[tuple[re.Match[str], int, str]]:
    for number, line in source.nonblank_lines():
        cells = line.split("\t")
        unit = _unit(cells)
        if not unit:
            message = "the fourth column should be a unit, as in `0001 00000.312-00001.845 L:`"
            raise source.error(number, message)
        if len(cells) <= _TAGGED_COLUMN:
            source.dropped.add("records without text")
        else:
            yield unit, number, cells[_TAGGED_COLUMN].strip()


def read(source: Source) -> Iterator[Document]:
    return speaker_documents(source, unit_segments(_pieces(source)))
