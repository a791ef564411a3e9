"""What written text shows and nobody says goes, and is counted; what only looks like it stays."""

import json

import pytest

import lmtools
from lmtools import LmtoolsError
from lmtools.corpus.normalise import normalise


@pytest.mark.parametrize(
    ("written", "said", "reason"),
    [
        ("橋が架かった[1][注 2]。川は深い[要出典]。", "橋が架かった。川は深い。", "footnote marks"),
        ("橋が架かった［３，４］。川は深い（注1）。", "橋が架かった。川は深い。", "footnote marks"),
        ("橋が架かった¹²。", "橋が架かった。", "footnote marks"),
        ("驚きました（会場笑）。そうです(苦笑)。", "驚きました。そうです。", "laughter"),
        ("驚きましたwww", "驚きました", "laughter"),
        ("すみませんm(_ _)m", "すみません", "face marks"),
        ("やりましたヽ(´▽`)ノ", "やりました", "face marks"),
        ("困ります(T_T)", "困ります", "face marks"),
        ("驚いた(ﾟДﾟ)", "驚いた", "face marks"),
        ("ーー趣味は何ですか。東京ー大阪です。", "趣味は何ですか。東京―大阪です。", "dash"),
        ("山です。&lt;br&gt;formula_3川です。", "山です。川です。", "placeholders"),
        (
            "森※［＃「區＋鳥」、第3水準1-94-69］外と※［＃「土へん＋口」、U+20BB7、3-4］田",
            "森鷗外と𠮷田",
            "name a character",
        ),
        ("その※［＃「木＋目」、12-3］は高い", "その は高い", "without a code"),
    ],
)
def test_what_is_not_said_is_dropped_and_counted(seen, write, written, said, reason):
    assert seen(written) == seen(said)
    assert reason in " ".join(lmtools.inspect(write(written)).dropped)


@pytest.mark.parametrize(
    "text",
    [
        "配列a[1]を見る",
        "国連(UN)と日本(o)の話",
        "値(x・y)と(T)です",
        "笑い（笑顔）の話",
        "最高ーです",
        "市 の カ ー ド",
        "ｶﾞｰﾄﾞです",
    ],
)
def test_what_only_looks_alike_stays(write, text):
    assert lmtools.inspect(write(text)).dropped == {}


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("しば／＼来る", "しばしば来る"),
        ("それ〴〵の道", "それぞれの道"),
        ("村のところ／″＼に", "村のところどころに"),
        ("見る〱うちに", "見る見るうちに"),
        ("ながーーーい", "ながーい"),
        ("版は2.15.1です", "版は二点十五点一です"),
        ("比率は1:10です", "比率は一対十です"),
        ("1:20で希釈する", "一対二十で希釈する"),
        ("開始は1:20です", "開始は一時二十分です"),
    ],
)
def test_spellings(written, said):
    assert normalise(written) == said


def test_a_table_without_a_header_gives_its_one_column_of_text(seen):
    rows = "1,店員,いらっしゃいませ。\n2,客,珈琲をください。\n3,店員,かしこまりました。\n"
    assert seen(rows, "a.csv") == seen("いらっしゃいませ。\n\n珈琲をください。\n\nかしこまりました。")
    with pytest.raises(LmtoolsError, match="--field"):
        seen("who,お客さまの声\nA,とても良かったです\nB,また来たいと思います\n", "b.csv")


def test_json_that_holds_a_text_whole_and_in_turns_gives_the_turns(seen):
    turns = ["犬が走っています。", "猫は寝ています。"]
    record = {"all": "".join(turns), "turns": [{"said": turn} for turn in turns]}
    assert seen(json.dumps(record), "a.json") == seen("\n\n".join(turns))


@pytest.mark.parametrize(
    "content",
    [
        "犬 が;3\nが 走る;1.5\n猫 が;2\n",
        "犬,12\n猫,3\n鳥,1\n",
        "     12 犬 が\n      3 猫 が\n",
        "A_001:はい。,ハイ。\nA_002:犬です。,イヌデス。\nA_003:どうも。,ドーモ。\n",
        "[00:01.00]犬が走る\n[00:02.00]猫が寝る\n",
    ],
)
def test_lists_that_are_no_text_are_refused(seen, content):
    with pytest.raises(LmtoolsError, match="looks like"):
        seen(content)


def test_unusual_spaces_are_words_of_tokens_that_are_named(write, tmp_path, caplog):
    pieces = "d \x7f e \x85 \xa0 \u2028 f\n"
    settings = lmtools.Settings(format="tokens", cutoff=0)
    lmtools.count(write(pieces * 2), tmp_path / "counts")
    assert "--format tokens keeps them" in caplog.text
    lmtools.count(write(pieces * 2), tmp_path / "counts", settings, srilm=True)
    lmtools.build(tmp_path / "counts", tmp_path / "again.arpa", lmtools.Settings(format="srilm", cutoff=0))
    lmtools.build(write(pieces * 2), tmp_path / "lm.arpa", settings)
    assert (tmp_path / "again.arpa").read_bytes() == (tmp_path / "lm.arpa").read_bytes()
    assert all(piece in lmtools.Model(tmp_path / "lm.arpa") for piece in pieces[:-1].split(" "))
    result = lmtools.perplexity(tmp_path / "lm.arpa", write(pieces), settings)
    assert (result.words, result.oov) == (7, 0)
    assert lmtools.inspect(write("a\xa0b \x85c\n"), settings).words == 3
