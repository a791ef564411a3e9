import re

import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from lmtools.export.lexicon import Lexicon
from lmtools.export.own_lexicon import UserLexicon, read_lexicon
from lmtools.export.phone_sets import in_triphone_lists

# Model-written, in the form of the dictation kit's DNN dictionary.
POSITIONAL = """\
<s>	[]	sp_S
</s>	[。]	sp_S
、+補助記号	[、]	sp_S
は+助詞	[は]	w_B a_E
は+名詞	[は]	h_B a_E
方+名詞	@-0.1249	ホー	[方]	h_B o:_E
方+名詞	@-0.6021	カタ	[方]	k_B a_I t_I a_E
方+名詞	@-4.0000	ポー	[方]	p_B o:_E
私+代名詞	[私]	w_B a_I t_I a_I k_I u_I sh_I i_E
ＱＺ+名詞	[ＱＺ]	k_B u_I z_I u_E
彁+名詞	[彁]	k_B a_E
えー+感動詞	[えー]	e_B e_E
すっごい+形容詞	[すっごい]	s_B u_I q_I g_I o_I i_E
麒麟+名詞	[麒麟]	k_B i_I r_I i_I N_E
"""
PLAIN = re.sub("_[BIES]", "", POSITIONAL).replace("[]\tsp", "[]\tsilB").replace("[。]\tsp", "[。]\tsilE")


def pronounced(words, path):
    lexicon = Lexicon.of(words.split(), {}, UserLexicon.read(path, in_triphone_lists), in_triphone_lists)
    return {
        word: {" ".join(phones): round(share, 2) for phones, share in variants.items()}
        for word, variants in lexicon.entries.items()
    }


@pytest.mark.parametrize("dictionary", [PLAIN, POSITIONAL], ids=["gmm", "dnn"])
@pytest.mark.parametrize("encoding", ["utf-8", "euc_jp"])
def test_the_kits_dictionary_pronounces_the_models_words_and_adds_none(write, dictionary, encoding):
    assert pronounced("は 方 私 QZ 彁 えー+F すっごい 猫", write(dictionary, encoding=encoding)) == {
        "は": {"w a": 1},
        "方": {"h o:": 0.75, "k a t a": 0.25},
        "私": {"w a t a k u sh i": 0.91, "w a t a sh i": 0.09},
        "QZ": {"k u z u": 1},
        "彁": {"k a": 1},
        "えー+F": {"e:": 1},
        "すっごい": {"s u g o i": 1},
        "猫": {"n e k o": 1},
    }


def test_a_word_with_a_pos_gets_only_the_entry_of_that_pos(write):
    assert pronounced("は+名詞 QZ+名詞 彁+動詞 、+補助記号", write(PLAIN)) == {
        "は+名詞": {"h a": 1},
        "QZ+名詞": {"k u z u": 1},
        "、+補助記号": {"sp": 1},
    }


def test_the_user_is_told_of_the_words_left_out(write, tmp_path, caplog):
    lmtools.build(write("方 は <sp> 彁\n"), tmp_path / "lm.arpa", Settings(cutoff=0))
    result = lmtools.export_julius(tmp_path / "lm.arpa", tmp_path / "j", lexicon=write(POSITIONAL, "kit"))
    assert (result.words, result.missing_words) == (3, 0)
    assert "its 6 words that this model lacks are left out" in caplog.text


def test_a_users_list_adds_words_and_keeps_its_phones(write):
    own = write("<s> [] silB\n猫+名詞 ニャー\nC++ プラ\n新語+名詞 シンゴ\n凄 s u q g o i\n超 スッゴイ\n")
    assert pronounced("猫 C", own) == {
        "猫": {"ny a:": 1},
        "C": {"sh i:": 1},
        "C++": {"p u r a": 1},
        "新語+名詞": {"sh i N g o": 1},
        "凄": {"s u q g o i": 1},
        "超": {"s u g o i": 1},
    }


@pytest.mark.parametrize("phones", ["plain", "positional"])
def test_an_exported_dictionary_can_be_edited_and_given_back(sample_model, write, tmp_path, phones):
    def exported(**options):
        lmtools.export_julius(sample_model, tmp_path / "j", phones=phones, reading_weights=True, **options)
        return (tmp_path / "j" / "words.dict").read_text("utf-8")

    def fields(text):
        return [float(field[1:]) if field.startswith("@") else field for field in text.split()]

    edited = exported() + "麒麟\t[麒麟]\t" + ("o:\n" if phones == "plain" else "o:_S\n")
    assert "\t@-" in edited
    assert fields(exported(lexicon=write(edited))) == pytest.approx(fields(edited), abs=2e-4)


@pytest.mark.parametrize(
    "line", ["猫 sp", "猫 @0.5 ネコ [猫] n e k o", "猫 @x ネコ", "猫 @-1 ネコ", "猫 n_X e"]
)
def test_a_bad_line_is_refused(write, line):
    with pytest.raises(LmtoolsError, match="own:2: "):
        read_lexicon(write(f"犬 イヌ\n{line}\n", "own"))
