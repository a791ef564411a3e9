"""One spelling for each character. Digits come out in ASCII, for the later steps to read."""

import re
import unicodedata
from functools import lru_cache

from lmtools.corpus.spelling.number_words import ROMAN_NUMERALS, TO_WIDE, UNITS
from lmtools.runtime.lazy_regex import lazy_regex

# Controls, zero-width characters, byte-order marks and variation selectors.
INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\xad\u200b-\u200f\u202a-\u202e\u2060-\u2069\ufe00-\ufe0f\ufeff"
    "\ud800-\udfff\U000e0100-\U000e01ef]"
)
# Most text is left as it is, so only the runs between plain characters are looked at.
# `re` finds a pattern that starts with a bare class much faster than one that starts with a repeat.
_UNUSUAL = "[^ぁ-ゖァ-ヺ一-鿿ー、。\n]"
_UNUSUAL_RUN = lazy_regex(f"({_UNUSUAL}{_UNUSUAL}*)")

# Each radical with its kanji. NFKC knows only the Kangxi radicals, and gives these of them old forms.
_KANGXI_RADICALS = "⼾戸 ⾭青 ⿆麦 ⿈黄 ⿊黒 ⿑斉 ⿒歯 ⿔亀"
_OTHER_RADICALS = """
    ⺀々 ⺁厂 ⺂乛 ⺃乚 ⺄乙 ⺅亻 ⺆冂 ⺇几 ⺈刀 ⺉刂 ⺊卜 ⺋㔾 ⺌小 ⺍小 ⺎兀 ⺏尣 ⺐尢 ⺑尣 ⺒巳 ⺓幺 ⺔彑 ⺕彐 ⺖忄
    ⺗心 ⺘扌 ⺙攵 ⺛旡 ⺜日 ⺝月 ⺞歺 ⺟母 ⺠民 ⺡氵 ⺢氺 ⺣灬 ⺤爫 ⺥爫 ⺦丬 ⺧牛 ⺨犭 ⺩王 ⺪疋 ⺫目 ⺬示 ⺭礻 ⺮竹
    ⺯糸 ⺰糸 ⺱罓 ⺲罒 ⺳网 ⺴网 ⺵网 ⺶羊 ⺷羊 ⺸羊 ⺹耂 ⺺聿 ⺻聿 ⺼肉 ⺽臼 ⺾艹 ⺿艹 ⻀艹 ⻁虎 ⻂衤 ⻃覀 ⻄西 ⻅見
    ⻆角 ⻇角 ⻈言 ⻉貝 ⻊足 ⻋車 ⻌辶 ⻍辶 ⻎辶 ⻏阝 ⻐金 ⻑長 ⻒長 ⻓長 ⻔門 ⻕阜 ⻖阝 ⻗雨 ⻘青 ⻙韋 ⻚頁 ⻛風 ⻜飛
    ⻝食 ⻞食 ⻟食 ⻠食 ⻡首 ⻢馬 ⻣骨 ⻤鬼 ⻥魚 ⻦鳥 ⻧鹵 ⻨麦 ⻩黄 ⻪黽 ⻫斉 ⻬斉 ⻭歯 ⻮歯 ⻯竜 ⻰竜 ⻱亀 ⻲亀 ⻳亀
"""
_RADICALS = {pair[0]: pair[1] for pair in f"{_KANGXI_RADICALS} {_OTHER_RADICALS}".split()}
_VOICING_MARKS = {"゛": "\u3099", "゜": "\u309a", "ﾞ": "\u3099", "ﾟ": "\u309a"}
# Signs such as ㎡ are units even without a number.
_SQUARES = {sign: unicodedata.normalize("NFKC", sign) for sign in map(chr, range(0x3371, 0x33E0))}
_UNIT_SIGNS = {sign: UNITS[letters] for sign, letters in _SQUARES.items() if letters in UNITS}
_BEFORE_NFKC = str.maketrans(_RADICALS | _VOICING_MARKS | _UNIT_SIGNS | {"℃": "度", "℉": "°F"})
# UniDic spells letters in full width. It also takes Ð for a space.
_AFTER_NFKC = TO_WIDE | str.maketrans(
    {"~": "〜", "%": "パーセント", "−": "－", "—": "―", "∕": "／", "∥": "‖", "Ð": "Đ"}
)

