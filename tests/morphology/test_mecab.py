import sys

import fugashi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lmtools.corpus.document import PAUSE, Document
from lmtools.corpus.normalise import normalise
from lmtools.morphology import mecab_library
from lmtools.morphology.from_documents import analyse_documents
from lmtools.morphology.mecab import entry_of, parse_line
from lmtools.morphology.mecab_library import is_reachable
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


@pytest.mark.skipif(sys.platform != "linux", reason="fugashi's other wheels may hide MeCab's C interface")
def test_the_fast_path_is_not_lost():
    assert is_reachable()


@pytest.mark.skipif(not is_reachable(), reason="MeCab's C interface cannot be reached")
@pytest.mark.parametrize("field", ["_NEXT", "_SURFACE", "_FEATURE", "_LENGTH", "_STATUS"])
def test_another_layout_of_nodes_is_noticed(monkeypatch, field):
    monkeypatch.setattr(mecab_library, field, getattr(mecab_library, field) - 8)
    assert not mecab_library._has_our_layout(mecab_library._library())


@pytest.mark.skipif(not is_reachable(), reason="MeCab's C interface cannot be reached")
@given(
    st.lists(st.text('今日は天気ですねカターッ々C+AB3。、," 𠮷한〇\n', max_size=30), max_size=5),
    st.integers(0, 1),
    st.booleans(),
)
def test_the_library_finds_the_words_that_fugashi_does(sample, monkeypatch, texts, repeats, continues):
    long_line = (sample / "text.txt").read_text("utf-8").replace("\n", "") * 3 * repeats
    documents = [Document((text, PAUSE, text), continues) for text in [*texts, long_line, "犬"]]

    def analysed(least):
        monkeypatch.setattr("lmtools.morphology.from_documents._LEAST_FOR_LIBRARY", least)
        words = analyse_documents(documents)
        return [words.entries[number] for number in words.ids], words.flags.tolist(), words.pauses.tolist()

    monkeypatch.setattr("lmtools.morphology.mecab_library._FIRST_TABLE_BITS", 3)
    assert analysed(0) == analysed(10**9)
