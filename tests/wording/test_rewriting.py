"""All sentences here are model-written."""

import json
import unicodedata
from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings, UsageError
from lmtools.corpus.document import Document
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.mecab import words_of
from lmtools.morphology.words import START
from lmtools.wording.rewriter import Rewriter
from lmtools.wording.rule_files import read_rules

RULES = read_rules()
# Discourse markers and final particles would multiply every answer.
_NOT_TABULATED = ("turn", "n-desu")
CORE = [rules for rules in RULES if not any(rule.name in _NOT_TABULATED for rule in rules)]
_BUT = ("けど", "んですけど", "んですけども", "んですけれども", "んですが")


def documents(words):
    lines = []
    for word in words.ids.tolist():
        if word == START:
            lines.append([])
        else:
            lines[-1].append(words.entries[word])
    return lines


def outcomes(text, passes=CORE, times=400):
    words, _ = Rewriter(passes, 0).rewrite(analyse_documents([Document((text,))] * times))
    return Counter("".join(word.surface for word in line) for line in documents(words))


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("これは本である。", "これは本です"),
        ("これは本だ。", "これは本です"),
        ("これは本であった。", "これは本でした これは本だったんです これは本だったわけです"),
        ("手紙を書く。", "手紙を書きます 手紙を書くんです 手紙を書くわけです"),
        ("本を読んだ。", "本を読みました 本を読んだんです 本を読んだわけです"),
        ("町へ行った。", "町へ行きました 町へ行ったんです 町へ行ったわけです"),
        ("伝統を重んずる。", "伝統を重んじます 伝統を重んずるんです 伝統を重んずるわけです"),
        ("先生がくださる。", "先生がくださいます 先生がくださるんです 先生がくださるわけです"),
        ("理由を問うた。", "理由を問いました 理由を問うたんです 理由を問うたわけです"),
        ("客が来ない。", "客が来ません 客が来ないです 客が来ないんです 客が来ないわけです"),
        ("時間がない。", "時間がありません 時間がないです 時間がないんです 時間がないわけです"),
        ("山が高かった。", "山が高かったです 山が高かったんです 山が高かったわけです"),
        ("町の名前。", "町の名前です 町の名前なんです"),
        ("計画を発表。", "計画を発表しました 計画を発表したんです"),
        ("雨が降るだろう。", "雨が降るでしょう 雨が降るだろうと思います 雨が降るだろうと思うんです"),
        ("川を調べ、次に", "川を調べて次に"),
        ("海で泳ぎ、次に", "海で泳いで次に"),
        ("町へ行き、次に", "町へ行って次に"),
        ("本であり、次に", "本で次に 本でして次に"),
        ("雨が降るが、次に", " ".join(f"雨が降る{join}次に" for join in _BUT)),
        ("雨が降ったため、次に", "雨が降ったので次に 雨が降ったんで次に"),
        ("本を読んでいる人は", "本を読んでる人は"),
        ("宿題を忘れてしまって", "宿題を忘れちゃって"),
        ("川へ飛んでしまいまして", "川へ飛んじゃいまして"),
        ("本ではなくて", "本じゃなくて"),
        ("川という言葉を", "川っていう言葉を"),
        ("寒いけれども", "寒いけど 寒いけども"),
        ("本でございます。", "本です"),
        ("本でありました。", "本でした 本であったんです"),
        ("説明いたしまして", "説明しまして"),
        ("しかし、次に", "でも次に ただ次に"),
        ("本などの", "本とかの"),
        ("やはり次に", "やっぱり次に やっぱ次に"),
    ],
)
def test_each_kind_gives_its_spoken_forms_and_no_other(written, spoken):
    found = set(outcomes(written)) - {written.replace("。", "").replace("、", "")}
    assert found == set(spoken.split())


@pytest.mark.parametrize(
    "text",
    [
        "これはきのこです。",
        "それは私のです。",
        "「私は行く。」",
        "君も行く？",
        "本が置いてあるから",
        "京都でありました会議は",
        "本でありますように",
        "雨にもかかわらず、次に",
        "本を買うため、次に",
        "休むことなく、次に",
        "ありがとうございました。",
        "関数（）からは、次に",
    ],
)
def test_look_alikes_stay(text):
    assert list(outcomes(text)) == ["".join(word.surface for word in words_of(text))]


def test_humble_verbs_get_no_plain_form_and_statements_stay_statements():
    found = " ".join(
        outcomes("準備をしております。", RULES, 2000) + outcomes("これは本である。", RULES, 2000)
    )
    assert "おるん" not in found
    assert "かね" not in found
    assert {"準備をしてますね", "はいこれは本ですね"} <= set(found.split())


@pytest.mark.parametrize(
    ("written", "spoken"),
    [
        ("硝子（がらす、びいどろ）は", "硝子は"),
        ("硝子（英: glass）は", "硝子は"),
        ("ガラス（Glass）は", "ガラスは"),
        ("硝子[12]は", "硝子は"),
        ("硝子（山田ら, 2005）は", "硝子は"),
        ("硝子（がらす、透明な板）は硬い。", "硝子は硬いです透明な板です"),
        ("それは硝子である［注 3］。", "それは硝子です"),
    ],
)
def test_readings_and_citations_are_not_said(written, spoken):
    assert outcomes(written).most_common(1)[0][0] == spoken


