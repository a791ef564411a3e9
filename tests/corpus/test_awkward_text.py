import bz2
import gzip
import lzma
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools.corpus.normalise import normalise

TEXT = "今日は、晴れです。\n明日は雨でしょう。\n\nそうですね。\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp932", "euc_jp", "iso2022_jp"]
)
def test_encodings_and_line_ends(seen, encoding, line_end):
    expected = ["今日 は 晴れ です <sp> 明日 は 雨 でしょう", "そう です ね"]
    assert seen(TEXT.replace("\n", line_end), encoding=encoding) == expected


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_compressed_files(seen, compress):
    assert seen(compress(TEXT.encode("cp932"))) == seen(TEXT)
    with pytest.raises(lmtools.LmtoolsError, match="cut short"):
        seen(compress(TEXT.encode())[:-9])


def test_a_folder_is_its_files(write, tmp_path):
    files = [write(TEXT, "corpus/a.txt"), write(TEXT, "corpus/inner/b.txt", "euc_jp")]
    write(b"\0\1", "corpus/.DS_Store")
    assert replace(lmtools.inspect(tmp_path / "corpus"), passed_over=[]) == lmtools.inspect(files)


@pytest.mark.parametrize(
    ("awkward", "plain"),
    [
        ("ﾃﾞｰﾀを見る", "データを見る"),
        ("NHKを見る", "ＮＨＫを見る"),
        ("私か\u3099行く", "私が行く"),
        ("そう～です", "そう〜です"),
        ("犬は，走る．猫だ", "犬は、走る。猫だ"),
        ("2024年だ", "二千二十四年だ"),
        ("２０２４年だ", "二千二十四年だ"),
        ("約1,500円だ", "約千五百円だ"),
        ("約3.5%だ", "約三点五パーセントだ"),
        ("犬は\u3000走るが\xa0猫は\v寝る\u2028のだ\ufeffよ", "犬は走るが猫は寝るのだよ"),
        ("犬は\0走るのです", "犬は走るのです"),
        ("<s>犬だ</s><s>猫だ</s>", "犬だ\n\n猫だ"),
    ],
)
def test_the_same_words_however_they_are_typed(seen, awkward, plain):
    assert seen(awkward, pauses="comma") == seen(plain, pauses="comma")


@pytest.mark.parametrize(
    ("tagged", "expected"),
    [
        ("(Fえー)犬（Ｆ あのー）｜だ", "えー+F 犬 あのー+F <sp> だ"),
        ("(F はい)(R うん)", "はい うん"),
        ("(D い)犬(D2 が)だ", "犬 だ"),
        ("(? 犬)と(? 猫,根子)(?)", "犬 と 猫"),
        ("(A 二;2)と(K い(F え)ぬ;犬)と(W ネゴ;猫)と(B チョウ;鳥)", "二 と 犬 と 猫 と 鳥"),
        ("(A シーディー;ＣＤ)と(A エムピースリー;MP3)", "ＣＤ と ＭＰ三"),
        ("(A 三．五;３．５)倍と(A 十キロ;１０ｋｍ)", "三 点 五 倍 と 十 キロ"),
        ("犬(L)と（Ｌ）猫(0.983)だ(0.120)よ", "犬 と 猫 <sp> だ よ"),
        ("(M 犬)(O と)(X 猫)(L と)(笑 鳥)(泣 と)(咳 馬)", "犬 と 猫 と 鳥 と 馬"),
        ("(R ××)さん", "<unk> さん"),
        ("犬<P:00012.345-00012.678>と<H><笑>猫(P)だ", "犬 <sp> と 猫 <sp> だ"),
        ("{犬|いぬ|イヌ}だ", "犬 だ"),
        ("(笑 犬(F えー)\nと(? 猫))", "犬 えー+F と 猫"),
        ("大|学に", "大学 <sp> に"),
    ],
)
def test_tags(seen, tagged, expected):
    assert seen(tagged, format="transcript") == [expected]


def test_a_line_of_megabytes_keeps_every_word(write):
    assert lmtools.inspect(write("犬が走る" * 400_000)).words == pytest.approx(1_200_000, rel=1e-3)


def test_unknown_words_are_kept(seen):
    line = seen("ズビズバンと𠮷だ", pauses="comma", fillers="sample", seed=1)[0]
    assert line.replace(" ", "").endswith("ズビズバンと𠮷だ")


def test_reserved_words_and_odd_spaces_never_reach_a_model(seen):
    assert seen("a <eps> #0 b\u3000c\xa0d\ufeff e\0 f", format="tokens") == ["a <unk> <unk> b c d e f"]


@given(st.text(st.sampled_from("あがか\u3099ｶﾞ゛Aaｚ019，,.．%~～ \u3000\n\0漢①㈱…"), max_size=12))
def test_normalised_text_has_no_digits_ascii_or_controls(text):
    assert all(not c.isdigit() and (c in " \n" or not c.isascii()) for c in normalise(text))
