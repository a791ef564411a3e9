"""A file's text as pieces, such as the lines of its cues, and edits that span several pieces."""

import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, takewhile
from typing import NamedTuple

_LETTER = re.compile(r"[^\W_]")


class Piece(NamedTuple):
    """A run of speech at offset `start` in a file. `place` is its time, id or line, as the user is shown it.

    `separator` joins it to the next piece: nothing, a space, or a newline where an utterance ends.
    """

    text: str
    start: int
    place: str
    separator: str


class Edit(NamedTuple):
    """`new` takes the place of `text[start:stop]`."""

    start: int
    stop: int
    new: str


def edited(text: str, edits: Iterable[Edit]) -> str:
    """The text with the edits applied. They must not overlap."""
    parts, copied_up_to = [], 0
    for start, stop, new in sorted(edits):
        parts += [text[copied_up_to:start], new]
        copied_up_to = stop
    return "".join([*parts, text[copied_up_to:]])


def _common_prefix_length(one: str, other: str) -> int:
    return sum(1 for _ in takewhile(bool, map(str.__eq__, one, other)))


def _trimmed(edit: Edit, old: str) -> Edit:
    """The edit without the prefix and suffix that old and new share, provided that neither becomes empty."""
    head = _common_prefix_length(old[:-1], edit.new[:-1])
    tail = _common_prefix_length(old[:head:-1], edit.new[:head:-1])
    if not _LETTER.search(old, head, len(old) - tail):
        return edit
    return Edit(edit.start + head, edit.stop - tail, edit.new[head : len(edit.new) - tail])


class JoinedText:
    """Pieces joined into one `text`. `starts` has each piece's offset in it."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self.pieces = pieces
        self.text = "".join(piece.text + piece.separator for piece in pieces)
        self.starts = list(accumulate((len(piece.text + piece.separator) for piece in pieces), initial=0))

    def piece_at(self, offset: int) -> int:
        return bisect_right(self.starts, offset) - 1

    def parts_of(self, edit: Edit) -> dict[int, Edit]:
        """For each piece that the edit touches, the removal of that part, at offsets in the whole text."""
        parts = {}
        for number in range(self.piece_at(edit.start), self.piece_at(edit.stop - 1) + 1):
            start, stop = self.starts[number], self.starts[number] + len(self.pieces[number].text)
            if max(start, edit.start) < min(stop, edit.stop):
                parts[number] = Edit(max(start, edit.start), min(stop, edit.stop), "")
        return parts

    def split_by_piece(self, edits: Iterable[Edit]) -> Iterator[Edit]:
        """Split edits so that each lies in one piece. A new word goes whole to the piece that had most of the old.

        No piece is left empty, since a blank line would end a cue: such pieces divide the word among them.
        """
        removed: dict[int, int] = defaultdict(int)
        for edit in edits:
            if len(self.parts_of(edit)) > 1:
                edit = _trimmed(edit, self.text[edit.start : edit.stop])
            parts = self.parts_of(edit)
            sizes = {number: part.stop - part.start for number, part in parts.items()}
            emptied = [
                number for number in parts if removed[number] + sizes[number] == len(self.pieces[number].text)
            ]
            receivers = emptied or [max(sizes, key=sizes.__getitem__)]
            cuts = [-(-len(edit.new) * rank // len(receivers)) for rank in range(len(receivers) + 1)]
            shares = {number: edit.new[cuts[rank] : cuts[rank + 1]] for rank, number in enumerate(receivers)}
            for number, part in parts.items():
                removed[number] += sizes[number] - len(shares.get(number, ""))
                yield part._replace(new=shares.get(number, ""))

    def within_pieces(self, edits: Iterable[Edit]) -> dict[int, list[Edit]]:
        """The edits of `split_by_piece` by the index of their piece, at offsets in that piece."""
        by_piece = defaultdict(list)
        for start, stop, new in self.split_by_piece(edits):
            number = self.piece_at(start)
            by_piece[number].append(Edit(start - self.starts[number], stop - self.starts[number], new))
        return by_piece

    def transferred(self, edits: Iterable[Edit], other: "JoinedText") -> list[Edit] | None:
        """The same edits in another copy of the text, whatever its spaces and signs. None if its letters differ."""
        if _LETTER.findall(self.text) != _LETTER.findall(other.text):
            return None
        here, there = ([letter.start() for letter in _LETTER.finditer(copy.text)] for copy in (self, other))
        spans = ((bisect_left(here, start), bisect_left(here, stop), new) for start, stop, new in edits)
        return [Edit(there[first], there[stop - 1] + 1, new) for first, stop, new in spans if first < stop]
