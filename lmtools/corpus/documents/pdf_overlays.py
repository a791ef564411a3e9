"""Removing what a PDF draws over or beside its lines: overprinted copies, ruby, dots of emphasis and footnote marks."""

import math
import re
from collections import defaultdict
from itertools import takewhile

from lmtools.corpus.documents.pdf_lines import DOTS, DOWN, RIGHT, SAME_PLACE, Letter, Line, joined_runs
from lmtools.corpus.dropped import COPIES, MARKS, RUBY, Dropped

EMPHASIS = "dots of emphasis"
# The largest font size of each kind of annotation, as a share of its line's.
_MAX_SIZE = {RUBY: 0.75, MARKS: 0.87, EMPHASIS: 1.1}
# In ems, from the middle of the line.
_MAX_DISTANCE = 1.2
_KANA = re.compile(r"[ぁ-ゖァ-ヺー\s]+")
_MARK = re.compile(r"[\d\s,，*＊∗⋆★☆†‡§¶)(\[\]（）［］〔〕※注–-]+")
_SIGN_OF_A_NOTE = re.compile("[*＊∗⋆†‡※]")
_TAKES_A_POWER = re.compile(r"(?:(?<![A-Za-z])[kcm]?[mｍ]|(?<![\d.])10)$")
_AS_POWER = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# Letters are hashed by x + y into cells of this size, so that copies are looked for only nearby.
_CELL_POINTS = 64


def without_copies(runs: list[Line], dropped: Dropped) -> list[Line]:
    """The runs without the copies that fake bold type or shadows: any start or end that a longer run draws too."""
    seen: defaultdict[tuple[str, int], list[tuple[complex, float]]] = defaultdict(list)

    def cell(point: complex) -> int:
        return math.floor((point.real + point.imag) / _CELL_POINTS)

    def is_copy(letter: Letter) -> bool:
        return any(
            abs(point - letter.middle) < SAME_PLACE * size and abs(size - run.size) < 0.1 * size
            for step in (-1, 0, 1)
            for point, size in seen.get((letter.text[-1], cell(letter.middle) + step), ())
        )

    for run in sorted(runs, key=lambda run: -len(run.letters)):
        start = len(list(takewhile(is_copy, run.letters)))
        end = len(run.letters) - len(list(takewhile(is_copy, reversed(run.letters[start:]))))
        if copies := run.letters[:start] + run.letters[end:]:
            dropped.add(COPIES, Line(copies, run.size).text)
            run.letters = run.letters[start:end]
        for letter in run.letters:
            seen[letter.text[-1], cell(letter.middle)].append((letter.middle, run.size))
    return [run for run in runs if run.letters]


def _possible_kind(run: Line, largest_size: float) -> str | None:
    text = run.text
    if not text.strip(f"{DOTS} \u3000"):
        return EMPHASIS
    kind = RUBY if _KANA.fullmatch(text) else MARKS if _MARK.fullmatch(text) else None
    return kind if kind and run.size < _MAX_SIZE[kind] * largest_size else None


def _distances(run: Line, line: Line, overhang: float) -> list[float]:
    """How many ems a run stands above a line (right of it, if vertical); empty unless it is alongside the line."""
    distances = []
    for direction in (line.direction,) if line.direction else (RIGHT, DOWN):
        unit = direction * line.size
        start, end = (run.first - line.first) / unit, (run.last - line.last) / unit
        length = ((line.last - line.first) / unit).real
        if end.real + length > -overhang and start.real < length + overhang:
            distances.append(start.imag)
    return distances


def _annotates(run: Line, kind: str, line: Line) -> bool:
    share = run.size / line.size
    if share >= _MAX_SIZE[kind]:
        return False
    if kind == MARKS:
        lowest = -0.3 if _SIGN_OF_A_NOTE.search(run.text) else 0.1
        return any(lowest < distance < 0.6 + share / 2 for distance in _distances(run, line, 1.6))
    # In vertical text, the comma of a horizontal font may be shifted sideways, where it looks like a dot.
    nearest = 0.7 if share > _MAX_SIZE[MARKS] and run.text == "、" else 0.25
    # Larger kana under a line are more often an item of a list.
    lowest = -_MAX_DISTANCE if kind == EMPHASIS or share < 0.55 else 0
    return any(lowest < each < _MAX_DISTANCE and abs(each) > nearest for each in _distances(run, line, 0.7))


def _stands_in_a_line(run: Line, lines: list[Line]) -> bool:
    """Whether a run is in line with text of its own size, as a bullet or the kana of a footnote are."""
    return any(
        line.direction and abs(distance) < 0.2
        for line in lines
        if run.has_size_of(line)
        for distance in _distances(run, line, 2.1)
    )


def without_annotations(runs: list[Line], dropped: Dropped) -> list[Line]:
    """The runs without ruby, dots of emphasis and footnote marks, told by their letters, size and position."""
    largest_size = max((run.size for run in runs), default=0)
    kinds = {run: _possible_kind(run, largest_size) for run in runs}
    for kind in _MAX_SIZE:
        candidates = [run for run in runs if kinds[run] == kind]
        lines = joined_runs(run for run in runs if not kinds[run]) if candidates else []
        for run in candidates:
            if not any(_annotates(run, kind, line) for line in lines) or _stands_in_a_line(run, lines):
                # The run is ordinary text, so annotations of the later kinds may stand beside it.
                kinds[run] = None
    kept: list[Line] = []
    for run, found in kinds.items():
        if not found:
            kept.append(run)
        elif run.text.isdecimal() and kept and _TAKES_A_POWER.search(kept[-1].text):
            run.letters = [each._replace(text=each.text.translate(_AS_POWER)) for each in run.letters]
            kept.append(run)
        else:
            dropped.add(found, run.text)
    return kept
