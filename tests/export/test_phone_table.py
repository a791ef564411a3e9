"""The export for any trained Kaldi model: its phones, its silences, and the real Kaldi and Vosk."""

import json
import shutil
import sys
from importlib.util import find_spec

import pytest

import lmtools
from lmtools import LmtoolsError, Settings, Text
from lmtools.morphology.phones import PHONES
from tests.decoders import SAMPLE_WAV
from tests.kaldi import KALDI, MODEL, Recipe, needs_kaldi

TOKENS = Settings(format="tokens", cutoff=0)
# In a process of its own, since its library hangs or crashes beside those that other tests load.
VOSK = """
import sys, vosk, wave
recogniser = vosk.KaldiRecognizer(vosk.Model(sys.argv[1]), 16000)
with wave.open(sys.argv[2]) as sound:
    recogniser.AcceptWaveform(sound.readframes(sound.getnframes()))
print(recogniser.FinalResult())
"""


@pytest.fixture
def lexicon(write, tmp_path):
    def exported(symbols):
        lmtools.build(Text("キャッチャー デュオ <sp> 彁"), tmp_path / "lm.arpa", TOKENS)
        table = write(
            "".join(f"{symbol} {n}\n" for n, symbol in enumerate(["<eps>", *symbols, "#0"])), "phones.txt"
        )
        lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / "k", phone_table=table, extra_readings=False)
        return (tmp_path / "k/dict/lexicon.txt").read_text("utf-8").splitlines()

    return exported


def test_silences_are_found_by_their_names_and_missing_phones_get_the_nearest(lexicon):
    assert lexicon(["SIL", "GBG", "a", "u", "o", "k", "y", "cl", "ch", "d"]) == [
        "<sp> SIL", "<unk> GBG", "彁 GBG", "キャッチャー k y a cl ch a a", "デュオ d u o",
    ]  # fmt: skip


def test_among_positions_silences_also_stand_bare(lexicon):
    lines = lexicon(["quiet", "quiet_B", "junk", "junk_S", *(f"{phone}_B" for phone in PHONES)])
    assert (lines[:2], lines[-1]) == (["<sp> quiet", "<unk> junk"], "デュオ dy u o")


@pytest.mark.parametrize(
    ("symbols", "cause"),
    [
        (["sil", "a", "u", "o", "ky", "ch", "d"], "lacks the phone q, which キャッチャー needs"),
        (PHONES, "no phone for silence"),
    ],
)
def test_what_cannot_be_matched_is_refused(lexicon, symbols, cause):
    with pytest.raises(LmtoolsError, match=f"phones.txt: .*{cause}"):
        lexicon(symbols)


@pytest.mark.parametrize(("text", "is_told"), [("犬 <sp> 猫", True), ("犬 猫", False)])
def test_the_user_is_told_when_another_build_would_serve_better(tmp_path, caplog, text, is_told):
    lmtools.build(Text(text), tmp_path / "lm.arpa", TOKENS)
    lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / "k")
    assert ("--pauses none" in caplog.text) == is_told


@needs_kaldi
@pytest.mark.parametrize(("options", "first"), [({}, ["今日+F"]), ({"hide_fillers": True}, [])])
def test_kaldi_decodes_with_the_graph(tmp_path, options, first):
    lines = ["今日+F は いい 天気 だ", "明日 は 悪い 電気 だ"]
    lmtools.build(Text(lines), tmp_path / "lm.arpa", TOKENS)
    options |= {"lexicon": Text("今日+F キョー")}
    heard = Recipe(tmp_path / "recipe").heard(tmp_path / "lm.arpa", {"u": SAMPLE_WAV}, **options)
    assert heard.read_text("utf-8").split() == ["u", *first, "は", "いい", "天気", "だ"]


def vosk_model(recipe, model):
    """The acoustic model as Vosk keeps one, with a graph whose Gr.fst can be replaced."""
    lang = recipe.graph(recipe.export(model))
    folder = recipe.folder / "vosk"
    shutil.copytree(MODEL / "ivector_extractor", folder / "ivector")
    for target, source in {
        "am/final.mdl": MODEL / "final.mdl",
        "conf/mfcc.conf": recipe.folder / "config/mfcc_hires.conf",
        "ivector/splice.conf": recipe.folder / "splice.conf",
    }.items():
        (folder / target).parent.mkdir(exist_ok=True)
        shutil.copy(source, folder / target)
    (folder / "conf/model.conf").write_text(
        "--acoustic-scale=0.1\n--frame-subsampling-factor=1\n--endpoint.silence-phones=1:2:3:4:5\n"
    )
    # With triphones, the lexicon's loop for backing off cannot be determinised alone. Epsilons do its work.
    without_loop = """
        awk '$1 == "#0" { print $2 }' words.txt > loop.int
        fstrmsymbols --remove-arcs=true --apply-to-output=true loop.int L_disambig.fst L_disambig.fst
        sed -i '/^<\\/\\?s> /d' words.txt  # With these, the script writes an empty graph.
    """
    recipe.run("bash", "-ec", f"cd {lang.name}{without_loop}")
    plugins = f"LD_LIBRARY_PATH={(KALDI / 'bin').resolve().parent}/lib/fst"
    # From an ARPA file, the graph is of the type ngram, as in the published models.
    arguments = [
        "--self-loop-scale",
        "0.1",
        lang.name,
        "model",
        f"{lang.name}/sources/lm.arpa.gz",
        "vosk/graph",
    ]
    recipe.run("env", plugins, "utils/mkgraph_lookahead.sh", *arguments)
    assert b"ngram" in (folder / "graph/Gr.fst").read_bytes()[:20]
    return folder


@needs_kaldi
@pytest.mark.skipif(not find_spec("vosk"), reason="vosk is not installed")
def test_vosk_loads_a_graph_of_its_own_words(tmp_path):
    def heard(folder):
        return json.loads(recipe.run(sys.executable, "-c", VOSK, folder, SAMPLE_WAV))["text"]

    recipe = Recipe(tmp_path / "recipe")
    lmtools.build(Text(["京 は いい 転機 だ"] * 9 + ["今日 いい天気 です"]), tmp_path / "old.arpa", TOKENS)
    old = vosk_model(recipe, tmp_path / "old.arpa")
    assert heard(old) == "京 は いい 転機 だ"
    # Vosk would prefer this to the new graph.
    shutil.copy(next(recipe.folder.glob("lang-*/graph/HCLG.fst")), old / "graph")
    lmtools.build(
        Text("今日はいい天気だ。" * 9), tmp_path / "lm.arpa", Settings(closed_vocab=old / "graph/words.txt")
    )
    lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / "new")
    recipe.run("bash", tmp_path / "new/make_vosk.sh", old, "adapted")
    assert heard(recipe.folder / "adapted") == "今日 は いい天気 だ"
