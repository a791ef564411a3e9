"""Numbers in digits to numbers in kanji, as they are spoken, so that each word has a reading."""

import re

from kanjize import number2kanji

_NUMBER = re.compile(r"[0-9]+(?:[.,][0-9]+)*")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_DIGIT_NAMES = str.maketrans("0123456789", "〇一二三四五六七八九")
# Past 兆 a run of digits is a code, which is read digit by digit.
_MAX_DIGITS = 16


def digit_by_digit(text: str) -> str:
    """The text with each ASCII digit as its kanji, as a code is read."""
    return text.translate(_DIGIT_NAMES)


def _integer(digits: str) -> str:
    if digits == "0":
        return "零"
    if digits.startswith("0") or len(digits) > _MAX_DIGITS:
        return digit_by_digit(digits)
    return str(number2kanji(int(digits)))


def _decimal(number: str) -> str:
    whole, *rest = number.split(".")
    if len(rest) == 1:
        return f"{_integer(whole)}点{digit_by_digit(rest[0])}"
    # Several points make a version or an address, whose parts are whole numbers.
    return "点".join(map(_integer, [whole, *rest]))


def _spoken(match: re.Match[str]) -> str:
    number = match[0]
    if _GROUPED.fullmatch(number):
        return _decimal(number.replace(",", ""))
    return "、".join(map(_decimal, number.split(",")))


def spell_numbers(text: str) -> str:
    """The text with each number in ASCII digits written in kanji.

    >>> spell_numbers("2024年に1,500円、3.5")
    '二千二十四年に千五百円、三点五'
    """
    return _NUMBER.sub(_spoken, text)
