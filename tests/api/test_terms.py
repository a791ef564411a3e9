"""`terms`, `add` and `tidy`."""

import json
import math
import re
from dataclasses import replace

import kenlm
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings, Text
from tests.reference import Arpa

NOTES = "PythonとPythonで彁を学ぶ。ＮＨＫのGitHubとカタカナゴを見る。"


@pytest.mark.parametrize("name", ["terms.tsv", "terms.csv"])
def test_the_list_of_a_text_is_that_of_its_model_and_can_be_given_back(command, write, tmp_path, name):
    command("build", write(NOTES), "-o", "lm.arpa")
    command("terms", "input.txt", "-o", name)
    listed = (tmp_path / name).read_text("utf-8-sig").replace(",", "\t")
    assert listed == command("terms", "lm.arpa").stdout
    assert list(dict.fromkeys(line.split("\t")[0] for line in listed.splitlines())) == [
        "Python",
        "GitHub",
        "彁",
    ]
    assert listed.startswith("Python\tパイソン\n")

    for source in ("input.txt", "lm.arpa"):
        left = json.loads(command("terms", source, "--user-dict", name, "--json").stdout)["terms"]
        assert left == [{"term": "彁", "readings": [], "count": 1}]


def test_a_term_that_a_spreadsheet_would_run_stays_text(tmp_path):
    lmtools.terms(Text("犬だ"), tmp_path / "terms.csv", Settings(user_dict=Text("=SUM")))
    assert (tmp_path / "terms.csv").read_text("utf-8-sig").startswith("'=SUM,")


TOKENS = st.lists(
    st.lists(st.sampled_from(["犬", "猫", "本", "が", "を", "見る"]), min_size=1, max_size=5),
    min_size=1,
    max_size=8,
)


@given(TOKENS, st.integers(1, 4), st.sampled_from(["wb", "kn"]), st.sampled_from([0.5, 1, 30, 1e9]))
def test_the_model_stays_normalised(tmp_path, lines, order, smoothing, boost):
    settings = Settings(format="tokens", order=order, smoothing=smoothing)
    lmtools.build(Text(map(" ".join, lines)), tmp_path / "lm.arpa", settings)
    lmtools.add(
        tmp_path / "lm.arpa", Text("凪星堂\n猫\nググる,,動詞\n鳥,,,犬"), tmp_path / "new.arpa", boost=boost
    )
    added = Arpa(tmp_path / "new.arpa")
    assert added.largest_sum_error() < 1e-5
    assert all(added.probability(word) > 1e-5 for word in ("凪星堂", "猫", "ググる", "鳥"))


def test_a_term_is_used_as_its_like_word_is(tmp_path):
    lines = ["大きな 犬 が 走る"] * 5 + ["厚い 本 を 読む"] * 5
    lmtools.build(Text(lines), tmp_path / "lm.arpa", Settings(format="tokens"))
    lmtools.add(tmp_path / "lm.arpa", Text("狆,チン,,犬\n画集,,,本\n凪星堂"), tmp_path / "new.arpa")
    before, after = Arpa(tmp_path / "lm.arpa"), Arpa(tmp_path / "new.arpa")
    lift = before.probability("大きな", "犬") / before.probability("犬")
    assert after.probability("大きな", "狆") / after.probability("狆") == pytest.approx(lift, rel=0.1)
    assert after.probability("狆", "が") == pytest.approx(before.probability("犬", "が"), rel=0.1)
    assert after.probability("厚い", "画集") > 5 * after.probability("厚い", "狆")
    assert after.probability("凪星堂", "が") == pytest.approx(after.probability("凪星堂", "を"))
    assert after.probability("凪星堂", "が") > 5 * after.probability("凪星堂", "読む")


@pytest.mark.parametrize("settings", [Settings(), Settings(smoothing="kn", unit="pos", reverse=True)])
def test_build_and_add_both_give_a_term_the_contexts_of_nouns(sample, tmp_path, settings):
    plain, built, added, boosted = (tmp_path / f"{name}.arpa" for name in "abcd")
    lmtools.build(sample / "text.txt", plain, settings)
    result = lmtools.build(sample / "text.txt", built, replace(settings, user_dict=Text("凪星堂")))
    assert result.ngrams == lmtools.check(built).ngrams
    lmtools.add(plain, Text("凪星堂"), added)
    lmtools.add(plain, Text("凪星堂"), boosted, boost=3)
    tag = "+名詞" if settings.unit else ""
    for path in (built, added):
        model = Arpa(path)
        particle = "の+助詞" if tag else "の"
        assert model.probability(particle, f"凪星堂{tag}") > 1.2 * model.probability(f"凪星堂{tag}")
        assert lmtools.perplexity(path, Text("凪星堂です")).oov == 0
        assert lmtools.check(path).ok
    gain = kenlm.Model(str(boosted)).score(f"凪星堂{tag}") - kenlm.Model(str(added)).score(f"凪星堂{tag}")
    assert gain == pytest.approx(math.log10(3), abs=0.05)


