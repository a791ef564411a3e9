"""Removing a PDF's running heads, page numbers and table of contents."""

import re
from collections import Counter
from typing import NamedTuple

from lmtools.corpus.documents.pdf_lines import DOWN, Line, Page, usual_size
from lmtools.corpus.dropped import NAVIGATION, Dropped

# Widths as shares of the page. Body text reaches into the margin, but seldom into the outer margin.
_MARGIN = 0.15
_OUTER_MARGIN = 0.08
_NUMBER = r"(?:\d+(?:\s*/\s*\d+)?|[ivx]+|[〇一二三四五六七八九十百]+)"
_PAGE_NUMBER = re.compile(rf"[-–—―－ー\s(（]*{_NUMBER}[-–—―－ー\s)）]*(?:ページ|頁)?")
_CHANGES_BY_PAGE = re.compile(rf"^{_NUMBER}\s|\s{_NUMBER}$|[\d\s]")
_CONTENTS = re.compile(
    rf"(?:(?:[.．・･·]\s?){{6}}|(?:[…‥⋯]\s?){{3}})\s*(?:[pP]\.? ?)?[(（]?{_NUMBER}[)）]?(?:ページ|頁)?$"
)


class _MarginLine(NamedTuple):
    """A line in a margin of the page: at a side, or else at the top or bottom.

    `level` is its x if it is at a side, else its y. `depth` is its distance from the edge, as a share of the page.
    """

    line: Line
    is_at_side: bool
    level: float
    depth: float

    def is_outside(self, other: "_MarginLine") -> bool:
        distance = abs(self.level - other.level) / other.line.size
        return self.is_at_side == other.is_at_side and self.depth < other.depth and 0.5 < distance < 4

    @property
    def key(self) -> tuple[str, int | None]:
        # A head at the side changes sides from page to page.
        return _CHANGES_BY_PAGE.sub("", self.line.text), None if self.is_at_side else round(self.level / 4)


def _margin_lines(page: Page) -> list[_MarginLine]:
    found = []
    for line in page.lines:
        is_vertical = line.direction in (DOWN, -DOWN)
        places = [] if is_vertical else [(False, line.last.imag, page.height)]
        if is_vertical or len(line.letters) == 1:
            places.append((True, line.last.real, page.width))
        for is_at_side, level, extent in places:
            if min(level, extent - level) < _MARGIN * extent:
                found.append(_MarginLine(line, is_at_side, level, min(level, extent - level) / (extent or 1)))
                break
    return found


def without_navigation(pages: list[Page], dropped: Dropped) -> list[Page]:
    """The pages without running heads, page numbers and the lines of a table of contents.

    A head is a line in a margin that recurs, stands beside the page number, or is small and near the edge.
    """
    margin_lines = list(map(_margin_lines, pages))
    repeats = Counter(key for on_page in margin_lines for key in {each.key for each in on_page})
    body_size = usual_size(line for page in pages for line in page.lines)
    kept = []
    for page, on_page in zip(pages, margin_lines, strict=True):
        numbers = [each for each in on_page if _PAGE_NUMBER.fullmatch(each.line.text)]
        # A number with other lines outside it belongs to a table.
        numbers = [number for number in numbers if not any(each.is_outside(number) for each in on_page)]
        is_vertical_page = (
            sum(len(line.letters) * (1 if line.direction == DOWN else -1) for line in page.lines) > 0
        )
        navigation = set()
        for each in on_page:
            line = each.line
            is_sentence = "。" in line.text
            # A few slides may share a title, and a few pages the end of a sentence.
            may_recur = line.size >= 1.2 * body_size or is_sentence
            is_repeated = repeats[each.key] > (max(2, len(pages) / 2) if may_recur else 1)
            is_by_number = any(
                number.is_at_side == each.is_at_side
                and abs(number.level - each.level) < line.size / 2
                and line.size < 1.3 * number.line.size
                for number in numbers
            )
            largest_apart = 0.9 if each.is_at_side else 1.6 if is_vertical_page else 0
            is_set_apart = each.depth < _OUTER_MARGIN and line.size < largest_apart * body_size
            if (
                is_repeated
                or _PAGE_NUMBER.fullmatch(line.text)
                or ((is_by_number or is_set_apart) and not is_sentence)
            ):
                navigation.add(line)
        navigation.update(line for line in page.lines if _CONTENTS.search(line.text[-40:]))
        for line in navigation:
            dropped.add(NAVIGATION, line.text)
        kept.append(page._replace(lines=[line for line in page.lines if line not in navigation]))
    return kept
