"""Readings for what UniDic does not know: Latin words, and names with rare forms of kanji.

A Latin word is cut where its case changes and at its digits. A piece is read as UniDic's loanword from it, as
VOICEVOX's kanalizer reads English, or letter by letter. Where that is unsure, it gets several readings.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path

from lmtools.corpus.dictionary import loanwords, sino_readings
from lmtools.corpus.normalise import normalise
from lmtools.morphology.mecab import entries_spelled, words_of
from lmtools.morphology.morae import kana_reading
from lmtools.morphology.pronouncing import letter_by_letter, read_aloud, reading_of

MAX_GUESSES = 4
_LATIN_WORD = re.compile(r"((?:(?<![0-9])[0-9]|\.)?[A-Za-z](?:[-.&_'+# ]*[A-Za-z0-9])*[+#]*)")
_PIECE = re.compile(r"[A-Z]{2,}s(?![a-z])|[A-Z]+(?![a-z])|[A-Z]?[a-z']+|[0-9]+|[&+#.]")
_ACCENTS = re.compile("(?<=[A-Za-z])[\u0300-\u036f]+")
_SIGNS = {"&": ["アンド"], "+": ["プラス"], "#": ["シャープ"], ".": ["", "ドット"]}
_NUMBER_NAMES = (
    "ゼロ ワン ツー スリー フォー ファイブ シックス セブン エイト ナイン テン イレブン トゥエルブ サーティーン "
    "フォーティーン フィフティーン シックスティーン セブンティーン エイティーン ナインティーン トゥエンティー"
)
_ENGLISH_NUMBERS = {str(number): name for number, name in enumerate(_NUMBER_NAMES.split())}
_VOWEL = re.compile("[aeiouy]")
_ENGLISH_START = re.compile("(?:s?[cpt]h?[lrw]?|[bdfg][lrh]?|s[hklmnqw]|[kw][hnr]|ts|[b-z])?[aeiouy]")
# Acronyms that can only be spelled out, such as USB and HDMI.
_ONLY_LETTERS = re.compile("..$|.[^aeiouy]{2}$|(?!s[cpt][lrh]|[cpt]h[lr])[^aeiouy]{3}")
_TWO_SYLLABLES = re.compile("([^aeiou][aeiou]){2}")
_LONGEST_WORD = 30
# Variant kanji that names keep, each followed by the usual form.
_KANJI_PAIRS = """
    髙高 﨑崎 嵜崎 濵浜 濱浜 𠮷吉 德徳 邉辺 邊辺 齋斎 齊斉 澤沢 廣広 國国 櫻桜 瀨瀬 栁柳 桒桑 眞真 惠恵 嶌島 嶋島
    冨富 萬万 龍竜 瀧滝 關関 黑黒 增増 槇槙 壽寿 榮栄 實実 淺浅 藏蔵 舘館 渕淵 埜野 峯峰 曾曽 條条 寬寛 靑青 橫横 緖緒
"""
_USUAL_KANJI = str.maketrans({pair[0]: pair[1] for pair in _KANJI_PAIRS.split()})


@cache
def irregular_names() -> dict[str, list[str]]:
    """The readings that latin_names.txt lists, by the name in lower case."""
    rows = Path(__file__).with_name("latin_names.txt").read_text("utf-8").splitlines()
    return {name: readings for name, *readings in map(str.split, rows) if name != "#"}


def _distinct(readings: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(readings))[:MAX_GUESSES]


def _joined(pieces: Iterable[Sequence[str]]) -> list[str]:
    """The best readings of a sequence, given each piece's readings in rank order: those with the least sum of ranks."""
    ways = [(0, "")]
    for readings in pieces:
        longer = [(cost + rank, start + end) for cost, start in ways for rank, end in enumerate(readings)]
        ways = sorted(longer, key=lambda way: way[0])[:MAX_GUESSES]
    return _distinct(reading for _, reading in ways)


@cache
def _by_kanalizer(word: str) -> list[str]:
    import kanalizer

    if len(word) > _LONGEST_WORD:
        return []
    return [kanalizer.convert(word, max_length=2 * len(word) + 2, on_incomplete="ignore")]


def _as_loanword(word: str) -> list[str]:
    """The readings of a word as one of UniDic's loanwords, as its plural, or as a compound of two."""
    known = loanwords()
    if word in known:
        return known[word][:2]
    if word.endswith("s") and word[:-1] in known:
        stem = known[word[:-1]][0]
        return [stem[:-1] + "ツ"] if stem.endswith("ト") else [stem + "ズ", stem + "ス"]
    halves = ((word[:cut], word[cut:]) for cut in range(len(word) - 3, 2, -1))
    return [known[head][0] + known[tail][0] for head, tail in halves if head in known and tail in known][:1]


