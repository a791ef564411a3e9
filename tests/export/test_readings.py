"""Guessed and extra readings, and what Julius prints."""

import pytest

import lmtools
from lmtools import Settings, Text
from lmtools.export.guessing import guessed_readings
from lmtools.morphology.phones import kana_phones
from tests.decoders import complaints, julius, needs_julius

PLAIN = Settings(pauses="none", fillers="none", cutoff=0)
GUESSES = """
    Python パイソン, YouTube ユーチューブ, iPhone アイフォーン, softmax ソフトマックス, tokens トークンズ,
    GPU ジーピーユー, GIGA ギガ, NISA ニーサ, Wi-Fi ワイファイ, M&A エムアンドエー, SDGs エスディージーズ,
    word2vec ワードツーベック, IPv6 アイピーブイロク, .NET ドットネット, Xbox エックスボックス,
    C++ シープラスプラス, café カフェ, Ｇｉｔ連携 ギットレンケー, 濵田 ハマダ, 逓騎 テーキ
"""


@pytest.mark.parametrize(
    ("written", "reading"),
    [pair.split() for pair in GUESSES.split(",")],
)
def test_a_guess_has_the_usual_reading(written, reading):
    assert kana_phones(reading) in map(kana_phones, guessed_readings(written))


@pytest.fixture
def dictionary(tmp_path):
    """The lines of Julius's dictionary for a text, without the markers', with spaces between their fields."""

    def lines(text, settings=PLAIN, **options):
        lmtools.build(Text(text), tmp_path / "lm.arpa", settings)
        lmtools.export_julius(tmp_path / "lm.arpa", tmp_path / "j", **options)
        found = (tmp_path / "j" / "words.dict").read_text("utf-8").replace("\t", " ").splitlines()
        return [line for line in found if not line.startswith("<")]

    return lines


def test_extra_readings_have_a_low_weight_and_can_be_left_out(dictionary):
    text = "会社の原因はベッドだ"
    usual = dictionary(text, extra_readings=False)
    assert "会社 [会社] k a i sh a" in usual
    assert sorted(set(dictionary(text)) - set(usual)) == [
        "ベッド @-1.6990 ベッド [ベッド] b e q t o",
        "会社 @-1.6990 会社 [会社] g a i sh a",
        "原因 @-1.6990 原因 [原因] g e: i N",
    ]


def test_they_never_make_a_dictionary_too_large_for_julius(dictionary, monkeypatch):
    monkeypatch.setattr("lmtools.export.julius.JULIUS_MAX_WORDS", 8)
    assert [line.split()[0] for line in dictionary("会社の会社の原因")] == ["の", "会社", "会社", "原因"]


def test_a_terms_own_reading_stands_alone_as_spelled_and_as_it_sounds(dictionary):
    lines = dictionary("方だ", Settings(user_dict=Text("方,ほう")))
    assert [line for line in lines if "方" in line] == ["方 [方] h o u", "方 [方] h o:"]


def test_words_are_shown_as_their_text_or_list_wrote_them(dictionary):
    lines = dictionary(
        "word2vecとＮＨＫと.NETとjupyter notebook", Settings(user_dict=Text(".NET\nJupyter Notebook"))
    )
    shown = {line.partition("[")[2].partition("]")[0] for line in lines}
    assert {"word2vec", "ＮＨＫ", ".NET", "Jupyter Notebook"} <= shown


def test_a_lexicon_finds_a_word_in_any_case_and_width(dictionary, caplog):
    lines = dictionary("Ｐｙｔｈｏｎとword2vec", lexicon=Text("python ピュトン\nWord2Vec,ワ"))
    assert sorted(lines) == [
        "と [と] t o",
        "Ｐｙｔｈｏｎ [Ｐｙｔｈｏｎ] py u t o N",
        "ｗｏｒｄ二ｖｅｃ [Word2Vec] w a",
    ]
    assert "not in the model" not in caplog.text


OWN = '今日\t[き ょう]\tky o:\n"は" {} w a\nいい @-0.1 x [良[い]] :1.5 i:\n天気 t e N k i sp\nDICEND\nnot read\n'


def test_a_julius_dictionary_keeps_its_outputs_and_transparent_words(dictionary):
    lines = dictionary("今日はいい天気", lexicon=Text(OWN))
    assert sorted(lines) == [
        "いい [良[い]] i:",
        "は {} w a",
        "今日 [き ょう] ky o:",
        "天気 [天気] t e N k i sp",
    ]


@needs_julius
def test_julius_prints_them(dictionary, tmp_path):
    dictionary("今日はいい天気だ", lexicon=Text(OWN))
    log = julius("-C", tmp_path / "j" / "lm.jconf")
    assert complaints(log) == []
    assert "き ょう 良[い] 天気 だ" in " ".join(log.split())
