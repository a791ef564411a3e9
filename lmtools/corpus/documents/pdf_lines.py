"""The lines of a PDF's pages. It holds only letters and their places, which pdfminer.six gives in the order drawn.

Distances are in sizes of the letter.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from pdfminer.pdfdevice import PDFTextDevice
from pdfminer.pdffont import PDFUnicodeNotDefined

from lmtools.corpus.documents import prose
from lmtools.corpus.dropped import MARKS, RUBY, Dropped
from lmtools.corpus.normalise import JAPANESE

# Stands for a letter of a font that only formulas use.
MATHS = "\U0001d465"
_MATHS_FONT = re.compile("CM(?:MI|SY|EX)|MSBM|[tp]x(?:mi|sy|ex)|Math")
_SPACE = 0.15
_WIDEST_STEP = 2.6
_SMALL_PRINT = 0.75
_RUBY = re.compile(r"[ぁ-ゖァ-ヺー\s]+")
_MARK = re.compile(r"[\d\s,*∗†‡)(\[\]（）※注]+")


@dataclass(slots=True)
class Line:
    """`first` and `last` are the middles of its first and last letters."""

    text: str
    size: float
    first: complex
    last: complex
    is_vertical: bool | None = None

    def takes(self, other: "Line") -> bool:
        """Add what follows, if it stands next in this line's direction."""
        step = (other.first - self.last) / max(self.size, other.size)
        for is_vertical, along, across in ((False, step.real, step.imag), (True, -step.imag, step.real)):
            if (
                self.is_vertical in (None, is_vertical)
                and abs(across) < 0.6
                and abs(across) - 0.3 < along < _WIDEST_STEP
            ):
                self.size = other.size if len(other.text) > len(self.text) else self.size
                self.text += other.text
                self.last = other.last
                self.is_vertical = is_vertical
                return True
        return False

    def has_size_of(self, other: "Line") -> bool:
        return abs(self.size - other.size) < 0.1 * self.size

    @property
    def span(self) -> tuple[float, float]:
        """Where it starts and ends, in its own direction."""
        return (-self.first.imag, -self.last.imag) if self.is_vertical else (self.first.real, self.last.real)


def usual_size(lines: Iterable[Line]) -> float:
    sizes: Counter[float] = Counter()
    for line in lines:
        # Ruby may have more letters than its text.
        sizes[round(line.size, 1)] += 0 if _RUBY.fullmatch(line.text) else len(line.text)
    return max(sizes, key=sizes.__getitem__, default=0)


class LineCollector(PDFTextDevice):  # type: ignore[misc]
    """Gathers letters into runs of one size, as a page is drawn."""

    def __init__(self, resources: Any, dropped: Dropped) -> None:
        super().__init__(resources)
        self._dropped = dropped
        self._runs: list[Line] = []
        self._pen = 0j

    def render_char(
        self, matrix: Any, font: Any, size: float, scaling: float, rise: float, cid: int, *_: Any
    ) -> float:
        advance: float = font.char_width(cid) * size * scaling
        try:
            letter = MATHS if _MATHS_FONT.search(str(font.fontname)) else font.to_unichr(cid)
        except PDFUnicodeNotDefined:
            self._dropped.add(prose.UNKNOWN_LETTERS)
            letter = " "
        right, up, origin = (complex(*matrix[at : at + 2]) for at in (0, 2, 4))
        step = advance * (up if font.is_vertical() else right)
        middle = origin + step / 2 + (0 if font.is_vertical() else up * (rise + 0.38 * size))
        self._add(Line(letter, abs(up * size), middle, middle), abs(origin - self._pen))
        self._pen = origin + step
        return advance

    def _add(self, letter: Line, gap: float) -> None:
        if not 0 < letter.size < math.inf:
            return
        run = self._runs[-1] if self._runs else None
        # Bold type may be a letter drawn again.
        if run and run.text.endswith(letter.text) and abs(letter.last - run.last) < 0.1 * run.size:
            return
        if run and gap > _SPACE * letter.size and (letter.text.isascii() or run.text[-1:].isascii()):
            letter.text = f" {letter.text}"
        if not (run and run.has_size_of(letter) and run.takes(letter)):
            self._runs.append(letter)

    def take_lines(self) -> list[Line]:
        """Those of the page that was just drawn, without ruby and footnote marks."""
        runs, self._runs = self._runs, []
        body_size = usual_size(runs)
        lines: list[Line] = []
        for run in runs:
            is_smaller = bool(lines) and run.size < _SMALL_PRINT * lines[-1].size
            if run.size < _SMALL_PRINT * body_size and _RUBY.fullmatch(run.text) and run.text.strip():
                self._dropped.add(RUBY, run.text)
            elif is_smaller and _MARK.fullmatch(run.text) and JAPANESE.search(lines[-1].text[-2:]):
                self._dropped.add(MARKS, run.text)
            elif not (lines and lines[-1].takes(run)):
                lines.append(run)
        # A shadow is a whole line drawn again.
        distinct = {
            (line.text, round(line.first.real / 2), round(line.first.imag / 2)): line for line in lines
        }
        return [line for line in distinct.values() if line.text.strip()]
