"""make_lang.sh, in a recipe whose scripts only note their arguments."""

import gzip
import subprocess

import pytest

import lmtools

ODD_NAME = "-a b'\"$(touch x);*\n語"
PHONES = "<eps> 0\nsp 1\nsp_B 2\nspn 3\nspn_S 4\nzy_B 5\nzy_E 6\na:_B 7\n#0 8\n"


@pytest.fixture
def make_lang(write, tmp_path):
    lmtools.build(
        write("あー <unk> あー\n"), tmp_path / "lm.arpa", lmtools.Settings(format="tokens", cutoff=0)
    )
    lmtools.export_kaldi(tmp_path / "lm.arpa", tmp_path / ODD_NAME)
    for name in ("prepare_lang.sh", "format_lm.sh", "lang/check_phones_compatible.sh"):
        write('#!/bin/sh\necho "$0 $*" >> calls\n[ ! -e "$0.fails" ]\n', f"utils/{name}").chmod(0o755)

    def run(lang, phones=PHONES, *model):
        write(phones, f"{ODD_NAME}.txt")
        line = ["bash", "--", f"{ODD_NAME}/make_lang.sh", f"{ODD_NAME}.txt", lang, *model]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True, check=False)

    return run


def test_kaldi_gets_the_trained_models_phones_whatever_the_paths(make_lang, tmp_path):
    assert make_lang("new").returncode == 0
    assert (tmp_path / "calls").read_text().splitlines() == [
        "utils/prepare_lang.sh --phone-symbol-table new/sources/phones.txt --position-dependent-phones true "
        "--num-sil-states 4 new/sources/dict <unk> new/sources/tmp new",
        "utils/lang/check_phones_compatible.sh new/sources/phones.txt new/phones.txt",
        "utils/format_lm.sh new new/sources/lm.arpa.gz new/sources/dict/lexicon.txt new",
    ]
    sources = tmp_path / "new" / "sources"
    assert (sources / "phones.txt").read_text() == PHONES
    assert (sources / "dict" / "nonsilence_phones.txt").read_text() == "zy\na:\n"
    assert (
        gzip.decompress((sources / "lm.arpa.gz").read_bytes())
        == (tmp_path / ODD_NAME / "lm.arpa").read_bytes()
    )
    assert not (tmp_path / "x").exists()


def test_a_model_without_positions_gets_none(make_lang, tmp_path):
    make_lang("new", "<eps> 0\nsp 1\nspn 2\na: 3\n#0 4\n")
    assert "--position-dependent-phones false" in (tmp_path / "calls").read_text()


def test_other_phone_numbers_stop_it(make_lang, write, tmp_path):
    write("", "utils/lang/check_phones_compatible.sh.fails")
    assert make_lang("new").returncode == 1
    assert "format_lm" not in (tmp_path / "calls").read_text()


@pytest.mark.parametrize(("lang", "message"), [("utils", "exists"), ("a b", "letters"), ("", "letters")])
def test_a_folder_that_kaldi_would_harm_is_refused(make_lang, tmp_path, lang, message):
    done = make_lang(lang)
    assert (done.returncode, message in done.stderr) == (1, True)
    assert not (tmp_path / "calls").exists()


def test_a_phone_that_the_model_lacks_is_named(make_lang):
    done = make_lang("new", "<eps> 0\nSIL 1\nspn 2\na: 3\n")
    assert (done.returncode, "lacks the phones sp;" in done.stderr) == (1, True)


def test_the_unknown_word_and_the_topology_are_the_trained_models(make_lang, write, tmp_path):
    write("[unk]\n", "oov.txt")
    write("five states", "topo")
    assert make_lang("new").returncode == 0
    model = gzip.decompress((tmp_path / "new/sources/lm.arpa.gz").read_bytes()).decode()
    assert model == (tmp_path / ODD_NAME / "lm.arpa").read_text("utf-8").replace("<unk>", "[unk]")
    assert "[unk] 1.000000 spn\n" in (tmp_path / "new/sources/dict/lexiconp.txt").read_text("utf-8")
    assert "dict [unk] new" in (tmp_path / "calls").read_text()
    assert (tmp_path / "new/topo").read_text() == "five states"


@pytest.mark.parametrize(("tag", "scale"), [("PdfClass", "0.1"), ("ForwardPdfClass", "1.0")])
def test_a_chain_model_is_known_by_its_topology(make_lang, write, tmp_path, tag, scale):
    write(f"<Topology>\n<State> 0 <{tag}> 0\n</Topology>\n", "model/final.mdl")
    write("", "model/tree")
    write('#!/bin/sh\necho "$0 $*" >> calls\n', "utils/mkgraph.sh").chmod(0o755)
    write('copy-transition-model() { cat "$2"; }\n', "path.sh")
    assert make_lang("new", PHONES, "model").returncode == 0
    assert f"mkgraph.sh --self-loop-scale {scale} " in (tmp_path / "calls").read_text()