def _as_word(word: str) -> list[str]:
    """The readings of letters said as a word. An initial that cannot start one is spelled out, as in JSON and Xbox."""
    if not _VOWEL.search(word):
        return []
    has_initial = len(word) > 3 and not _ENGLISH_START.match(word) and _ENGLISH_START.match(word, 1)
    named = [letter_by_letter(word[0]) + rest for rest in _as_word(word[1:])[:1]] if has_initial else []
    agreed = [reading for reading in _as_loanword(word) if reading in _by_kanalizer(word)]
    return [*agreed, *_as_loanword(word), *named, *_by_kanalizer(word)]


def _listed(name: str) -> list[str]:
    """The readings of a name in latin_names.txt, then those of UniDic's entries in Latin letters."""
    cases = (name, name.title()) if name.lower() in loanwords() else (name, name.upper(), name.title())
    entries = (entry for case in cases for entry in entries_spelled(normalise(case)))
    from_unidic = [entry.reading for entry in entries if entry.reading] if len(name) > 2 else []
    return [*irregular_names().get(name.lower().replace("'", ""), ()), *from_unidic[:2]]


def _number(digits: str) -> list[str]:
    english = [_ENGLISH_NUMBERS[digits]] if digits in _ENGLISH_NUMBERS else []
    by_digit = ["".join(read_aloud(" ".join(digits)))] if len(digits) > 2 else []
    return [*english, "".join(read_aloud(digits)), *by_digit]


@cache
def _piece_readings(piece: str) -> list[str]:
    if piece in _SIGNS:
        return _SIGNS[piece]
    if piece.isdigit():
        return _number(piece)
    word = piece.replace("'", "").lower()
    if len(word) < 2:
        return [letter_by_letter(word)]
    is_plural = piece[-1] == "s" and len(word) > 2 and piece[:-1].isupper()
    spelled = letter_by_letter(word[:-1]) + "ズ" if is_plural else letter_by_letter(word)
    is_acronym = piece.isupper() or is_plural
    as_word = [] if is_acronym and _ONLY_LETTERS.match(word) else _as_word(word)
    if is_acronym and _TWO_SYLLABLES.fullmatch(word):
        # The first vowel is often long, as in NISA.
        as_word = [
            *as_word,
            *(re.sub("^.[ァィゥェォャュョ]?(?=[^ー]+$)", r"\g<0>ー", reading) for reading in as_word[-1:]),
        ]
    if not as_word or (is_acronym and len(word) <= 3) or (piece.islower() and len(word) == 2):
        return _distinct([*_listed(piece), spelled, *as_word[:1]])
    may_be_spelled = len(word) <= 5 if is_acronym else len(word) <= 3 and word not in loanwords()
    return _distinct([*_listed(piece), *as_word, *[spelled] * may_be_spelled])


def _latin_readings(word: str) -> list[str]:
    pieces = _PIECE.findall(word)
    readings = [_piece_readings(piece) for piece in pieces]
    if word.startswith("."):
        readings[0] = ["ドット"]
    if len(pieces) == 1:
        return readings[0]
    letters = "".join(pieces).lower().replace("'", "")
    in_pieces = _joined(readings)
    if not letters.isalpha() or " " in word:
        return _distinct([*irregular_names().get(letters, ()), *in_pieces])
    # IoT is spelled out, and YouTube may be known whole.
    spelled = [letter_by_letter(letters)] if max(map(len, pieces)) < 3 and len(letters) < 5 else []
    whole = _as_word(letters)[:1] if word.isalpha() and not re.search("[A-Z]{2}", word) else []
    return _distinct([*_listed(letters), *spelled, *in_pieces[:2], *whole, *in_pieces])


def _by_kanji(surface: str) -> list[str]:
    return _joined(
        [kana_reading(letter)] if kana_reading(letter) else sino_readings(letter) for letter in surface
    )


def _japanese_readings(text: str) -> list[str]:
    words = words_of(normalise(text.translate(_USUAL_KANJI)))
    return _joined([reading_of(word)] if reading_of(word) else _by_kanji(word.surface) for word in words)


def guessed_readings(written: str) -> list[str]:
    """Guessed readings of a word in katakana, the likeliest first. There are none if any part cannot be read.

    >>> guessed_readings("M&A"), guessed_readings("髙橋"), guessed_readings("5G回線")
    (['エムアンドエー'], ['タカハシ'], ['ファイブジーカイセン', 'ゴジーカイセン'])
    """
    plain = _ACCENTS.sub("", unicodedata.normalize("NFKD", written).replace("’", "'").replace("‐", "-"))
    runs = _LATIN_WORD.split(unicodedata.normalize("NFC", plain))
    readers = (_japanese_readings, _latin_readings)
    return list(filter(None, _joined(readers[place % 2](run) for place, run in enumerate(runs) if run)))
