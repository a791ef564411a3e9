"""Conjugating a word. The tables only propose a spelling, which is used if the dictionary has it."""

from functools import lru_cache

from lmtools.morphology.entries import Entry
from lmtools.morphology.mecab import entries_spelled

# 音便形 is the form before て and た, which UniDic counts as a kind of 連用形.
FORMS = ("未然形", "連用形", "音便形", "終止形", "連体形", "仮定形", "意志推量形")
# Forms that add a word to the 音便形: its plain spelling, and the voiced one for the types in `_VOICING`.
ENDINGS = {"て形": ("て", "で"), "た形": ("た", "だ")}

# By conjugation type or its family: the ending of the base form, and those of FORMS.
# "・" is an empty ending, and "-" a form that does not exist.
_TABLE = {
    "五段-カ行": ("く", "か き い く く け こう"),
    "五段-ガ行": ("ぐ", "が ぎ い ぐ ぐ げ ごう"),
    "五段-サ行": ("す", "さ し し す す せ そう"),
    "五段-タ行": ("つ", "た ち っ つ つ て とう"),
    "五段-ナ行": ("ぬ", "な に ん ぬ ぬ ね のう"),
    "五段-バ行": ("ぶ", "ば び ん ぶ ぶ べ ぼう"),
    "五段-マ行": ("む", "ま み ん む む め もう"),
    "五段-ラ行": ("る", "ら り っ る る れ ろう"),
    "五段-ワア行": ("う", "わ い っ う う え おう"),
    "上一段": ("る", "・ ・ ・ る る れ よう"),
    "下一段": ("る", "・ ・ ・ る る れ よう"),
    "助動詞-レル": ("る", "・ ・ ・ る る れ よう"),
    "形容詞": ("い", "- く かっ い い けれ かろう"),
    "助動詞-ナイ": ("い", "- く かっ い い けれ かろう"),
    "助動詞-タイ": ("い", "- く かっ い い けれ かろう"),
    "助動詞-デス": ("す", "- し し す す - しょう"),
    "助動詞-マス": ("す", "せ し し す す - しょう"),
}
# Rows like those of `_TABLE`, and tried before them. The first whose ending fits the base form is used.
_IRREGULAR = {
    "サ行変格": (("する", "し し し する する すれ しよう"), ("ずる", "じ じ じ ずる ずる ずれ じよう")),
    "カ行変格": (("くる", "こ き き くる くる くれ こよう"), ("来る", "来 来 来 来る 来る 来れ 来よう")),
    "下一段-ア行": (("うる", "え え え える える えれ えよう"),),
}
# Irregular endings, by lemma and form.
_EXCEPTIONS = {
    **{(lemma, "音便形"): "っ" for lemma in ("行く", "逝く", "てく")},
    **{(lemma, "音便形"): "う" for lemma in ("問う", "請う", "乞う", "恋う")},
    **{(lemma, "連用形"): "い" for lemma in ("下さる", "為さる", "いらっしゃる", "仰る", "御座る")},
    ("有る", "未然形"): "-",
}
_VOICING = ("五段-ガ行", "五段-ナ行", "五段-バ行", "五段-マ行")


def form_of(entry: Entry) -> str:
    form = entry.grammar.form
    if form.startswith("連用形") and form.endswith("音便") and _spelling(entry, "連用形") != entry.surface:
        return "音便形"
    return form.partition("-")[0]


def _spelling(entry: Entry, form: str) -> str | None:
    grammar = entry.grammar
    rows = [*_IRREGULAR.get(grammar.conjugation, ())]
    rows += [
        _TABLE[kind]
        for kind in (grammar.conjugation, grammar.conjugation.partition("-")[0])
        if kind in _TABLE
    ]
    for base_ending, endings in rows:
        if grammar.base.endswith(base_ending):
            ending = _EXCEPTIONS.get((grammar.lemma, form)) or endings.split()[FORMS.index(form)]
            stem = grammar.base.removesuffix(base_ending)
            return None if ending == "-" else stem + ending.replace("・", "")
    return None


def _inflected(entry: Entry, form: str) -> Entry | None:
    spelling = _spelling(entry, form) if form in FORMS else None
    unidic_form = "連用形" if form == "音便形" else form
    candidates = [
        candidate
        for candidate in (entries_spelled(spelling) if spelling else ())
        if candidate.grammar.lemma == entry.grammar.lemma
        and candidate.grammar.conjugation == entry.grammar.conjugation
        and candidate.grammar.form.startswith(unidic_form)
    ]
    # Keep the reading where a spelling has several, as 開く has あく and ひらく.
    alike = [candidate for candidate in candidates if candidate.reading[:1] == entry.reading[:1]]
    return next(iter(alike or candidates), None)


def _ending(entry: Entry, form: str) -> Entry:
    plain, voiced = ENDINGS[form]
    spelling = voiced if entry.grammar.conjugation in _VOICING else plain
    return next(
        word for word in entries_spelled(spelling) if word.grammar.lemma == plain and word.pos[0] == "助"
    )


@lru_cache(maxsize=1 << 16)
def conjugate(entry: Entry, form: str) -> tuple[Entry, ...] | None:
    """The words of `entry` in one of FORMS or ENDINGS, or None if it has no such form.

    >>> from lmtools.morphology.mecab import words_of
    >>> [word.surface for word in conjugate(words_of("読む")[0], "た形")]
    ['読ん', 'だ']
    """
    if form not in ENDINGS:
        word = _inflected(entry, form)
        return None if word is None else (word,)
    # An adjective has かっ before た, but く before て.
    is_adjectival = entry.grammar.base.endswith("い")
    stem = _inflected(entry, "連用形" if is_adjectival and form == "て形" else "音便形")
    return None if stem is None else (stem, _ending(entry, form))
