"""Word types. A shard's list of them is kept as one string, and parsed into objects only where that is needed."""

import re
from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple, get_args

from lmtools.runtime.memo import Memo
from lmtools.settings import Unit
from lmtools.symbols import BOS, FILLER_POS, FILLER_SUFFIX, MARKERS, UNK

# Stands between the fields of an entry. It is white space, so no word holds it.
FIELD_END = "\x1f"
_DETAILS_START = "\x1e"
# In `details`, precedes the original text for which the entry is only a placeholder.
VERBATIM = "\x02"
WITH_POS = re.compile(r"(.+)\+[^+]*[詞辞号]")


class GrammarFields(NamedTuple):
    """UniDic's second and third POS, conjugation type and form, the base form as spelled, and the lemma."""

    kind: str = ""
    subkind: str = ""
    conjugation: str = ""
    form: str = ""
    base: str = ""
    lemma: str = ""


class Entry(NamedTuple):
    """A word type. `reading` is UniDic's pronunciation in katakana; it and `pos` are empty if unknown.

    `details` holds the fields of `GrammarFields`, with commas between.
    """

    surface: str
    pos: str = ""
    reading: str = ""
    details: str = ""

    @classmethod
    def parse(cls, line: str) -> "Entry":
        return cls(*line.replace(_DETAILS_START, FIELD_END).split(FIELD_END))

    @property
    def grammar(self) -> GrammarFields:
        return GrammarFields(*self.details.split(",", len(GrammarFields._fields) - 1))

    def written_as(self, written: str) -> "Entry":
        """A copy with the text's own spelling as its base form; if VERBATIM, as its lemma, which may hold commas."""
        field = "lemma" if written.startswith(VERBATIM) else "base"
        return self._replace(details=",".join(self.grammar._replace(**{field: written})))

    @property
    def as_written(self) -> str:
        return self.details.partition(VERBATIM)[2] if VERBATIM in self.details else self.surface

    @property
    def line(self) -> str:
        if not self.pos and not self.reading:
            return self.surface
        line = FIELD_END.join(self[:3])
        return line + _DETAILS_START + self.details if self.details else line


START_ENTRY = Entry(BOS)
UNKNOWN_ENTRY = Entry(UNK)


def spell(entry: Entry, unit: Unit) -> str:
    """The word as a language model spells it. For the unit "char", `characters_of` then splits it."""
    if entry.pos == FILLER_POS:
        return entry.surface + FILLER_SUFFIX
    return f"{entry.surface}+{entry.pos}" if unit == "pos" and entry.pos else entry.surface


def characters_of(word: str) -> list[str]:
    """The tokens of a word under the unit "char", without its POS or filler tag.

    >>> characters_of("えー+F"), characters_of("子犬+名詞"), characters_of("<unk>"), characters_of("C++")
    (['え', 'ー'], ['子', '犬'], ['<unk>'], ['C', '+', '+'])
    """
    if word in MARKERS:
        return [word]
    tagged = WITH_POS.fullmatch(word)
    if tagged:
        return list(tagged[1])
    return list(word.removesuffix(FILLER_SUFFIX) or word)


def _spell_line(unit: Unit, line: str) -> str:
    return spell(Entry.parse(line), unit)


_PARSED: Memo[str, Entry] = Memo(Entry.parse)
_SPELLED: dict[Unit, Memo[str, str]] = {unit: Memo(partial(_spell_line, unit)) for unit in get_args(Unit)}


class Entries(Sequence[Entry]):
    """The word types of a shard, by id. `text` has an entry on each line."""

    def __init__(self, text: str) -> None:
        self.text = text

    @classmethod
    def of(cls, entries: Sequence[Entry]) -> "Entries":
        return cls("\n".join([entry.line for entry in entries]))

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _size(self) -> int:
        return self.text.count("\n") + 1

    def __len__(self) -> int:
        return self._size

    def __getitem__(self, index: Any) -> Any:
        return _PARSED[self.lines[index]]

    def __iter__(self) -> Iterator[Entry]:
        return map(_PARSED.__getitem__, self.lines)

    @property
    def has_fillers(self) -> bool:
        return f"{FIELD_END}{FILLER_POS}{FIELD_END}" in self.text

    @property
    def has_bare_words(self) -> bool:
        """Whether any entry but the start has no POS."""
        return self.text.count(FIELD_END) < 2 * (len(self) - 1)

    def spellings(self, unit: Unit) -> list[str]:
        return _SPELLED[unit].each(self.lines) if FIELD_END in self.text else self.lines
