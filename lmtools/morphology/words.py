"""A stretch of a corpus as arrays: its words, and what the input marks in the gap after each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lmtools.morphology.entries import START_ENTRY, Entries
from lmtools.runtime.native import Array, kernel
from lmtools.symbols import FILLER_POS

# Bits of `Words.flags`.
COMMA = 1
SENTENCE_END = 2
LONG_PAUSE = 4
# OPENING is a round or square bracket, and SQUARE a square one. CLOSING is any closing bracket or quotation mark.
OPENING = 8
SQUARE = 16
CLOSING = 32
QUESTION = 64
# The closing sign is a round or square bracket.
BRACKET_END = 128
# The id that opens each document. Its gap is the one before the first word.
START = 0


def document_ends(ids: Array) -> Array:
    """A mask of the gaps that are the last of a document."""
    return np.append(ids[1:] == START, True)[: len(ids)]


@kernel
def _drop_words(ids: Array, flags: Array, pauses: Array, keep: Array, origins: Array) -> int:
    """Move the words to `keep` to the front, in place, and return their number. All arrays are (words,).

    A dropped word's gap joins that of the kept word before. `origins` gets each kept word's old position.
    """
    count = 0
    for position in range(len(ids)):
        if keep[position]:
            # A start right after another leaves an empty document.
            if ids[position] == START and count and ids[count - 1] == START:
                count -= 1
            ids[count] = ids[position]
            flags[count] = flags[position]
            pauses[count] = pauses[position]
            origins[count] = position
            count += 1
        elif count:
            flags[count - 1] |= flags[position]
            # The probability of a pause in either gap.
            pauses[count - 1] += pauses[position] * (1 - pauses[count - 1])
    if count and ids[count - 1] == START:
        count -= 1
    return count


@dataclass(frozen=True)
class Words:
    """A stretch of words, each with the gap after it.

    Attributes:
        entries: The word types.
        ids: int32 (words,), indices of `entries`. The first is not START where the stretch continues a document.
        flags: uint8 (words,), the COMMA, SENTENCE_END and LONG_PAUSE bits of each gap.
        pauses: float32 (words,), the probability of a pause that the input marks in each gap.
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
        count = _drop_words(ids, flags, pauses, keep, origins)
        return Words(self.entries, ids[:count], flags[:count], pauses[:count]), origins[:count]

    def without_fillers(self) -> tuple["Words", Array]:
        """The words that are not fillers, and their old positions."""
        if not self.entries.has_fillers:
            return self, np.arange(len(self), dtype=np.int32)
        return self.keeping(~self.is_filler)

    def inserting(
        self, positions: Array, ids: Array | int, flags: Array | int, pauses: Array | int
    ) -> "Words":
        """A copy with new words inserted before these positions."""
        return replace(
            self,
            ids=np.insert(self.ids, positions, ids),
            flags=np.insert(self.flags, positions, flags),
            pauses=np.insert(self.pauses, positions, pauses),
        )

    def part(self, span: slice) -> "Words":
        """A slice, with only the entries that it uses."""
        # START is added so that it keeps its id.
        used, ids = np.unique(np.append(self.ids[span], START), return_inverse=True)
        lines = self.entries.lines
        entries = Entries("\n".join([lines[number] for number in used.tolist()]))
        return Words(entries, ids[:-1].astype(np.int32), self.flags[span], self.pauses[span])


def join_words(stretches: Sequence[Words]) -> Words:
    """These stretches as one, with one list of entries."""
    if len(stretches) == 1:
        return stretches[0]
    numbers = {START_ENTRY.line: START}
    ids = [np.empty(0, np.int32)]
    flags = [np.empty(0, np.uint8)]
    pauses = [np.empty(0, np.float32)]
    for words in stretches:
        renumber = [numbers.setdefault(line, len(numbers)) for line in words.entries.lines]
        ids.append(np.array(renumber, np.int32)[words.ids])
        flags.append(words.flags)
        pauses.append(words.pauses)
    entries = Entries("\n".join(numbers))
    return Words(entries, np.concatenate(ids), np.concatenate(flags), np.concatenate(pauses))
