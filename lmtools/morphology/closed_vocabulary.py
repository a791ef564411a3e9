"""A decoder's fixed list of words, such as Vosk's. UniDic's words are joined or split to fit it."""

import re
from collections.abc import Sequence

from lmtools.corpus.limits import MAX_WORD_BYTES
from lmtools.corpus.spelling.latin import LATIN, caseless
from lmtools.corpus.terms.term import key_of
from lmtools.morphology.mecab import words_of
from lmtools.runtime.memo import Memo
from lmtools.symbols import UNK, is_filler, without_pos

# Such as <eps>, [unk], !SIL and #0.
_SPECIAL = re.compile(r"<.+>|\[.+\]|!\w+|#[0-9]+")
_MOST_JOINED = 6


class ClosedVocabulary:
    def __init__(self, content: bytes) -> None:
        self.labels = content.decode().split("\n")
        self.words = [
            "" if _SPECIAL.fullmatch(word) or len(word.encode()) > MAX_WORD_BYTES else word
            for word in self.labels
        ]
        listed = [(word, number) for number, word in enumerate(self.words) if word][::-1]
        self._ids = {key_of(without_pos(word)): number for word, number in listed if not is_filler(word)}
        # An exact spelling wins over a normalised one: 三 gets the id of 三, not that of 3.
        self._ids |= dict(listed)
        self._prefixes = {key[:length] for key in self._ids for length in range(1, len(key))}
        self._word_ids: Memo[str, list[int]] = Memo(self._ids_of)
        self._splits: Memo[str, list[str]] = Memo(lambda key: [entry.surface for entry in words_of(key)])

    def _ids_of(self, word: str) -> list[int]:
        """The ids of the fewest listed words that spell a word. [-1] if none do, but [] for an unlisted filler."""
        for key in (word, caseless(without_pos(word))):
            if key in self._ids:
                return [self._ids[key]]
        if is_filler(word):
            return []
        fewest: dict[int, list[int]] = {0: []}
        for stop in range(1, len(word) + 1) if word != UNK and not LATIN.search(word) else ():
            ways = [
                [*ids, self._ids[word[start:stop]]]
                for start, ids in fewest.items()
                if word[start:stop] in self._ids
            ]
            if ways:
                fewest[stop] = min(ways, key=len)
        return fewest.get(len(word), [-1])

    def _joined(self, words: list[str], start: int) -> tuple[int, int] | None:
        """The id and end of the longest listed word that joins several words from `start`, or None.

        MeCab must split that word alone in the same way: 委員 会 is joined, but は い does not become はい.
        """
        found = None
        key = words[start]
        for stop in range(start + 2, min(start + _MOST_JOINED, len(words)) + 1):
            if key not in self._prefixes:
                break
            key += words[stop - 1]
            if key in self._ids and self._splits[key] == words[start:stop]:
                found = self._ids[key], stop
        return found

    def _encode(self, words: list[str]) -> list[int]:
        ids: list[int] = []
        start = 0
        while start < len(words):
            joined = self._joined(words, start)
            ids += [joined[0]] if joined else self._word_ids[words[start]]
            start = joined[1] if joined else start + 1
        return ids

    def encode(self, texts: list[str]) -> list[Sequence[int]]:
        """The ids of each text, whose words are separated by spaces."""
        return [self._encode(text.split()) for text in texts]
