"""Word frequencies and readings, and choosing the vocabulary from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from lmtools.corpus.limits import MAX_WORD_BYTES
from lmtools.corpus.text_file import TextFile
from lmtools.morphology.entries import Entry, spell
from lmtools.morphology.interning import intern_tokens
from lmtools.morphology.words import START, Words
from lmtools.runtime.files import PathLike
from lmtools.runtime.native import Array
from lmtools.settings import Unit
from lmtools.symbols import MARKERS, RESERVED, is_filler

_ENTRIES_AT_ONCE = 1 << 18
_NOT_WORDS = frozenset((*MARKERS, *RESERVED, "<UNK>"))


def _may_be_listed(word: str) -> bool:
    return word not in _NOT_WORDS and (
        4 * len(word) <= MAX_WORD_BYTES or len(word.encode()) <= MAX_WORD_BYTES
    )


@dataclass
class Census:
    """How often each word, and each (word, reading), occurred. `inserted` fillers come from a gap model."""

    frequencies: dict[str, float] = field(default_factory=dict)
    readings: dict[tuple[str, str], float] = field(default_factory=dict)
    inserted: set[str] = field(default_factory=set)

    def add(self, other: "Census", weight: float = 1) -> None:
        frequencies, readings = self.frequencies, self.readings
        for word, count in other.frequencies.items():
            frequencies[word] = frequencies.get(word, 0) + weight * count
        for key, count in other.readings.items():
            readings[key] = readings.get(key, 0) + weight * count
        self.inserted |= other.inserted

    def without_fillers(self) -> "Census":
        return Census(
            {word: count for word, count in self.frequencies.items() if not is_filler(word)},
            {key: count for key, count in self.readings.items() if not is_filler(key[0])},
        )

    def choose(self, size: int, listed: Iterable[str] | None = None) -> list[str]:
        """The markers, then words by falling frequency, ties by code point. A word's index is its id.

        `size` (0 is all) does not count markers or fillers. A `listed` vocabulary replaces the corpus's.
        """
        frequencies = self.frequencies
        candidates = set(listed) if listed is not None else {w for w, count in frequencies.items() if count}
        ranked = sorted(filter(_may_be_listed, candidates | self.inserted))
        ranked.sort(key=lambda word: -frequencies.get(word, 0))
        if listed is None and size:
            kept = set([word for word in ranked if not is_filler(word)][:size])
            ranked = [word for word in ranked if word in kept or is_filler(word)]
        return [*MARKERS, *ranked]

    def types_outside(self, vocabulary: list[str]) -> int:
        """The number of training word types that count as <unk>: the m of PP*."""
        return len(self.frequencies.keys() - vocabulary)


class CensusTaker:
    """Adds up the entries of shards as bytes, and spells each only at the end."""

    def __init__(self) -> None:
        self._texts = [b""]
        self._counts: list[Array] = [np.zeros(0)]

    @staticmethod
    def report(words: Words) -> tuple[bytes, Array]:
        """What a worker sends of its shard."""
        counts = np.bincount(words.ids, minlength=len(words.entries))
        counts[START] = 0
        return f"{words.entries.text}\n".encode(), counts

    def add(self, text: bytes, counts: Array, weight: float) -> None:
        self._texts.append(text)
        self._counts.append(counts * weight)
        if sum(map(len, self._counts[1:])) > max(len(self._counts[0]), _ENTRIES_AT_ONCE):
            self._fold()

    def _fold(self) -> None:
        ids, distinct = intern_tokens(b"".join(self._texts), b"\t")
        self._texts, self._counts = [distinct], [np.bincount(ids[::2] - 1, np.concatenate(self._counts))]

    def finish(self, unit: Unit) -> Census:
        self._fold()
        census = Census()
        frequencies, readings = census.frequencies, census.readings
        for line, total in zip(self._texts[0].decode().split("\n"), self._counts[0].tolist(), strict=False):
            if total:
                word = spell(entry := Entry.parse(line), unit)
                frequencies[word] = frequencies.get(word, 0) + total
                if entry.reading:
                    readings[word, entry.reading] = readings.get((word, entry.reading), 0) + total
        return census


def read_word_list(path: PathLike) -> list[str]:
    """The first field of each line, so that a frequency list or a lexicon will do."""
    with TextFile(path) as file:
        words = [fields[0] for _, line in file.lines() if (fields := line.split())]
        if not words:
            raise file.error(None, "the vocabulary is empty; list a word on each line")
    return words
