"""Texts that say the same have no errors, however they are written, and real errors still count."""

import random
import unicodedata
from dataclasses import astuple
from itertools import product

import pytest

import lmtools
from lmtools.corpus.normalise import normalise
from lmtools.morphology.mecab import words_of


@pytest.fixture
def score(write):
    def scored(reference, hypothesis, **options):
        return lmtools.error_rates(
            write(f"u1 {reference}\n", "ref"), write(f"u1 {hypothesis}\n", "hyp"), **options
        )

    return scored


SAME = [
    [
        "駅まで歩いて帰ります",
        "駅 まで 歩い て 帰り ます",
        "駅まで 歩いて帰ります",
        "駅まで、歩いて帰ります。",
        "「駅」まで…歩いて帰ります！",
        "駅 ま で 歩 い て 帰 り ま す",
        "駅　まで ， 歩いて|帰ります ．",
        "駅まで(F えーと)歩(D ある)いて<笑>帰ります",
    ],
    ["大阪府 について 話し ましょ う", "大阪 府 に つい て 話し ましょう", "大阪府について話しましょう"],
    ["天気 予報", "天気予報", "天気・予報"],
    [
        "家賃は8,200円",
        "家賃 は 8200 円",
        "家賃 は 八千 二百 円",
        "家賃は８２００円",
        "家賃 は 8 , 200 円",
        "家賃 は ８ ２ ０ ０ 円",
    ],
    ["4.5%の増加", "4 . 5 % の 増加", "四 点 五 パーセント の 増加", "４．５％の増加"],
    ["7 8 9 と 数える", "七、八、九と数える", "7、8、9と数える"],
    ["(Tシャツ)を着る", "T シャツ を 着る"],
    ["答えはx+y", "答え は x + y"],
    ["3+4+5です", "3 + 4 + 5 です"],
    ["二〇三一年の二・五％", "2031 年 の 2.5 %", "二 〇 三 一 年 の 二 ・ 五 ％"],
    ["9:45に集まる", "9 : 45 に 集まる", "九 時 四十 五 分 に 集まる"],
    ["会議（G7）で", "会議 ( G 7 ) で"],
    ["320", "三百 二十"],
    [
        "JRのガイド",
        "ＪＲ の ｶﾞｲﾄﾞ",
        "jr の ガイド",
        "J R の ガイド",
        unicodedata.normalize("NFD", "JR の ガイド"),
    ],
    ["New York に 住む", "new yorkに住む", "ＮｅｗＹｏｒｋに住む"],
    [
        "あのー+感動詞 猫+名詞 が+助詞/格助詞 ね+言いよどみ 寝る+動詞/ラ行五段",
        "猫が寝る",
        "(F あのー)猫が寝る",
        "<s> うーん+感動詞 猫+ネコ+2 が <sp> 寝る </s>",
    ],
    [
        "えーと+F 猫 が 寝る",
        "えーと、猫が寝る",
        "えー と 猫 が 寝る",
        "えーと+感動詞 猫+名詞 が+助詞 寝る+動詞",
    ],
    [
        "猫 が { 寝る / 眠る } { よ / @ }",
        "猫が{寝る/眠る}(よ)",
        "猫が寝る",
        "猫 が ｛ 寝 ／ 起き ｝ る （よ）",
        "猫+名詞 { が+助詞/格助詞 / は+助詞/係助詞 } 寝る+動詞 (よ+助詞)",
        "猫が{寝る|練る}",
    ],
    ["<unk> さん です", "(R ××)さんです", "<UNK>さんです"],
    ["Hello ｗｏｒｌｄ uh+F", "hello <sp> WORLD"],
]


@pytest.mark.parametrize("spellings", SAME, ids=range(len(SAME)))
def test_texts_that_say_the_same_have_no_errors(score, spellings):
    for reference, hypothesis in product(spellings, repeat=2):
        result = score(reference, hypothesis)
        counts = [errors for errors in (result.words, result.characters, result.phones) if errors]
        assert [(errors.errors, errors.correct > 0) for errors in counts] == [(0, True)] * len(counts), (
            reference,
            hypothesis,
        )


def test_a_real_error_counts_alike_in_any_spacing(score):
    spellings = [
        "駅まで{}で帰ります",
        "駅 まで {} で 帰り ます",
        "駅まで {}で帰ります",
        "駅まで、{}で(F えー)帰ります。",
    ]
    for reference, hypothesis in product(spellings, [*spellings, "駅 ま で {} で 帰 り ま す"]):
        result = score(
            reference.format("電車"), hypothesis.format("戦 車" if " ま で" in hypothesis else "戦車")
        )
        assert (astuple(result.words), astuple(result.characters)) == ((5, 1, 0, 0), (9, 1, 0, 0)), (
            reference,
            hypothesis,
        )


