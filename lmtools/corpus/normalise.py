"""The one normalisation that training data, text and test sets all pass through."""

import re
from functools import lru_cache

from lmtools.corpus.spelling.characters import INVISIBLE, fold_characters
from lmtools.corpus.spelling.dashes import restore_long_vowels
from lmtools.corpus.spelling.kanji_digits import spell_kanji_digits
from lmtools.corpus.spelling.repeats import spell_out_repeats
from lmtools.corpus.spelling.signs import spell_signs
from lmtools.runtime.lazy_regex import lazy_regex

__all__ = ["HIRAGANA", "INVISIBLE", "JAPANESE", "LETTER", "NORMALISATION", "normalise", "normalise_filler"]

# Stored files record this name. Change it whenever the same text would come out differently.
NORMALISATION = "ja-3"

JAPANESE = lazy_regex("[ぁ-ゖァ-ヺ一-鿿ーｦ-ﾟ]")
HIRAGANA = re.compile("[ぁ-ゖ]")
LETTER = re.compile(r"[^\W\d_]")
_NOT_IN_FILLER = re.compile(r"[\W_]")


def normalise(text: str) -> str:
    """Text in the spelling that UniDic knows, with numbers and their signs as they are said.

    Line ends stay; other white space becomes one space.

    >>> normalise("NHKのﾃﾞｰﾀは3.5%，")
    'ＮＨＫのデータは三点五パーセント、'
    """
    text, unusual = fold_characters(text)
    text = restore_long_vowels(text, unusual)
    text = spell_out_repeats(text, unusual)
    text = spell_signs(text, unusual)
    return spell_kanji_digits(text)


@lru_cache(maxsize=4096)
def normalise_filler(form: str) -> str:
    """A filler's form, without punctuation. A wave dash in it is a long vowel."""
    return _NOT_IN_FILLER.sub("", normalise(form).replace("〜", "ー"))
