import pytest

import lmtools
from lmtools import Settings, Text, UsageError

# Model-written.
NOTES = (
    "今日は位相空間と分配関数の話をする。位相空間の点は状態を表す。分配関数から自由エネルギーを求める。\n"
    "エントロピーには示量性がある。示量性とは、三つの箱、各粒子で成り立つ性質だ。位相、空間という語も使う。\n"
    "高校時代にPythonで分配関数を計算した。\n"
)


def test_compounds_come_with_readings_and_the_doubtful_ones_first(tmp_path):
    found = lmtools.terms(Text(NOTES), tmp_path / "terms.csv", compounds=True).terms
    by_term = {each.term: each for each in found}
    assert by_term["位相空間"].readings == ["イソークーカン"]
    assert (by_term["位相空間"].count, by_term["分配関数"].count) == (2, 3)
    assert [each.term for each in found[:2]] == ["示量性", "Python"]
    assert found[0].doubtful
    assert not any(each.doubtful for each in found[2:])
    assert by_term.keys().isdisjoint({"今日", "状態", "三つ", "各粒子"})
    terms = list(by_term)
    assert terms.index("分配関数") < terms.index("高校時代")

    again = lmtools.terms(Text(NOTES), None, Settings(user_dict=tmp_path / "terms.csv"), compounds=True)
    assert by_term.keys().isdisjoint(each.term for each in again.terms if each.readings)


def test_without_the_flag_only_guessed_words_are_listed():
    assert [each.term for each in lmtools.terms(Text(NOTES)).terms if each.readings] == ["Python"]


def test_a_model_alone_is_refused(sample_model):
    with pytest.raises(UsageError, match="needs the text"):
        lmtools.terms(sample_model, compounds=True)


def test_a_text_without_nouns_gets_a_warning(caplog):
    assert lmtools.terms(Text("そうですね。"), compounds=True).terms == []
    assert "no compound" in caplog.text
