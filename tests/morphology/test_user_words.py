import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lmtools
from lmtools import LmtoolsError, Settings
from lmtools.corpus.terms.term import Term
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.morphology.user_words import entries_of_line

DICTIONARY = (
    "ゆめぴりか\tユメピリカ\n月見里\tやまなし\t名詞-固有名詞\n月見里\tツキミサト\n凪星堂\tナギホシドー\n"
)
TEXT = "月見里さんはゆめぴりかを食べます。\nゆめぴりかはお米です。\n"


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        ("ゆめぴりか", "ゆめぴりかはうまい", "ゆめぴりか は うまい"),
        ("京都", "東京都と京都", "東京 都 と 京都"),
        ("国立国語 国立国語研究所 研究所長", "国立国語研究所長", "国立国語研究所 長"),
        (
            "京都府 京都市",
            "東京都府中市と東京都市計画と京都市内",
            "東京 都 府中 市 と 東京 都市 計画 と 京都市 内",
        ),
        (
            "Python Jupyter　Notebook",
            "PYTHONとｐｙｔｈｏｎとjupyter notebook",
            "Ｐｙｔｈｏｎ と Ｐｙｔｈｏｎ と ＪｕｐｙｔｅｒＮｏｔｅｂｏｏｋ",
        ),
        ("凪星堂", "凪星堂内", "凪星堂 内"),
        ("AI", "RAIDとAI", "ＲＡＩＤ と ＡＩ"),
        ("乃木坂46 C++", "乃木坂４６がC++を", "乃木坂四十六 が Ｃ＋＋ を"),
        ("モーニング娘。", "モーニング娘。が来た", "モーニング娘。 が 来 た"),
        ("山田　太郎", "山田太郎と山田 太郎", "山田太郎 と 山田太郎"),
        ("月見里", "(F えー)月見|里さん", "えー+F 月見里 <sp> さん"),
    ],
)
def test_terms_stay_whole_where_they_break_no_longer_word(seen, write, words, text, expected):
    dictionary = write("".join(f"{word}\tア\n" for word in words.split(" ")), "words.tsv")
    assert seen(text, user_dict=dictionary, format="transcript") == [expected]


@given(
    st.text("東京都のかはＡ。 ", max_size=12),
    st.lists(st.text("東京都かはＡ", min_size=1, max_size=3), min_size=1),
)
def test_no_character_is_lost_or_gained(line, words):
    dictionary = UserDictionary(tuple(Term(word, "ア", "名詞") for word in words))
    assert "".join(entry.surface for entry in entries_of_line(line, dictionary)) == line.replace(" ", "")


@pytest.mark.parametrize("unit", ["surface", "pos"])
@pytest.mark.parametrize("by_way_of", ["text", "counts", "gap model", "mix and prune"])
def test_a_model_remembers_them_for_scoring_and_export(write, tmp_path, unit, by_way_of):
    text, dictionary, path = write(TEXT), write(DICTIONARY, "words.tsv"), tmp_path / "lm.arpa"
    lmtools.build(text, path)  # Fills the cache with the words split.
    settings = Settings(user_dict=dictionary, unit=unit, cutoff=0)
    if by_way_of == "counts":
        lmtools.count(text, tmp_path / "counts", settings)
        lmtools.build(tmp_path / "counts", path)
    elif by_way_of == "gap model":
        lmtools.train(write("月見里は|来た\n", "spoken"), tmp_path / "gaps", settings, held_out=0)
        lmtools.build(text, path, Settings(model=tmp_path / "gaps", unit=unit))
    elif by_way_of == "mix and prune":
        lmtools.build(text, tmp_path / "a", settings)
        lmtools.mix([tmp_path / "a", tmp_path / "a"], tmp_path / "b")
        lmtools.prune(tmp_path / "b", path, threshold=1e-3)
    else:
        lmtools.build(text, path, settings)
    dictionary.unlink()

    tag = "+名詞" if unit == "pos" else ""
    assert lmtools.Model(path).tokenize("凪星堂は")[0] == f"凪星堂{tag}"
    test = write("凪星堂はゆめぴりかです。", "test.txt")
    assert (lmtools.perplexity(path, test).oov, lmtools.score(path, test).sentences[0].words) == (0, 4)
    lists = write(json.dumps({"utt": "u", "texts": ["月見里です", "米"], "scores": [-1, -2]}), "lists.jsonl")
    assert lmtools.rerank(path, lists).scores["u"][0].words == 2
    lmtools.export_kaldi(path, tmp_path / "kaldi")
    lexicon = (tmp_path / "kaldi" / "dict" / "lexicon.txt").read_text("utf-8").replace("\t", " ").splitlines()
    assert {
        f"月見里{tag} y a m a n a sh i",
        f"月見里{tag} ts u k i m i s a t o",
        f"凪星堂{tag} n a g i h o sh i d o:",
    } <= set(lexicon)


def test_words_that_the_model_was_built_without_are_named(sample_model, write, caplog):
    lmtools.Model(sample_model, Settings(user_dict=write(DICTIONARY)))
    assert "built without 3 words of --user-dict" in caplog.text


def test_they_are_kept_however_small_the_vocabulary(write, tmp_path):
    settings = Settings(user_dict=write(DICTIONARY, "words.tsv"), vocab_size=1, fillers="none")
    lmtools.build(write(TEXT), tmp_path / "lm.arpa", settings)
    model = lmtools.Model(tmp_path / "lm.arpa")
    assert [word in model for word in ("月見里", "凪星堂", "は", "さん")] == [True, True, True, False]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("月見里 ヤマナシ", "may be the reading"),
        ("月見里,1,1,5000,名詞,固有名詞,ヤマナシ", "more than 4 cells"),
        ("ヤマナシ\t月見里", "not in kana"),
        ("月見里\tヤマナシ\tnoun", "none of 名詞"),
        ("！？\tビックリ", "no letter"),
        ("長" * 40 + "\tナガ", "too long"),
    ],
)
def test_a_faulty_line_is_named(seen, write, line, message):
    with pytest.raises(LmtoolsError, match=f"words.tsv:3: .*{message}"):
        seen("犬", user_dict=write(f"単語\t読み\n猫\tネコ\n{line}\n", "words.tsv"))