# Circled and Roman numbers. NFKC leaves some unconverted, and would run ①② together into 12.
_WHOLE_NUMBER = "[①-⑳⓪-⓿❶-➓㉑-㉟㊱-㊿]|(?!Ⅹ[線軸])[Ⅰ-Ⅿ]+|[ⅰ-ⅿ]+"
_WHOLE_NUMBERS = re.compile(rf"(\d?)((?:{_WHOLE_NUMBER})+)(?=(\d?))")
_MIXED_FRACTION = re.compile(r"(?<=\d)(?=[¼-¾⅐-⅞])")
_POWER = re.compile(r"(?<=\d)(⁻?)([⁰¹²³⁴-⁹]+)")

_PRIVATE_USE = re.compile("[\ue000-\uf8ff\U000f0000-\U0010ffff]")
_SPACES = re.compile(r"\s+")
_DOTS = re.compile(r"\.{2,}")
_DOT_IN_A_WORD = re.compile(r"(?<=[A-Za-z])\.(?=[A-Za-z])")
# The point of .py and 3.x. A full-width point is not matched, since it may end a sentence before a variable.
DOT_BEFORE_AN_ENDING = re.compile(r"(?<![A-Za-zＡ-Ｚａ-ｚ.])\.(?=[a-z])")
_COMMA = re.compile("(?<![0-9]),|,(?![0-9])")


def _values(signs: str) -> list[int]:
    """The numbers that a run of signs stands for: one for ⅩⅣ, and several for ⅠⅡⅢ or ①②."""
    value = ROMAN_NUMERALS.get(unicodedata.normalize("NFKC", signs).upper())
    return [value] if value else [int(unicodedata.numeric(sign)) for sign in signs]


def _set_apart(match: re.Match[str]) -> str:
    digit_before, signs, digit_after = match.groups()
    numbers = " ".join([digit_before, *map(str, _values(signs))]).lstrip()
    return f"{numbers} " if digit_after else numbers


def _power(match: re.Match[str]) -> str:
    sign = "マイナス" if match[1] else ""
    return f"の{sign}{match[2]}乗"


@lru_cache(maxsize=1 << 16)
def _fold_run(run: str) -> str:
    run = INVISIBLE.sub("", run)
    run = _PRIVATE_USE.sub("□", run)
    run = _WHOLE_NUMBERS.sub(_set_apart, run)
    run = _MIXED_FRACTION.sub("と", run)
    run = _POWER.sub(_power, run)
    run = DOT_BEFORE_AN_ENDING.sub(" ", run)
    run = unicodedata.normalize("NFKC", run.translate(_BEFORE_NFKC))
    run = _DOTS.sub("…", run)
    run = _DOT_IN_A_WORD.sub("．", run)
    run = _COMMA.sub("、", run)
    run = _SPACES.sub(" ", run)
    return run.translate(_AFTER_NFKC)


def fold_characters(text: str) -> tuple[str, str]:
    """The text with one spelling for each character, and `unusual`: its runs of other than plain kana and kanji.

    Digits, and the commas and points that may belong to them, are ASCII. Later steps search the short `unusual`
    to see whether they have anything to do.
    """
    parts = _UNUSUAL_RUN.split(text)
    runs = list(map(_fold_run, parts[1::2]))
    parts[1::2] = runs
    text = "".join(parts)
    unusual = "\n".join(runs)
    if "\u3099" in unusual or "\u309a" in unusual:
        composed = unicodedata.normalize("NFC", text)
        return fold_characters(composed.replace("\u3099", "").replace("\u309a", ""))
    return text, unusual
