import re

import pytest

import lmtools
from lmtools import LmtoolsError, Settings
from tests.decoders import complaints, julius, needs_julius
from tests.reference import Arpa
from tests.strategies import zipf_lines

WEATHER = (
    "今日はいい天気だ。\n\n今日は寒い。\n\nいい天気だ。\n\n𠮷田は2024年にNHKでヴュッフェをテュッセンと見た。\n\n"
    * 3
)


@pytest.fixture
def models(sample, write, tmp_path):
    lmtools.count([sample / "text.txt", write(WEATHER)], tmp_path / "counts")
    for name in ("forward", "backward"):
        lmtools.build(tmp_path / "counts", tmp_path / name, Settings(cutoff=0.5, reverse=name == "backward"))
    return tmp_path / "forward", tmp_path / "backward"


@needs_julius
@pytest.mark.parametrize(
    ("is_pair", "options"),
    [(False, {}), (True, {}), (True, {"encoding": "euc-jp"}), (False, {"reading_weights": True})],
)
def test_julius_decodes_its_sample(models, tmp_path, write, is_pair, options):
    lmtools.export_julius(
        models[0], tmp_path / "with space", backward=models[1] if is_pair else None, **options
    )
    (tmp_path / "with space").rename(tmp_path / "moved")
    encoding = options.get("encoding", "utf-8")
    log = julius("-C", tmp_path / "moved" / "lm.jconf", encoding=encoding)
    assert complaints(log) == []
    assert re.search("sentence1:(.*)", log)[1].split() == ["今日", "は", "いい", "天気", "だ"]
    scores = lmtools.error_rates(write("sample 今日はいい天気だね。"), write(log, "log", encoding))
    assert (scores.words.correct, scores.words.errors, scores.phones.deletions) == (5, 1, 2)


def test_the_pair_has_mirrored_bigrams_and_sums_to_one(models, tmp_path):
    lmtools.build(tmp_path / "counts", models[1], Settings(cutoff=1.5, reverse=True))
    lmtools.export_julius(models[0], tmp_path / "j", backward=models[1])
    forward, backward = (Arpa(tmp_path / "j" / name) for name in ("forward.arpa", "backward.arpa"))
    swap = {"<s>": "</s>", "</s>": "<s>"}
    mirrored = {tuple(swap.get(w, w) for w in reversed(ngram)) for ngram in backward.logs if len(ngram) == 2}
    assert {ngram for ngram in forward.logs if len(ngram) > 1} == mirrored
    assert forward.largest_sum_error() < 1e-5


def test_models_that_do_not_pair_are_refused(models, tmp_path):
    with pytest.raises(LmtoolsError, match="runs the other way"):
        lmtools.export_julius(models[1], tmp_path / "j")
    lmtools.build(tmp_path / "counts", models[1], Settings(vocab_size=50, reverse=True))
    with pytest.raises(LmtoolsError, match="in only one of the two"):
        lmtools.export_julius(models[0], tmp_path / "j", backward=models[1])


def test_fillers_and_pauses_print_only_when_asked(models, tmp_path, command):
    def lines(*options):
        command("export", "julius", models[0], "-o", "j", *options)
        return set((tmp_path / "j" / "words.dict").read_text("utf-8").splitlines())

    assert {"<sp>\t[]\tsp", "えー+F\t[]\te:", "は\t[は]\tw a"} <= lines()
    assert {"<sp>\t[<sp>]\tsp", "えー+F\t[えー]\te:"} <= lines("--show-fillers", "--show-pauses")


def test_too_many_words_get_a_warning(models, tmp_path, caplog, monkeypatch):
    monkeypatch.setattr("lmtools.export.julius.JULIUS_MAX_WORDS", 100)
    lmtools.export_julius(models[0], tmp_path / "j")
    assert "exceed Julius's default limit of 100" in caplog.text


@pytest.mark.parametrize("is_pair", [False, True])
def test_the_first_pass_gets_a_true_bigram_from_kneser_ney(write, tmp_path, is_pair):
    text = write("\n".join(zipf_lines(200, types=12)))
    for name in ("forward", "backward"):
        lmtools.build(text, tmp_path / name, Settings(smoothing="kn", reverse=name == "backward"))
    lmtools.export_julius(
        tmp_path / "forward", tmp_path / "j", backward=tmp_path / "backward" if is_pair else None
    )
    first_pass = re.search("-nlr (.*)\n-nrl backward.arpa", (tmp_path / "j" / "lm.jconf").read_text())[1]
    whole, bigram = Arpa(tmp_path / "forward"), Arpa(tmp_path / "j" / first_pass)
    shares = whole.stationary_shares()
    pairs = [ngram for ngram in bigram.logs if len(ngram) == 2]
    implied = [shares[pair] / shares[pair[:1]] for pair in pairs]
    assert [bigram.probability(*pair) for pair in pairs] == pytest.approx(implied, rel=2e-3)
    assert [whole.probability(*pair) for pair in pairs] != pytest.approx(implied, rel=0.2)
    assert is_pair or Arpa(tmp_path / "j" / "forward.arpa").logs == pytest.approx(whole.logs, abs=1e-6)


@needs_julius
def test_julius_decodes_with_a_derived_pair(models, tmp_path):
    lmtools.build(tmp_path / "counts", models[0], Settings(smoothing="kn"))
    lmtools.export_julius(models[0], tmp_path / "j")
    log = julius("-C", tmp_path / "j" / "lm.jconf")
    assert complaints(log) == []
    assert re.search("sentence1:(.*)", log)[1].split() == ["今日", "は", "いい", "天気", "だ"]
