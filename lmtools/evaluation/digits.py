"""Numbers as they are said back to digits: 二千 二十 四 年 is 2024年. Words such as 一緒 and 十分 are no numbers."""

import re
from collections.abc import Collection, Sequence

from kanjize import kanji2number

from lmtools.corpus.spelling.number_words import COUNTER, KANJI_DIGITS, NUMERALS, TO_ASCII_DIGITS

NUMBER_WORD = re.compile(f"[{NUMERALS}万億兆]+")
_DIGIT = "[一二三四五六七八九]"
_GROUP = f"(?=[一二三四五六七八九十百千])(?:{_DIGIT}?千)?(?:{_DIGIT}?百)?(?:{_DIGIT}?十)?{_DIGIT}?"
_WHOLE = re.compile(f"(?=.)(?:({_GROUP})(兆))?(?:({_GROUP})(億))?(?:({_GROUP})(万))?({_GROUP})?")
_CODE = re.compile(f"[{KANJI_DIGITS}]+")
_DECIMALS = re.compile(f"([{KANJI_DIGITS}]+)([万億兆]?)")
_COUNTER = re.compile(f"{COUNTER}|[ァ-ヺ]|曲|作|戦|勝|敗|試合|週間|番|線|丁目|段階|行$|世$")
# After these, a number is rough: 数十, 何百.
_VAGUE = ("数", "何", "幾")
# With 一, these are more often words than counts.
_WORDS_WITH_ONE = frozenset("番部種時度体方点連定面環角切人次")


def _digits(number: str) -> str | None:
    """None for what is no one number, as 二三 and 五六十 are not."""
    if number == "零":
        return "0"
    found = _WHOLE.fullmatch(number)
    if found:
        parts = filter(None, found.groups())
        return "".join(part if part in "万億兆" else str(kanji2number(part)) for part in parts)
    is_code = _CODE.fullmatch(number) and (len(number) > 2 or "〇" in number)
    return number.translate(TO_ASCII_DIGITS) if is_code else None


def _is_counted(digits: str, before: str, after: str) -> bool:
    if before.endswith(_VAGUE) or (after.startswith(("数", "つ")) and len(digits) < 3):
        return False
    if before == "第":
        return not after.startswith(("次", "者")) and (len(digits) > 1 or bool(_COUNTER.match(after)))
    if digits == "0" or (before and before.isascii()):
        return True
    if digits == "1" and after in _WORDS_WITH_ONE:
        return after == "時" and before in ("午前", "午後")
    # Alone, 千 and 百 are often figures of speech.
    return bool(_COUNTER.match(after)) or (digits not in ("100", "1000") and len(digits) > 1)


def with_digits(words: Sequence[str], names: Collection[int], breaks: Collection[int]) -> list[str]:
    """As many words: a number's first has all its digits, and the others are empty.

    The words at the places `names` are no numbers, and no number goes on at one of `breaks`.
    """

    def run_end(start: int) -> int:
        stop = start
        while stop < len(words) and NUMBER_WORD.fullmatch(words[stop]) and stop not in names:
            stop += 1
            if stop in breaks:
                break
        return stop

    shown = list(words)
    for place in range(1, len(words)):
        # UniDic has this as one word.
        if words[place] == "一日" and words[place - 1].endswith("月"):
            shown[place] = "1日"
    start = 0
    while start < len(words):
        stop = run_end(start)
        digits = _digits("".join(words[start:stop]))
        while digits and words[stop : stop + 1] == ["点"]:
            end = run_end(stop + 1)
            decimals = _DECIMALS.fullmatch("".join(words[stop + 1 : end]))
            if not decimals:
                break
            digits += f".{decimals[1].translate(TO_ASCII_DIGITS)}{decimals[2]}"
            stop = end
        before, after = "".join(words[max(start - 1, 0) : start]), "".join(words[stop : stop + 1])
        is_fraction = list(words[max(start - 2, 0) : start]) == ["分", "の"]
        is_clock = after == "時" and "分" in words[stop + 2 : stop + 4]
        if digits and (is_fraction or is_clock or _is_counted(digits, before, after)):
            if after == "パーセント":
                digits += "%"
                stop += 1
            shown[start:stop] = [digits] + [""] * (stop - start - 1)
        start = max(stop, start + 1)
    return shown
