"""A stretch of a corpus as arrays: its words, and what the input marks in the gap after each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lmtools.morphology.entries import START_ENTRY, Entries
from lmtools.runtime.native import Array, kernel
from lmtools.symbols import FILLER_POS

# Bits of `Words.flags`.
COMMA, SENTENCE_END, LONG_PAUSE = 1, 2, 4
# The id that opens each document. Its gap is the one before the first word.
START = 0


@kernel
def _fold(ids: Array, flags: Array, pauses: Array, keep: Array, origins: Array) -> int:
    count = 0
    for position in range(len(ids)):
        if keep[position]:
            if ids[position] == START and count and ids[count - 1] == START:
                count -= 1
            ids[count], flags[count], pauses[count] = ids[position], flags[position], pauses[position]
            origins[count] = position
            count += 1
        elif count:
            flags[count - 1] |= flags[position]
            pauses[count - 1] += pauses[position] * (1 - pauses[count - 1])
    return count - 1 if count and ids[count - 1] == START else count


@dataclass(frozen=True)
class Words:
    """`ids` index `entries`. `flags` and `pauses` (the marked probability) describe the gap after each word.

    The first id is not START where the stretch continues a document.
    """

    entries: Entries
    ids: Array
    flags: Array
    pauses: Array

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def is_filler(self) -> Array:
        return np.array([entry.pos == FILLER_POS for entry in self.entries])[self.ids]

    def keeping(self, keep: Array) -> tuple["Words", Array]:
        """Drop words and join the gaps around them; empty documents go too. Also gives the old positions."""
        ids, flags, pauses = self.ids.copy(), self.flags.copy(), self.pauses.copy()
        origins = np.empty(len(ids), np.int32)
        count = _fold(ids, flags, pauses, keep, origins)
        return Words(self.entries, ids[:count], flags[:count], pauses[:count]), origins[:count]

    def without_fillers(self) -> tuple["Words", Array]:
        if not self.entries.has_fillers:
            return self, np.arange(len(self), dtype=np.int32)
        return self.keeping(~self.is_filler)

    def inserting(
        self, positions: Array, ids: Array | int, flags: Array | int, pauses: Array | int
    ) -> "Words":
        """New words before these positions."""
        return replace(
            self,
            ids=np.insert(self.ids, positions, ids),
            flags=np.insert(self.flags, positions, flags),
            pauses=np.insert(self.pauses, positions, pauses),
        )

    def part(self, span: slice) -> "Words":
        """A slice, with only the entries that it uses."""
        used, ids = np.unique(np.append(self.ids[span], START), return_inverse=True)
        entries = Entries("\n".join(map(self.entries.lines.__getitem__, used.tolist())))
        return Words(entries, ids[:-1].astype(np.int32), self.flags[span], self.pauses[span])


def join_words(stretches: Sequence[Words]) -> Words:
    if len(stretches) == 1:
        return stretches[0]
    numbers = {START_ENTRY.line: START}
    ids = [np.empty(0, np.int32)]
    for words in stretches:
        renumber = np.array(
            [numbers.setdefault(line, len(numbers)) for line in words.entries.lines], np.int32
        )
        ids.append(renumber[words.ids])
    return Words(
        Entries("\n".join(numbers)),
        np.concatenate(ids),
        np.concatenate([np.empty(0, np.uint8), *(words.flags for words in stretches)]),
        np.concatenate([np.empty(0, np.float32), *(words.pauses for words in stretches)]),
    )
