"""The signs around numbers as words: times, dates, fractions, money, units, ranges, plus and minus."""

import re
from collections.abc import Callable, Iterable

from lmtools.corpus.spelling.number_words import (
    COUNTER,
    CURRENCIES,
    DASHES,
    ERAS,
    KANJI_DIGITS,
    LETTERS,
    MEASURE,
    NUMERALS,
    ROMAN_NUMERALS,
    TO_ASCII_DIGITS,
    TO_WIDE,
    UNITS,
    any_of,
)
from lmtools.corpus.spelling.numbers import digit_by_digit, spell_numbers
from lmtools.runtime.lazy_regex import lazy_regex

_Match = re.Match[str]
# A rule is its trigger signs, a pattern and the replacement. It is tried only on sentences that hold a trigger.
_Rules = tuple[tuple[Iterable[str], str, str | Callable[[_Match], str]], ...]

_DIGITS = "0123456789"
# A run of letters, or any other character that is not kana or kanji.
_SIGN = lazy_regex(f"[^ぁ-ヿ一-鿿、。\n](?:(?<=[{LETTERS}])[{LETTERS}]*)?")
# Shift_JIS has its yen sign where ASCII has the backslash.
_CURRENCIES = {sign.translate(TO_WIDE): word for sign, word in CURRENCIES.items()} | {"＼": "円"}
_UNITS = {sign.translate(TO_WIDE): word for sign, word in (UNITS | CURRENCIES).items()}
_PER = {"ｈ": "毎時", "ｓ": "毎秒"} | {sign: f"パー{word}" for sign, word in _UNITS.items()}
_ROMAN = {letters.translate(TO_WIDE): str(value) for letters, value in ROMAN_NUMERALS.items()}
_HALVES_OF_THE_DAY = {"Ａ": "午前", "ａ": "午前", "Ｐ": "午後", "ｐ": "午後"}
_OPERATORS = {"×": "かける", "÷": "割る", "＝": "イコール"}

_KANJI_DIGIT = f"[{KANJI_DIGITS}]"
_NUMERAL = f"[0-9{NUMERALS}]"
_START = "(?<![0-9])(?<![0-9][.,])"
_END = "(?![0-9]|[.,][0-9])"
_FIGURE = "[0-9]+(?:[.,][0-9]+)*"
_ONE_FIGURE = "[0-9][0-9,]*(?:\\.[0-9]+)?"
# A number in digits or kanji, as in 1.5, 三・二 and 1万2000. The bound on its length prevents quadratic time.
_AMOUNT = f"{_NUMERAL}(?:[0-9{NUMERALS}万億兆]|[.,・点]{_NUMERAL}|、{_KANJI_DIGIT}{{3}}){{0,24}}"
_KANJI_AMOUNT = f"[{NUMERALS}][{NUMERALS}万億兆点]{{0,24}}"
_MINUS = "－‒–"
_MEASURED = f"(?:{_AMOUNT}(?:から[{_MINUS}＋▲△]?{_AMOUNT})? ?{MEASURE}|[0-9]+[.,][0-9]|[0-9]{{5}})"
_DASH = f"[{DASHES}]"
_HYPHEN = f"[{DASHES}ー]"
_NOT_IN_A_NAME = f"(?<![0-9{LETTERS}／])(?<![0-9][.,])"
_YEAR = "(?:1[0-9]|2[01])[0-9]{2}"
_MONTH = "(?:1[0-2]|0?[1-9])"
_DAY = "(?:3[01]|[12][0-9]|0?[1-9])"
_ERA = any_of([*ERAS, *ERAS.values()])
_WEEKDAY = "（[月火水木金土日](?:曜日?|・?祝)?）"
_AM_OR_PM = "(?:[ＡＰ]Ｍ|[ａｐ]ｍ)"
_HOURS = "(?:[01]?[0-9]|2[0-9])"
_RATIO = "(?:割合|比率?|縮尺|倍率|スケール)"
_CURRENCY = any_of(_CURRENCIES)
_UNIT = any_of(_UNITS)
_UNIT_END = f"(?![{LETTERS}])(?!(?<=[23])[0-9])"
_BEFORE_A_NUMBER = f"(?:午前|午後|約|第|翌|同|マイナス|プラス|{_ERA}|[－＋▲△])"


