"""Text as other analysers and toolkits have it. The texts are model-written, in each program's layout."""

import pytest

import lmtools
from lmtools import LmtoolsError, Settings

# Each word with its POS, its kana and its pronunciation. 方 is not read as our own analyser would read it.
WORDS = [
    ("その", "連体詞", "ソノ", "ソノ"),
    ("方", "名詞", "ガタ", "ガタ"),
    ("は", "助詞", "ハ", "ワ"),
    ("、", "記号", "、", "、"),
    ("3", "名詞", "*", "*"),
    ("図書館", "名詞", "トショカン", "トショカン"),
    ("。", "記号", "。", "。"),
]
LAYOUTS = {
    "IPAdic": "{0}\t{1},一般,*,*,*,*,{0},{2},{3}\n",
    "UniDic": "{0}\t{1},一般,*,*,*,*,{2},{0},{0},{3},{0},{3},和,*,*,*,*\n",
    "UniDic, with tabs": "{0}\t{3}\t{2}\t{0}\t{1}-一般\t\t\t0\n",
    "word+reading+POS": "{0}+{3}+{1} ",
    "older kits": "{0}+{3}+47/17/5 ",
    "ChaSen": "{0}\t{2}\t{0}\t{1}-一般\t\t\n",
    "Sudachi": "{0}\t{1},一般,*,*,*,*\t{0}\n",
    "word+POS": "{0}+{1} ",
}


def written(layout):
    return "".join(LAYOUTS[layout].format(*word) for word in WORDS) + (
        "\n" if "+" in LAYOUTS[layout] else "EOS\n"
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_words_are_kept_without_their_fields_and_their_readings_reach_the_lexicon(
    seen, write, tmp_path, layout
):
    text = written(layout) * 2
    assert seen(text, pauses="comma") == ["その 方 は <sp> 三 図書館 <sp> その 方 は <sp> 三 図書館"]
    lmtools.build(write(text), tmp_path / "lm.arpa")
    readings = dict(
        line.split("\t")[:2] for line in (tmp_path / "lm.arpa.readings").read_text("utf-8").splitlines()[1:]
    )
    assert (readings["は"], readings["三"]) == ("ワ", "サン")
    assert (readings["方"] == "ガタ") == ("{3}" in LAYOUTS[layout])
    assert [row.words for row in lmtools.score(tmp_path / "lm.arpa", write(text)).sentences] == [5, 5]


def test_tags_give_fillers_and_the_unit_pos_and_stay_whole_as_tokens(seen):
    text = "えー+感動詞 <sp> い+言いよどみ 犬+イヌ+名詞 が+助詞/格助詞 C+++名詞\n猫+名詞\n"
    assert seen(text) == ["えー+F <sp> 犬 が Ｃ＋＋", "猫"]
    assert seen(text, unit="pos")[0].startswith("えー+F <sp> 犬+名詞 が+助詞/格助詞")
    assert seen(text, format="tokens") == text.splitlines()


def test_a_line_that_is_no_word_is_named(write):
    with pytest.raises(LmtoolsError, match=r"input\.txt:9: a word, a tab"):
        lmtools.inspect(write(written("IPAdic") + "犬です\n"), Settings(format="mecab"))


@pytest.mark.parametrize("layout", ["split", "IPAdic", "word+POS", "word+reading+POS"])
def test_another_toolkits_model_scores_split_text_as_kenlm_does(write, tmp_path, layout):
    kenlm = pytest.importorskip("kenlm")
    bare = " ".join(word[0] for word in WORDS) + "\n"
    line = written(layout) if "+" in layout else bare
    training = write(line * 2 + " ".join(reversed(line.split())), "train.txt")
    lmtools.build(training, tmp_path / "lm.arpa", Settings(format="tokens", cutoff=0))
    (tmp_path / "lm.arpa.json").unlink()
    result = lmtools.perplexity(
        tmp_path / "lm.arpa", write((bare if layout == "split" else written(layout)) * 3)
    )
    assert result.pp_plain == pytest.approx(kenlm.Model(str(tmp_path / "lm.arpa")).perplexity(line), rel=1e-5)
    assert (result.words, result.oov) == (21, 0)
