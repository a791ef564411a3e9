from itertools import product

import pytest

from lmtools.export.variants import variants_of
from lmtools.morphology.mecab import words_of
from lmtools.morphology.phones import kana_phones
from lmtools.ngram.readings import WordReadings

SAID = """
    十分:ジュップン 三時十分:サンジジップン 二十分:ニジュップン 一分:イップン 四分:ヨンプン 十二分:ジューニフン
    三分の一:サンブンノイチ 一本:イッポン 二本:ニホン 三本:サンボン 百本:ヒャッポン 六百本:ロッピャッポン
    三百回:サンビャッカイ 千本:センボン 何本:ナンボン 六百:ロッピャク 八千:ハッセン 三千:サンゼン 一兆:イッチョー
    一人:ヒトリ 二人:フタリ 四人:ヨニン 十一人:ジューイチニン 四月一日:シガツツイタチ 二日:フツカ 七日:ナノカ
    十日:トーカ 十四日:ジューヨッカ 二十日:ハツカ 二十日間:ハツカカン 十二日間:ジューニニチカン 九月:クガツ
    七月:シチガツ 九時:クジ 四時:ヨジ 四年:ヨネン 八つ:ヤッツ 六つ:ムッツ 三杯:サンバイ 一杯:イッパイ 八匹:ハッピキ
    三階:サンガイ 三軒:サンゲン 八軒:ハッケン 一泊:イッパク 十八番:ジューハチバン 八代:ハチダイ 千歳:センサイ
    五十パーセント:ゴジュッパーセント 一点五:イッテンゴ 三対二:サンタイニ 〇〇七:ゼロゼロナナ
"""


def ways_to_say(text):
    choices = [variants_of(word.surface, WordReadings({word.reading: 1})) for word in words_of(text)]
    return {sum(choice, ()) for choice in product(*choices)}


@pytest.mark.parametrize("row", SAID.split())
def test_the_lexicon_can_say_numbers_with_their_counters(row):
    text, reading = row.split(":")
    assert kana_phones(reading) in ways_to_say(text)


def test_the_corpus_reading_stays_the_likeliest_and_other_words_gain_none():
    assert next(iter(variants_of("十分+形状詞", WordReadings({"ジューブン": 9})))) == kana_phones(
        "ジューブン"
    )
    assert list(variants_of("一般", WordReadings({"イッパン": 9}))) == [kana_phones("イッパン")]
