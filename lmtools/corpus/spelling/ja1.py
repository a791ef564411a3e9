"""The normalisation `ja-1`, kept to tell which of its cache entries still hold. Its results must not change."""

import re
import unicodedata
from functools import lru_cache

from lmtools.corpus.spelling.characters import INVISIBLE
from lmtools.corpus.spelling.numbers import spell_numbers

_UNUSUAL_RUN = re.compile("[^ぁ-ゖァ-ヺ一-鿿ー、。\n]+")
_SPACES = re.compile(r"\s+")
_DOTS = re.compile(r"\.{2,}")
_FULL_STOP = re.compile(r"(?<![A-Za-z])\.|\.(?![A-Za-z一-鿿〇])")
_VOICING_MARKS = {"゛": "\u3099", "゜": "\u309a", "ﾞ": "\u3099", "ﾟ": "\u309a"}
_BEFORE_NFKC = str.maketrans(_VOICING_MARKS | {"℃": "度"})
_AFTER_NFKC = str.maketrans(
    {chr(code): chr(code + 0xFEE0) for code in range(0x21, 0x7F)}
    | {",": "、", "~": "〜", "%": "パーセント", "−": "－", "—": "―", "∥": "‖", "Ð": "Đ"}
)


@lru_cache(maxsize=1 << 16)
def _normalise_run(run: str) -> str:
    run = INVISIBLE.sub("", run)
    run = unicodedata.normalize("NFKC", run.translate(_BEFORE_NFKC))
    run = spell_numbers(run)
    run = _DOTS.sub("…", run)
    run = _FULL_STOP.sub("。", run)
    run = _SPACES.sub(" ", run)
    return run.translate(_AFTER_NFKC)


def normalise_ja1(text: str) -> str:
    """The text as `ja-1` spelled it."""
    text = _UNUSUAL_RUN.sub(lambda run: _normalise_run(run[0]), text)
    if "\u3099" in text or "\u309a" in text:
        text = unicodedata.normalize("NFC", text).replace("\u3099", "").replace("\u309a", "")
    return text