def test_another_toolkits_model_gets_its_own_spelling(write, tmp_path, caplog):
    model = write(
        "\\data\\\nngram 1=4\n\n\\1-grams:\n-99 <s>\n-0.3 </s>\n-0.6 PYTHON\n-0.6 runs\n\n\\end\\\n"
    )
    result = lmtools.add(model, Text("python\nword2vec,,,nothing\n<unk>"), tmp_path / "new.arpa")
    assert (result.terms, result.new_words) == (3, 2)
    assert {"PYTHON", "word2vec"} <= set(Arpa(tmp_path / "new.arpa").words)
    assert "lacks 1 like words, such as nothing" in caplog.text


def test_what_add_cannot_do_is_refused(sample_model, sample, write, tmp_path):
    with pytest.raises(lmtools.UsageError, match="--boost"):
        lmtools.add(sample_model, Text("犬"), tmp_path / "new.arpa", boost=0)
    with pytest.raises(LmtoolsError, match="is also an input"):
        lmtools.add(sample_model, write("犬"), tmp_path / "input.txt")
    lmtools.build(sample / "text.txt", tmp_path / "char.arpa", Settings(unit="char"))
    with pytest.raises(LmtoolsError, match="characters"):
        lmtools.add(tmp_path / "char.arpa", Text("犬"), tmp_path / "new.arpa")


@pytest.mark.parametrize(
    ("words", "caption"),
    [
        ("二千 二十 四 年 四 月 一日 に <sp> 三千 二百 五十 七 億 円 です", "2024年4月1日に、3257億円です。"),
        ("三 点 五 パーセント と 一 万 二千 人 と 三 分 の 一", "3.5%と1万2000人と3分の1。"),
        ("一緒 に 一方 の 十分 な 数 十 人 が 二 三 日 で 一 つ", "一緒に一方の十分な数十人が二三日で一つ。"),
        ("<s> えー+F <sp> 雨+名詞 です+助動詞 <sp> あのー+F 休み ます </s>", "雨です。休みます。"),
        ("雨 です 今日 は", "雨です。今日は、"),
        ("公園 <sp> に <unk> が ある", "公園に〓がある。"),
        ("ｄｅｅｐ ｌｅａｒｎｉｎｇ を 使う", "deep learningを使う。"),
        ("えーと あの 犬 Ð", "あの犬Ð。"),
        ("the cat sat", "the cat sat"),
        ("<sp> えー+F", ""),
        ("雨 です <sp> でも 行く <sp> だ から 急ぐ", "雨です。でも行く。だから急ぐ。"),
        ("これ は です ね 検討 する <sp> 必要 が ある", "これはですね、検討する、必要がある。"),
        ("申し上げ まし た 問題 です", "申し上げました問題です。"),
        ("二十 <sp> 三 人 と 十 えー+F 五 回", "20、3人と10 5回。"),
        ("四万十 川 と 山本 五十六 と 十 数 年", "四万十川と山本五十六と十数年。"),
        ("午後 一 時 と 一 時 三十 分 と 一 時 の 雨", "午後1時と1時30分と一時の雨。"),
    ],
)
def test_captions(words, caption):
    assert lmtools.tidy(Text(f"u1 {words}")).texts == {"u1": caption}


@given(st.integers(2, 10**13), st.sampled_from(["円", "回", "キロ"]))
def test_a_number_comes_back_with_its_value(seen, number, counter):
    (words,) = seen(f"{number}{counter}です")
    digits = lmtools.tidy(Text(f"u1 {words}")).texts["u1"].removesuffix(f"{counter}です。")
    groups = re.findall("([0-9]+)([万億兆]?)", digits)
    assert sum(int(group) * 10 ** (4 * " 万億兆".index(unit or " ")) for group, unit in groups) == number


def test_tidy_takes_written_forms_from_the_model_and_reads_julius_from_files_or_live(command, write):
    command("build", write("word2vecと.NETだ"), "--user-dict", write(".NET", "terms"), "-o", "lm.arpa")
    result = "sentence1:  word2vec と .NET だ \nwseq1: <s> えー+F ｗｏｒｄ二ｖｅｃ と 。ＮＥＴ だ </s>\n"
    write(f"input speechfile: a/talk.wav\n{result}", "log")
    assert command("tidy", "log", "--lm", "lm.arpa").stdout == "talk word2vecと.NETだ。\n"
    write(result * 2, "log")
    shown = command("tidy", "log", "--lm", "lm.arpa", "--show-fillers", "--no-ids").stdout
    assert shown == "えー、word2vecと.NETだ。\n" * 2


def test_tidy_numbers_lines_that_have_no_ids():
    assert lmtools.tidy(Text("雨 です\n<s> 休み ます")).texts == {"1": "雨です。", "2": "休みます。"}


def test_tidy_leaves_a_listed_number_as_it_is_written(tmp_path):
    lmtools.build(Text("七五三です。"), tmp_path / "lm.arpa", Settings(user_dict=Text("七五三,しちごさん")))
    assert lmtools.tidy(Text("u1 七五三 です"), lm=tmp_path / "lm.arpa").texts == {"u1": "七五三です。"}


def test_tokens_that_differ_only_in_case_stay_apart(tmp_path):
    lmtools.build(Text("ＵＳ の ｕｓ と ＵＳ"), tmp_path / "lm.arpa", Settings(format="tokens"))
    model = Arpa(tmp_path / "lm.arpa")
    assert model.probability("ＵＳ") > model.probability("ｕｓ") > model.probability("<unk>")