_SUBJECTS = st.sampled_from(["市長は", "新しい図書館が", "また、住民などが", "しかし、研究者や学生は"])
_CLAUSES = st.sampled_from(["", "資料を調べ、", "時間がないが、", "雨が降ったため、", "話を聞いており、"])
_ENDS = st.sampled_from(
    ["結果を報告した。", "町に残っている。", "重要である。", "理由を知らない。", "案でございます。"]
)


@given(
    st.lists(st.tuples(_SUBJECTS, _CLAUSES, _ENDS).map("".join), min_size=1, max_size=4), st.integers(0, 99)
)
def test_content_words_are_kept_and_new_words_are_those_that_mecab_would_find(sentences, seed):
    words = analyse_documents([Document((sentence,)) for sentence in sentences])
    for before, after in zip(
        documents(words), documents(Rewriter(RULES, seed).rewrite(words)[0]), strict=True
    ):
        lemmas = iter(word.grammar.lemma for word in after)
        content = [
            word for word in before if word.grammar.kind in ("普通名詞", "一般") and word.surface != "ため"
        ]
        assert all(word.grammar.lemma in lemmas for word in content)
        assert all(word.pos and word.reading for word in after)
        text = "".join(word.surface for word in after[2:])
        assert [word.surface for word in words_of(text + "。")][-3:] == [word.surface for word in after[2:]][
            -3:
        ]


def test_alternatives_are_drawn_at_their_rates(write):
    rules = write("犬\n  0.2 猫\n  0.5 小さな $1\n")
    found = outcomes("犬", read_rules(rules)[:1], 4000)
    assert found == pytest.approx({"猫": 800, "小さな犬": 2000, "犬": 1200}, rel=0.08)


def test_the_same_seed_gives_the_same_bytes_for_any_shards_and_workers(sample, tmp_path, tiny_shards):
    def built(**options):
        lmtools.build(
            sample / "text.txt", tmp_path / "lm.arpa", Settings(cutoff=0, fillers="none", **options)
        )
        return (tmp_path / "lm.arpa").read_text("utf-8")

    def annotated(**options):
        lmtools.annotate(sample / "text.txt", tmp_path / "out", Settings(rewrite=True, **options))
        return (tmp_path / "out").read_bytes()

    assert "\tけど\t" not in built()
    assert "\tけど\t" in built(rewrite=True)
    assert json.loads((tmp_path / "lm.arpa.json").read_text("utf-8"))["settings"]["rewrite"]
    assert "けど\tケド" in (tmp_path / "lm.arpa.readings").read_text("utf-8")
    whole = annotated(pauses="comma")
    assert annotated(pauses="comma", seed=1) != whole
    tiny_shards()
    assert annotated(pauses="comma", jobs=3) == whole


def test_spoken_input_is_not_rewritten_and_that_is_said(seen, caplog):
    assert seen("(F えー)本で|ある\n", rewrite=True) == ["えー+F 本 で <sp> ある"]
    assert "only written text" in caplog.text


def test_own_rules_come_first_and_can_replace_a_bundled_one(seen, write, caplog):
    rules = (
        "# mine\n本市\n  1 うちの市\n\n== discourse markers ==\nturn: <s> { * }\n  1 さて $1\nphrase: は\n"
    )
    options = {"rewrite": True, "rules": write(rules, "rules.txt", "cp932"), "pauses": "none"}
    assert seen("本市は\n\n" * 30, **options) == ["さて うち の 市 は"] * 30
    assert "match nothing" not in caplog.text
    seen("本町は", **options)
    assert "its words are split: 本市" in caplog.text
    with pytest.raises(UsageError, match="--rewrite"):
        seen("本市は", rules=options["rules"])


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ("犬\n  猫\n", ":2: an indented line"),
        ("犬\n  0.7 猫\n  0.7 鳥\n", ":3: the rates of this rule add up"),
        ("犬\n  1 $2\n", r":2: \$2 is past the end"),
        ("[動史] 。\n  1 $1 ね\n", ":1: 動史 is not a POS"),
        ("VERBS 。\n  1 $1 ね\n", ":1: VERBS is not defined"),
        ("VERB 。\n  1 $1:丁寧形\n", ":2: 丁寧形 is not a conjugation form"),
        ("犬 { が\n  1 は\n", ":1: one pair of"),
        ("犬\n  1 猫[動詞]\n", ":2: the dictionary has no word"),
        ("犬 -> 猫\n", ":1: -> is not understood"),
        ("犬\n猫\n", "has no alternatives"),
    ],
)
def test_a_faulty_rule_is_named_with_its_line(write, rules, message):
    with pytest.raises(LmtoolsError, match=message):
        read_rules(write(rules))


def test_rules_in_nfd_or_joined_from_two_files_read_like_clean_ones(seen, write):
    rules = unicodedata.normalize("NFD", "\ufeffバス\n  1 バイク\n\ufeffベッド\n  1 布団\n")
    (line,) = seen("バスとベッド", rewrite=True, rules=write(rules, "rules.txt"))
    assert line.startswith("バイク と 布団")
