"""UniDic's compiled files as arrays, in the layout of MeCab's dictionary version 102."""

import os
from typing import NamedTuple

import numpy as np

from lmtools.runtime.native import Array, inlined

# The columns of a token.
LEFT_ID, RIGHT_ID, _, COST = range(4)
_HEADER_BYTES, _NAME_BYTES, _MOST_FEATURE_BYTES = 72, 32, 2048
# The header's bytes that hold the sizes of the trie and of the tokens.
_SIZES = slice(24, 32)


class Dictionary(NamedTuple):
    """The arrays that the lattice search reads. As in MeCab, a token is one entry of the dictionary.

    Attributes:
        trie: (units, 2) A double-array trie over UTF-8, with each unit's base and check.
        tokens: (tokens, 4) The dictionary's tokens, and then those for unknown words.
        connections: (contexts, contexts) The connection cost, by a word's left id and the previous word's right id.
        unknown: (categories,) The unknown-word tokens of each character category, packed as by `tokens_at`.
        space: The `char_info` of the space.
    """

    trie: Array
    tokens: Array
    connections: Array
    unknown: Array
    space: int


@inlined
def trie_step(trie: Array, state: int, byte: int) -> int:
    """The trie's state after reading a byte, or 0 if no word continues with it."""
    unit = np.uint64(state + byte + 1)
    return int(trie[unit, 0]) if trie[unit, 1] == state else 0


@inlined
def tokens_at(trie: Array, state: int) -> int:
    """The tokens of the word that ends in this state, as `first token << 8 | count`; or 0 if none does."""
    unit = np.uint64(state)
    return int(~trie[unit, 0]) if trie[unit, 1] == state and trie[unit, 0] < 0 else 0


def _mapped(name: str) -> Array:
    import unidic_lite

    return np.asarray(np.memmap(os.path.join(unidic_lite.DICDIR, name), np.uint8, "c"))


class _Lexicon(NamedTuple):
    """The sections of a .dic file. A token has 16 bytes, of which bytes 8 to 11 are the offset of its features."""

    trie: Array
    tokens: Array
    features: Array

    @classmethod
    def read(cls, name: str) -> "_Lexicon":
        data = _mapped(name)
        sizes = data[_SIZES].view(np.uint32)
        trie, tokens, features = np.split(data[_HEADER_BYTES:], np.cumsum(sizes))
        return cls(trie.view(np.int32).reshape(-1, 2), tokens.view(np.int16).reshape(-1, 8), features)

    def tokens_of(self, key: bytes) -> int:
        state = self.trie[0, 0]
        for byte in key:
            state = self.trie[state + byte + 1, 0]
        return int(~self.trie[state, 0])


class CompiledDictionary:
    """UniDic, memory-mapped. `char_info` is char.bin's table by code point. Tokens from `known` on are unk.dic's."""

    def __init__(self) -> None:
        self._lexicons = known, unknown = _Lexicon.read("sys.dic"), _Lexicon.read("unk.dic")
        self.known = len(known.tokens)
        characters = _mapped("char.bin")
        names_end = 4 + _NAME_BYTES * int(characters[:4].view(np.uint32)[0])
        names = characters[4:names_end].view(f"S{_NAME_BYTES}").tolist()
        self.char_info = characters[names_end:].view(np.uint32)
        matrix = _mapped("matrix.bin").view(np.int16)
        self.arrays = Dictionary(
            trie=known.trie,
            tokens=np.concatenate([known.tokens[:, :4], unknown.tokens[:, :4]]),
            connections=matrix[2:].reshape(matrix[1], matrix[0]),
            unknown=np.array([unknown.tokens_of(name) + (self.known << 8) for name in names]),
            space=int(self.char_info[ord(" ")]),
        )

    def features(self, token: int) -> str:
        """A token's features, as a line of CSV."""
        lexicon = self._lexicons[token >= self.known]
        start = int(lexicon.tokens[token % self.known].view(np.uint32)[2])
        return bytes(lexicon.features[start : start + _MOST_FEATURE_BYTES]).partition(b"\0")[0].decode()
