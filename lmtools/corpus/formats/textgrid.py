"""Praat's TextGrid. The long and short forms hold the same strings and numbers; all else is comment."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.tiers import tier_documents
from lmtools.corpus.timed import Segment, seconds

_VALUE = re.compile(
    r'"(?P<string>[^"]*(?:""[^"]*)*)"|(?<![^\s=])(?P<number>[-+.]?[0-9][^\s"]*)|![^\n]*|\[[ 0-9]*\]'
)


def recognise(source: Source) -> bool:
    return "ooTextFile" in source.head[:100]


class _Values:
    def __init__(self, source: Source) -> None:
        self._source, self._text = source, source.whole_text()
        self._found = (value for value in _VALUE.finditer(self._text) if value.lastgroup)
        self._position, self.line = 0, 1

    def _next(self, kind: str) -> str:
        if (value := next(self._found, None)) is None:
            raise self._source.error(self._source.lines_read, "the TextGrid is cut short; save it again")
        self.line += self._text.count("\n", self._position, value.start())
        self._position = value.start()
        if value.lastgroup != kind:
            raise self._source.error(
                self.line, f"a {kind} should stand here; save the TextGrid again from Praat"
            )
        return value[kind]

    def string(self) -> str:
        return self._next("string").replace('""', '"')

    def number(self) -> float:
        return seconds(self._source, self._next("number"), self.line)

    def finish(self) -> None:
        if next(self._found, None):
            raise self._source.error(self.line, "more follows than the TextGrid's sizes promise; mend them")


def read_tiers(source: Source) -> dict[str, list[Segment]]:
    """The interval tiers, with their empty intervals."""
    values = _Values(source)
    if (values.string()[:10], values.string()) != ("ooTextFile", "TextGrid"):
        raise source.error(2, "is not a TextGrid; in Praat, use Save as text file on a TextGrid")
    tiers: dict[str, list[Segment]] = {}
    _start, _end, tier_count = values.number(), values.number(), values.number()
    for _ in range(int(tier_count)):
        kind, name, _start, _end = values.string(), values.string(), values.number(), values.number()
        for _ in range(int(values.number())):
            if kind == "IntervalTier":
                start, end, text = values.number(), values.number(), values.string()
                tiers.setdefault(name, []).append(Segment(start, end, text, values.line, name))
            else:
                _time, _mark = values.number(), values.string()
                source.dropped["points of point tiers"] += 1
    values.finish()
    return tiers


def read(source: Source) -> Iterator[Document]:
    return tier_documents(source, read_tiers(source))
