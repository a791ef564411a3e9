import random
import re

import pytest

import lmtools
from lmtools import Settings, Text
from lmtools.corpus.user_dictionary import NO_TERMS
from lmtools.correction.decoder import replacements_in
from lmtools.correction.models import models_of
from lmtools.correction.pieces import Edit, edited
from lmtools.ngram.model_files import load_model


@pytest.mark.parametrize(
    "text",
    [
        "同期処理を使います。",
        "これは同期処理です。",
        "業務の見える化を進めます。",
        "第三世代の製品です。",
        "第3世代の製品です。",
        "Pythonで仮想環境を作ります。",
        "pythonとＰｙｔｈｏｎです。",
        "家庭環境の話をしましょう。",
    ],
)
def test_correct_text_that_is_near_a_term_stays(corrected, text):
    assert corrected(text) == text


@pytest.mark.parametrize(
    ("hypothesis", "reference"),
    [
        ("パイソン2を使います。", "Python2を使います。"),
        ("パイソンスリーを使います。", "Python3を使います。"),
        ("日同期処理を使います。", "非同期処理を使います。"),
        ("ビューティフル・スープを使います。", "Beautiful Soupを使います。"),
        ("ビューテフルスーブを使います。", "Beautiful Soupを使います。"),
        ("Paisonを使います。", "Pythonを使います。"),
        ("パイソンAPIです。", "Python APIです。"),
    ],
)
def test_a_term_is_found_by_its_sound(corrected, hypothesis, reference):
    assert corrected(hypothesis) == reference


def test_no_boldness_changes_a_number_or_a_negation(tmp_path):
    """The model's text has the opposite of each sentence, many times over."""
    pairs = [
        ("実験は三回行います", "実験は二回行います"),
        ("値は四です", "値は死です"),
        ("結果はありません", "結果はあります"),
        ("結果がありますんで", "結果がありませんで"),
        ("理論は正しくない", "理論は正しくなる"),
        ("計算は不可能だ", "計算が可能だ"),
        ("機能は有効だ", "機能は無効だ"),
        ("原因を知らず進む", "原因を知らす進む"),
        ("十分かかる", "充分かかる"),
        ("二人で測る", "ふたたび測る"),
        ("温度は20度", "温度は2度"),
        ("自己の過程", "事故の家庭"),
        ("そこへ行くな", "そこへ行くの"),
    ]
    meaning = re.compile("[0-9一二三四五六七八九十]+|ない|ません|[不無]|らず|な$")
    for taught, hypothesis in (zip(*pairs, strict=True), reversed(list(zip(*pairs, strict=True)))):
        lmtools.build(
            Text("。\n".join(taught * 20)), tmp_path / "lm.arpa", Settings(pauses="none", fillers="none")
        )
        models = models_of(load_model(tmp_path / "lm.arpa"), load_model("everyday"), NO_TERMS)
        changed = 0
        for sentence in hypothesis:
            found = list(replacements_in(f"{sentence}。", (), models, 100))
            result = edited(sentence, (Edit(start, stop, "".join(words)) for start, stop, words in found))
            assert meaning.findall(result) == meaning.findall(sentence), result
            changed += len(found)
        assert changed


def test_a_long_line_is_corrected_all_along(models):
    text = "パイソンで火葬環境を作ります" * 500
    assert [words for _, _, words in replacements_in(text, (), models, 1)] == [["Python"], ["仮想環境"]] * 500


def test_any_characters_pass_through(corrected):
    draw = random.Random(0)
    odd = [*"ж、。 　\t\0\x1f\u3099\ufe0f😀ー々ｶﾞ<>&{}[]+:.\\\"'Ａa1１〇ヶ𠀋\u2028", "は", "犬"]
    for _ in range(150):
        noise = "".join(draw.choices(odd, k=12))
        assert corrected(f"パイソンを使います。それは。{noise}") == f"Pythonを使います。それは。{noise}"
