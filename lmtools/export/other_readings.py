"""Extra pronunciations that the corpus does not give: UniDic's other readings, and the forms of casual speech."""

import re
from collections.abc import Iterator, Sequence

from lmtools.export.phone_sets import Phones
from lmtools.morphology.entries import WITH_POS
from lmtools.morphology.mecab import entries_spelled
from lmtools.morphology.phones import kana_phones
from lmtools.runtime.lazy_regex import lazy_regex
from lmtools.symbols import surface_of

_MAX_FROM_UNIDIC = 8
_KANJI = lazy_regex("[一-鿿々]")
_LOANWORD = re.compile("[ァ-ヺーＡ-Ｚａ-ｚA-Za-z]")
# Each rule is a pattern of phones and its replacement.
_WITH_KANJI = (
    ("e N i N", "e: i N"),  # 原因, 店員
    ("(?<=[aiueo] )k u k(?= [ai])", "q k"),  # 水族館, 洗濯機
    ("a i i k u", "a i k u"),  # 体育
    ("(sh|j) u(?= (?:j|g|ts|k) )", r"\1 i"),  # 手術, 新宿
    ("N s(?= [aueo])", "N z"),  # 換算
    ("N sh(?= [aiueo])", "N j"),  # 研修所
)
_ONE_KANJI = (("(?<=[aiueo] )(ts u|k u)$", "q"),)  # 骨 in 骨 幹
_LOANWORDS = (
    (r"q d\b", "q t"),  # ベッド
    (r"q g\b", "q k"),  # バッグ
    (r"q j\b", "q ch"),  # バッジ
    ("sh i my u:?", "sh u m i"),  # シミュレーション
    ("my u n", "m i n"),  # コミュニティ
    ("e i", "e:"),  # メイン
    ("(sh|ch|j) i u m u$", r"\1 u: m u"),  # カルシウム
    ("([nrb]) i u m u$", r"\1y u: m u"),  # ナトリウム
    ("(.{6}: [tdzb] a)$", r"\1:"),  # ユーザ
    (r"(.{14}[ai]):$", r"\1"),  # コンピューター
    (r"(.{10}[td] i)$", r"\1:"),  # セキュリティ
)
# Readings that depend on the neighbouring word: 二十 + 歳 is ハタチ, and くらい may be voiced after a noun.
_ACROSS_WORDS = {"二十": ["ハタ"], "歳": ["チ"], "くらい": ["グライ"], "位": ["グライ"], "ころ": ["ゴロ"]}
# Users write a reading as kana spell it, where UniDic has the long vowel.
_KANA_SPELLING = (("o u", "o:"), ("e i", "e:"), ("u u", "u:"), ("o o", "o:"))


def unidic_pronunciations(word: str) -> list[Phones]:
    """The pronunciations of UniDic's entries for a word with kanji, within its POS if it has one."""
    surface = surface_of(word)
    entries = entries_spelled(surface) if _KANJI.search(surface) else []
    if WITH_POS.fullmatch(word):
        entries = [entry for entry in entries if word.endswith(f"+{entry.pos}")]
    readings = dict.fromkeys(kana_phones(entry.reading) for entry in entries)
    return list(filter(None, readings))[:_MAX_FROM_UNIDIC]


def with_long_vowels(phones: Phones) -> Phones:
    """The phones of a reading in kana spelling with its long vowels merged, as `o u` to `o:` in とうきょう."""
    text = " ".join(phones)
    for spelled, sound in _KANA_SPELLING:
        text = re.sub(f"{spelled}(?!:)", sound, text)
    return tuple(text.split())


def _rules_for(surface: str) -> Sequence[tuple[str, str]]:
    if _LOANWORD.match(surface):
        return _LOANWORDS
    if _KANJI.fullmatch(surface):
        return _ONE_KANJI
    return _WITH_KANJI if _KANJI.search(surface) else ()


def spoken_forms(word: str, phones: Phones) -> Iterator[Phones]:
    """The variants of a word's pronunciation `phones` in casual speech."""
    text = " ".join(phones)
    yield from map(kana_phones, _ACROSS_WORDS.get(surface_of(word), ()))
    for pattern, spoken in _rules_for(surface_of(word)):
        changed = re.sub(f"(?:{pattern})(?!:)", spoken, text)
        if changed != text:
            yield tuple(changed.split())
