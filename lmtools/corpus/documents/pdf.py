"""PDF: from the lines of its pages back to paragraphs, without page heads and numbers."""

import io
import re
from collections import Counter
from typing import NamedTuple

from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdfinterp import PDFPageInterpreter, PDFResourceManager
from pdfminer.pdfpage import PDFPage

from lmtools.corpus.documents import prose
from lmtools.corpus.documents.pdf_lines import Line, LineCollector, usual_size
from lmtools.corpus.dropped import NAVIGATION, Dropped
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.written.cleaning import cleaned

_MARGIN_SHARE = 0.15
# In letters.
_SHORTEST_FULL_LINE = 10
_SHORTEST_AT_A_COLUMNS_END = 16
_NEXT_ROW = 4
_RAGGED_EDGE = 2.5
_PAGE_NUMBER = re.compile(r"[-–—ー\s(（]*(?:\d+(?:\s*/\s*\d+)?|[ivx]+)[-–—ー\s)）]*(?:ページ|頁)?")
_CONTENTS = re.compile(r"(?:[.．・…] ?){6,}\s*\d+\s*$")
_SPACE_BESIDE_JAPANESE = re.compile(r" +(?=[^\x00-\x7f])| (?<=[^\x00-\x7f] ) *")
_SIGNS = "=<>^∀-⋿←-⇿\U0001d400-\U0001d7ff"
# What stands between Japanese words.
_FOREIGN_RUN = re.compile(f"[ -~α-ωΑ-Ω−′·×{_SIGNS}]+")
_OF_A_FORMULA = re.compile(f"[\U0001d400-\U0001d7ff]|.[{_SIGNS}].")


class _Page(NamedTuple):
    lines: list[Line]
    height: float

    @property
    def in_margins(self) -> list[Line]:
        low, high = _MARGIN_SHARE * self.height, (1 - _MARGIN_SHARE) * self.height
        return [line for line in self.lines if not line.is_vertical and not low < line.last.imag < high]


def _pages(content: bytes, dropped: Dropped) -> list[_Page]:
    resources = PDFResourceManager()
    collector = LineCollector(resources, dropped)
    interpreter = PDFPageInterpreter(resources, collector)
    pages = []
    try:
        for page in PDFPage.get_pages(io.BytesIO(content)):
            interpreter.process_page(page)
            left, bottom, right, top = page.mediabox
            pages.append(
                _Page(collector.take_lines(), abs(right - left if page.rotate % 180 else top - bottom))
            )
    except PDFEncryptionError:
        raise prose.Unreadable("is encrypted; save a copy without its password") from None
    if not pages:
        raise ValueError("it has no pages")
    return pages


def _without_heads(pages: list[_Page], dropped: Dropped) -> list[Line]:
    """A page's head or foot stands in its margin, and is its number, is beside that, or comes again."""

    def key(line: Line) -> tuple[str, int]:
        return re.sub(r"[\d\s]", "", line.text), round(line.last.imag / 4)

    repeats = Counter(each for page in pages for each in set(map(key, page.in_margins)))
    body_size = usual_size(line for page in pages for line in page.lines)
    kept = []
    for page in pages:
        numbers = [line.last.imag for line in page.in_margins if _PAGE_NUMBER.fullmatch(line.text)]
        heads = set()
        for line in page.in_margins:
            # A few slides may share a title.
            comes_again = repeats[key(line)] > (1 if line.size < 1.2 * body_size else max(2, len(pages) / 2))
            is_by_number = any(abs(line.last.imag - height) < line.size / 2 for height in numbers)
            if comes_again or (is_by_number and "。" not in line.text):
                heads.add(id(line))
        for line in page.lines:
            if id(line) in heads or _CONTENTS.search(line.text):
                dropped.add(NAVIGATION, line.text)
            else:
                kept.append(line)
    return kept


def _runs_on(lines: list[Line], place: int) -> bool:
    """Whether a line was broken at the edge of its column, so that the next goes on with its sentence."""
    line, following = lines[place : place + 2]
    if not line.has_size_of(following) or prose.BULLET.match(following.text):
        return False
    if line.text.rstrip().endswith(("、", "，")) or prose.STARTS_NO_SENTENCE.match(following.text):
        return True
    start, end = line.span
    nearby = [other.span for other in lines[max(place - 3, 0) : place + 4] if line.has_size_of(other)]
    edge = max(other_end for other_start, other_end in nearby if other_start <= max(start, end))
    is_below = abs(following.first - line.first) < _NEXT_ROW * line.size
    shortest = _SHORTEST_FULL_LINE if is_below else _SHORTEST_AT_A_COLUMNS_END
    return end - start >= shortest * line.size and end >= edge - _RAGGED_EDGE * line.size


def prose_of(content: bytes, dropped: Dropped) -> str:
    pages = _pages(content, dropped)
    lines = _without_heads(pages, dropped)
    if not lines:
        raise prose.NoText(
            "has no text layer that can be read, as with a scan or a figure; run OCR on it first"
        )
    dropped.add(prose.BLANK_PAGES, items=sum(not page.lines for page in pages))
    pieces = [lines[0].text]
    for place, following in enumerate(lines[1:]):
        pieces += ["\n" if _runs_on(lines, place) else "\u2029", following.text]
    paragraphs = prose.unwrapped("".join(pieces)).split("\u2029")
    # Latin letters alone are as likely to be a piece of a formula, a figure or code.
    kept = list(filter(JAPANESE.search, paragraphs))
    if not kept:
        raise prose.NoText("has no Japanese in its text layer; if its pages show some, run OCR on it first")
    dropped.add(prose.FOREIGN, items=len(paragraphs) - len(kept))
    text = "\n".join(kept)
    text = _FOREIGN_RUN.sub(
        lambda run: prose.formula(run[0], dropped) if _OF_A_FORMULA.search(run[0]) else run[0], text
    )
    # A section's number is known by its space, and justified type has others inside words.
    return _SPACE_BESIDE_JAPANESE.sub("", cleaned(f"\n{text}", [prose.SECTION_NUMBERS], dropped))
