from collections import Counter

import pytest

import lmtools
from lmtools import Settings, Text
from tests.reference import Arpa

LINES = ["犬 が 走る", "猫 が 走る", "犬 が 寝る", "鳥 も 犬 も 寝る"]


@pytest.mark.parametrize("kind", ["text", "counts", "model"])
def test_the_commonest_words_are_listed(write, tmp_path, kind):
    paths = {"text": write("\n".join(LINES)), "counts": tmp_path / "counts", "model": tmp_path / "lm.arpa"}
    lmtools.count(paths["text"], paths["counts"])
    lmtools.build(paths["text"], paths["model"])
    counts = Counter(" ".join(LINES).split())
    result = lmtools.vocab(paths[kind], tmp_path / "words", Settings(vocab_size=3))
    assert result.words == sorted(counts, key=lambda word: (-counts[word], word))[:3]
    assert (tmp_path / "words").read_text("utf-8").split() == result.words
    assert (result.types, result.coverage) == (len(counts), pytest.approx(8 / 14))


@pytest.mark.parametrize("flag", ["vocab", "closed_vocab"])
def test_a_model_or_a_frequency_list_gives_its_words(write, tmp_path, flag):
    lmtools.build(Text("犬 が 走る"), tmp_path / "small.arpa.gz")
    for listing in (tmp_path / "small.arpa.gz", write("  3 犬\n  2 が\n  1 走る\n", "counted")):
        lmtools.build(Text(LINES), tmp_path / "lm.arpa", Settings(**{flag: listing}))
        assert {word for word in Arpa(tmp_path / "lm.arpa").words if word[0] != "<"} == {"犬", "が", "走る"}