def _code(match: _Match) -> str:
    return digit_by_digit(match[0]).replace("ー", "－")


def _zeros(match: _Match) -> str:
    return re.sub("[○◯]", "〇", match[0])


def _in_ascii(match: _Match) -> str:
    return match[0].translate(TO_ASCII_DIGITS)


def _roman(match: _Match) -> str:
    return _ROMAN.get(match[0], match[0])


def _date(match: _Match) -> str:
    era = match["era"] or ""
    return f"{ERAS.get(era, era)}{int(match['year'])}年{match['month']}月{match['day']}日"


def _clock(match: _Match) -> str:
    half = match["before"] or match["after"] or " "
    spoken = f"{_HALVES_OF_THE_DAY.get(half[0], '')}{int(match['hours'])}時"
    for name, word in (("minutes", "分"), ("seconds", "秒")):
        if int(match[name] or 0):
            spoken += f"{int(match[name])}{word}"
    return spoken


def _date_or_fraction(match: _Match) -> str:
    """The reading of a/b: 1/3 and 3/10 are fractions, 4/1 and 12/25 are dates, and 120/80 is left as it is."""
    over, under = int(match["over"]), int(match["under"])
    is_a_share = bool(match["share"]) and over < under
    looks_like_a_date = over >= under or (over > 1 and under > 10)
    if 1 <= over <= 12 and 1 <= under <= 31 and looks_like_a_date and not is_a_share:
        return f"{match['share']}{over}月{under}日"
    return f"{match['share']}{under}分の{over}" if over < under else match[0]


def _money(match: _Match) -> str:
    return match["amount"] + _CURRENCIES[match["sign"]]


def _unit(match: _Match) -> str:
    return match["amount"] + _UNITS[match["unit"]] + _PER.get(match["per"], "")


def _rising_range(match: _Match) -> str:
    low, high = (float(figure.replace(",", "")) for figure in match.groups())
    return f"{match[1]}から{match[2]}" if low < high else match[0]


def _minus(match: _Match) -> str:
    """マイナス for a minus sign. After another number the sign is a hyphen, and stays."""
    return match[0] if match["number"] else "マイナス"


