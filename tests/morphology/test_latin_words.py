"""Latin words stay whole, are one word in any case and width, and keep their written form."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import Settings, Text
from lmtools.corpus.normalise import normalise
from lmtools.ngram.model_files import open_model

PLAIN = Settings(pauses="none", fillers="none", cutoff=0)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("GIGAスクールとWi-FiとM&A", "ＧＩＧＡ スクール と Ｗｉ－Ｆｉ と Ｍ＆Ａ"),
        ("word2vecやIPv6や5Gの話", "ｗｏｒｄ二ｖｅｃ や ＩＰｖ六 や 五Ｇ の 話"),
        ("Node.jsとC++とC#とCOVID-19", "Ｎｏｄｅ．ｊｓ と Ｃ＋＋ と Ｃ＃ と ＣＯＶＩＤ－十九"),
        ("GDP600兆円とNHK一同", "ＧＤＰ 六百 兆 円 と ＮＨＫ 一同"),
        ("deep learning と Python3.8", "ｄｅｅｐ ｌｅａｒｎｉｎｇ と Ｐｙｔｈｏｎ 三 点 八"),
        ("拡張子は.pyで3.xのdata1.csvだ", "拡張 子 は ｐｙ で 三 ｘ の ｄａｔａ 一 ｃｓｖ だ"),
        ("Cafe\u0301-Barの話", "Ｃａｆé－Ｂａｒ の 話"),
        ("5kgのTシャツ", "五 キログラム の Ｔ シャツ"),
        ("(F えー)GIGA|です", "えー+F ＧＩＧＡ <sp> です"),
    ],
)
def test_words(seen, text, expected):
    assert seen(text, format="transcript") == [expected]


def test_a_wide_point_ends_a_sentence_before_a_variable(seen):
    assert seen("値をとる．xは正だ．", pauses="none") == ["値 を とる", "ｘ は 正 だ"]


LATIN_WORDS = st.from_regex(r"[A-Za-z]{2,6}([-&_][A-Za-z]{2,3})?", fullmatch=True)


@given(
    st.lists(
        st.tuples(LATIN_WORDS, st.sampled_from(["と", " ", "を、", "\nその", " は "])), min_size=1, max_size=6
    )
)
def test_each_stays_one_word_wherever_it_stands(seen, pairs):
    words = " ".join(seen("私は" + "".join(map("".join, pairs)), format="text")).split()
    assert [word for word in words if "Ａ" <= word[0] <= "ｚ"] == [normalise(word) for word, _ in pairs]


@pytest.mark.parametrize("by_way_of", ["text", "counts", "mix"])
def test_cases_and_widths_are_one_word_written_in_the_commonest_way(tmp_path, by_way_of):
    texts = [
        Text("pythonだ。ＮＨＫだ。Tシャツだ。"),
        Text("Pythonだ。Pythonだ。Ｐｙｔｈｏｎだ。word2vecだ。"),
    ]
    path = tmp_path / "lm.arpa"
    if by_way_of == "counts":
        for number, text in enumerate(texts):
            lmtools.count(text, tmp_path / f"{number}.counts", Settings(pauses="none", fillers="none"))
        lmtools.build([tmp_path / "0.counts", tmp_path / "1.counts"], path)
    else:
        lmtools.build(texts, path, PLAIN)
    if by_way_of == "mix":
        lmtools.mix([path, path], path := tmp_path / "mixed.arpa")

    readings = open_model(path).readings()
    written = {word: forms.written for word, forms in readings.items() if forms.written}
    assert written == {
        "Ｐｙｔｈｏｎ": "Python",
        "ＮＨＫ": "ＮＨＫ",
        "Ｔ": "T",
        "ｗｏｒｄ二ｖｅｃ": "word2vec",
    }
    assert sum(readings["Ｐｙｔｈｏｎ"].counts.values()) == 4 * sum(readings["ＮＨＫ"].counts.values())
    one, other = (lmtools.perplexity(path, Text(text)) for text in ("PYTHONだ", "Pythonだ"))
    assert (one.oov, one.pp) == (0, other.pp)
