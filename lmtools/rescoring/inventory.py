"""The phones and parts of speech that the duration model knows, and other toolkits' names for them."""

import re
from collections.abc import Sequence

from lmtools.corpus.normalise import normalise
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.morphology.phones import PHONES
from lmtools.runtime.memo import Memo
from lmtools.symbols import FILLER_POS, MARKERS, is_filler, surface_of

NAMES = (*PHONES, "sil")
SILENCE = len(PHONES)
# The five short vowels come first, and then the five long ones.
SHORT_VOWELS = 5
PARTS_OF_SPEECH = (
    "名詞", "代名詞", "動詞", "形容詞", "助詞", "助動詞", "副詞", "連体詞", "接続詞", "感動詞", "形状詞", "記号",
    "接頭辞", "接尾辞", "言いよどみ",
)  # fmt: skip
OTHER_POS = len(PARTS_OF_SPEECH)

_SILENCES = ("", "sp", "sil", "silB", "silE", "pau", "spn", "SIL", "<sil>", "<eps>")
_ALIASES = dict.fromkeys(_SILENCES, "sil") | {vowel.upper(): vowel for vowel in PHONES[:SHORT_VOWELS]}
_ALIASES |= {"cl": "q", "Q": "q", "v": "b", "ty": "ch", "kw": "k", "gw": "g", "fy": "hy", "zy": "j"}
# Julius writes {a-k+i} or a-k+i[e-k+i] where it used another model; OpenJTalk has more context around.
_IN_CONTEXT = re.compile(r"\{?(?:[^-+\[]*-)?([^-+\[}]*)")
_POS_ALIASES = {
    FILLER_POS: "感動詞",
    "フィラー": "感動詞",
    "接頭詞": "接頭辞",
    "補助記号": "記号",
    "D": "言いよどみ",
}


class UnknownPhoneError(ValueError):
    def __init__(self, label: str) -> None:
        super().__init__(f"{label[:30]!r} is not a phone; use Julius's or OpenJTalk's: {' '.join(NAMES)}")
        self.label = label


def _phone_id(label: str) -> int:
    """
    >>> [NAMES[_phone_id(label)] for label in ("a-ky+o:", "o:_E", "xx^sil-U+cl=t/A:-2+1", "pau")]
    ['ky', 'o:', 'u', 'sil']
    """
    centre = _IN_CONTEXT.match(label)
    name = re.sub("_[BIES]$", "", centre[1] if centre else label)
    if _ALIASES.get(name, name) not in NAMES or (label and not name):
        raise UnknownPhoneError(label)
    return NAMES.index(_ALIASES.get(name, name))


def _pos_id(tag: str) -> int:
    major = re.split("[-,/]", tag)[0]
    major = _POS_ALIASES.get(major, major)
    return PARTS_OF_SPEECH.index(major) if major in PARTS_OF_SPEECH else OTHER_POS


def _pos_in_context(words: tuple[str, str, str]) -> int:
    """The middle word's own `+POS`, or else that of its last character. Alone, が would be a conjunction."""
    if tag := words[1][1:].partition("+")[2]:
        return _pos_id(tag.rpartition("+")[2])
    before, word, after = (
        "" if text in MARKERS or is_filler(text) else normalise(surface_of(text)) for text in words
    )
    left = len(before + word)
    for entry in map(entry_of, filter(None, parse_line(before + word + after).split("\t"))) if word else ():
        if (left := left - len(entry.surface)) <= 0:
            return _pos_id(entry.pos)
    return OTHER_POS


PHONE_IDS: Memo[str, int] = Memo(_phone_id)
POS_IDS: Memo[str, int] = Memo(_pos_id)
_POS_IN_CONTEXT: Memo[tuple[str, str, str], int] = Memo(_pos_in_context)


def pos_ids(words: Sequence[str]) -> list[int]:
    """Only neighbours are looked at, so the hypotheses of an utterance share most of the work."""
    return _POS_IN_CONTEXT.each(zip(["", *words], words, [*words[1:], ""], strict=False))
