import csv
import io

import pytest

import lmtools
from lmtools import LmtoolsError, Settings, Text, UsageError

BOOK = """
自己は主観として存在する。自己と環境との矛盾が行為を生む。
行為する自己は、矛盾の過程にある。この過程において自己は形成される。
主観と客観との矛盾は、行為の過程において統一される。
"""
HYPOTHESES = "utt1 事故と環境との無順が行為を生む。\nutt2 この家庭において事故は形成される。\n"
REFERENCES = "utt1 自己と環境との矛盾が行為を生む。\nutt2 この過程において自己は形成される。\n"
EVERYDAY = "utt3 昨日、家の前で交通事故がありました。家庭の事情で休みます。\n"


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    path = tmp_path_factory.mktemp("correct") / "lm.arpa"
    lmtools.build(Text(BOOK), path)
    return path


def test_homophones_are_mended_in_the_subject_and_nowhere_else(book, tmp_path):
    output = io.StringIO()
    result = lmtools.correct(Text(HYPOTHESES), output, lm=book, changes=tmp_path / "changes.csv")
    assert output.getvalue() == REFERENCES
    assert not lmtools.correct(Text(EVERYDAY), lm=book).changes
    with open(tmp_path / "changes.csv", encoding="utf-8-sig", newline="") as table:
        rows = list(csv.DictReader(table))
    assert rows == result.as_dict()["changes"]
    assert rows[2] == {
        "place": "utt2",
        "old": "家庭",
        "new": "過程",
        "context": "この家庭において事故は形成される",
    }


def test_a_model_with_the_background_serves_with_further_terms(tmp_path):
    lmtools.build(
        Text(BOOK), tmp_path / "lm.arpa", Settings(preset="julius", user_dict=Text("Hegel,ヘーゲル"))
    )
    output = io.StringIO()
    hypotheses = Text(f"{HYPOTHESES}utt3 ヘーゲルのアウフヘーベンです。\n")
    lmtools.correct(
        hypotheses,
        output,
        lm=tmp_path / "lm.arpa",
        user_dict=Text("=Aufheben,アウフヘーベン"),
        changes=tmp_path / "c",
    )
    assert output.getvalue() == f"{REFERENCES}utt3 Hegelの=Aufhebenです。\n"
    assert "\t'=Aufheben\t" in (tmp_path / "c").read_text("utf-8")


def test_less_boldness_changes_less(book):
    assert len(lmtools.correct(Text(HYPOTHESES), lm=book, boldness=0.01).changes) < 4


def test_no_input_is_overwritten(book, write):
    results, terms = write(HYPOTHESES), write("自己", "terms.txt")
    for taken in (results, terms, book, f"{book}.readings"):
        for name in ("output", "changes"):
            with pytest.raises(LmtoolsError, match="is also an input"):
                lmtools.correct(results, lm=book, user_dict=terms, **{name: taken})
    with pytest.raises(UsageError, match="same place"):
        lmtools.correct(results, book.with_name("new"), lm=book, changes=book.with_name("new"))


@pytest.mark.parametrize("settings", [Settings(unit="char"), Settings(unit="pos"), Settings(reverse=True)])
def test_a_model_of_other_tokens_is_refused(tmp_path, settings):
    lmtools.build(Text(BOOK), tmp_path / "lm.arpa", settings)
    with pytest.raises(LmtoolsError, match="forward model of plain words"):
        lmtools.correct(Text(HYPOTHESES), lm=tmp_path / "lm.arpa")


def test_bad_options_are_refused(book):
    with pytest.raises(UsageError, match="--lm, --user-dict or both"):
        lmtools.correct(Text(HYPOTHESES))
    with pytest.raises(UsageError, match="the input's form"):
        lmtools.correct(Text(HYPOTHESES), book.with_name("talk.srt"), lm=book)
    with pytest.raises(UsageError, match="above 0"):
        lmtools.correct(Text(HYPOTHESES), lm=book, boldness=float("nan"))


def test_a_term_list_beside_a_tokenizer_is_sent_here(tmp_path, write, caplog):
    settings = Settings(tokenizer=write("は\nの\n", "tokens.txt"), user_dict=Text("自己"))
    lmtools.build(Text(BOOK), tmp_path / "lm.arpa", settings)
    assert "`lmtools correct`" in caplog.text
