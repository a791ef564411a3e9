import pytest

from lmtools.morphology.mecab import words_of
from lmtools.wording.conjugation import conjugate

# The plain form, then those before ます and ない, with て, and with た.
VERBS = """
書く 書き 書か 書いて 書いた
泳ぐ 泳ぎ 泳が 泳いで 泳いだ
話す 話し 話さ 話して 話した
待つ 待ち 待た 待って 待った
死ぬ 死に 死な 死んで 死んだ
遊ぶ 遊び 遊ば 遊んで 遊んだ
読む 読み 読ま 読んで 読んだ
帰る 帰り 帰ら 帰って 帰った
買う 買い 買わ 買って 買った
行く 行き 行か 行って 行った
問う 問い 問わ 問うて 問うた
見る 見 見 見て 見た
食べる 食べ 食べ 食べて 食べた
来る 来 来 来て 来た
くる き こ きて きた
する し し して した
関する 関し 関し 関して 関した
重んずる 重んじ 重んじ 重んじて 重んじた
くださる ください くださら くださって くださった
おっしゃる おっしゃい おっしゃら おっしゃって おっしゃった
ある あり - あって あった
"""


def said(word, form):
    words = conjugate(word, form)
    return "-" if words is None else "".join(part.surface for part in words)


@pytest.mark.parametrize("row", VERBS.strip().splitlines())
def test_every_conjugation_type(row):
    plain, *expected = row.split()
    verb = words_of(f"人が{plain}。")[-1]
    assert [said(verb, form) for form in ("連用形", "未然形", "て形", "た形")] == expected
    assert said(conjugate(verb, "音便形")[0], "終止形") == plain


@pytest.mark.parametrize(
    ("text", "form", "reading"),
    [
        ("人が来る", "連用形", "キ"),
        ("人が来る", "未然形", "コ"),
        ("ありうる", "連用形", "エ"),
        ("山が高い", "た形", "タカカッタ"),
    ],
)
def test_a_new_form_has_its_own_reading(text, form, reading):
    assert "".join(word.reading for word in conjugate(words_of(text)[-1], form)) == reading


def test_a_word_that_does_not_conjugate_has_no_other_form():
    assert conjugate(words_of("犬")[0], "連用形") is None
