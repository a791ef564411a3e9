"""Praat's TextGrid. The long and short forms hold the same strings and numbers; all else is comment."""

import re
from collections.abc import Iterator

from lmtools.corpus.document import Document
from lmtools.corpus.source import Source
from lmtools.corpus.speech.tiers import tier_documents
from lmtools.corpus.speech.timed import Segment, parse_seconds

_START = re.compile(r'\s*(?:File\s*type\s*=\s*)?"ooTextFile')
_VALUE = re.compile(
    r"""
      " (?P<string> [^"]* (?:""[^"]*)* ) "
    | (?<![^\s=]) (?P<number> [-+.]?[0-9][^\s"]* )
    | ![^\n]*           # a comment
    | \[[ 0-9]*\]       # an index, as in item [1]
    """,
    re.VERBOSE,
)


def recognise(source: Source) -> bool:
    return _START.match(source.head) is not None


class _Values:
    """The file's strings and numbers, one at a time. `line` is that of the last one taken."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._text = source.whole_text()
        self._found = (value for value in _VALUE.finditer(self._text) if value.lastgroup)
        self._position = 0
        self.line = 1

    def _next(self, kind: str) -> str:
        value = next(self._found, None)
        if value is None:
            raise self._source.error(self._source.lines_read, "the TextGrid is cut short; save it again")
        self.line += self._text.count("\n", self._position, value.start())
        self._position = value.start()
        if value.lastgroup != kind:
            message = f"a {kind} should stand here; save the TextGrid again from Praat"
            raise self._source.error(self.line, message)
        return value[kind]

    def string(self) -> str:
        return self._next("string").replace('""', '"')

    def number(self) -> float:
        return parse_seconds(self._source, self._next("number"), self.line)

    def span(self) -> tuple[float, float]:
        return self.number(), self.number()

    def finish(self) -> None:
        if next(self._found, None):
            raise self._source.error(self.line, "has more intervals or tiers than its sizes say; mend them")


def read_tiers(source: Source) -> dict[str, list[Segment]]:
    """The interval tiers by name, with their empty intervals."""
    values = _Values(source)
    file_type = values.string()
    object_class = values.string()
    if not file_type.startswith("ooTextFile") or object_class != "TextGrid":
        raise source.error(2, "is not a TextGrid; in Praat, use Save as text file on a TextGrid")
    tiers: dict[str, list[Segment]] = {}
    _grid_span = values.span()
    tier_count = int(values.number())
    for _ in range(tier_count):
        kind = values.string()
        name = values.string()
        _tier_span = values.span()
        item_count = int(values.number())
        for _ in range(item_count):
            if kind == "IntervalTier":
                start, end = values.span()
                text = values.string()
                tiers.setdefault(name, []).append(Segment(start, end, text, values.line, name))
            else:
                _time = values.number()
                source.dropped.add("points of point tiers", values.string())
    values.finish()
    return tiers


def read(source: Source) -> Iterator[Document]:
    return tier_documents(source, read_tiers(source))
