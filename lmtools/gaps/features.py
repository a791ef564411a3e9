"""The CRF's features as integers: surface/POS and POS at offsets -2 to 2, their pairs, and the last morae."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmtools.morphology.entries import Entry
from lmtools.morphology.morae import kana_reading, split_morae
from lmtools.morphology.words import START, Words
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array

REACH = 2
WINDOW = 2 * REACH + 1
# Every inventory starts with these: a value not seen in training, and the space outside a document.
UNSEEN, OUTSIDE = 0, 1
_RESERVED_NAMES = ["", "<outside>"]
# Where an entry's word, POS and morae stand in one integer, and their bits.
_FIELDS = ((0, 24), (24, 19), (43, 20))


def last_morae(entry: Entry, count: int) -> str:
    return "".join(split_morae(entry.reading or kana_reading(entry.surface))[-count:])


def _names(entry: Entry) -> tuple[str, str, str]:
    return f"{entry.surface}/{entry.pos}", entry.pos or entry.surface, last_morae(entry, 2) or "-"


@dataclass(frozen=True)
class Features:
    """Feature ids, with REACH places of OUTSIDE around each document. `places` has each word's index."""

    word: Array
    pos: Array
    mora: Array
    places: Array


@dataclass(frozen=True)
class Inventory:
    """The values that each kind of feature took in training. A value's id is its index."""

    words: list[str]
    pos: list[str]
    morae: list[str]

    @classmethod
    def of(cls, words: Words) -> "Inventory":
        used = [_names(words.entries[index]) for index in np.unique(words.ids).tolist()]
        return cls(*(_RESERVED_NAMES + sorted({names[kind] for names in used}) for kind in range(3)))

    @cached_property
    def _packed_ids(self) -> Memo[str, int]:
        numbers = [
            {name: at for at, name in enumerate(names)} for names in (self.words, self.pos, self.morae)
        ]

        def pack(line: str) -> int:
            ids = (
                known.get(name, UNSEEN)
                for known, name in zip(numbers, _names(Entry.parse(line)), strict=True)
            )
            return sum(value << shift for value, (shift, _) in zip(ids, _FIELDS, strict=True))

        return Memo(pack)

    def features(self, words: Words) -> Features:
        packed, starts = self._packed_ids.array(words.entries.lines), words.ids == START
        starts[:1] = True
        places = np.arange(len(words)) + REACH * np.cumsum(starts)
        entries = np.full(len(words) + REACH * (int(starts.sum()) + 1), len(packed))
        entries[places] = words.ids
        word, pos, mora = (
            np.append(packed >> shift & (1 << bits) - 1, OUTSIDE).astype(np.int32)[entries]
            for shift, bits in _FIELDS
        )
        return Features(word, pos, mora, places)


def pair_keys(ids: Array) -> Array:
    """One integer for each two neighbours."""
    return np.asarray(ids[:-1].astype(np.int64) << 32 | ids[1:])
