"""A term of a user's list, with perhaps its reading, its POS and a word that it is used like."""

import re
import unicodedata
from typing import NamedTuple

from lmtools.corpus.limits import MAX_WORD_BYTES
from lmtools.corpus.normalise import normalise
from lmtools.corpus.spelling.latin import caseless

# UniDic's parts of speech, except those of symbols. The first is the default.
PARTS_OF_SPEECH = (
    "名詞", "代名詞", "形状詞", "連体詞", "副詞", "接続詞", "感動詞",
    "動詞", "形容詞", "助動詞", "助詞", "接頭辞", "接尾辞",
)  # fmt: skip
KATAKANA = re.compile("[ァ-ヺー]*")
_NOUN_CLASSES = (
    "固有名詞",
    "普通名詞",
    "人名",
    "地名",
    "組織",
    "名前",
    "駅名",
    "会社名",
    "部署名",
    "役職名",
    "元号",
)
_OTHER_POS_NAMES = {"形容動詞": "形状詞", **dict.fromkeys(_NOUN_CLASSES, "名詞")}
_TO_KATAKANA = {code: code + 0x60 for code in range(ord("ぁ"), ord("ゖ") + 1)}
_BETWEEN_NAMES = re.compile(r"[\s・=.’:]")
# A voicing mark that stands apart, as in う゛, joins the kana before it.
_TO_JOINING_MARKS = str.maketrans("゛゜", "\u3099\u309a")
# A spreadsheet runs a cell that starts with one of these as a formula, so `as_cell` puts an apostrophe before it.
_FORMULA_SIGNS = tuple("=+-@＝＋－＠")


def key_of(text: str) -> str:
    """A lookup key that is equal for a term in any case, width and spacing."""
    return caseless(normalise(text)).replace(" ", "")


def as_katakana(reading: str) -> str:
    composed = unicodedata.normalize("NFKC", reading.translate(_TO_JOINING_MARKS))
    return _BETWEEN_NAMES.sub("", composed).translate(_TO_KATAKANA)


def is_kana(cell: str) -> bool:
    return bool(cell) and KATAKANA.fullmatch(as_katakana(cell)) is not None


def main_pos(pos: str) -> str:
    """UniDic's top-level POS, such as 名詞 for 名詞-固有名詞-人名. An empty one gives the default."""
    main = re.split("[-,(（]", pos)[0] or PARTS_OF_SPEECH[0]
    return _OTHER_POS_NAMES.get(main, main)


class Term(NamedTuple):
    """A user's term. `text` is `written` after normalisation, and may hold spaces. `reading` is katakana or empty."""

    text: str
    reading: str
    pos: str
    written: str = ""
    like: str = ""

    @property
    def surface(self) -> str:
        """The term as a word of the model, without spaces."""
        return self.text.replace(" ", "")

    @property
    def key(self) -> str:
        return caseless(self.surface)

    @classmethod
    def parse(cls, word: str, reading: str = "", pos: str = "", like: str = "") -> "Term":
        """The term of these cells. Raises ValueError with what is wrong with them."""
        text = " ".join(normalise(word).split())
        if not any(map(str.isalnum, text)):
            raise ValueError(f"the term `{word}` has no letter")
        if len(text.encode()) + len("+形状詞".encode()) > MAX_WORD_BYTES:
            raise ValueError(f"the term is too long for a decoder; divide `{word[:20]}…`")
        if not KATAKANA.fullmatch(as_katakana(reading)) or as_katakana(reading).startswith("ー"):
            raise ValueError(f"the reading `{reading}` is not in kana")
        if main_pos(pos) not in PARTS_OF_SPEECH:
            raise ValueError(f"the POS `{pos}` is none of {', '.join(PARTS_OF_SPEECH)}")
        return cls(text, as_katakana(reading), main_pos(pos), _printable(word), _printable(like))


def _printable(cell: str) -> str:
    return "".join(filter(str.isprintable, unicodedata.normalize("NFC", " ".join(cell.split()))))


def as_cell(term: str) -> str:
    return f"'{term}" if term.startswith(_FORMULA_SIGNS) else term


def from_cell(cell: str) -> str:
    """The cell without the apostrophe that `as_cell` may have added."""
    return cell[1:] if cell.startswith("'") and cell[1:].startswith(_FORMULA_SIGNS) else cell
