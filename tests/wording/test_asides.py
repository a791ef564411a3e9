"""Where the text of a bracket is said. All sentences here are model-written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmtools.corpus.document import Document
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.words import COMMA, QUESTION, SENTENCE_END, START
from lmtools.wording.rewriter import Rewriter
from tests.wording.test_rewriting import outcomes


def moved(*documents):
    """With its punctuation, after rewriting by no rules."""
    words, _ = Rewriter([], 0).rewrite(analyse_documents(documents))
    return "".join(
        words.entries[word].surface
        + "、" * (flags & COMMA)
        + ("？" if flags & QUESTION else "。") * bool(flags & SENTENCE_END)
        for word, flags in zip(words.ids.tolist(), words.flags.tolist(), strict=True)
        if word != START
    )


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("首都（パリ）は広い。川もある。", "首都は広い。パリ。川もある。"),
        ("山（北）（南）、川だ", "山、川だ。北。南。"),
        ("山（高い（約千）峰）だ。", "山だ。高い峰。約千。"),
        ("山（高い（約千））と川（長い）だ。", "山と川だ。高い。約千。長い。"),
        ("会社（以下「甲」という。）は、売る。", "会社は、売る。以下甲という。"),
        ("「静かだ」（証言）と書く。", "静かだと書く。証言。"),
        ("「山（北）だ。」と言う。次だ。", "山だ。と言う。北。次だ。"),
        ("多い。（付録を参照）次だ。", "多い。付録を参照。次だ。"),
        ("（速報）雨が降る。", "速報。雨が降る。"),
        ("来る（明日）？", "来る？明日？"),
        ("山（本当？）がある。", "山がある。本当？"),
        ("関数（）を呼ぶ（後で）。", "関数を呼ぶ。後で。"),
        ("山（高い。川）だ。", "山高い。川だ。"),
        ("山（高い峰だ。", "山高い峰だ。"),
    ],
)
def test_a_bracket_is_said_after_its_sentence(written, said):
    assert moved(Document((written,))) == said


def test_a_bracket_blocks_no_rule_at_the_end_of_its_sentence_or_the_start_of_the_next():
    assert outcomes("解散できる（第55条）。しかし、").most_common(1)[0][0] == "解散できます第五十五条ですでも"


def test_brackets_stay_in_place_without_rewriting(seen):
    assert seen("首都（パリ）は広い。", pauses="none") == ["首都 パリ は 広い"]


_NOUNS = st.sampled_from(["山", "川", "学校", "会社"])
_PHRASES = st.tuples(_NOUNS, st.none() | _NOUNS, st.sampled_from(["と", "の", "、"]))


@given(st.lists(st.lists(_PHRASES, min_size=1, max_size=3), min_size=1, max_size=3), st.booleans())
def test_each_sentence_is_followed_by_its_own_brackets_wherever_a_shard_ends(sentences, apart):
    lines, said = [], ""
    for phrases in sentences:
        lines.append(
            "".join(noun + (f"（{aside}）" if aside else "") + link for noun, aside, link in phrases)
            + "町だ。\n"
        )
        said += "".join(noun + link for noun, _, link in phrases) + "町だ。"
        said += "".join(f"{aside}。" for _, aside, _ in phrases if aside)
    pieces = lines if apart else ["".join(lines)]
    assert "".join(moved(Document((piece,), number > 0)) for number, piece in enumerate(pieces)) == said
