"""The sample texts are model-written."""

import re
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from kanjize import kanji2number

from lmtools.corpus.normalise import normalise
from lmtools.morphology.mecab import words_of

WIDE = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
KANJI = str.maketrans("0123456789", "〇一二三四五六七八九")

SAID = """
    一九九八年に > 千九百九十八年に | 二〇三〇計画 > 二千三十計画 | 九七、八年 > 九十七、八年
    二〇〇万 > 二百万 | 一、五〇〇円 > 千五百円
    二兆三、〇一二億四、二九九万円 > 二兆三千十二億四千二百九十九万円 | 四五% > 四十五パーセント
    一〇〇、二〇〇円 > 百、二百円 | 平成二三年一二月二三日 > 平成二十三年十二月二十三日
    第三四回 > 第三十四回 | 二二から二四% > 二十二から二十四パーセント | 一五五ミリ > 百五十五ミリ
    七五三円 > 七百五十三円 | 〇% > 零パーセント | 一億〇五〇〇万 > 一億五百万 | 二○一五年 > 二千十五年
    ○・三% > 零点三パーセント | 九九年 > 九十九年 | 一・二倍 > 一点二倍 | 〇・五 > 零点五
    三八・〇六です > 三十八点〇六です | 二十一・五兆円 > 二十一点五兆円 | 率は一・八を > 率は一点八を
    三・一一% > 三点一一パーセント | 一・五七ショック > 一点五七ショック | 二.五倍 > 二点五倍
    〇・三三% > 零点三三パーセント | 0.33% > 零点三三パーセント | 3・14% > 三点一四パーセント
    1、500円 > 千五百円 | 9:05に > 九時五分に | 09:00 > 九時 | 1:02:03 > 一時二分三秒
    PM3:30 > 午後三時三十分 | 7:15 am > 午前七時十五分 | 9:00~17:30 > 九時から十七時三十分
    9:30-10:00 > 九時三十分から十時 | 16:9 > 十六対九 | 1:10の割合 > 一対十の割合
    1999-12-31 > 千九百九十九年十二月三十一日 | 2001.3.4 > 二千一年三月四日 | R6.4.1 > 令和六年四月一日
    2020/07 > 二千二十年七月 | 3/5(火) > 三月五日（火） | 12/24に > 十二月二十四日に | 03月09日 > 三月九日
    1/4を > 四分の一を | 3/100 > 百分の三 | 票の5/12 > 票の十二分の五 | 1½ > 一と二分の一
    3/2倍 > 二分の三倍 | 3~5個 > 三から五個 | 五〜六基 > 五から六基 | 1万円 ~ 2万円 > 一万円から二万円
    500円~ > 五百円から | 80-85% > 八十から八十五パーセント
    1971年-1997年 > 千九百七十一年から千九百九十七年 | 5km-8km > 五キロメートルから八キロメートル
    -5~-3℃ > マイナス五からマイナス三度 | 答えは−7です > 答えはマイナス七です
    前年比△120人 > 前年比マイナス百二十人 | ▲1,200 > マイナス千二百 | ▲三・二% > マイナス三点二パーセント
    +2.5% > プラス二点五パーセント | ±3 > プラスマイナス三 | 2×3=6 > 二かける三イコール六
    10⁻³ > 十のマイナス三乗 | -$5 > マイナス五ドル | ▲¥800 > マイナス八百円 | ¥1,980 > 千九百八十円
    ￥3万 > 三万円 | US$1.5億 > 一点五億ドル | €20 > 二十ユーロ | 5£ > 五ポンド | ¥70円 > 七十円
    5 kg > 五キログラム | 2m² > 二平方メートル | 三㏄ > 三シーシー | 1m20cm > 一メートル二十センチメートル
    2ℓ > 二リットル | 60km/h > 六十キロメートル毎時 | 3万kW > 三万キロワット | 十二km > 十二キロメートル
    36.5°C > 三十六点五度 | ㎡当たり > 平方メートル当たり | Ⅻ > 十二 | 第ⅩⅣ部 > 第十四部 | 第IV章 > 第四章
    ルイXIV世 > ルイ十四世 | (ⅲ) > （三） | ①② > 一 二 | ❸2020年 > 三 二千二十年 | 唯一1人 > 唯一 一人
    007 > 〇〇七 | 〒530-1200 > 郵便番号五三〇－一二〇〇 | 06-1200-3400 > 〇六－一二〇〇－三四〇〇
    06(1200)3400 > 〇六（一二〇〇）三四〇〇 | 内線2010 > 内線二〇一〇
    090 1020 3040 > 〇九〇 一〇二〇 三〇四〇 | +81-6-1200-3400 > プラス八一－六－一二〇〇－三四〇〇
    ⻘⽊と⿊⽥の⼾ > 青木と黒田の戸 | ⻝⻤⻲⻭ > 食鬼亀歯 | コ-ヒ-を > コーヒーを | ｽ-ﾊﾟ-で > スーパーで
    ユ─ザ─サポ─ト > ユーザーサポート | エネルギ―政策 > エネルギー政策 | ミャンマ―の > ミャンマーの
    インタ―チェンジ―つくば > インターチェンジ―つくば
    +81 90 1020 3040 > プラス八一 九〇 一〇二〇 三〇四〇 | 一〇:三〇 > 十時三十分
    5m×3m > 五メートルかける三メートル | 二〇三〇・四五を > 二千三十・四五を | 二二、二・九で > 二二、二点九で
    30000.0% > 三万点〇パーセント | 気温は -5 ℃ > 気温は マイナス五 度
"""
STAYS = """
    二、三日 七五三 七五三、三歳 一・二年生 一・三年生 二三日 五六人 九九 九九を 四六時中 三三五五 八百屋
    二〇三号室 七三一部隊 ○○円 ○一般質問 〇〇さん 〇月〇日 三・一一 三・一一以降 九・一一の 二・二六事件 五・一五事件
    七・一閣議決定 六・三・三制 第二・四半期 第一四半期 十六四半期 三六協定 一二三さん 唯一三人 万一五人 二十・三十代
    四―六月期 〇七年 〇三の一二〇〇の三四〇〇 一一〇番 一一九番
    三点一四倍 パリ―ロンドン オランダ―ノルウェー ワルシャワ―成田 ゼロ―二歳
    ブーム――それは そう〜です 十分〜 ▲注意 －一般に 唯一Ｗ杯 Ｘ線 Ｘ世代 第Ｘ章
"""
# The digits become kanji, and the sign or letter stays.
NOT_SIGNS = """
    - 5人で > － 五人で | -1つ目 > －一つ目 | △1日目 > △一日目 | 次は▲7六歩 > 次は▲七 六歩
    COVID-19 > ＣＯＶＩＤ－十九 | 2-1で勝つ > 二－一で勝つ | 2番3-405号 > 二番三－四百五号
    1-2-3 > 一－二－三 | 120/80 > 百二十／八十 | 5G > 五Ｇ | F15V > Ｆ十五Ｖ | 3major > 三ｍａｊｏｒ
    9001:2008 > 九千一：二千八 | センタ-3 > センタ－三 | 1・2年生 > 一・二年生
"""


