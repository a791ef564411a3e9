"""Lines that were broken at a fixed width, as in mail, printed minutes and text taken from a PDF."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from lmtools.corpus.source import Source

# In columns, of which a kanji takes two. Headings and lists are narrower than this.
_NARROWEST = 30
_SENTENCE_END = re.compile(r"[。．！？!?][」』）)]*\s*$")
_PAGE_NUMBER = re.compile(r"\s*[-－―ー−]?\s*\d{1,4}\s*[-－―ー−]?\s*")
# Full lines must make up these shares of all lines, and of the lines that end no sentence.
_LEAST_SHARE_OF_LINES = 0.2
_LEAST_SHARE_OF_OPEN_LINES = 0.4
_MOST_SHARE_OF_LONGER_LINES = 0.1
_MOST_LINES_PER_SENTENCE = 15


def _columns(line: str) -> int:
    """The line's display width. Japanese characters take three bytes and two columns."""
    line = line.rstrip()
    return (len(line) + len(line.encode(errors="replace"))) // 2


def _slack(width: int) -> int:
    """How far full lines may differ in width, through proportional type and the rule that no line starts with 。."""
    return max(4, width // 8)


@dataclass(frozen=True)
class Wrapping:
    """The range of widths, in columns, of a full line of wrapped text."""

    least: int
    most: int

    @classmethod
    def of(cls, source: Source) -> "Wrapping | None":
        """The file's wrapping, or None unless sentences run over line ends and those lines have about one width."""
        lines = source.sample_lines
        sentences = sum(line.count("。") + line.count("．") for line in lines)
        widths = sorted(_columns(line) for line in lines if not _SENTENCE_END.search(line))
        candidates = {width for width in widths if width >= _NARROWEST}
        if not candidates or sentences * _MOST_LINES_PER_SENTENCE < len(lines):
            return None

        def lines_filling(width: int) -> int:
            return bisect_right(widths, width) - bisect_left(widths, width - _slack(width))

        width = max(sorted(candidates), key=lines_filling)
        needed = max(2, _LEAST_SHARE_OF_LINES * len(lines), _LEAST_SHARE_OF_OPEN_LINES * len(widths))
        longer = sum(_columns(line) > width + _slack(width) for line in lines)
        if lines_filling(width) < needed or longer > _MOST_SHARE_OF_LONGER_LINES * len(lines):
            return None
        return cls(width - _slack(width), width + _slack(width))

    def runs_on(self, line: str) -> bool:
        return self.least <= _columns(line) <= self.most and not _SENTENCE_END.search(line)


def _joined(pieces: list[str]) -> str:
    """The lines as one. A line end becomes a space only between Latin letters."""
    text = pieces[0]
    for piece in pieces[1:]:
        text = text.rstrip()
        piece = piece.lstrip()
        touching = text[-1] + piece[0]
        text += f" {piece}" if touching.isascii() and touching.isalpha() else piece
    return text


def _mended(
    lines: Iterable[str], wrapping: Wrapping, starts_anew: Callable[[str], object], source: Source
) -> Iterator[str]:
    pieces: list[str] = []
    for line in lines:
        if _PAGE_NUMBER.fullmatch(line):
            source.dropped.add("page numbers", line)
            continue
        if pieces and not line.strip():
            continue  # A page ends inside a sentence.
        if pieces and starts_anew(line):
            yield _joined(pieces)
            pieces = []
        pieces.append(line)
        if wrapping.runs_on(line):
            source.dropped.add("line ends inside sentences")
        else:
            yield _joined(pieces)
            pieces = []
    if pieces:
        yield _joined(pieces)


def unwrapped_lines(
    source: Source, starts_anew: Callable[[str], object] = lambda line: False
) -> Iterator[str]:
    """The file's lines, rejoined if they were wrapped. A line for which `starts_anew` is true is never appended."""
    lines = (line for _, line in source.lines())
    wrapping = Wrapping.of(source)
    return _mended(lines, wrapping, starts_anew, source) if wrapping else lines
