import math

import kaldifst
import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from lmtools.export.variants import variants_of
from lmtools.ngram.readings import WordReadings
from tests.decoders import arpa2fst
from tests.reference import Arpa


def fst_cost(fst, labels):
    """Takes a back-off arc only where the word has none, as the model means it."""
    state, cost = fst.start, 0
    for label in labels:
        while True:
            arcs = {arc.ilabel: (arc.nextstate, arc.weight.value) for arc in kaldifst.ArcIterator(fst, state)}
            state, weight = arcs.get(label) or arcs[0]
            cost += weight
            if label in arcs:
                break
    return cost + fst.final(state).value


def test_kaldis_fst_gives_our_sentence_costs(sample_model, sample, tmp_path):
    lmtools.export_kaldi(sample_model, tmp_path / "k")
    done = arpa2fst(tmp_path / "k" / "lm.arpa", tmp_path / "G.fst", tmp_path / "words.txt")
    assert (done.returncode, b"[W]" in done.stderr + done.stdout) == (0, False)
    symbols = dict(line.split() for line in (tmp_path / "words.txt").read_text("utf-8").splitlines())
    fst = kaldifst.StdVectorFst.read(str(tmp_path / "G.fst"))
    lmtools.annotate(sample / "test.txt", tmp_path / "test.tok")
    for line in (tmp_path / "test.tok").read_text("utf-8").splitlines():
        (tmp_path / "line").write_text(line, "utf-8")
        ours = (len(line.split()) + 1) * math.log(
            lmtools.perplexity(sample_model, tmp_path / "line").pp_plain
        )
        labels = [int(symbols.get(word, symbols["<unk>"])) for word in f"<s> {line} </s>".split()]
        assert fst_cost(fst, labels) == pytest.approx(ours, abs=1e-3)


def test_the_dict_folder_is_complete(write, tmp_path):
    lmtools.build(
        write("私 は QZX を 彁彁 で 見る <sp> んー+F 猫 犬\n"), tmp_path / "lm.arpa", Settings(cutoff=0)
    )
    own = write("猫 0.2 ニャー\n猫 0.8 n e k o\n新語 [x] しんご\n", "own")
    result = lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / "k", lexicon=own)
    files = {path.stem: path.read_text("utf-8").splitlines() for path in (tmp_path / "k" / "dict").iterdir()}
    rows = [line.split() for line in files["lexiconp"]]
    assert [" ".join([row[0], *row[2:]]) for row in rows] == files["lexicon"]
    assert len(set(files["lexicon"])) == len(rows)
    assert all(0 < float(row[1]) <= 1 for row in rows)
    assert {phone for row in rows for phone in row[2:]} <= {
        *files["silence_phones"],
        *files["nonsilence_phones"],
    }
    assert {row[0] for row in rows} == {*Arpa(tmp_path / "k" / "lm.arpa").words, "新語"} - {"</s>"}
    assert files["optional_silence"] == ["sp"]
    assert {"猫 1.000000 n e k o", "猫 0.250000 ny a:", "彁彁 1.000000 spn", "んー+F 1.000000 N"} <= set(
        files["lexiconp"]
    )
    assert (result.missing_words, result.missing_share) == (1, pytest.approx(0.1))
    assert (tmp_path / "k" / "no-reading.txt").read_text("utf-8") == "彁彁\t0.1\n"

    with pytest.raises(LmtoolsError, match="own:1: x is not a phone"):
        lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / "k", lexicon=write("猫 x y", "own"))
    with pytest.raises(LmtoolsError, match="also an input"):
        lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path)


@pytest.mark.parametrize(
    ("word", "readings", "expected"),
    [
        ("方", {"ホー": 600, "カタ": 200, "ガタ": 1}, {"h o:": 0.75, "k a t a": 0.25}),
        ("今日+コンニチ+名詞", {}, {"k o N n i ch i": 1}),
        ("は+助詞", {}, {"w a": 1}),
        ("ＱＺ", {"": 3}, {"ky u: z e q t o": 1}),
        ("25", {}, {"n i j u: g o": 1}),
        ("ティッシュー", {}, {"t i q sh u:": 1}),
        ("まぁ+F", {}, {"m a:": 1}),
        ("string", {}, {"s u t o r i N g u": 1}),
        ("彁", {}, {}),
    ],
)
def test_pronunciations(word, readings, expected):
    assert {
        " ".join(phones): share for phones, share in variants_of(word, WordReadings(readings)).items()
    } == pytest.approx(expected)
