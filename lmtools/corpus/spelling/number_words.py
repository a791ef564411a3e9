"""The words and signs that stand around numbers, and pieces of patterns that match them."""

import string
from collections.abc import Iterable

# ASCII to full width, except digits, points and commas.
TO_WIDE = {code: chr(code + 0xFEE0) for code in range(0x21, 0x7F) if chr(code) not in string.digits + ".,"}

KANJI_DIGITS = "〇一二三四五六七八九"
TO_ASCII_DIGITS = str.maketrans(KANJI_DIGITS, string.digits)
NUMERALS = KANJI_DIGITS + "零十百千"
DASHES = "－―‐‒–─━"
LETTERS = "Ａ-Ｚａ-ｚ"

_UNIT_PAIRS = """
    nm ナノメートル  μm マイクロメートル  mm ミリメートル  cm センチメートル  m メートル  km キロメートル
    mm2 平方ミリメートル  cm2 平方センチメートル  m2 平方メートル  km2 平方キロメートル  ha ヘクタール
    mm3 立方ミリメートル  cm3 立方センチメートル  m3 立方メートル  km3 立方キロメートル  cc シーシー
    ml ミリリットル  mL ミリリットル  dl デシリットル  dL デシリットル  l リットル  L リットル
    kl キロリットル  kL キロリットル  μg マイクログラム  mg ミリグラム  g グラム  kg キログラム  t トン
    Km キロメートル  KM キロメートル  Kg キログラム  KG キログラム  ms ミリ秒  sec 秒  min 分
    W ワット  kW キロワット  kw キロワット  KW キロワット  MW メガワット  GW ギガワット
    Wh ワットアワー  kWh キロワットアワー  V ボルト  kV キロボルト  mA ミリアンペア  Ω オーム
    Hz ヘルツ  kHz キロヘルツ  MHz メガヘルツ  GHz ギガヘルツ  dB デシベル  ppm ピーピーエム
    Pa パスカル  hPa ヘクトパスカル  kPa キロパスカル  MPa メガパスカル  cal カロリー  kcal キロカロリー
    Bq ベクレル  Sv シーベルト  mSv ミリシーベルト  μSv マイクロシーベルト
    KB キロバイト  kB キロバイト  MB メガバイト  GB ギガバイト  TB テラバイト
    kbps キロビーピーエス  Mbps メガビーピーエス  Gbps ギガビーピーエス
    ° 度  °C 度  °F 度  ‰ パーミル
"""
UNITS = dict(zip(_UNIT_PAIRS.split()[::2], _UNIT_PAIRS.split()[1::2], strict=True))
CURRENCIES = {"¥": "円", "$": "ドル", "US$": "ドル", "€": "ユーロ", "£": "ポンド", "₩": "ウォン"}

_ROMAN_ONES = ("", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX")
_ROMAN_TENS = ("", "X", "XX", "XXX", "XL", "L", "LX", "LXX", "LXXX", "XC")
ROMAN_NUMERALS = {_ROMAN_TENS[number // 10] + _ROMAN_ONES[number % 10]: number for number in range(1, 100)}


def any_of(words: Iterable[str]) -> str:
    """A pattern that matches the longest of these words. They are not escaped, so must hold no metacharacters."""
    longest_first = sorted(set(words), key=lambda word: (-len(word), word))
    return f"(?:{'|'.join(longest_first)})"


# Units of measure, whose numbers often have a decimal point or a sign.
_MEASURES = """
    パーセント パー ポイント 倍 万 億 兆 円 銭 元 度 秒 時間 カ月 か月 ヶ月 ケ月 箇月 平方 立方 平米 坪
    キロ センチ ミリ メガ ギガ マイクロ インチ マイル ノット バレル ベーシス
"""
# Counters (助数詞), which follow whole numbers.
_COUNTERS = """
    年 月 日 時 分 週 世紀 歳 才 代 人 名 件 個 箇 カ所 か所 ヶ所 カ国 か国 ヶ国 回 台 本 枚 冊 頭 匹 羽 隻 機 両
    基 戸 軒 棟 校 社 店 世帯 票 席 議席 点 位 階 号 条 項 章 巻 期 次 割 部 便 種 品目 団体 ページ 文字
"""
MEASURE = any_of([*_MEASURES.split(), *UNITS.values(), *CURRENCIES.values()])
COUNTER = f"(?:{MEASURE}|{any_of(_COUNTERS.split())})"
ERAS = {"Ｍ": "明治", "Ｔ": "大正", "Ｓ": "昭和", "Ｈ": "平成", "Ｒ": "令和"}
