"""Kanji numbers to digits: 二千 二十 四 年 becomes 2024年. Words such as 一緒 and 十分 are left alone."""

import re
from collections.abc import Collection, Iterator, Sequence
from itertools import accumulate, groupby

from kanjize import kanji2number

from lmtools.corpus.spelling.number_words import COUNTER, KANJI_DIGITS, NUMERALS, TO_ASCII_DIGITS, any_of

NUMBER_WORD = re.compile(f"[{NUMERALS}万億兆]+")
_DIGIT = "[一二三四五六七八九]"
_GROUP = f"(?=[一二三四五六七八九十百千])(?:{_DIGIT}?千)?(?:{_DIGIT}?百)?(?:{_DIGIT}?十)?{_DIGIT}?"
_INTEGER = re.compile(f"(?=.)(?:({_GROUP})(兆))?(?:({_GROUP})(億))?(?:({_GROUP})(万))?({_GROUP})?")
_DIGIT_STRING = re.compile(f"[{KANJI_DIGITS}]+")
_DECIMALS = re.compile(f"([{KANJI_DIGITS}]+)([万億兆]?)")
_COUNTER = re.compile(f"{COUNTER}|[ァ-ヺ]|曲|作|戦|勝|敗|試合|週間|番|線|丁目|段階|行$|世$")
# After these, a number is approximate: 数十, 何百.
_VAGUE = ("数", "何", "幾")
# After 一, these counters more often make an ordinary word than a count.
_WORDS_WITH_ONE = frozenset("番部種時度体方点連定面環角切人次")
# UniDic has these counts as one word.
_ONE_WORD_COUNT = re.compile("([一二])([時日人番部度点面種])")
_AFTER_A_COUNT = re.compile("[はがをにとかやでも]|から|まで|より|です|目|半|")
_WORDS_NEARBY = 10
_SPOKEN_ZEROS = ("ゼロ", "レイ", "マル")
# Idioms that keep their kanji. A phrase that is also a plain count, as 三枚目 and 十八番 are, does not belong here.
_SET_PHRASES = """
    十人十色 七五三 一期一会 一石二鳥 二人三脚 三日坊主 三日天下 四苦八苦 千差万別 五十歩百歩 八方美人 四方八方
    一日千秋 三寒四温 七転八倒 百発百中 一長一短 一進一退 一喜一憂 一朝一夕 一問一答 四六時中 二束三文 三位一体
    十中八九 九分九厘 三々五々 三三九度 百人一首 五十音 四字熟語 四捨五入 四面楚歌 五里霧中 朝三暮四 海千山千
    千載一遇 一攫千金 二者択一 唯一無二 再三再四 三度目の正直 三人寄れば 二枚目俳優 二枚舌 二の次 二の足
    七不思議 七福神 八百長 八百屋 八百万の神 十二支 十二単 十五夜 十字路 四十肩 五十肩 百人力
    一人一人 一人暮らし 一部始終 一日中 一年中 一件落着 一本調子 一番星 万歳三唱 三十路 二十四節気
"""
_SET_PHRASE = re.compile(any_of(_SET_PHRASES.split()))


def _digits(number: str) -> str | None:
    """A kanji number in digits, keeping 万, 億 and 兆. None if it is not one number, as with 二三 and 五六十."""
    if number == "零":
        return "0"
    found = _INTEGER.fullmatch(number)
    if found:
        parts = filter(None, found.groups())
        return "".join(part if part in "万億兆" else str(kanji2number(part)) for part in parts)
    is_digit_string = _DIGIT_STRING.fullmatch(number) and (len(number) > 2 or "〇" in number)
    return number.translate(TO_ASCII_DIGITS) if is_digit_string else None


def _takes_digits(digits: str, before: str, after: str) -> bool:
    """Whether a number is written in digits, given the words before and after it."""
    if before.endswith(_VAGUE) or (after.startswith(("数", "つ")) and len(digits) < 3):
        return False
    if before == "第":
        return not after.startswith(("次", "者")) and (len(digits) > 1 or bool(_COUNTER.match(after)))
    if digits[0] == "0" or (before and before.isascii()):
        return True
    if digits == "1" and after in _WORDS_WITH_ONE:
        return after == "時" and before in ("午前", "午後")
    # Alone, 千 and 百 are often figures of speech.
    return bool(_COUNTER.match(after)) or (digits not in ("100", "1000") and len(digits) > 1)


def _in_set_phrases(words: Sequence[str]) -> Iterator[int]:
    """The indices of the words of phrases such as 十人十色, unless the phrase is part of a longer number."""
    starts = {start: place for place, start in enumerate(accumulate(map(len, words), initial=0))}
    for found in _SET_PHRASE.finditer("".join(words)):
        first, stop = starts.get(found.start()), starts.get(found.end())
        if first is not None and stop is not None:
            edges = [words[max(first - 1, 0) : first + 1], words[stop - 1 : stop + 1]]
            if not any(len(pair) == 2 and all(map(NUMBER_WORD.fullmatch, pair)) for pair in edges):
                yield from range(first, stop)


def _with_zeros(words: Sequence[str]) -> list[str]:
    """The words with ゼロ, レイ and マル as 〇, where those stand among digits or beside a decimal point."""
    spelled = list(words)
    for is_digit, run in groupby(
        range(len(words)), lambda at: words[at] in _SPOKEN_ZEROS or bool(_DIGIT_STRING.fullmatch(words[at]))
    ):
        places = list(run)
        around = words[max(places[0] - 1, 0) : places[-1] + 2]
        if is_digit and (len(places) > 1 or "点" in around):
            for place in places:
                spelled[place] = "〇" if words[place] in _SPOKEN_ZEROS else words[place]
    return spelled


def _match_neighbours(shown: list[str], names: Collection[int]) -> None:
    """Give digits to an ambiguous 一時 or 二人 if its context shows a count, as in 1時半 and 1時から3時."""
    for place, word in enumerate(shown):
        is_split = word == "一" and shown[place + 1 : place + 2] != [""]
        found = _ONE_WORD_COUNT.fullmatch("".join(shown[place : place + 1 + is_split]))
        after = "".join(shown[place + 1 + is_split : place + 2 + is_split])
        if found and place not in names and _AFTER_A_COUNT.fullmatch(after):
            nearby = "".join(shown[max(place - _WORDS_NEARBY, 0) : place + _WORDS_NEARBY])
            if after in ("目", "半") or re.search(f"[0-9]{found[2]}", nearby):
                shown[place] = word.translate(TO_ASCII_DIGITS)


def with_digits(words: Sequence[str], names: Collection[int], breaks: Collection[int]) -> list[str]:
    """The words with numbers in digits. A number's first word gets all its digits, and its others become empty.

    `names` are the indices of words that are never numbers. No number continues into a word whose index is in `breaks`.
    """
    shown = list(words)
    words, names = _with_zeros(words), {*names, *_in_set_phrases(words)}

    def run_end(start: int) -> int:
        stop = start
        while stop < len(words) and NUMBER_WORD.fullmatch(words[stop]) and stop not in names:
            stop += 1
            if stop in breaks:
                break
        return stop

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
        if digits and (is_fraction or is_clock or _takes_digits(digits, before, after)):
            if after == "パーセント":
                digits += "%"
                stop += 1
            shown[start:stop] = [digits] + [""] * (stop - start - 1)
        start = max(stop, start + 1)
    _match_neighbours(shown, names)
    return shown
