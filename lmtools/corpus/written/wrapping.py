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
_MIN_SHARE_OF_LINES = 0.2
_MIN_SHARE_OF_OPEN_LINES = 0.4
_MAX_SHARE_OF_LONGER_LINES = 0.1
_MAX_LINES_PER_SENTENCE = 15


def _columns(line: str) -> int:
    """The line's display width. Japanese characters take three bytes and two columns."""
    line = line.rstrip()
    return (len(line) + len(line.encode(errors="replace"))) // 2


def _tolerance(width: int) -> int:
    """How far full lines may differ in width, through proportional type and the rule that no line starts with 。."""
    return max(4, width // 8)


@dataclass(frozen=True)
class Wrapping:
    """The range of widths, in columns, of a full line of wrapped text."""

    min_width: int
    max_width: int

    @classmethod
    def of(cls, source: Source) -> "Wrapping | None":
        """The file's wrapping, or None unless sentences run over line ends and those lines have about one width."""
        lines = source.sample_lines
        sentences = sum(line.count("。") + line.count("．") for line in lines)
        widths = sorted(_columns(line) for line in lines if not _SENTENCE_END.search(line))
        candidates = {width for width in widths if width >= _NARROWEST}
        if not candidates or sentences * _MAX_LINES_PER_SENTENCE < len(lines):
            return None

        def lines_filling(width: int) -> int:
            return bisect_right(widths, width) - bisect_left(widths, width - _tolerance(width))

        width = max(sorted(candidates), key=lines_filling)
        needed = max(2, _MIN_SHARE_OF_LINES * len(lines), _MIN_SHARE_OF_OPEN_LINES * len(widths))
        longer = sum(_columns(line) > width + _tolerance(width) for line in lines)
        if lines_filling(width) < needed or longer > _MAX_SHARE_OF_LONGER_LINES * len(lines):
            return None
        return cls(width - _tolerance(width), width + _tolerance(width))

    def runs_on(self, line: str) -> bool:
        return self.min_width <= _columns(line) <= self.max_width and not _SENTENCE_END.search(line)


def _joined(pieces: list[str]) -> str:
    """The lines as one. A line end becomes a space only between Latin letters."""
    text = pieces[0]
    for piece in pieces[1:]:
        text = text.rstrip()
        piece = piece.lstrip()
        touching = text[-1] + piece[0]
        text += f" {piece}" if touching.isascii() and touching.isalpha() else piece
    return text


def _rejoined(
    lines: Iterable[str], wrapping: Wrapping, starts_turn: Callable[[str], object], source: Source
) -> Iterator[str]:
    pieces: list[str] = []
    for line in lines:
        if _PAGE_NUMBER.fullmatch(line):
            source.dropped.add("page numbers", line)
            continue
        if pieces and not line.strip():
            continue  # A page ends inside a sentence.
        if pieces and starts_turn(line):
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
    source: Source, starts_turn: Callable[[str], object] = lambda line: False
) -> Iterator[str]:
    """The file's lines, rejoined if they were wrapped. A line for which `starts_turn` is true is never appended."""
    lines = (line for _, line in source.lines())
    wrapping = Wrapping.of(source)
    return _rejoined(lines, wrapping, starts_turn, source) if wrapping else lines
