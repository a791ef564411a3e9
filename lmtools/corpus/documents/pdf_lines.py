"""The lines of a PDF's pages, from letters and their places, which pdfminer.six gives in the order drawn.

A place is a complex number, in points. Other distances are in sizes of the letter.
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
# Each may be a dot of emphasis. The last is how TeX's dot accent reads in a font without names.
DOTS = "・･·•●○◦◎◉▲△﹅﹆、ヽ丶゛.˙_"
# A letter that is this near to another of its kind is drawn over it.
SAME_PLACE = 0.35
_SPACE = 0.15
_WIDE_SPACE = 0.85
_MAX_STEP = 2.6
_KANA = re.compile(r"[ぁ-ゖァ-ヺー\s]+")
# What a column may hold side by side in the room of one letter.
_UPRIGHT = re.compile(r"[!-~！-～]")
_MAX_UPRIGHT = 4


class Letter(NamedTuple):
    """`text` starts with the space before the letter, if there is one."""

    text: str
    middle: complex
    width: float


@dataclass(slots=True, eq=False)
class Line:
    """A line, or a run of letters in one. One letter alone has no `direction`."""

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
        """From the first letter: how far along the line, and how far above a row or to the right of a column."""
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
        """The direction in which a letter at `point` would go on with this line, if it would."""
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
        """Add the run that follows, if it stands next in this line's direction."""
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
    """The lines that runs make. The runs stay as they are."""
    lines: list[Line] = []
    for run in runs:
        copy = Line(run.letters.copy(), run.size, run.direction)
        if not (lines and lines[-1].try_append(copy)):
            lines.append(copy)
    return lines


def is_kana_line(line: Line) -> bool:
    return _KANA.fullmatch(line.text) is not None


def usual_size(lines: Iterable[Line]) -> float:
    sizes: Counter[float] = Counter()
    for line in lines:
        sizes[round(line.size, 1)] += len(line.letters)
    return max(sizes, key=sizes.__getitem__, default=0)


class RunCollector(PDFTextDevice):  # type: ignore[misc]
    """Gathers letters into runs of one size, as a page is drawn."""

    def __init__(self, resources: Any, dropped: Dropped) -> None:
        super().__init__(resources)
        self._dropped = dropped
        self._glyphs: dict[tuple[Any, int], tuple[str, float, bool]] = {}
        self._drawn: list[str] = []
        self._runs: list[Line] = []
        self._space = ""
        self._is_upright = False
        # Letters that are lost in fonts of the kind that Japanese needs.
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
        """Whatever may be a dot of emphasis, a footnote's mark or upright digits gets a run of its own."""
        if not self._runs:
            return False
        run = self._runs[-1]
        last = run.letters[-1]
        if is_upright != self._is_upright or abs(run.size - size) >= 0.1 * size:
            return False
        # Bold type may be each letter drawn again.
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
        """Those of the page that was just drawn."""
        self._dropped.found_in_file("".join(self._drawn))
        runs, self._runs, self._drawn = self._runs, [], []
        return runs
