import fugashi
import pytest

from lmtools.corpus.normalise import normalise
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
