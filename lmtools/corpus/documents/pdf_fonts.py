"""The letter that each glyph of a PDF's font shows. A glyph is known by its CID, its number in the font."""

import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from pdfminer.cmapdb import CMapDB
from pdfminer.pdffont import PDFUnicodeNotDefined

from lmtools.corpus.spelling.characters import fold_characters

# Placeholders for any letter of a maths font, and for a glyph that the file maps to no letter.
MATHS, UNKNOWN_GLYPH = "\U0001d465", "\ufffd"
_MATHS_FONT = re.compile("CM(?:MI|SY|EX)|MSBM|[tp]x(?:mi|sy|ex)|Math")
# TeX also takes its leaders, bullets and footnote marks from those fonts.
_ALSO_IN_TEXT = frozenset(".·•◦*∗⋆†‡")
# Old files have no glyph names for those signs, only their codes in the font.
_TEX_CODES = {("CMMI", 58): ".", ("CMSY", 3): "∗", ("CMSY", 15): "•", ("CMSY", 121): "†"}
# Radicals, compatibility kanji and vertical punctuation, which share a glyph with the usual letter.
_LOOKALIKE = re.compile("[\u2e80-\u2fd5\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe48]")

_JAPAN1 = "Adobe-Japan1"
_HIRAGANA = "".join(map(chr, range(ord("ぁ"), ord("ゔ") + 1)))
_KATAKANA = "".join(map(chr, range(ord("ァ"), ord("ヴ") + 1)))
_TUNED_KANA = f"ゝゞ{_HIRAGANA}ヽヾー{_KATAKANA}ヷヸヹヺ".translate(
    str.maketrans({"か": "ゕか", "け": "ゖけ", "こ": "ここ", "カ": "ヵカ", "ケ": "ヶケ", "コ": "ココ"})
)
_RUBY_KANA = f"{_HIRAGANA}ぁぃぅぇぉゕゖっゃゅょゎ{_KATAKANA}ァィゥェォヵヶッャュョヮーー".translate(
    str.maketrans({"か": "かゕ", "け": "けゖ", "カ": "カヵ", "ケ": "ケヶ"})
)
# pdfminer.six knows only the glyphs of Adobe-Japan1 that have a Unicode code point. These variants have none.
_VARIANTS_BY_FIRST_CID = {
    # Kana tuned for horizontal text, then for vertical.
    12273: _TUNED_KANA * 2,
    # For ruby and emphasis.
    12641: f"・＊※○◎◉△▲ヽヾゝゞ（）〔〕（）〔〕0123456789{_RUBY_KANA}注",
    # Proportional, horizontal.
    15449: "ヽヾゝゞ〃〆ー",
    15517: f"{_HIRAGANA}ゕゖ",
    15608: f"{_KATAKANA}ヵヶ",
    # Proportional, vertical.
    15976: f"ヽヾゝゞ〃〆ーヿゟ{_HIRAGANA}ゕゖ",
    16076: f"{_KATAKANA}ヵヶ",
}


def _codes(table: dict[int, Any], start: int = 0) -> Iterator[tuple[int, str]]:
    """Each CID of a UTF-32 CMap with its letter. pdfminer.six keeps the CMap as a tree with one byte per level."""
    for byte, below in table.items():
        code = start << 8 | byte
        yield from _codes(below, code) if isinstance(below, dict) else [(below, chr(code))]


@cache
def _japan1_letters() -> dict[int, str]:
    """Adobe-Japan1's letters by CID, with the JIS2004 kanji and vertical forms that a font's own table may lack."""
    letters = dict(_codes(CMapDB.get_cmap("UniJIS2004-UTF32-H").code2cid))
    letters.update(CMapDB.get_unicode_map(_JAPAN1, True).cid2unichr)
    for first, variants in _VARIANTS_BY_FIRST_CID.items():
        letters.update(enumerate(variants, first))
    return letters


def _mapped(font: Any, cid: int) -> str:
    with suppress(PDFUnicodeNotDefined):
        letter: str = font.to_unichr(cid)
        if letter.strip(f"\0{UNKNOWN_GLYPH}"):
            return letter
    is_japan1 = getattr(font, "cidcoding", "") == _JAPAN1
    return _japan1_letters().get(cid, UNKNOWN_GLYPH) if is_japan1 else UNKNOWN_GLYPH


def letter_of(font: Any, cid: int) -> str:
    letter = _mapped(font, cid)
    if family := _MATHS_FONT.search(str(font.fontname)):
        return letter if letter in _ALSO_IN_TEXT else _TEX_CODES.get((family[0], cid), MATHS)
    return fold_characters(letter)[0] if _LOOKALIKE.match(letter) else letter
