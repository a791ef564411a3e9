"""Protect text from normalisation, so that it keeps the form in which a recogniser writes it."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.document import Document, Mark, Part, Passage
from lmtools.corpus.normalise import INVISIBLE
from lmtools.runtime.lazy_regex import lazy_regex

_LETTER = "[0-9A-Za-z０-９Ａ-Ｚａ-ｚÀ-ɏ]"
_KANJI_DIGIT = "[〇一二三四五六七八九]"
DIGITS_AND_LETTERS = lazy_regex(
    rf"((?:[$¥￥]|[-+±−](?=[0-9]))?{_LETTER}(?:[-+.,:/&_'’ －．，：／＆~〜～]{{0,2}}{_LETTER})*[%％+#℃]*|[%％]"
    r"|(?<=[ァ-ヺー一-鿿])・(?=[ァ-ヺ一-鿿])"
    rf"|{_KANJI_DIGIT}(?:{_KANJI_DIGIT}{{2,}}|{_KANJI_DIGIT}?・{_KANJI_DIGIT}+))"
)
WHOLE_LINES = re.compile(r"(\S(?:.*\S)?)")
_FULL_WIDTH = re.compile("[０-９Ａ-Ｚａ-ｚ％－．，：／＆]+")


def written_mark(text: str) -> Mark:
    """A `written` mark for the text, with half-width letters and digits, as recognisers write them."""
    narrow = _FULL_WIDTH.sub(lambda wide: unicodedata.normalize("NFKC", wide[0]), INVISIBLE.sub("", text))
    return Mark("written", " ".join(narrow.split()))


def _parts(document: Document, kept: re.Pattern[str]) -> Iterator[Part]:
    for part in document.parts:
        if isinstance(part, Mark):
            yield part
        else:
            for place, text in enumerate(kept.split(part)):
                yield written_mark(text) if place % 2 else text


def with_written_marks(passage: Passage, kept: re.Pattern[str]) -> Passage:
    """The passage with each match of `kept`, which must have one group, replaced by a `written` mark."""
    return replace(passage, parts=tuple(_parts(passage, kept))) if isinstance(passage, Document) else passage
