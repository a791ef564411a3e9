"""Word frequencies and readings, and choosing the vocabulary from them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from lmtools.corpus.limits import MAX_WORD_BYTES
from lmtools.corpus.spelling.latin import LATIN, caseless
from lmtools.morphology.entries import Entry, characters_of, spell
from lmtools.morphology.interning import intern_tokens
from lmtools.morphology.words import START, Words
from lmtools.runtime.native import Array
from lmtools.settings import Unit
from lmtools.symbols import MARKERS, RESERVED, is_filler

_Key = TypeVar("_Key")
_ENTRIES_AT_ONCE = 1 << 18
_NOT_WORDS = frozenset((*MARKERS, *RESERVED, "<UNK>"))


def _may_be_listed(word: str) -> bool:
    if word in _NOT_WORDS:
        return False
    # A character takes at most four bytes, so most words need not be encoded.
    return 4 * len(word) <= MAX_WORD_BYTES or len(word.encode()) <= MAX_WORD_BYTES


def _add_to(sums: dict[_Key, float], counts: Iterable[tuple[_Key, float]], weight: float = 1) -> None:
    for key, count in counts:
        sums[key] = sums.get(key, 0) + weight * count


@dataclass
class WordStatistics:
    """The statistics of a text's words, from which the vocabulary and the lexicon are chosen.

    `frequencies` are by word. `readings` are by word and reading, and `written` by Latin word and its spelling in the
    text. `inserted` has the fillers that a gap model adds.
    """

    frequencies: dict[str, float] = field(default_factory=dict)
    readings: dict[tuple[str, str], float] = field(default_factory=dict)
    written: dict[tuple[str, str], float] = field(default_factory=dict)
    inserted: set[str] = field(default_factory=set)

    def add(self, other: "WordStatistics", weight: float = 1) -> None:
        _add_to(self.frequencies, other.frequencies.items(), weight)
        _add_to(self.readings, other.readings.items(), weight)
        _add_to(self.written, other.written.items(), weight)
        self.inserted |= other.inserted

    def without_fillers(self) -> "WordStatistics":
        return WordStatistics(
            {word: count for word, count in self.frequencies.items() if not is_filler(word)},
            {key: count for key, count in self.readings.items() if not is_filler(key[0])},
            self.written,
        )

    def join_cases(self, listed: Iterable[str]) -> None:
        """Make one word of those that differ only in case: a `listed` one, or else the commonest.

        Only analysed words have a written form. Tokens have none, and stay as they are.
        """
        latin = sorted(
            filter(LATIN.search, self.frequencies), key=lambda word: (self.frequencies[word], word)
        )
        listed = list(filter(LATIN.search, listed))
        chosen = {caseless(word): word for word in (*latin, *reversed(listed))}
        staying = {*chosen.values(), *listed} | set(latin) - {word for word, _ in self.written}
        moved = {word: chosen[caseless(word)] for word in latin if word not in staying}
        _add_to(self.frequencies, [(new, self.frequencies.pop(old)) for old, new in moved.items()])
        for forms in (self.readings, self.written):
            keys = [key for key in forms if key[0] in moved]
            _add_to(forms, [((moved[word], form), forms.pop((word, form))) for word, form in keys])

    def for_listed(self, words: Iterable[str]) -> "WordStatistics":
        """The frequencies and readings of only these words, for a closed vocabulary."""
        listed = set(words)
        readings = {key: count for key, count in self.readings.items() if key[0] in listed}
        return WordStatistics(
            {word: count for word, count in self.frequencies.items() if word in listed}, readings
        )

    def in_characters(self) -> "WordStatistics":
        """The frequencies of the same text with a token for each character."""
        word_statistics = WordStatistics(
            inserted={token for word in self.inserted for token in characters_of(word)}
        )
        for word, count in self.frequencies.items():
            for token in characters_of(word):
                word_statistics.frequencies[token] = word_statistics.frequencies.get(token, 0) + count
        return word_statistics

    def choose(self, size: int, listed: Iterable[str] | None = None, terms: Iterable[str] = ()) -> list[str]:
        """The vocabulary: the markers, then words by falling frequency, and ties by code point. An id is an index.

        `size` (0 is all) does not count markers, fillers or `terms`, which are kept however rare they are.
        Words that are `listed` take the place of the corpus's and of the terms.
        """
        frequencies = self.frequencies
        always = self.inserted | set(terms if listed is None else ())
        seen = (word for word, count in frequencies.items() if count)
        candidates = set(seen if listed is None else listed)
        ranked = sorted(filter(_may_be_listed, candidates | always))
        ranked.sort(key=lambda word: -frequencies.get(word, 0))
        if listed is None and size:
            ordinary = [word for word in ranked if not is_filler(word) and word not in always]
            dropped = set(ordinary[size:])
            ranked = [word for word in ranked if word not in dropped]
        return [*MARKERS, *ranked]

    def types_outside(self, vocabulary: list[str]) -> int:
        """The number of training word types that count as <unk>: the m of PP*."""
        return len(self.frequencies.keys() - vocabulary)


class WordCounter:
    """Adds up the word counts of shards. Entries stay bytes until `finish`, since parsing each is slow."""

    def __init__(self) -> None:
        self._texts = [b""]
        self._counts: list[Array] = [np.zeros(0)]

    @staticmethod
    def report(words: Words) -> tuple[bytes, Array]:
        """A shard's entries as lines of bytes, and the count of each. A worker sends this to `add`."""
        counts = np.bincount(words.ids, minlength=len(words.entries))
        counts[START] = 0
        return f"{words.entries.text}\n".encode(), counts

    def add(self, text: bytes, counts: Array, weight: float) -> None:
        """Take in one shard's `report`, its counts multiplied by `weight`."""
        self._texts.append(text)
        self._counts.append(counts * weight)
        waiting = sum(map(len, self._counts[1:]))
        if waiting > max(len(self._counts[0]), _ENTRIES_AT_ONCE):
            self._fold()

    def _fold(self) -> None:
        """Merge the reports so far into one."""
        ids, distinct = intern_tokens(b"".join(self._texts), b"\t")
        # Every second id is a line end, and the others count from 1.
        entries = ids[::2] - 1
        self._texts = [distinct]
        self._counts = [np.bincount(entries, np.concatenate(self._counts))]

    def finish(self, unit: Unit) -> WordStatistics:
        self._fold()
        word_statistics = WordStatistics()
        frequencies, readings = word_statistics.frequencies, word_statistics.readings
        lines = self._texts[0].decode().split("\n")
        for line, total in zip(lines, self._counts[0].tolist(), strict=False):
            if not total:
                continue
            entry = Entry.parse(line)
            word = spell(entry, unit)
            frequencies[word] = frequencies.get(word, 0) + total
            if entry.reading:
                readings[word, entry.reading] = readings.get((word, entry.reading), 0) + total
            if entry.details and LATIN.search(entry.surface):
                _add_to(word_statistics.written, [((word, entry.grammar.base), total)])
        return word_statistics
