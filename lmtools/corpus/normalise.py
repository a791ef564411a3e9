"""The one normalisation that training data, text and test sets all pass through."""

import re
import unicodedata
from functools import lru_cache

from lmtools.corpus.numbers import spell_numbers

# Stored files record this name. Change it whenever the same text would come out differently.
NORMALISATION = "ja-1"

JAPANESE = re.compile("[ぁ-ゖァ-ヺ一-鿿ーｦ-ﾟ]")
# Controls, zero-width characters, byte-order marks and variation selectors.
INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff"
    "\ud800-\udfff\U000e0100-\U000e01ef]"
)
# Most text is left as it is, so only the runs between plain characters are looked at.
_UNUSUAL_RUN = re.compile("[^ぁ-ゖァ-ヺ一-鿿ー、。\n]+")
_SPACES = re.compile(r"\s+")
_DOTS = re.compile(r"\.{2,}")
_FULL_STOP = re.compile(r"(?<![A-Za-z])\.|\.(?![A-Za-z一-鿿〇])")
_VOICING_MARKS = {"゛": "\u3099", "゜": "\u309a", "ﾞ": "\u3099", "ﾟ": "\u309a"}
_BEFORE_NFKC = str.maketrans(_VOICING_MARKS | {"℃": "度"})
# UniDic spells letters in full width. It also takes Ð for a space.
_AFTER_NFKC = str.maketrans(
    {chr(code): chr(code + 0xFEE0) for code in range(0x21, 0x7F)}
    | {",": "、", "~": "〜", "%": "パーセント", "−": "－", "—": "―", "∥": "‖", "Ð": "Đ"}
)
_NOT_IN_FILLER = re.compile(r"[\W_]")


@lru_cache(maxsize=1 << 16)
def _normalise_run(run: str) -> str:
    run = INVISIBLE.sub("", run)
    run = unicodedata.normalize("NFKC", run.translate(_BEFORE_NFKC))
    run = spell_numbers(run)
    run = _DOTS.sub("…", run)
    run = _FULL_STOP.sub("。", run)
    run = _SPACES.sub(" ", run)
    return run.translate(_AFTER_NFKC)


def normalise(text: str) -> str:
    """Text in the spelling that UniDic knows. Line ends stay; other white space becomes one space.

    >>> normalise("NHKのﾃﾞｰﾀは3.5%，")
    'ＮＨＫのデータは三点五パーセント、'
    """
    text = _UNUSUAL_RUN.sub(lambda run: _normalise_run(run[0]), text)
    if "\u3099" in text or "\u309a" in text:
        text = unicodedata.normalize("NFC", text).replace("\u3099", "").replace("\u309a", "")
    return text


def normalise_filler(form: str) -> str:
    """A filler's form, without punctuation. A wave dash in it is a long vowel."""
    return _NOT_IN_FILLER.sub("", normalise(form).replace("〜", "ー"))
