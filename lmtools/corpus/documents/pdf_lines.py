"""The lines of a PDF's pages, from the letters and positions that pdfminer.six gives in drawing order.

Positions and directions are complex numbers x + yj, with y upwards. Positions are in points, and other distances in
ems (multiples of the font size). A run is a part of a line: letters of one size that are drawn one after another.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from pdfminer.pdfdevice import PDFTextDevice

from lmtools.corpus.documents import prose
from lmtools.corpus.documents.pdf_fonts import UNKNOWN_GLYPH, letter_of
from lmtools.corpus.dropped import COPIES, HIDDEN, Dropped

RIGHT, DOWN = 1 + 0j, -1j
# Signs that may be dots of emphasis (傍点). TeX's dot accent comes out as _ from a font without glyph names.
DOTS = "・･·•●○◦◎◉▲△﹅﹆、ヽ丶゛.˙_"
# The same letter twice within this distance is one letter, overprinted.
SAME_PLACE = 0.35
_SPACE = 0.15
_WIDE_SPACE = 0.85
_MAX_STEP = 2.6
# Vertical text may set a few of these upright, side by side, in the space of one letter (縦中横).
_UPRIGHT = re.compile(r"[!-~！-～]")
_MAX_UPRIGHT = 4


class Letter(NamedTuple):
    """One letter on the page. `text` starts with the space before the letter, if there is one."""

    text: str
    middle: complex
    width: float


@dataclass(slots=True, eq=False)
class Line:
    """A line or a run, with its font size. A single letter usually has no `direction`."""

    letters: list[Letter]
    size: float
    direction: complex | None = None

    @property
    def text(self) -> str:
        return "".join([letter.text for letter in self.letters]).strip()

    @property
    def first(self) -> complex:
        return self.letters[0].middle

    @property
    def last(self) -> complex:
        return self.letters[-1].middle

    def offset(self, point: complex) -> complex:
        """A point in ems from the first letter: real along the line, imaginary above it (right of it, if vertical)."""
        return (point - self.first) / ((self.direction or RIGHT) * self.size)

    def has_size_of(self, other: "Line") -> bool:
        return abs(self.size - other.size) < 0.1 * self.size

    @property
    def _may_be_upright(self) -> bool:
        return (
            self.direction == RIGHT
            and len(self.letters) <= _MAX_UPRIGHT
            and all(_UPRIGHT.match(letter.text[-1]) for letter in self.letters)
        )

    def _stand_upright(self) -> None:
        self.letters = [Letter(self.text, (self.first + self.last) / 2, self.size)]
        self.direction = None

    def direction_to(self, point: complex, size: float, tolerance: float = 0.6) -> complex | None:
        """The direction in which a letter at `point` would continue this line, or None if it would not."""
        step = (point - self.letters[-1].middle) / max(self.size, size)
        for direction in (self.direction,) if self.direction else (RIGHT, DOWN):
            turned = step / direction
            if abs(turned.imag) < tolerance and abs(turned.imag) - 0.3 < turned.real < _MAX_STEP:
                return direction
        return None

    def add(self, letter: Letter, wide_space: str = " ") -> None:
        last = self.letters[-1]
        gap = (abs(letter.middle - last.middle) - (letter.width + last.width) / 2) / self.size
        if gap > _SPACE and letter.text[0] != "\u3000":
            text = letter.text.lstrip()
            if text.isascii() or last.text[-1].isascii():
                letter = letter._replace(text=f" {text}")
            elif gap > _WIDE_SPACE:
                letter = letter._replace(text=wide_space + text)
        self.letters.append(letter)

    def try_append(self, other: "Line") -> bool:
        """Append the run `other` if it continues this line, and return whether it did."""
        for digits, column in ((other, self), (self, other)):
            if column.direction != RIGHT and digits._may_be_upright:
                middle = (digits.first + digits.last) / 2
                step = (middle - self.last if digits is other else other.first - middle) / (
                    DOWN * column.size
                )
                if abs(step.imag) < 0.25 and 0.5 < step.real < _MAX_STEP:
                    digits._stand_upright()
        direction = self.direction_to(other.first, other.size)
        if not direction or other.direction not in (None, direction):
            return False
        self.size = other.size if len(other.letters) > len(self.letters) else self.size
        self.direction = direction
        self.add(other.letters[0])
        self.letters += other.letters[1:]
        return True


class Page(NamedTuple):
    lines: list[Line]
    width: float
    height: float


def joined_runs(runs: Iterable[Line]) -> list[Line]:
    """The lines that consecutive runs form. The runs are not modified."""
    lines: list[Line] = []
    for run in runs:
        copy = Line(run.letters.copy(), run.size, run.direction)
        if not (lines and lines[-1].try_append(copy)):
            lines.append(copy)
    return lines


def usual_size(lines: Iterable[Line]) -> float:
    sizes: Counter[float] = Counter()
    for line in lines:
        sizes[round(line.size, 1)] += len(line.letters)
    return max(sizes, key=sizes.__getitem__, default=0)


class RunCollector(PDFTextDevice):  # type: ignore[misc]
    """A pdfminer.six device that gathers letters into runs as a page is drawn."""

    def __init__(self, resources: Any, dropped: Dropped) -> None:
        super().__init__(resources)
        self._dropped = dropped
        self._glyphs: dict[tuple[Any, int], tuple[str, float, bool]] = {}
        self._drawn: list[str] = []
        self._runs: list[Line] = []
        self._space = ""
        self._is_upright = False
        # The number of unknown glyphs in multibyte fonts, which are probably Japanese.
        self.unknown_wide_letters = 0

    def render_char(
        self, matrix: Any, font: Any, size: float, scaling: float, rise: float, cid: int, *_: Any
    ) -> float:
        if (font, cid) not in self._glyphs:
            text = letter_of(font, cid)
            self._glyphs[font, cid] = text, font.char_width(cid), _UPRIGHT.match(text) is not None
        text, width, is_upright = self._glyphs[font, cid]
        advance = width * size * scaling
        self._drawn.append(text)
        if text == UNKNOWN_GLYPH:
            self._dropped.add(prose.UNKNOWN_LETTERS)
            self.unknown_wide_letters += font.is_multibyte()
        if text.isspace():
            self._space = "\u3000" if text == "\u3000" else " "
            return advance
        up = complex(matrix[2], matrix[3])
        if font.is_vertical():
            step, lift = advance * up, 0j
        else:
            step, lift = advance * complex(matrix[0], matrix[1]), up * (rise + 0.38 * size)
        letter = Letter(self._space + text, complex(matrix[4], matrix[5]) + step / 2 + lift, abs(step))
        self._space = ""
        height = abs(up * size)
        if not (0 < height < math.inf and abs(letter.middle) < math.inf):
            self._dropped.add(HIDDEN, text)
        elif not self._extends_run(letter, height, is_upright):
            # The label of an axis reads upwards.
            self._runs.append(Line([letter], height, 1j if step.imag > 9 * abs(step.real) else None))
            self._is_upright = is_upright
        return advance

    def _extends_run(self, letter: Letter, size: float, is_upright: bool) -> bool:
        """Add a letter to the last run if it continues or overprints that run, and return whether it did.

        A possible dot of emphasis, footnote mark or group of upright digits starts a run of its own.
        """
        if not self._runs:
            return False
        run = self._runs[-1]
        last = run.letters[-1]
        if is_upright != self._is_upright or abs(run.size - size) >= 0.1 * size:
            return False
        # Bold type may be faked by drawing each letter twice.
        if letter.text[-1] == last.text[-1] and abs(letter.middle - last.middle) < SAME_PLACE * letter.width:
            self._dropped.add(COPIES, letter.text)
            return True
        if not run.direction and (letter.text[-1] in DOTS) != (last.text[-1] in DOTS):
            return False
        direction = run.direction_to(letter.middle, size, tolerance=0.3)
        if direction:
            run.direction = direction
            run.add(letter, wide_space="\u3000")
        return direction is not None

    def take_runs(self) -> list[Line]:
        """Return the runs of the page that was just drawn, and start the next page."""
        self._dropped.count_file_letters("".join(self._drawn))
        runs, self._runs, self._drawn = self._runs, [], []
        return runs
