"""Morae: キョ is one; ー, ッ and ン are one each."""

import re

_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_KANA_ONLY = re.compile("[ァ-ヺー]+")
_MORA = re.compile("[^ーッン][ャュョァィゥェォヮ]?|.")


def to_katakana(text: str) -> str:
    return text.translate(_TO_KATAKANA)


def kana_reading(surface: str) -> str:
    """The word in katakana if it is all kana, and else an empty string."""
    katakana = to_katakana(surface)
    return katakana if _KANA_ONLY.fullmatch(katakana) else ""


def split_morae(reading: str) -> list[str]:
    """The morae of a reading in katakana.

    >>> split_morae("キョーッテン")
    ['キョ', 'ー', 'ッ', 'テ', 'ン']
    """
    return _MORA.findall(reading)
