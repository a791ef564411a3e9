import re
from itertools import product

import pytest

import lmtools
from lmtools import Settings, UsageError
from lmtools.export.phone_sets import in_triphone_lists, with_positions
from lmtools.morphology.phones import LONG_VOWELS, PHONES, VOWELS, kana_phones
from tests.decoders import KIT, complaints, julius, needs_julius

KANA = [chr(code) for code in range(ord("ァ"), ord("ヺ") + 1)] + ["ー"]
BEFORE_GEMINATE = ["", "ン", "ッ", *"アイウエオ", *(vowel + "ー" for vowel in "アイウエオ")]
READINGS = [
    *KANA,
    *map("".join, product(KANA, KANA)),
    *map("".join, product("ン", KANA, "ー", "ン")),
    *map("".join, product("アンッー", "ンッー", KANA, "ャァー")),
    *map("".join, product(BEFORE_GEMINATE, "ッ", KANA, ["", "ー", "ャ", "ュー", "ェ", "ョ", "ョー", "ィ"])),
]
SAYABLE = set(map(kana_phones, READINGS)) - {()}
# Every phone in the dictionary of the dictation kit's DNN, bccwj.60k.pdp.htkdic.
KIT_PHONES = {
    *(f"{phone}_{place}" for phone in set(PHONES) - {"dy", "q"} for place in "BI"),
    *(f"{vowel}_{place}" for vowel in VOWELS + LONG_VOWELS for place in "ES"),
    *("N_E", "q_I", "q_E", "sp_S"),
}


@needs_julius
@pytest.mark.parametrize("model", ["ptm", "mono"])
def test_julius_has_every_phone_and_triphone_that_kana_can_give(sample_model, write, model):
    entries = {" ".join(in_triphone_lists(phones)) for phones in SAYABLE}
    assert set(" ".join(entries).split()) == set(PHONES)
    dictionary = write("<s> [] silB\n</s> [] silE\n" + "".join(f"は [] {entry}\n" for entry in entries))
    log = julius("-nlr", sample_model, "-v", dictionary, model=model, wavs=[])
    assert complaints(log) == []
    assert "System Information end" in log


@needs_julius
def test_a_geminate_goes_only_where_the_triphone_list_lacks_it():
    listed = {line.split()[0] for line in (KIT / "models" / "logicalTri").read_text().splitlines()}
    shortened = [phones for phones in SAYABLE if in_triphone_lists(phones) != phones]
    assert shortened
    for phones in shortened:
        assert {
            "{}-{}+{}".format(*three) for three in zip(phones, phones[1:], phones[2:], strict=False)
        } - listed


def test_positional_phones_are_those_of_the_kit():
    assert {phone for phones in SAYABLE for phone in with_positions(phones)} == KIT_PHONES - {"sp_S"}


@pytest.mark.parametrize(
    ("word", "plain", "positional", "kaldi"),
    [
        ("ビッグ", "b i q g u", "b_B i_I q_I g_I u_E", "b i q g u"),
        ("グッズ", "g u q z u", "g_B u_I q_I z_I u_E", "g u q z u"),
        ("バッジ", "b a q j i", "b_B a_I q_I j_I i_E", "b a q j i"),
        ("アッラー", "a q r a:", "a_B q_I r_I a:_E", "a q r a:"),
        ("スッゴイ", "s u g o i", "s_B u_I q_I g_I o_I i_E", "s u q g o i"),
        ("デュオ", "dy u o", "d_B u_I o_E", "d u o"),
        ("ッテ", "q t e", "t_B e_E", "q t e"),
        ("ン", "N", "N_B N_I N_E", "N"),
        ("エー", "e:", "e:_S", "e:"),
    ],
)
def test_each_decoder_gets_the_phones_of_its_models(write, tmp_path, word, plain, positional, kaldi):
    lmtools.build(write(f"{word} <sp> {word}\n"), tmp_path / "lm.arpa", Settings(cutoff=0))
    for phones, expected in {"plain": plain, "positional": positional}.items():
        lmtools.export_julius(tmp_path / "lm.arpa", tmp_path / "j", phones=phones)
        assert f"{word}\t[{word}]\t{expected}\n" in (tmp_path / "j" / "words.dict").read_text("utf-8")
    lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / "k")
    assert f"{word} {kaldi}\n" in (tmp_path / "k" / "dict" / "lexicon.txt").read_text("utf-8")


@needs_julius
def test_julius_decodes_with_positional_phones(sample, write, tmp_path, command):
    """The list gives the monophone model the kit's names, and no others."""
    lmtools.build([sample / "text.txt", write("今日はいい天気だ。\n\n" * 5)], tmp_path / "lm.arpa")
    command("export", "julius", "lm.arpa", "--phones", "positional", "-o", "j")
    lines = (tmp_path / "j" / "words.dict").read_text("utf-8").splitlines()
    assert [line for line in lines if line.startswith("<")] == [
        f"{marker}\t[]\tsp_S" for marker in ("<s>", "</s>", "<sp>")
    ]
    names = write("".join(f"{phone} {phone[:-2].replace('sp', 'silB')}\n" for phone in KIT_PHONES), "hlist")
    log = julius("-hlist", names, "-spmodel", "sp_S", "-C", tmp_path / "j" / "lm.jconf", model="mono")
    assert complaints(log) == []
    assert re.search("sentence1:(.*)", log)[1].split() == ["今日", "は", "いい", "天気", "だ"]


def test_another_phone_set_is_refused(sample_model, tmp_path):
    with pytest.raises(UsageError, match="plain or positional"):
        lmtools.export_julius(sample_model, tmp_path / "j", phones="dnn")
