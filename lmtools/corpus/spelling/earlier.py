"""The normalisations of earlier releases, since text must be normalised as its model's corpus was."""

import re
import unicodedata
from collections.abc import Callable

from lmtools.corpus.normalise import NORMALISATION, normalise
from lmtools.corpus.spelling.characters import DOT_BEFORE_AN_ENDING, INVISIBLE, fold_characters
from lmtools.corpus.spelling.dashes import restore_long_vowels
from lmtools.corpus.spelling.kanji_digits import spell_kanji_digits
from lmtools.corpus.spelling.number_words import NUMERALS
from lmtools.corpus.spelling.numbers import spell_numbers
from lmtools.corpus.spelling.signs import spell_signs

_UNUSUAL_RUN = re.compile("[^ぁ-ゖァ-ヺ一-鿿ー、。\n]+")
_FULL_STOP = re.compile(r"(?<![A-Za-z])\.|\.(?![A-Za-z一-鿿〇])")
_BEFORE_NFKC = str.maketrans({"゛": "\u3099", "゜": "\u309a", "ﾞ": "\u3099", "ﾟ": "\u309a", "℃": "度"})
_AFTER_NFKC = str.maketrans(
    {chr(code): chr(code + 0xFEE0) for code in range(0x21, 0x7F)}
    | {",": "、", "~": "〜", "%": "パーセント", "−": "－", "—": "―", "∥": "‖", "Ð": "Đ"}
)
_VERSION_NUMBER = re.compile(f"[{NUMERALS}]+(?:点[{NUMERALS}]+){{2,}}")


def _with_versions_apart(text: str) -> str:
    """The text with a version such as 3.10.2 as three separate numbers, as `ja-1` and `ja-2` read it."""
    return _VERSION_NUMBER.sub(lambda number: number[0].replace("点", " "), text)


def _fold_run_ja1(run: re.Match[str]) -> str:
    text = unicodedata.normalize("NFKC", INVISIBLE.sub("", run[0]).translate(_BEFORE_NFKC))
    text = _FULL_STOP.sub("。", re.sub(r"\.{2,}", "…", _with_versions_apart(spell_numbers(text))))
    return re.sub(r"\s+", " ", text).translate(_AFTER_NFKC)


def _normalise_ja1(text: str) -> str:
    """`ja-1` gave each character one width, and spelled only digits and %."""
    text = _UNUSUAL_RUN.sub(_fold_run_ja1, text)
    if "\u3099" in text or "\u309a" in text:
        text = unicodedata.normalize("NFC", text).replace("\u3099", "").replace("\u309a", "")
    return text


def _normalise_ja2(text: str) -> str:
    """`ja-2` left marks of repetition alone, and ended a sentence at the point of .py."""
    text, unusual = fold_characters(DOT_BEFORE_AN_ENDING.sub("．", text))
    return spell_kanji_digits(_with_versions_apart(spell_signs(restore_long_vowels(text, unusual), unusual)))


NORMALISERS: dict[str, Callable[[str], str]] = {
    "ja-1": _normalise_ja1,
    "ja-2": _normalise_ja2,
    NORMALISATION: normalise,
}
