"""The CRF's features as integers: surface/POS and POS at offsets -2 to 2, their pairs, and the last morae."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lmtools.morphology.entries import Entry
from lmtools.morphology.morae import kana_reading, split_morae
from lmtools.morphology.words import START, Words
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import Array

# The features of a gap look at this many words on each side of the word before it.
REACH = 2
WINDOW = 2 * REACH + 1
# Every inventory starts with these: a value not seen in training, and the space outside a document.
UNSEEN, OUTSIDE = 0, 1
_RESERVED_NAMES = ["", "<outside>"]
# The shift and the width in bits of an entry's word, POS and mora ids, when they are packed into one integer.
_FIELDS = ((0, 24), (24, 19), (43, 20))


def last_morae(entry: Entry, count: int) -> str:
    """The last `count` morae of an entry's reading, or of its spelling if it has none."""
    morae = split_morae(entry.reading or kana_reading(entry.surface))
    return "".join(morae[-count:])


def _names(entry: Entry) -> tuple[str, str, str]:
    """The values of an entry's three features: its word, its POS and its last two morae."""
    word = f"{entry.surface}/{entry.pos}"
    pos = entry.pos or entry.surface
    morae = last_morae(entry, 2) or "-"
    return word, pos, morae


def _numbered(names: list[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


@dataclass(frozen=True)
class Features:
    """The feature ids at each place of a text, in which REACH places of OUTSIDE surround each document.

    `places` (words,) has the place of each real word in the three other arrays.
    """

    word: Array
    pos: Array
    mora: Array
    places: Array


@dataclass(frozen=True)
class FeatureVocabulary:
    """The values that each kind of feature took in training. A value's id is its index."""

    words: list[str]
    pos: list[str]
    morae: list[str]

    @classmethod
    def of(cls, words: Words) -> "FeatureVocabulary":
        used = [_names(words.entries[index]) for index in np.flatnonzero(np.bincount(words.ids)).tolist()]
        return cls(
            words=_RESERVED_NAMES + sorted({word for word, _, _ in used}),
            pos=_RESERVED_NAMES + sorted({pos for _, pos, _ in used}),
            morae=_RESERVED_NAMES + sorted({morae for _, _, morae in used}),
        )

    def extended(self, words: Words) -> "FeatureVocabulary":
        """This inventory with the new values of more training text at its end, so that every id stays."""
        more = FeatureVocabulary.of(words)
        return FeatureVocabulary(
            words=list(dict.fromkeys(self.words + more.words)),
            pos=list(dict.fromkeys(self.pos + more.pos)),
            morae=list(dict.fromkeys(self.morae + more.morae)),
        )

    @cached_property
    def _packed_ids(self) -> Memo[str, int]:
        """A map from an entry's line to its three feature ids, packed into one integer as _FIELDS says."""
        numbers = [_numbered(self.words), _numbered(self.pos), _numbered(self.morae)]

        def pack(line: str) -> int:
            names = _names(Entry.parse(line))
            packed = 0
            for known, name, (shift, _) in zip(numbers, names, _FIELDS, strict=True):
                packed += known.get(name, UNSEEN) << shift
            return packed

        return Memo(pack)

    def features(self, words: Words) -> Features:
        """The feature ids of these words. What training did not see is UNSEEN."""
        packed = self._packed_ids.array(words.entries.lines)
        starts = words.ids == START
        starts[:1] = True
        lengths = np.diff(np.flatnonzero(starts), append=len(words))
        places = np.repeat(REACH * np.arange(1, len(lengths) + 1), lengths) + np.arange(len(words))
        padding = REACH * (len(lengths) + 1)
        # The places between documents get an extra last entry.
        entries = np.full(len(words) + padding, len(packed))
        entries[places] = words.ids

        def unpack(shift: int, bits: int) -> Array:
            by_entry = (packed >> shift) & ((1 << bits) - 1)
            with_outside = np.append(by_entry, OUTSIDE).astype(np.int32)
            return np.asarray(with_outside.take(entries))

        word, pos, mora = (unpack(shift, bits) for shift, bits in _FIELDS)
        return Features(word, pos, mora, places)


def pair_keys(ids: Array) -> Array:
    """An int64 key for each pair of neighbouring ids: the first in the high 32 bits, the second in the low."""
    return np.asarray(ids[:-1].astype(np.int64) << 32 | ids[1:])
