"""Compound nouns in analysed text, and how typical of the text each is.

The measure is the pointwise KL divergence of Tomokiyo and Hurst (2003), between the text and a background model:

    p_text(term) log(p_text(term) / p_background(term))

It is high for a term that is common here, and whose words the background seldom has, or seldom has together.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entries_spelled
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.words import Words

Compound = tuple[Entry, ...]

_NOUN_LIKE = ("名詞", "接頭辞", "接尾辞", "形状詞", "記号")
# Hiragana alone is grammar, and a word in Latin letters is listed by itself.
_CONTENT_WORD = re.compile("(?=.*[ァ-ヺ一-鿿])[ぁ-ゖァ-ヺー一-鿿々〇]+")
_ONE_KANJI = re.compile("[一-鿿]")
# Generic words that often stand beside a term without being part of it.
_GENERIC_START = re.compile("[各同本全約第御今時際他]|場合|以下|以上|通常|実際|現在|一般")
_GENERIC_END = re.compile("[的等中上内後時用間毎達]|全体|自体|自身|以外|以下|以上|同士|全て|程度")
_MOST_WORDS = 6
# A term that mostly stands inside longer ones is less of a term itself.
_NESTED_WEIGHT = 0.5


def _is_part(entry: Entry) -> bool:
    """Whether a word can be part of a compound. A lone kanji may have any POS, as a fragment of an unknown word."""
    if not _CONTENT_WORD.fullmatch(entry.surface):
        return False
    is_noun = entry.pos in _NOUN_LIKE or _ONE_KANJI.fullmatch(entry.surface) is not None
    return is_noun and entry.grammar.conjugation in ("", "*")


def _runs(words: Words) -> Iterator[tuple[int, ...]]:
    """The ids of each longest run of noun-like words with no punctuation inside."""
    is_part = np.array([_is_part(entry) for entry in words.entries])[words.ids]
    continues = np.append(is_part[:-1] & is_part[1:] & (words.flags[:-1] == 0), False)
    starts = np.flatnonzero(is_part & ~np.append(False, continues[:-1]))
    ends = np.flatnonzero(is_part & ~continues) + 1
    ids = words.ids.tolist()
    return (tuple(ids[start:end]) for start, end in zip(starts.tolist(), ends.tolist(), strict=True))


def _trimmed(run: Compound) -> Compound:
    while run and (_GENERIC_START.fullmatch(run[0].surface) or run[0].pos == "接尾辞"):
        run = run[1:]
    while run and (_GENERIC_END.fullmatch(run[-1].surface) or run[-1].pos == "接頭辞"):
        run = run[:-1]
    return run


def _is_a_quantity(run: Compound) -> bool:
    is_number = [entry.grammar.kind == "数詞" for entry in run]
    is_counter = [entry.pos == "接尾辞" or "助数詞" in entry.grammar.subkind for entry in run]
    return is_number[-1] or (any(is_number) and all(map(max, is_number, is_counter)))


class Candidate(NamedTuple):
    """A compound or noun in its commonest analysis, with its counts `alone` and `nested` in longer ones.

    If it `has_rare_word`, the analyser's reading is unreliable: it reads 示量 as ジリョー.
    """

    words: Compound
    alone: int
    nested: int
    has_rare_word: bool = False

    @property
    def text(self) -> str:
        return _text_of(self.words)

    @property
    def reading(self) -> str:
        """The reading in katakana, or "" if one of its words has none."""
        readings = [entry.reading or kana_reading(entry.surface) for entry in self.words]
        return "".join(readings) if all(readings) else ""

    @property
    def doubt(self) -> int:
        """2 if its reading is missing or likely wrong, 1 for a rare word or a kanji with other readings, else 0."""
        lone = [entry if _ONE_KANJI.fullmatch(entry.surface) else None for entry in self.words]
        # Two adjacent lone kanji are often one word that UniDic lacks, with a different reading.
        is_oversplit = any(
            first and second and first.pos not in ("接頭辞", "接尾辞") and first.grammar.kind != "数詞"
            for first, second in pairwise(lone)
        )
        if not self.reading or is_oversplit:
            return 2
        return int(self.has_rare_word or any(map(_has_other_readings, filter(None, lone))))

    def termhood(self, words_in_text: int, log10_in_background: float) -> float:
        share = (self.alone + _NESTED_WEIGHT * self.nested) / words_in_text
        return share * (math.log10(share) - log10_in_background)


def _text_of(words: Compound) -> str:
    return "".join(entry.surface for entry in words)


def _has_other_readings(entry: Entry) -> bool:
    """Whether UniDic has another reading of the word, names aside. For an affix, only the same POS counts."""
    is_affix = entry.pos in ("接頭辞", "接尾辞")
    others = (other for other in entries_spelled(entry.surface) if other.pos == entry.pos or not is_affix)
    return any(other.reading != entry.reading and other.grammar.kind != "固有名詞" for other in others)


def candidates_in(shards: Iterable[Words]) -> list[Candidate]:
    """A candidate for each run of nouns that stands alone somewhere in the text."""
    runs: Counter[Compound] = Counter()
    for words in shards:
        entries = list(words.entries)
        for ids, count in Counter(_runs(words) if len(words) else ()).items():
            runs[_trimmed(tuple(entries[number] for number in ids))] += count
    analyses: dict[str, Compound] = {}
    alone: Counter[str] = Counter()
    nested: Counter[str] = Counter()
    for run, count in runs.most_common():
        if 0 < len(run) <= _MOST_WORDS and not _is_a_quantity(run):
            analyses.setdefault(_text_of(run), run)
            alone[_text_of(run)] += count
            for start, end in combinations(range(len(run) + 1), 2):
                nested[_text_of(run[start:end])] += count * (end - start < len(run))
    return [Candidate(words, alone[text], nested[text]) for text, words in analyses.items()]
