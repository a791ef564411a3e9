"""How numerals and counters sound beside each other, as in いっぽん, さんぼん and はつか.

UniDic mostly splits the two, and reads each as it is alone: 一本 is イチ ポン. A decoder picks a pronunciation for
each word by itself, so each half gets all its forms. Where UniDic has one word, as for 十分, the halves are joined.
"""

import re


def _table(rows: str) -> dict[str, list[str]]:
    """Parse comma-separated rows, each a word and its readings."""
    return {word: readings for word, *readings in map(str.split, rows.split(","))}


_NUMERALS = _table("""
    〇 ゼロ マル レー, 零 ゼロ レー, 一 イチ, 二 ニ, 三 サン, 四 ヨン, 五 ゴ, 六 ロク, 七 ナナ シチ,
    八 ハチ, 九 キュー, 十 ジュー, 百 ヒャク, 千 セン, 万 マン, 何 ナン, 数 スー
""")
# Counters whose first sound changes: alone, after ッ, and after ン.
_CHANGING = _table("""
    分 フン プン プン, 本 ホン ポン ボン, 杯 ハイ パイ バイ, 匹 ヒキ ピキ ビキ, 百 ヒャク ピャク ビャク,
    発 ハツ パツ パツ, 泊 ハク パク パク, 拍 ハク パク パク, 票 ヒョー ピョー ピョー,
    俵 ヒョー ピョー ピョー, 歩 ホ ポ ポ, 波 ハ パ パ, 派 ハ パ パ, 敗 ハイ パイ パイ, 品 ヒン ピン ピン,
    編 ヘン ペン ペン, 片 ヘン ペン ペン, 辺 ヘン ペン ペン, 遍 ヘン ペン ベン, 班 ハン パン パン,
    版 ハン パン パン, 箱 ハコ パコ パコ, 袋 フクロ プクロ フクロ, 分間 フンカン プンカン プンカン,
    品目 ヒンモク ピンモク ピンモク, 羽 ワ パ バ, 把 ワ パ バ, 階 カイ カイ ガイ, 軒 ケン ケン ゲン,
    足 ソク ソク ゾク, 千 セン セン ゼン
""")
# Counters that do not change, listed because UniDic joins them to a numeral or reads them in another sense.
_UNCHANGING = _table("""
    回 カイ, 個 コ, 件 ケン, 歳 サイ, 冊 サツ, 点 テン, 通 ツー, 頭 トー, 兆 チョー, 対 タイ, 人 ニン,
    日 ニチ, 月 ガツ, 時 ジ, 年 ネン, 円 エン, 代 ダイ, 番 バン, 期 キ, 十 ジュー
""")
_COUNTERS = _CHANGING | {counter: readings * 3 for counter, readings in _UNCHANGING.items()}
# Native readings for days, things and people, the long vowels of spelled-out codes, and 分 in fractions.
_IRREGULAR = _table("""
    一 ヒト, 二 フタ フツ ニー, 三 ミッ, 四 ヨ ヨッ シ, 五 イツ ゴー, 六 ムイ ムッ, 七 ナノ, 八 ヨー ヤッ,
    九 ク ココノ, 十 トー, 二十 ハツ, 何 ナニ, 日 カ, 日間 カカン ニチカン, 分 ブン ブ,
    一日 ツイタチ, 一人 ヒトリ, 二人 フタリ, 四人 ヨニン
""")
_K_H_P = "カキクケコハヒフヘホパピプペポ"
_ALL_VOICELESS = _K_H_P + "サシスセソタチツテト"
# The end of a numeral, its form with ッ, and the first kana of the counters before which it has that form.
_GEMINATION = (
    ("イチ", "イッ", _ALL_VOICELESS),
    ("ハチ", "ハッ", _ALL_VOICELESS),
    ("ジュー", "ジュッ", _ALL_VOICELESS),
    ("ジュー", "ジッ", _ALL_VOICELESS),
    ("ロク", "ロッ", _K_H_P),
    ("ャク", "ャッ", _K_H_P),
)
_NUMBER_AND_MORE = re.compile(f"([{''.join(_NUMERALS)}]{{1,4}}?)({'|'.join(_COUNTERS | _NUMERALS)})")


def _geminated(number: str, next_kana: str) -> list[str]:
    return [
        number.removesuffix(end) + short
        for end, short, before in _GEMINATION
        if number.endswith(end) and next_kana in before
    ]


def _joined(number: str, word: str) -> list[str]:
    """The readings of a number's reading `number` followed by `word`, a counter or another numeral."""
    if word not in _COUNTERS:
        return [number + reading for reading in _NUMERALS[word]]
    alone, after_stop, after_n = _COUNTERS[word]
    geminated = _geminated(number, alone[0])
    if geminated:
        return [start + after_stop for start in geminated]
    # 四 voices no counter: よんほん, but よんぷん.
    changes = number.endswith("ン") and (after_n == after_stop or not number.endswith("ヨン"))
    return [number + (after_n if changes else alone)]


def _regular(word: str) -> list[str]:
    """The readings of a numeral, or of a number and its counter. 百 and 千 change as counters do."""
    match = _NUMBER_AND_MORE.fullmatch(word)
    if not match:
        return _NUMERALS.get(word, [])
    number, last = match.groups()
    return [reading for start in _regular(number) for reading in _joined(start, last)]


def counter_readings(word: str) -> list[str]:
    """The readings that a word needs if it is a numeral, a counter or both. Other words have none.

    >>> counter_readings("十分"), counter_readings("三本"), counter_readings("六百")
    (['ジュップン', 'ジップン'], ['サンボン'], ['ロッピャク', 'ロッピャッ'])
    """
    readings = [*_regular(word), *_COUNTERS.get(word, [])]
    if word[-1:] in _NUMERALS:
        readings += [short for reading in readings for short in _geminated(reading, "カ")]
    return list(dict.fromkeys(readings + _IRREGULAR.get(word, [])))
