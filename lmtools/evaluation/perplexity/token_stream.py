"""Test text as one stream of tokens, with its markers."""

import hashlib
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from lmtools.counts.transform import mirrored_markers
from lmtools.gaps.distributions import Gaps
from lmtools.morphology.words import START, document_ends
from lmtools.runtime.memo import Memo
from lmtools.runtime.native import HASH_MULTIPLIER, Array, kernel
from lmtools.symbols import BOS_ID, EOS_ID, MARKERS, SP_ID

_HASHES: Memo[str, bytes] = Memo(lambda word: hashlib.blake2b(word.encode(), digest_size=8).digest())


@kernel
def _lay_out(ids: Array, after: Array, boundary: Array, tokens: Array, places: Array) -> None:
    """Fill `tokens` with each word, then the marker `after` it (0 is none), then <s> if a `boundary` follows.

    `ids` has START where a document starts, which becomes <s>. Other ids are shifted up past those of the markers.
    `tokens` needs room for three per word. `places` gets each word's index in `tokens`, and then the number of tokens.
    """
    at = 0
    for position in range(len(ids)):
        places[position] = at
        tokens[at] = BOS_ID if ids[position] == START else ids[position] + len(MARKERS)
        # Both are always written, which saves two branches. The next word overwrites what is not wanted.
        tokens[at + 1] = after[position]
        tokens[at + 2] = BOS_ID
        at += 1 + (after[position] != 0) + boundary[position]
    places[-1] = at


def lay_out(gaps: Gaps, with_pauses: bool) -> tuple[Array, Array]:
    """The `tokens` and `places` that `_lay_out` fills. A gap gets <sp> if a pause has a probability of at least 0.5."""
    word_count = len(gaps.ids)
    after = np.zeros(word_count, np.int64)
    if with_pauses:
        after[gaps.pauses >= 0.5] = SP_ID
    after[gaps.boundary | document_ends(gaps.ids)] = EOS_ID

    tokens = np.empty(3 * word_count, np.int32)
    places = np.empty(word_count + 1, np.int32)
    _lay_out(gaps.ids, after, gaps.boundary, tokens, places)
    return tokens[: places[-1]], places


@kernel
def _polynomial_hashes(hashes: Array, tokens: Array) -> tuple[Any, int, Any]:
    """Horner's rule modulo 2^64 over the `hashes` (spellings,) of `tokens` (tokens,).

    Returns its value over the words alone, their number, and its value over all tokens.
    """
    of_words = of_tokens = np.uint64(0)
    words = 0
    for position in range(len(tokens)):
        value = hashes[np.uint64(tokens[position])]
        of_tokens = of_tokens * HASH_MULTIPLIER + value
        if tokens[position] >= len(MARKERS):
            of_words = of_words * HASH_MULTIPLIER + value
            words += 1
    return of_words, words, of_tokens


class Digest(NamedTuple):
    """A polynomial hash of a token sequence. The digests of a text's parts combine to that of the whole."""

    value: int = 0
    length: int = 0

    def followed_by(self, other: "Digest") -> "Digest":
        shifted = self.value * pow(int(HASH_MULTIPLIER), other.length, 2**64)
        return Digest((shifted + other.value) % 2**64, self.length + other.length)

    def __str__(self) -> str:
        return f"{self.length}-{self.value >> 32:08x}"


@dataclass(frozen=True)
class TokenStream:
    """Part of a test text, as indices into `spellings`. Tokens outside `counted` are only history."""

    spellings: list[str]
    tokens: Array
    counted: slice
    is_backward: bool = False

    @classmethod
    def of(cls, gaps: Gaps, span: tuple[int, int], with_pauses: bool) -> "TokenStream":
        """The stream in which the words in `span`, and the markers after each, are counted."""
        tokens, places = lay_out(gaps, with_pauses)
        start, stop = span
        return cls([*MARKERS, *gaps.spellings], tokens, slice(int(places[start]), int(places[stop])))

    def turned(self) -> "TokenStream":
        """The stream in reverse order, for a backward model."""
        total = len(self.tokens)
        counted = slice(total - self.counted.stop, total - self.counted.start)
        return TokenStream(self.spellings, mirrored_markers(self.tokens[::-1]), counted, not self.is_backward)

    def digests(self) -> tuple[Digest, Digest]:
        """The digests of the counted words and of all counted tokens, both in forward order."""
        forward = self.turned() if self.is_backward else self
        hashes = np.frombuffer(b"".join(_HASHES.each(self.spellings)), "<u8")
        tokens = forward.tokens[forward.counted]
        of_words, words, of_tokens = _polynomial_hashes(hashes, tokens)
        return Digest(int(of_words), words), Digest(int(of_tokens), len(tokens))
