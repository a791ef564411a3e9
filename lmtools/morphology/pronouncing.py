"""A reading for text that came without one."""

import unicodedata

from lmtools.corpus.normalise import normalise
from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import words_of
from lmtools.morphology.morae import kana_reading

_LETTER_NAMES = (
    "エー ビー シー ディー イー エフ ジー エイチ アイ ジェー ケー エル エム エヌ オー ピー キュー アール エス ティー "
    "ユー ブイ ダブリュー エックス ワイ ゼット"
)
_NAMES = dict(zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", _LETTER_NAMES.split(), strict=True))
_NAMES |= zip(
    "〇零一二三四五六七八九",
    ["ゼロ", "ゼロ", "イチ", "ニ", "サン", "ヨン", "ゴ", "ロク", "ナナ", "ハチ", "キュー"],
    strict=True,
)
_NAMES |= {"&": "アンド", "+": "プラス", "#": "シャープ"}
# Longer words in small letters are English, which is not read letter by letter.
_MAX_SMALL_LETTERS = 2


def letter_by_letter(letters: str) -> str:
    return "".join(_NAMES[letter] for letter in letters.upper())


def _spelled_out(surface: str) -> str:
    text = unicodedata.normalize("NFKC", surface).replace("・", "").replace(".", "")
    names = [_NAMES.get(character.upper()) or kana_reading(character) for character in text]
    small_letters = sum(map(str.islower, text))
    if not all(names) or small_letters > _MAX_SMALL_LETTERS:
        return ""
    return "".join(names)


def reading_of(entry: Entry) -> str:
    """A word's reading: UniDic's, or else spelled out from its kana, letters and digits. Empty if neither works."""
    return entry.reading or _spelled_out(entry.surface)


def read_aloud(text: str) -> list[str]:
    """The reading of each word, empty for one that has none.

    >>> read_aloud("QZXは2024")[:2]
    ['キューゼットエックス', 'ワ']
    """
    return list(map(reading_of, words_of(normalise(text))))
