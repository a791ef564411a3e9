"""Numbers written digit by digit in kanji, as minutes and vertical text have them: 二〇二四年, 三・五％.

Many words look the same, so a number is respelled only where one of the patterns here shows that it is one.
"""

import re
from functools import lru_cache

from lmtools.corpus.spelling.number_words import (
    COUNTER,
    DASHES,
    ERAS,
    KANJI_DIGITS,
    MEASURE,
    NUMERALS,
    TO_ASCII_DIGITS,
    any_of,
)
from lmtools.corpus.spelling.numbers import spell_numbers
from lmtools.runtime.lazy_regex import lazy_regex

_DIGIT = f"[{KANJI_DIGITS}]"
_NONZERO = f"[{KANJI_DIGITS[1:]}]"
_NUMERAL = f"[{NUMERALS}]"
_END = f"(?!{_NUMERAL})"
_DASH = f"[{DASHES}ー]"
_NEIGHBOURS = ["一二", "二三", "三四", "四五", "五六", "六七", "七八", "八九"]
# The first number of 二二から二四％ has the counter of the last.
_LATER_NUMBERS = f"(?:(?:[、{DASHES}]|から|ないし)[{NUMERALS}・点]{{1,12}}(?!点{_DIGIT})){{0,3}}"
_AFTER_AN_ERA = "|".join(f"(?<={era})" for era in [*ERAS.values(), "西暦"])
_AFTER_A_CODE_NAME = "(?:(?<=番号)|(?<=番号[は ：])|(?<=内線)|(?<=内線[は ：]))"
_MONTH = f"(?:{_NONZERO}|十[一二]?|一[〇一二])"
_DAY = f"(?:[一二]?{_DIGIT}|三[〇一])"
_GROUPED = f"{_NONZERO}{_DIGIT}{{0,2}}(?:、{_DIGIT}{{3}}){{1,4}}"
_INTEGER = f"(?:{_GROUPED}|{_NUMERAL}{{1,16}})"
_POINT_AND_DIGITS = f"・{_DIGIT}+{_END}"