_CODES: _Rules = (
    ("〒", "(?:郵便番号[は ：]?)?〒 ?(?=[0-9〇一-九])", "郵便番号"),
    # Telephone numbers: 03-1234-5678, 03(1234)5678, +81-3-1234-5678, 0570-123456.
    (
        "0",
        f"{_START}0[0-9]{{1,4}}(?:(?:{_HYPHEN}|[ （）.]|） )[0-9]{{1,4}}){{2}}(?<=[0-9]{{3}}){_END}",
        _code,
    ),
    ("0", f"{_START}0[0-9]{{3}}{_HYPHEN}[0-9]{{4,6}}{_END}", _code),
    ("＋", f"(?<=＋)[0-9]{{1,3}}(?:[{DASHES}ー ][0-9]{{1,4}}){{3}}{_END}", _code),
    # Postal numbers.
    (DASHES, f"{_START}[0-9]{{3}}{_DASH}[0-9]{{4}}{_END}(?! ?(?:{COUNTER}|{_UNIT}))", _code),
    (
        _DIGITS,
        f"(?:郵便番号|電話番号|内線)[は ：]?[0-9]{{3,11}}(?:{_HYPHEN}[0-9]+)*{_END}(?!{COUNTER})",
        _code,
    ),
)
_OTHER_SPELLINGS: _Rules = (
    # Without the space, 唯一1人 would become 唯一一人.
    (_DIGITS, f"([{KANJI_DIGITS}○◯])(?=[0-9])", r"\1 "),
    (_DIGITS, f"([0-9])(?=[{KANJI_DIGITS}○◯])", r"\1 "),
    # A circle for a zero. Without a digit and a counter around it, it is a placeholder or a bullet.
    ("○◯", f"{_KANJI_DIGIT}[{KANJI_DIGITS}○◯・、]{{1,16}}(?<![・、])(?={COUNTER})", _zeros),
    ("○◯", f"(?<![○◯])[○◯]・[{KANJI_DIGITS}○◯]+(?={MEASURE})", _zeros),
    (_ROMAN, f"(?<=第)(?!Ｘ[^ＩＶＸ])[ＩＶＸ]+(?![{LETTERS}0-9])", _roman),
    (_ROMAN, f"(?<![{LETTERS}0-9])(?!ＸＸ|[ＶＸ][^ＩＶＸ])[ＩＶＸ]+(?=世(?!代)|[章巻期部型種類級])", _roman),
    (_DIGITS, "、(?<=[0-9]、)(?:(?=000)|(?<![0-9]{2}、)(?=[0-9]{3}[円人万億兆]))", ","),
    (".", f"(?<=[{NUMERALS}])\\.(?={_KANJI_DIGIT}+{MEASURE})|(?<=〇)\\.(?={_KANJI_DIGIT})", "・"),
)
_TIMES: _Rules = (
    # A ratio that would pass for a time of day.
    ("：", f"({_RATIO}[はがを 、：（]{{0,2}}約?{_FIGURE})：(?=[0-9])", r"\1対"),
    ("：", f"(?<!{_NUMERAL}){_KANJI_DIGIT}{{1,2}}：[〇一二三四五]{_KANJI_DIGIT}(?!{_NUMERAL})", _in_ascii),
    (
        "／.－",
        f"{_NOT_IN_A_NAME}(?P<era>{_ERA})?(?P<year>(?(era)[0-9]{{1,2}}|{_YEAR}))"
        f"(?P<sign>[／.－])(?P<month>{_MONTH})(?P=sign)(?P<day>{_DAY}){_END}日?",
        _date,
    ),
    ("／", f"{_NOT_IN_A_NAME}({_YEAR})／({_MONTH}){_END}(?!／)月?", r"\1年\2月"),
    # A month and day, shown by a zero, a weekday or a time.
    (
        "／",
        f"{_NOT_IN_A_NAME}(?=0|[0-9]+／(?:0|[0-9]+ ?(?:{_WEEKDAY}|[0-9]+[：時]|〜[0-9]+／[0-9]{{2}})))"
        f"({_MONTH})／({_DAY}){_END}(?!／)",
        r"\1月\2日",
    ),
    (
        "：",
        f"(?:(?P<before>{_AM_OR_PM}) ?)?{_START}(?<![0-9]：)(?P<hours>{_HOURS})：(?P<minutes>[0-5][0-9])"
        f"(?:：(?P<seconds>[0-5][0-9]))?{_END}(?!：[0-9]|の?(?:{_RATIO}|模型|モデル)|で(?:希釈|薄め|混[ぜ合]))"
        f"分?(?: ?(?P<after>{_AM_OR_PM})(?![{LETTERS}]))?",
        _clock,
    ),
    ("0", f"{_START}0(?=[0-9][月日時分秒])", ""),
)
_QUANTITIES: _Rules = (
    (
        _CURRENCIES,
        f"(?P<sign>{_CURRENCY}){_CURRENCY}{{0,8}}(?: (?=[0-9]))?(?P<amount>{_AMOUNT})(?:円|ドル)?",
        _money,
    ),
    # After kanji, one letter is seldom a unit: 唯一Ｗ杯. After letters, digits are part of a name: Ｆ１５Ｖ.
    (
        [_SIGN.findall(unit)[0] for unit in _UNITS],
        f"(?:(?<![0-9{LETTERS}])(?<![0-9][.,])|(?<=[0-9]ｍ)|(?<=[0-9]ｋ[ｍｇ]))"
        f"(?P<amount>{_FIGURE}[十百千万億兆]{{0,2}}"
        f"|(?<![{NUMERALS}万億兆点]){_KANJI_AMOUNT}(?! ?[Ａ-Ｚ](?![{LETTERS}])))"
        f" ?(?P<unit>{_UNIT})(?:／(?P<per>{any_of(_PER)}))?{_UNIT_END}",
        _unit,
    ),
    (_DIGITS, f"・(?<=[0-9]・)(?<!・[0-9]・)(?=[0-9]+{MEASURE})", "."),
    ("⁄", f"{_START}([0-9]+)⁄([0-9]+)", r"\2分の\1"),
    ("／", f"{_NOT_IN_A_NAME}([0-9]+)／([0-9]+)(?={MEASURE}|拍子)", r"\2分の\1"),
    (
        "／",
        f"(?P<share>[の約]?){_NOT_IN_A_NAME}(?P<over>[0-9]{{1,4}})／(?P<under>[0-9]{{1,9}}){_END}(?!／|年)",
        _date_or_fraction,
    ),
    ("：", f"(?<=[0-9])(?<![0-9]{{4}})：(?=[0-9])(?!{_YEAR}(?<!000){_END})", "対"),
    (_OPERATORS, "(?:(?<=[0-9])|(?<=メートル)) ?([×÷＝]) ?(?=－?[0-9])", lambda match: _OPERATORS[match[1]]),
)
_RANGES: _Rules = (
    (
        "〜",
        f"([0-9{NUMERALS}][一-鿿ァ-ヺーか]{{0,12}}(?:{_WEEKDAY})?) ?〜 ?(?={_BEFORE_A_NUMBER}?{_NUMERAL})",
        r"\1から",
    ),
    ("〜", f"([0-9]{COUNTER}{{1,2}}(?:{_WEEKDAY})?) ?〜(?!〜|から)", r"\1から"),
    # A dash is a range only before a counter, and not in an address, a score or 四―六月期.
    (
        DASHES,
        f"(?<![0-9{LETTERS}{DASHES}.,])(?<!丁目)({_ONE_FIGURE}) ?{_DASH} ?({_ONE_FIGURE})"
        f"(?={COUNTER})(?!号|月期)",
        _rising_range,
    ),
    (DASHES, f"({_NUMERAL}万?({COUNTER})(?:[0-9]+分)?) ?{_DASH} ?(?={_AMOUNT}\\2)", r"\1から"),
)
_PLUS_AND_MINUS: _Rules = (
    ("±", f"± ?(?={_NUMERAL})", "プラスマイナス"),
    ("＋", f"(?<!＋)＋(?=[0-9]|{_MEASURED}|{_KANJI_DIGIT}+[－ ])|(?<=[0-9]) ?＋ (?=[0-9])", "プラス"),
    # Before a quantity or a decimal, ▲ and － mean minus even at the start of a line.
    ("▲△", f"[▲△](?={_MEASURED})|(?<=[ぁ-ゖ比]) ?[▲△] (?={_MEASURED})", "マイナス"),
    (
        _MINUS,
        f"(?P<number>{_NUMERAL}{COUNTER}? ?)?(?<![{LETTERS}{DASHES}])[{_MINUS}](?={_MEASURED})",
        _minus,
    ),
    # Otherwise they mean minus only inside a sentence, where they cannot be bullets. ▲7六歩 is a move in shogi.
    ("▲△", f"(?<=[ぁ-ゖァ-ヺ一-鿿（])[▲△](?=[0-9]+(?![0-9]| {_KANJI_DIGIT}))", "マイナス"),
    (
        _MINUS,
        f"(?:(?<=[ぁ-ゖ比、＝（])|(?<=[はがも] )|(?<=イコール))[{_MINUS}](?=[0-9]+(?![0-9{DASHES}]))",
        "マイナス",
    ),
)
_LEFT_OVER: _Rules = (
    (".", f"(?<=[{LETTERS}])\\.(?=[0-9])", " "),
    (".", r"(?<![0-9])\.|\.(?![0-9])", "。"),
    (",", "(?<![0-9]),|,(?![0-9])", "、"),
)
# In order: each rule sees what those before it have written.
_RULES = [
    (frozenset(triggers), lazy_regex(pattern), replacement)
    for rules in (_CODES, _OTHER_SPELLINGS, _TIMES, _QUANTITIES, _RANGES, _PLUS_AND_MINUS, _LEFT_OVER)
    for triggers, pattern, replacement in rules
]
_TRIGGERS = frozenset().union(*(triggers for triggers, _, _ in _RULES))
_SENTENCE = re.compile("[^。\n]+")


def _spoken_sentence(match: _Match) -> str:
    sentence = match[0]
    signs = set(_SIGN.findall(sentence))
    if signs.isdisjoint(_TRIGGERS):
        return sentence
    for triggers, pattern, replacement in _RULES:
        if not signs.isdisjoint(triggers):
            sentence = pattern.sub(replacement, sentence)
    return spell_numbers(sentence)


def spell_signs(text: str, unusual: str) -> str:
    """The text with digits, and the signs around numbers, as spoken words. The arguments are from `fold_characters`."""
    if _TRIGGERS.isdisjoint(_SIGN.findall(unusual)):
        return text
    return _SENTENCE.sub(_spoken_sentence, text)