def pairs(table):
    return [tuple(row.strip().split(" > ")) for row in re.split(r"\n| \| ", table.strip())]


@pytest.mark.parametrize(("written", "said"), pairs(SAID) + pairs(NOT_SIGNS))
def test_as_it_is_said_in_either_width(written, said):
    assert normalise(written) == said
    assert normalise(written.translate(WIDE)) == said
    assert normalise(f"前です。{written}\n次です") == f"前です。{said}\n次です"
    assert normalise(said) == said


@pytest.mark.parametrize("text", STAYS.split())
def test_look_alikes_stay(text):
    assert normalise(text) == text


def test_every_radical_becomes_a_kanji():
    radicals = [sign for sign in map(chr, range(0x2E80, 0x2FE0)) if unicodedata.name(sign, "")]
    assert len(radicals) == 115 + 214
    names = [unicodedata.name(normalise(radical)) for radical in radicals]
    assert [name for name in names if "IDEOGRAPH" not in name] == []


@given(st.integers(1, 10**12), st.text("0123456789", max_size=3), st.booleans())
def test_both_scripts_keep_the_value(whole, fraction, grouped):
    figure = (f"{whole:,}" if grouped else str(whole)) + (f".{fraction}" if fraction else "")
    said = normalise(f"{figure}%")
    assert normalise(figure.translate(KANJI).replace(",", "、").replace(".", "・") + "％") == said
    said_whole, _, said_fraction = said.removesuffix("パーセント").partition("点")
    assert (kanji2number(said_whole), said_fraction) == (whole, fraction.translate(KANJI))


@settings(max_examples=300)
@given(
    st.sampled_from(["0{}{}{}", "零点{}{}{}", "0{}-{}-{}", "0{}({}){}"]),
    st.tuples(*[st.text("000123456789", min_size=size, max_size=size) for size in (2, 4, 4)]),
    st.sampled_from(["{}", "番号は{}です。", "「{}」", "☎{}、"]),
)
def test_no_digit_of_a_code_is_lost(shape, groups, sentence):
    code = shape.format(*groups)
    if shape.startswith("零"):
        code = code.translate(KANJI)
    words = "".join(word.surface for word in words_of(normalise(sentence.format(code))))
    assert re.sub("[^〇一二三四五六七八九]", "", words) == re.sub("[-()零点]", "", code.translate(KANJI))


@settings(max_examples=300)
@given(
    st.lists(st.sampled_from([*dict(pairs(SAID) + pairs(NOT_SIGNS)), *STAYS.split()]), max_size=5), st.data()
)
def test_normalising_twice_changes_nothing_and_lines_stay(phrases, data):
    joints = st.sampled_from(["と", "、", "。", "\n", " ", "は", "の"])
    text = "".join(phrase + data.draw(joints) for phrase in phrases)
    once = normalise(text)
    assert normalise(once) == once
    assert once.count("\n") == text.count("\n")


def test_private_use_characters_are_no_words_and_hangul_is():
    words = [word.surface for word in words_of(normalise("犬\ue000と한국\uf8ffと\ufa0e"))]
    assert words == ["犬", "と", "한국", "と", "\ufa0e"]
    assert words_of("\ue000") == []
