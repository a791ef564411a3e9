"""What rewriting must leave alone, whatever it draws. All sentences here are model-written."""

import pytest

from lmtools import LmtoolsError
from lmtools.corpus.document import Document
from lmtools.morphology.from_documents import analyse_documents
from lmtools.wording.rewriter import Rewriter
from lmtools.wording.rule_files import read_rules
from tests.wording.test_rewriting import CORE, RULES, outcomes

# Markers go between any words, and would hide what the other passes do.
UNMARKED = RULES[:-1]


@pytest.mark.parametrize(
    ("written", "phrase"),
    [
        ("連休はあっという間だった。", "あっという間"),
        ("皆をアッと言わせた。", "アッと言わせ"),
        ("何という偶然だろう。", "何という"),
        ("これといった欠点はない。", "これといった"),
        ("晴れるかと思いきや、雨だ。", "と思いきや"),
        ("かといって、休めない。", "かといって"),
        ("いえ、どういたしまして。", "どういたしまして"),
        ("ここは逃げるが勝ちだ。", "逃げるが勝ち"),
        ("この際、全部捨てる。", "この際"),
        ("あれやこれやで遅れた。", "あれやこれや"),
        ("一人につき、二枚まで配る。", "一人につき二枚"),
        ("結果は天気によります。", "によりま|によるん"),
        ("傘は玄関においてある。", "において"),
        ("薬を飲めば、治る。", "飲めば|飲んだら"),
        ("朝食を食べず、家を出た。", "食べず"),
        ("長く待たなければならず、疲れた。", "なければならず"),
        ("医者になるため、上京した。", "なるため"),
        ("晴れの日もあれば、雨の日もある。", "もあれば"),
        ("彼とは、昨日会った。", "彼とは"),
        ("間に合うと思いますか。", "合うと思|合うって思"),
        ("すぐに資料を持ってまいります。", "持ってまいり"),
        ("設定を保存および共有できる。", "および"),
        ("大変申し訳ございません。", "大変"),
    ],
)
def test_idioms_and_look_alikes_keep_their_words(written, phrase):
    forms = phrase.split("|")
    assert [said for said in outcomes(written, UNMARKED) if not any(form in said for form in forms)] == []


@pytest.mark.parametrize(
    "text",
    [
        *(
            "単位が違うことに注意。",
            "詳しくは付録を参照。",
            "ファイルを保存",
            "次の画面へ移動。",
            "端末を再起動。",
        ),
        *(
            "変数を初期化",
            "金曜までに提出。",
            "必ず確認。",
            "追加と削除",
            "名前を書くこと。",
            "印鑑を持参のこと。",
        ),
        *("付録を参照されたい。", "こんにちは、佐藤さん。"),
    ],
)
def test_instructions_headings_and_calls_become_no_statements(text):
    assert set(outcomes(text, UNMARKED)) == set(outcomes(text, []))


@pytest.mark.parametrize(
    "text",
    [
        *(
            "はい、わかりました。",
            "分かった。",
            "承知しました。",
            "了解した。",
            "了解です。",
            "かしこまりました。",
        ),
        *("承りました。", "失礼しました。", "お先に失礼します。", "よろしくお願いします。", "助かります。"),
        *(
            "ありがとうございました。",
            "恐れ入ります。",
            "お疲れ様でした。",
            "ごちそうさまでした。",
            "以上です。",
        ),
        *("お世話になりました。", "お待たせしました。", "お邪魔します。", "ご迷惑をおかけしました。"),
        *(
            "申し訳ありませんでした。",
            "すみませんでした。",
            "いただきます。",
            "行ってきます。",
            "お久しぶりです。",
        ),
        *("お電話代わりました。", "私も賛成します。", "それはよかった。", "そうですか。", "営業の佐藤です。"),
    ],
)
def test_set_replies_are_neither_explained_nor_given_particles(text):
    assert set(outcomes(text, UNMARKED)) == set(outcomes(text, []))


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("承知いたしました。", "承知いたしました 承知しました"),
        ("佐藤と申します。", "佐藤と申します 佐藤と言います"),
        ("お世話になっております。", "お世話になっております お世話になっています お世話になってます"),
    ],
)
def test_a_set_reply_may_still_be_less_humble(written, spoken):
    assert set(outcomes(written, UNMARKED)) == set(spoken.split())


@pytest.mark.parametrize("text", ["決議が採択。", "国連が採択。", "昨年に設立。", "新作が発売。"])
def test_a_verbal_noun_whose_voice_is_not_written_gets_none(text):
    assert list(outcomes(text, UNMARKED)) == [text[:-1]]


@pytest.mark.parametrize("text", ["決議を採択。", "内閣が発足。", "社長に就任。"])
def test_a_verbal_noun_that_is_plainly_active_becomes_a_verb(text):
    assert outcomes(text).most_common(1)[0][0] == f"{text[:-1]}しました"


@pytest.mark.parametrize(
    ("text", "fitting"),
    [
        ("式は天皇が主催した。会場は京都だ。", set()),
        ("山は高くない。時間がない。", set()),
        ("山は高い。", {"結構", "ちょっと"}),
        ("式はすでに終わった。", {"もう"}),
    ],
)
def test_adverbs_of_degree_and_time_stand_only_where_they_fit(text, fitting):
    said = " ".join(outcomes(text, RULES, 2000))
    assert {adverb for adverb in ("結構", "ちょっと", "もう") if adverb in said} == fitting


def test_the_verb_of_a_reply_is_explained_where_it_states_a_fact():
    assert "原因が分かったんです" in outcomes("原因が分かりました。")


@pytest.mark.parametrize("comma", ["、", "，"])
@pytest.mark.parametrize(
    "clause", ["道が狭いため", "本を読み", "町の名前", "山は高い", "本であり", "雨が降るが"]
)
def test_a_line_end_after_a_comma_changes_nothing(clause, comma):
    assert outcomes(f"{clause}{comma}\n人が来る。", RULES) == outcomes(f"{clause}{comma}人が来る。", RULES)
    assert set(outcomes(f"{clause}{comma}\n")) == {said[:-2] for said in outcomes(f"{clause}{comma}次に")}


@pytest.mark.parametrize(
    "text", ["道が狭いため\n次に", "雨が降った場合\n次に", "本を読む\nことは", "町の名前\nを"]
)
def test_a_line_that_plainly_runs_on_gets_no_predicate(text):
    assert list(outcomes(text)) == [text.replace("\n", "")]


def test_fixed_words_are_kept_from_bundled_rules_but_not_from_ones_own(write):
    fixed = read_rules(write("{ 書き } ます (fixed)\n", "fixed.txt"))
    assert list(outcomes("書きます。", fixed[:-1])) == ["書きます"]
    own = read_rules(write("== final particles ==\nまし { た } 。\n  1 $1 わ\n", "own.txt"))
    assert list(outcomes("分かりました。", own[:-1])) == ["分かりましたわ"]


def test_fixing_leaves_no_trace_in_the_input_or_the_output():
    words = analyse_documents([Document(("分かりました。",))])
    flags = words.flags.tolist()
    assert Rewriter(CORE, 0).rewrite(words)[0].flags.tolist() == flags
    assert words.flags.tolist() == flags


@pytest.mark.parametrize(
    ("rules", "message"),
    [("犬 (fixed)\n  1 猫\n", ":2: words that are"), ("/犬/ (fixed)\n", ":1: only a pattern of words")],
)
def test_a_faulty_fixed_rule_is_named_with_its_line(write, rules, message):
    with pytest.raises(LmtoolsError, match=message):
        read_rules(write(rules))
