"""Counts of what a reader leaves out of a file: items and Japanese letters, by reason."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.typing import NDArray

from lmtools.corpus.normalise import JAPANESE
from lmtools.runtime.lazy_regex import lazy_regex

CODE = "code blocks"
COMMANDS = "commands"
COMMENTS = "labels and comments"
CONTROLS = "scripts, styles and controls"
COPIES = "text that is drawn or stored twice"
DISPLAYED_MATHS = "displayed formulas"
FRONT_MATTER = "front matter"
HIDDEN = "hidden or deleted text"
INLINE = "formulas and code inside sentences, now <unk>"
MARKS = "footnote marks"
MARKUP = "link targets, alt texts and other markup"
NAVIGATION = "navigation, page heads and numbers"
OTHER_TIERS = "segments of other tiers or speakers"
OUTSIDE_MAIN = "text outside the page's <main>"
REPEATS = "captions shown again"
RUBY = "ruby"
UNEXPLAINED = "text that the parser passed over"

# Any Japanese dropped for these reasons counts towards a warning. For the others, such as code and menus, Japanese
# is usual, and only whole sentences count.
_ALWAYS_A_LOSS = (COMMANDS, COMMENTS, DISPLAYED_MATHS, HIDDEN, UNEXPLAINED)
# The user chose the tiers or was told of the choice, and what is repeated has been read once.
_NEVER_A_LOSS = (COPIES, OTHER_TIERS, REPEATS)
# Thresholds for a warning. A share is of the letters lost plus the letters read.
_MIN_LETTERS = 40
_LARGE_SHARE_FOR_AN_ITEM = 0.2
_LARGE_SHARE_FOR_A_REASON = 0.4

_JAPANESE_RUN = lazy_regex(f"{JAPANESE.pattern}+")
_SHORTEST_FOR_NUMPY = 300
# Comments, strings and settings have one of these signs before their Japanese, or an indented star.
_CODE_BEFORE_JAPANESE = lazy_regex(rf"""(?: +\*|--|(?:(?!{JAPANESE.pattern}).)*?(?:[#"'=:;%{{]|//|/\*))""")
_FULL_STOP = re.compile("[。．]")
_EXCERPT = lazy_regex(f"{JAPANESE.pattern}.{{0,14}}")


@cache
def _is_japanese() -> NDArray[np.bool_]:
    """For each UTF-16 code unit, whether it is a Japanese letter."""
    table = np.zeros(1 << 16, bool)
    units = np.arange(len(table), dtype="<u4").tobytes().decode("utf-32-le", "surrogatepass")
    for run in _JAPANESE_RUN.finditer(units):
        table[run.start() : run.end()] = True
    return table


def count_letters(text: str) -> int:
    """The number of kana and kanji.

    >>> count_letters("NHKのデータ、3件")
    5
    """
    if text.isascii():
        return 0
    if len(text) < _SHORTEST_FOR_NUMPY:
        return sum(map(len, _JAPANESE_RUN.findall(text)))
    units = np.frombuffer(text.encode("utf-16-le", "surrogatepass"), np.uint16)
    return int(np.count_nonzero(_is_japanese().take(units)))


def sentences_in(text: str) -> str:
    """The lines that have a Japanese full stop, and do not look like a comment or a string in source code."""
    if not _FULL_STOP.search(text):
        return ""
    lines = filter(_FULL_STOP.search, text.splitlines())
    return "\n".join(line for line in lines if not _CODE_BEFORE_JAPANESE.match(line))


@dataclass
class _Loss:
    """Dropped text that may be prose: its letters in all, and the letters and first words of its largest item."""

    letters: int = 0
    largest: int = 0
    excerpt: str = ""

    def add(self, other: "_Loss") -> None:
        self.letters += other.letters
        if other.largest > self.largest:
            self.largest, self.excerpt = other.largest, other.excerpt


@dataclass
class Dropped:
    """What has been left out of one file, by reason. Only document readers fill in `letters_in_file`."""

    items: Counter[str] = field(default_factory=Counter)
    letters: Counter[str] = field(default_factory=Counter)
    letters_in_file: int = 0
    _losses: dict[str, _Loss] = field(default_factory=dict)

    def add(self, reason: str, text: str = "", items: int = 1) -> None:
        self.items[reason] += items
        letters = count_letters(text)
        if not letters:
            return
        self.letters[reason] += letters
        if reason not in _NEVER_A_LOSS:
            lost = text if reason in _ALWAYS_A_LOSS else sentences_in(text)
            excerpt = _EXCERPT.search(lost)
            if excerpt:
                size = count_letters(lost)
                self._losses.setdefault(reason, _Loss()).add(_Loss(size, size, excerpt[0].strip()))

    def add_replaced(self, reason: str, text: str, replacement: str) -> None:
        """Count an item that is replaced. Letters that `replacement` keeps, such as the base of ruby, are not lost."""
        kept = count_letters(replacement)
        if kept:
            self.items[reason] += 1
            self.letters[reason] += max(count_letters(text) - kept, 0)
        else:
            self.add(reason, text)

    def count_file_letters(self, text: str) -> None:
        """Add a part of the file's raw text, before anything is dropped from it, to `letters_in_file`."""
        self.letters_in_file += count_letters(text)

    def balance(self, kept: str) -> None:
        """Count as `UNEXPLAINED` the file's letters that are neither in `kept` nor dropped for a known reason."""
        missing = self.letters_in_file - count_letters(kept) - self.letters.total()
        if missing > 0:
            self.items[UNEXPLAINED] += 1
            self.letters[UNEXPLAINED] += missing
            self._losses[UNEXPLAINED] = _Loss(missing, missing)

    def update(self, other: "Dropped") -> None:
        self.items.update(other.items)
        self.letters.update(other.letters)
        self.letters_in_file += other.letters_in_file
        for reason, loss in other._losses.items():
            self._losses.setdefault(reason, _Loss()).add(loss)

    def warnings(self, letters_read: int) -> list[str]:
        """A message for each reason under which a large share of the file's prose was left out."""
        messages = []
        for reason, loss in self._losses.items():
            whole = letters_read + loss.letters
            if loss.letters >= _MIN_LETTERS and (
                loss.largest >= _LARGE_SHARE_FOR_AN_ITEM * whole
                or loss.letters >= _LARGE_SHARE_FOR_A_REASON * whole
            ):
                start = f" (the largest part starts at 「{loss.excerpt}」)" if loss.excerpt else ""
                messages.append(
                    f"{loss.letters / whole:.0%} of its Japanese ({loss.letters:,} letters) is left out as "
                    f"{reason}{start}; if that is prose, mend the file there, or save its text by itself"
                )
        return messages
