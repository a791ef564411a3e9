"""Joining a PDF's lines into paragraphs. Distances are in ems, and a pitch is the distance from line to line."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from lmtools.corpus.documents import prose
from lmtools.corpus.documents.pdf_lines import DOWN, Line, Page
from lmtools.corpus.normalise import JAPANESE

NOTE_LABEL = r"(?:[*＊∗⋆†‡※]|注) ?\d{1,3}[)）]?"
_ASIDE = re.compile(rf"{NOTE_LABEL}|[図表] ?\d[\d.-]*[:：\s]+[^\sぁ-ゖ]")
_ITEM = re.compile(
    rf"{prose.BULLET.pattern}|{NOTE_LABEL}|\[\d+\] +[^\sぁ-ゖ]|[→⇒➤➔▷★☆◎〇]\D"
    r"|(?:第?[\d一二三四五六七八九十百]+[章節条]?(?:の[\d一二三四五六七八九十]+)*|[ア-ン])\u3000"
)
# Hiragana at the start of a line are the rest of a word or a particle, unless they are one of these openings.
_STARTS_MID_PHRASE = re.compile(
    "(?![こそど](?:の|れ|こ|う|ちら|んな)|[おご][一-鿿]|ま[ずたと]|な[ぜお]|はじめ|おわり|すべて|さらに|しかし|ただし"
    "|つまり|あなた|みんな|いつ|よく|もっと|もし|でも|だから)[ぁ-ゖ]"
)
_ENDS_IN_PARTICLE = re.compile(r"[^ぁ-ゖ][はがをにのとでもへや]$")
_PUNCTUATION = re.compile("[、。，．]|[^\x00-\x7f][,.]")
_FULL_STOP = re.compile(r"(?:[。．！？]|[^\x00-\x7f]\.)[」）)]?$")
_INSIDE_A_NUMBER = re.compile(rf"(?<={JAPANESE.pattern})( ?\d+)\n(?=\d+ ?{JAPANESE.pattern})")
_MARGIN_SHARE = 0.15
_NEXT_ROW = 4
_SAME_EDGE = 1.1
_RAGGED_EDGE = 2.5
_PARAGRAPH_GAP = 0.75
_ITEM_GAP = 0.2
_WIDEST_PITCH_IN_AN_ITEM = 2.2
_SHORTEST_IN_A_BLOCK = 4
_SHORTEST_FULL_LINE = 10
_SHORTEST_AT_A_COLUMNS_END = 16
_NEARBY_LINES = 3
_MAX_LINES_OF_AN_ASIDE = 200


@dataclass(slots=True)
class _Row:
    """A horizontal or vertical line, with the facts that show whether it was wrapped."""

    line: Line
    text: str
    page: int
    has_punctuation: bool
    reaches_margin: bool

    @classmethod
    def of(cls, line: Line, page: Page, number: int) -> "_Row":
        text, end = line.text, line.last
        room, extent = (
            (end.imag, page.height) if line.direction == DOWN else (page.width - end.real, page.width)
        )
        return cls(line, text, number, bool(_PUNCTUATION.search(text)), room < _MARGIN_SHARE * extent)

    @property
    def length(self) -> float:
        return self.line.offset(self.line.last).real + 1

    def pitch_to(self, other: "_Row") -> float | None:
        """The pitch to `other` if that could be the next row of the same column, else None."""
        start, end = self.line.offset(other.line.first), self.line.offset(other.line.last)
        is_next = other.page == self.page and 0.5 < -start.imag < _NEXT_ROW
        return -start.imag if is_next and start.real < self.length and end.real > -_NEXT_ROW else None

    def is_set_like(self, other: "_Row") -> bool:
        directions = {self.line.direction, other.line.direction} - {None}
        return len(directions) < 2 and self.line.has_size_of(other.line)


def _block(rows: list[_Row], index: int, widest_pitch: float) -> list[_Row]:
    """The row at `index`, with the few rows of the same column and font size just before and after it."""

    def are_close(upper: _Row, lower: _Row) -> bool:
        return upper.is_set_like(lower) and (upper.pitch_to(lower) or math.inf) <= widest_pitch

    first = last = index
    while first > max(index - _NEARBY_LINES, 0) and are_close(rows[first - 1], rows[first]):
        first -= 1
    while last < min(index + _NEARBY_LINES, len(rows) - 1) and are_close(rows[last], rows[last + 1]):
        last += 1
    return rows[first : last + 1]


def _following(rows: list[_Row], index: int) -> int | None:
    """The index of the row that may continue the one at `index`, skipping footnotes, tables and captions."""
    row = rows[index]
    in_aside = False
    for ahead in range(index + 1, min(index + _MAX_LINES_OF_AN_ASIDE, len(rows))):
        other = rows[ahead]
        if other.page > row.page + 1:
            break
        if not row.is_set_like(other):
            if other.line.size > 1.1 * row.line.size or _FULL_STOP.search(row.text):
                break
            in_aside = False
        elif _ASIDE.match(other.text) and not (ahead == index + 1 and (row.pitch_to(other) or math.inf) < 2):
            in_aside = True
        elif not (
            in_aside and rows[ahead - 1].pitch_to(other) and not _FULL_STOP.search(rows[ahead - 1].text)
        ):
            return ahead
    return None


def _is_wrapped(rows: list[_Row], index: int, ahead: int, ends_in_prose: bool) -> bool:
    """Whether the row at `index` was wrapped at the edge of its column, and continues in the row at `ahead`.

    `ends_in_prose` says whether that later row, or one that continues it, has punctuation.
    """
    row, following = rows[index], rows[ahead]
    if _ITEM.match(following.text) or (row.text.endswith(".") and not JAPANESE.search(row.text)):
        return False
    is_next = ahead == index + 1
    if is_next and (row.text.endswith(("、", "，")) or prose.STARTS_NO_SENTENCE.match(following.text)):
        return True
    pitch = row.pitch_to(following) if is_next else None
    block = _block(rows, index, pitch + _PARAGRAPH_GAP if pitch else _NEXT_ROW)
    others = [other for other in block if other is not row]
    overhangs = [row.line.offset(other.line.last).real + 1 - row.length for other in others]
    if max(overhangs, default=0) > _RAGGED_EDGE or row.length <= _SHORTEST_IN_A_BLOCK:
        return False
    # The first row of a column is also compared with the last of the column before, which may be the only full one.
    if index and block[0] is row and row.is_set_like(rows[index - 1]):
        overhangs.append(rows[index - 1].length - row.length)
    shares_edge = any(abs(overhang) < _SAME_EDGE for overhang in overhangs)
    is_mid_phrase = bool(_STARTS_MID_PHRASE.match(following.text) or _ENDS_IN_PARTICLE.search(row.text))
    if pitch is None:
        if row.length > _SHORTEST_AT_A_COLUMNS_END and not _ASIDE.match(row.text):
            is_full = shares_edge or row.reaches_margin or is_mid_phrase
            return row.has_punctuation or (is_full and ends_in_prose)
        # Labels and cells may line up by chance, but they do not end as a sentence does.
        return shares_edge and ends_in_prose
    is_prose = ends_in_prose or row.has_punctuation
    is_tight = pitch < _WIDEST_PITCH_IN_AN_ITEM
    if not (is_tight or (is_prose and (shares_edge or row.reaches_margin or is_mid_phrase))):
        return False
    if is_mid_phrase:
        return True
    pitches = [upper.pitch_to(lower) or pitch for upper, lower in pairwise(block)] or [pitch]
    if pitch > min(pitches) + _PARAGRAPH_GAP:
        return False
    if row.length <= _SHORTEST_FULL_LINE:
        return shares_edge and ends_in_prose
    if is_prose or (shares_edge and any(other.has_punctuation for other in others)):
        return True
    # The longest item of a list also fills its block, so a full row needs further evidence that it was wrapped.
    hangs = bool(_ITEM.match(row.text)) and 0.3 < row.line.offset(following.line.first).real < _RAGGED_EDGE
    is_longer = row.line.offset(following.line.last).real + 0.4 < row.length
    return is_longer and (hangs or row.reaches_margin or pitch < max(pitches) - _ITEM_GAP)


def paragraphs(pages: list[Page]) -> Iterator[str]:
    """The text of each paragraph. A footnote that interrupts a paragraph comes after it."""
    rows = [_Row.of(line, page, number) for number, page in enumerate(pages) for line in page.lines]
    next_of: dict[int, int] = {}
    ends_in_prose = [row.has_punctuation for row in rows]
    taken = set()
    for index in reversed(range(len(rows))):
        ahead = _following(rows, index)
        if ahead and ahead not in taken and _is_wrapped(rows, index, ahead, ends_in_prose[ahead]):
            next_of[index] = ahead
            taken.add(ahead)
            ends_in_prose[index] |= ends_in_prose[ahead]
    for start in sorted(set(range(len(rows))) - taken):
        indices = [start]
        while indices[-1] in next_of:
            indices.append(next_of[indices[-1]])
        yield prose.unwrapped(_INSIDE_A_NUMBER.sub(r"\1", "\n".join(rows[index].text for index in indices)))