_UNCHANGED = (
    # The digits after a point.
    f"(?<=[{NUMERALS}万億兆]点){_DIGIT}+",
    # Telephone and postal numbers.
    f"〇{_DIGIT}{{1,4}}(?:[{DASHES}ー の、（）]{{1,2}}{_DIGIT}{{1,4}}){{1,2}}(?<={_DIGIT}{{3}}){_END}(?!{COUNTER})",
    f"{_DIGIT}{{1,5}}(?:{_DASH}{_DIGIT}{{1,5}}){{2,}}",
    f"(?<=プラス){_DIGIT}{{1,3}}(?: {_DIGIT}{{1,4}}){{3}}",
    f"{_DIGIT}{{3}}[{DASHES}ー の]{_DIGIT}{{4}}{_END}(?!{COUNTER})",
    f"{_AFTER_A_CODE_NAME}{_DIGIT}+(?:[{DASHES}ー の、]{_DIGIT}+)*{_END}(?!{COUNTER}|・)",
    # Other codes: 一一〇番, 二〇三号室, 七三一部隊.
    f"{_DIGIT}{{3,4}}(?:番(?![目地])|号室|部隊|系|型|形|式|便)",
    # Set phrases.
    f"四六時中|二六時中|三三五五|三三九度|三三七拍子|七五三{_END}(?!円|人|名|件|年|万|億|パーセント|・{_DIGIT})",
    # A word that ends in 一 before a number, and the quarters of a year.
    f"(?<=[唯統同均単択画])一|(?<=(?<![{NUMERALS}])万)一|{_NUMERAL}・?四半期",
    # Three or more make a list: 六・三・三制.
    f"{_NUMERAL}+(?:・{_NUMERAL}+){{2,}}",
    # Days that are known by their date.
    f"(?:三・一一|九・一一|一・一七|五・一五|八・一五){_END}(?!{MEASURE})",
)
_DECIMALS = (
    f"{_INTEGER}{_POINT_AND_DIGITS}(?={MEASURE})",
    f"〇{_POINT_AND_DIGITS}|〇(?=点{_DIGIT})",
)
# Without a measure, these are two numbers.
_PAIRS = (
    f"(?<=第){_NUMERAL}+・{_NUMERAL}+",
    f"{_NUMERAL}*{any_of('・'.join(pair) for pair in _NEIGHBOURS)}{_END}(?<!{_NUMERAL}{{2}}・.)",
    f"{_NONZERO}・{_NONZERO}(?=年生|学年|[月号位級条項章巻期階番組類審塁])",
    # A date before a noun names an event: 二・二六事件, 七・一閣議決定.
    f"{_MONTH}・{_DAY}{_END}(?=[一-鿿ァ-ヺ])(?!{COUNTER}|以[上下内]|未満|程度|前後|対|近く)",
    "二・二六(?![一-鿿])",
)
_INTEGERS = (
    # 一〇〇、二〇〇円 is a list of round numbers, and 一、五〇〇円 is one number.
    f"{_NONZERO}{_DIGIT}〇(?=、{_NONZERO}{_DIGIT}〇{_END})",
    f"{_GROUPED}{_END}(?={COUNTER})",
    f"{_NONZERO}{_DIGIT}?(?:、{_DIGIT}{{3}}){{1,4}}{_END}(?<=〇)",
    # A zero, or a year, shows a number even without a counter.
    f"{_NONZERO}(?={_DIGIT}{{0,2}}〇){_DIGIT}{{1,3}}{_END}",
    f"一[八九]{_DIGIT}{{2}}{_END}",
    # 二三日 is two or three days, but not in a date, after 第 or before ％.
    f"(?:{_AFTER_AN_ERA}|(?<=第)|(?<={_NUMERAL}[月時万億兆])){_NONZERO}{_DIGIT}(?={COUNTER})",
    f"{_NONZERO}{_DIGIT}(?={_LATER_NUMBERS}パーセント|[万億兆]{_DIGIT}|[時月]{_NUMERAL}+[分日]|年度|世紀)",
    "一二(?=月)",
    f"(?!{any_of(_NEIGHBOURS)}{_END}){_NONZERO}{_DIGIT}{{1,15}}(?={_LATER_NUMBERS}{COUNTER})",
    # Leading zeros: 〇四月, 一億〇五〇〇万.
    f"〇{_NONZERO}(?=[月日時分秒])",
    f"(?<={_NUMERAL}[万億兆])〇{_DIGIT}{{3}}{_END}",
    "〇(?=パーセント)",
)
# The first pattern that matches decides. A match in a named group is left as it is.
_NUMBER = lazy_regex(
    f"(?P<unchanged>{'|'.join(_UNCHANGED)})"
    f"|{'|'.join(_DECIMALS)}"
    f"|(?P<pair>{'|'.join(_PAIRS)})"
    f"|(?!{_DIGIT}{{4}}|.?千){_INTEGER}{_POINT_AND_DIGITS}"
    f"|{'|'.join(_INTEGERS)}"
)
# Finds the start of numerals that may need respelling, since `_NUMBER` is too slow to try at every position.
_CANDIDATE = re.compile(
    f"{_NUMERAL}(?<!{_NUMERAL}{{2}})(?:(?<={_DIGIT}){_DIGIT}|{_NUMERAL}*・{_DIGIT}|、{_DIGIT}{{3}}|(?<=〇))"
)


@lru_cache(maxsize=1 << 14)
def _spoken(number: str) -> str:
    whole, _, fraction = number.partition("・")
    digits = whole.replace("、", "").translate(TO_ASCII_DIGITS)
    if digits.isascii():
        whole = spell_numbers(digits.lstrip("0") or "0")
    return f"{whole}点{fraction}" if fraction else whole


def spell_kanji_digits(text: str) -> str:
    """Respell numbers written as strings of kanji digits. Runs after `fold_characters` and `spell_signs`.

    >>> spell_kanji_digits("二〇二四年の七五三は、三・五倍の一、五〇〇円")
    '二千二十四年の七五三は、三点五倍の千五百円'
    """
    pieces = []
    done = 0
    for candidate in _CANDIDATE.finditer(text):
        start = candidate.start()
        number = _NUMBER.match(text, start) if start >= done else None
        if number:
            pieces.append(text[done:start])
            pieces.append(number[0] if number.lastgroup else _spoken(number[0]))
            done = number.end()
    pieces.append(text[done:])
    return "".join(pieces)
