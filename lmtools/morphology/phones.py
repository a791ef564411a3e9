"""Kana to the phones of Julius's Japanese acoustic models."""

import unicodedata

from lmtools.morphology.morae import split_morae, to_katakana

VOWELS = ("a", "i", "u", "e", "o")
LONG_VOWELS = tuple(f"{vowel}:" for vowel in VOWELS)
_CONSONANTS = "k g s z t d n h b p m r y w f j sh ch ts ky gy ny hy by py my ry dy"
PHONES = (*VOWELS, *LONG_VOWELS, "N", "q", *_CONSONANTS.split())

_ROWS = {
    "": "アイウエオ", "k": "カキクケコ", "g": "ガギグゲゴ", "s": "サシスセソ", "z": "ザジズゼゾ",
    "t": "タチツテト", "d": "ダヂヅデド", "n": "ナニヌネノ", "h": "ハヒフヘホ", "b": "バビブベボ",
    "p": "パピプペポ", "m": "マミムメモ", "r": "ラリルレロ",
}  # fmt: skip
_IRREGULAR = (
    "シ sh i,ジ j i,チ ch i,ツ ts u,ヂ j i,ヅ z u,フ f u,ヤ y a,ユ y u,ヨ y o,ワ w a,ヰ i,ヱ e,ヲ o,ン N,ッ q,"
    "ヴ b u,ヷ b a,ヸ b i,ヹ b e,ヺ b o,ヵ k a,ヶ k e,ァ a,ィ i,ゥ u,ェ e,ォ o,ャ y a,ュ y u,ョ y o,ヮ w a,"
    "イェ y e,ウィ w i,ウェ w e,ウォ w o,ウァ w a,スィ s i,ズィ z i,ティ t i,トゥ t u,ディ d i,ドゥ d u,"
    "ツァ ts a,ツィ ts i,ツェ ts e,ツォ ts o,ファ f a,フィ f i,フェ f e,フォ f o,ヴァ b a,ヴィ b i,ヴェ b e,ヴォ b o,"
    "クヮ k a,グヮ g a"
)
# The consonant before a small ャ, ュ, ョ or ェ. The models have no ty, fy or vy, so the nearest stands in.
_PALATAL = {
    "キ": "ky", "ギ": "gy", "シ": "sh", "ジ": "j", "チ": "ch", "ヂ": "j", "ニ": "ny", "ヒ": "hy", "ビ": "by",
    "ピ": "py", "ミ": "my", "リ": "ry", "テ": "ch", "デ": "dy", "フ": "hy", "ヴ": "by",
}  # fmt: skip
# Before any other sound, none of the models has a `q` inside a word.
_DOUBLED = "k ky g s sh z j t ch ts d h hy f b by p py r"
_AFTER_GEMINATE = frozenset(_DOUBLED.split())


def _mora_table() -> dict[str, list[str]]:
    table = {}
    for consonant, row in _ROWS.items():
        for kana, vowel in zip(row, VOWELS, strict=True):
            table[kana] = [consonant, vowel] if consonant else [vowel]
    for kana, consonant in _PALATAL.items():
        for small, vowel in zip("ャュョェ", "auoe", strict=True):
            table[kana + small] = [consonant, vowel]
    # These are long vowels, not palatals.
    del table["テェ"], table["デェ"]
    for mora in _IRREGULAR.split(","):
        kana, *phones = mora.split()
        table[kana] = phones
    return table


_MORAE = _mora_table()


def _mora_phones(mora: str) -> list[str] | None:
    if mora in _MORAE:
        return _MORAE[mora]
    if len(mora) == 2 and mora[0] in _MORAE:
        first, second = _MORAE[mora[0]], _MORAE[mora[1]]
        # A small vowel that repeats the one before lengthens it, as in まぁ.
        return [*first, "ー"] if second == first[-1:] else first + second
    return ["ー"] if mora in "ー〜~" else None


def _append_phone(phones: list[str], phone: str) -> None:
    """Add a phone or ー, keeping to the sequences that the models have."""
    if phone == "ー":
        if phones and phones[-1] in VOWELS:
            phones[-1] += ":"
        return
    if phones[-1:] == ["q"] and phone not in _AFTER_GEMINATE:
        phones.pop()
    if not (phone == "N" and phones[-1:] == ["N"]):
        phones.append(phone)


def kana_phones(kana: str) -> tuple[str, ...]:
    """The phones of a text; none if it is not all kana, or has no sound of its own.

    >>> [" ".join(kana_phones(kana)) for kana in ("キョー", "んー", "アッー", "ヴューー")]
    ['ky o:', 'N', 'a q', 'by u:']
    """
    katakana = to_katakana(unicodedata.normalize("NFKC", kana))
    phones: list[str] = []
    for mora in split_morae(katakana):
        found = _mora_phones(mora)
        if found is None:
            return ()
        for phone in found:
            _append_phone(phones, phone)
    return tuple(phones)