def respaced(draw, words):
    rate = draw.choice([0, 0.1, 0.5])
    marks = [" ", " ", "、", " <sp> ", " まー+F ", " 。 "]
    return "".join(word + (draw.choice(marks) if draw.random() < rate else "") for word in words)


def test_the_split_depends_on_nothing_that_is_not_scored(write, sample):
    draw = random.Random(0)
    lines = (sample / "text.txt").read_text("utf-8").split("。")
    sentences = [[entry.surface for entry in words_of(normalise(line))] for line in lines]
    sentences = [words for words in sentences if len(words) > 8]

    def file_of(name, texts):
        return write("".join(f"u{number} {text}\n" for number, text in enumerate(texts)), name)

    wrong = [[draw.choice(words) if draw.random() < 0.2 else word for word in words] for words in sentences]
    plain = file_of("plain", map("".join, sentences))
    expected = lmtools.error_rates(plain, file_of("hyp", map("".join, wrong))).words
    assert expected.errors > len(sentences)
    for _ in range(3):
        reference = file_of("ref", [respaced(draw, words) for words in sentences])
        same = file_of("hyp", [respaced(draw, words) for words in sentences])
        assert lmtools.error_rates(reference, same).words.errors == 0
        assert (
            lmtools.error_rates(plain, file_of("hyp", [respaced(draw, words) for words in wrong])).words
            == expected
        )
        assert lmtools.error_rates(reference, file_of("hyp", map("".join, wrong))).words == expected


@pytest.mark.parametrize(
    ("reference", "hypothesis", "counts"),
    [
        ("猫 が 寝る", "猫 <unk> が 寝る", (3, 0, 0, 1)),
        ("猫が寝る", "<unk>が寝る", (2, 1, 0, 0)),
        ("はい+感動詞 そう+副詞 こんにちは+感動詞", "そう", (1, 0, 2, 0)),
        ("あの+連体詞 本+名詞", "あの+感動詞 本+名詞", (1, 0, 1, 0)),
        ("(F あの)あの本", "あの本", (2, 0, 0, 0)),
        ("家賃 は 8000 円", "家賃 は 9000 円", (3, 1, 0, 0)),
        ("4 . 5 です", "四 五 です", (2, 1, 0, 0)),
        ("猫+犬が寝る", "猫", (1, 0, 4, 0)),
        ("猫が{寝る/眠る}", "猫が走る", (2, 1, 0, 0)),
        ("猫が(多分)寝る", "猫が寝る", (4, 0, 0, 0)),
    ],
)
def test_what_counts(score, reference, hypothesis, counts):
    assert astuple(score(reference, hypothesis).words) == counts


def test_an_unknown_word_is_one_character_and_one_phone(score):
    result = score("猫 が 寝る", "猫 <unk> が 寝る")
    assert (astuple(result.characters), astuple(result.phones)) == ((4, 0, 0, 1), (10, 0, 0, 1))


def test_fillers_are_scored_when_asked_and_fragments_never(score):
    reference = "えーっと+感動詞 ね+言いよどみ 猫+名詞"
    assert astuple(score(reference, "猫", score_fillers=True).words) == (1, 0, 1, 0)
    assert astuple(score(reference, "(F えーっと)猫", score_fillers=True).words) == (2, 0, 0, 0)


def test_phones_take_the_alternative_that_sounds_closest(score):
    result = score("{ 川 / 橋 } を 渡る", "箸 を 渡る")
    assert (result.words.errors, result.phones.errors) == (1, 0)


def test_pauses_keep_their_place_among_alternatives(score):
    near = score("a b { c / d e } <sp> f g h", "x x d e f x x").around_pauses
    assert astuple(near) == (3, 1, 0, 0)
    assert astuple(score("私は駅まで 、 電車で帰る", "僕は駅まで戦車で戻る").around_pauses) == (3, 1, 0, 0)


def test_the_sign_test_counts_both_systems_in_the_same_units(score, write):
    unsplit = write("u1 長野県に行く\n", "second")
    assert astuple(score("大阪府 に 行く", "長野県 に 行く", against=unsplit).sign_test) == (0, 0, 1, 1)
