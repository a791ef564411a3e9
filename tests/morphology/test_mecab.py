import random

import fugashi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmtools.corpus.document import PAUSE_MARK, Document
from lmtools.corpus.normalise import normalise
from lmtools.corpus.terms.term import Term
from lmtools.corpus.user_dictionary import NO_TERMS, UserDictionary
from lmtools.morphology import parsing
from lmtools.morphology.bulk import join_lines, parse_text
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.morphology.morae import split_morae


def test_entries_have_the_features_of_fugashis_nodes(sample):
    tagger = fugashi.Tagger()
    text = (sample / "text.txt").read_text("utf-8")
    text += "生物と大家と市場。地熱の軽重。ズビズバ𠮷とｘｙｚ、一日中の人気。"
    for line in normalise(text).splitlines():
        expected = [
            (node.surface, node.feature.pos1, (node.feature.pron or "").strip("*")) for node in tagger(line)
        ]
        assert [entry_of(morpheme)[:3] for morpheme in parse_line(line).split("\t") if morpheme] == expected


@pytest.mark.parametrize(
    ("reading", "morae"),
    [("トーキョー", "ト ー キョ ー"), ("ガッコー", "ガ ッ コ ー"), ("ファン", "ファ ン")],
)
def test_morae(reading, morae):
    assert split_morae(reading) == morae.split()


def analysed(documents, monkeypatch, terms=NO_TERMS, *, in_bulk):
    with monkeypatch.context() as patch:
        patch.setattr(parsing, "_LEAST_IN_BULK", 0 if in_bulk else 10**9)
        if in_bulk:
            patch.setattr(parsing, "_parse_by_fugashi", None)
        words = analyse_documents(documents, terms)
    return [words.entries[number] for number in words.ids], words.flags.tolist(), words.pauses.tolist()


@given(
    st.lists(st.text('今日は天気ですねカターッ々C+AB3。、," 𠮷한〇Ðяα\n', max_size=30), max_size=5),
    st.integers(0, 1),
    st.booleans(),
)
def test_our_lattice_finds_the_words_that_fugashi_does(sample, monkeypatch, texts, repeats, continues):
    long_line = (sample / "text.txt").read_text("utf-8").replace("\n", "") * 3 * repeats
    documents = [Document((text, PAUSE_MARK, text), continues) for text in [*texts, long_line, "犬"]]
    assert analysed(documents, monkeypatch, in_bulk=True) == analysed(documents, monkeypatch, in_bulk=False)


@given(
    st.lists(st.text("東京都のかはＡａ。 \n", max_size=20), min_size=1, max_size=4),
    st.lists(st.text("東京都かはＡ", min_size=1, max_size=3), min_size=1, max_size=4),
    st.booleans(),
)
def test_also_with_terms_which_no_other_line_or_document_moves(monkeypatch, texts, words, continues):
    terms = UserDictionary(tuple(Term(word, "ア", "名詞") for word in words))
    documents = [Document((text,), continues) for text in ["犬", *texts]]
    together = analysed(documents, monkeypatch, terms, in_bulk=True)
    assert together == analysed(documents, monkeypatch, terms, in_bulk=False)
    lines = [line for text in ["犬", *texts] for line in text.split("\n")]
    alone = [analysed([Document((line,))], monkeypatch, terms, in_bulk=False)[0] for line in lines]
    assert [word for word in together[0] if word.pos] == [word for own in alone for word in own if word.pos]


def test_also_in_runs_of_each_kind_of_character_and_of_any_length(monkeypatch):
    draw = random.Random(0)
    ranges = [
        (0x21, 0x24F),
        (0x370, 0x4FF),
        (0x2000, 0x33FF),
        (0x3041, 0x3096),
        (0x30A1, 0x30FC),
        (0x4E00, 0x9FFF),
    ]
    runs = [
        "".join(chr(draw.randint(*bounds)) for _ in range(draw.choice([1, 1, 2, 3, 5, 24, 25, 26, 27])))
        for bounds in draw.choices(ranges, k=3000)
    ]
    documents = [Document(("".join(runs[start : start + 10]),)) for start in range(0, len(runs), 10)]
    assert analysed(documents, monkeypatch, in_bulk=True) == analysed(documents, monkeypatch, in_bulk=False)


def test_a_line_that_the_lattice_has_no_room_for_goes_to_fugashi(monkeypatch):
    assert parse_text(join_lines(["犬が" + " " * 200 + "走る"]), str) is None
    monkeypatch.setattr("lmtools.morphology.lattice._NODES_PER_SLOT", 1)
    documents = [Document(("犬が走る",))]
    expected = analyse_documents(documents)
    monkeypatch.setattr(parsing, "_LEAST_IN_BULK", 0)
    assert analyse_documents(documents).entries.text == expected.entries.text
