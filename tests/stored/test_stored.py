"""Files that each format version wrote. They were made from the model-written examples, and are never replaced."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import lmtools
from lmtools import Settings
from lmtools.corpus.document import Document
from lmtools.gaps.model import load_gap_model
from lmtools.pipeline.cache import Cache
from tests.reference import Arpa

FIRST = Path(__file__).parent / "1"
SECOND = Path(__file__).parent / "2"


def test_a_gap_model_and_its_counts_give_the_model_that_they_gave(tmp_path):
    for source, model in ((FIRST / "text.counts", None), (FIRST / "text.txt", FIRST / "gaps.model")):
        lmtools.build(source, tmp_path / "lm.arpa", Settings(model=model, smoothing="kn"))
        assert Arpa(tmp_path / "lm.arpa").logs == pytest.approx(Arpa(FIRST / "lm.arpa").logs, abs=1e-4)


def test_a_gap_model_of_version_1_takes_the_rates_of_the_default_style(seen):
    def rewritten(model):
        return seen("犬が見ているという話\n\n" * 200, rewrite=True, model=model)

    assert rewritten(FIRST / "gaps.model") == rewritten("lecture") != rewritten("dialogue")


def test_a_gap_model_of_version_2_gives_the_gaps_that_it_gave_and_keeps_its_rates(tmp_path):
    lmtools.annotate(SECOND / "text.txt", tmp_path / "text.tok", Settings(model=SECOND / "gaps.model"))
    assert (tmp_path / "text.tok").read_bytes() == (SECOND / "text.tok").read_bytes()
    rates = load_gap_model(SECOND / "gaps.model").rates
    assert rates["yahari"] == pytest.approx({"やっぱり": 13 / 60, "やっぱ": 42 / 60})


def test_a_cache_entry_of_version_2_has_the_grammar_and_brackets_that_rewriting_needs(tmp_path, monkeypatch):
    def rewritten(**options):
        lmtools.annotate(SECOND / "text.txt", tmp_path / "text.tok", Settings(rewrite=True, **options))
        return (tmp_path / "text.tok").read_text("utf-8")

    fresh = rewritten(no_cache=True)
    assert "まち" not in fresh
    monkeypatch.setattr("lmtools.morphology.analysis.parse_with_terms", None)
    assert rewritten(cache_dir=shutil.copytree(SECOND / "cache", tmp_path / "cache")) == fresh


def test_the_files_beside_a_model_are_read(tmp_path):
    for name in ("lm.arpa", "lm.arpa.json", "lm.arpa.readings"):
        shutil.copy(FIRST / name, tmp_path)
    lmtools.prune(tmp_path / "lm.arpa", tmp_path / "copy", threshold=0)
    assert (tmp_path / "copy.readings").read_bytes() == (FIRST / "lm.arpa.readings").read_bytes()
    assert '"smoothing": "kn"' in (tmp_path / "copy.json").read_text("utf-8")


def test_counts_and_a_description_of_version_2_keep_their_user_dictionary(tmp_path, caplog):
    lmtools.build(SECOND / "text.counts", tmp_path / "lm.arpa", Settings(reverse=True, cutoff=0.5))
    assert Arpa(tmp_path / "lm.arpa").logs == pytest.approx(Arpa(SECOND / "lm.arpa").logs)
    for path in (SECOND / "lm.arpa", tmp_path / "lm.arpa"):
        assert lmtools.Model(path).tokenize("凪星堂の駐車場") == ["駐車場", "の", "凪星堂"]
    assert not caplog.messages


def test_the_cache_is_read(tmp_path, monkeypatch):
    monkeypatch.setattr("lmtools.morphology.analysis.parse_with_terms", None)
    settings = Settings(cache_dir=shutil.copytree(FIRST / "cache", tmp_path / "cache"))
    assert lmtools.inspect(FIRST / "text.txt", settings).words == 17


@pytest.mark.parametrize(
    ("text", "still_holds"),
    [
        ("2024年の3.5%、二、三日", True),
        ("一一〇番", True),
        ("三・五％", False),
        ("12:30", False),
        ("〇〇七です", False),
        ("犬\ue000", False),
        ("市⺠", False),
    ],
)
def test_a_cache_entry_of_ja1_serves_only_where_its_words_hold(tmp_path, text, still_holds):
    passages = [Document(("犬だ。",)), Document((text,))]
    analyser = json.loads((FIRST / "lm.arpa.json").read_bytes())["analyser"]
    key = repr(analyser).encode() + "".join(map(repr, passages)).encode("utf-16-le")
    earlier = tmp_path / f"{hashlib.sha256(key).hexdigest()[:40]}.words"
    assert Cache(tmp_path).entry(passages) != earlier
    earlier.touch()
    assert (Cache(tmp_path).entry(passages) == earlier) == still_holds


def test_files_of_ja1_combine_with_new_ones_under_one_note(command, write, tmp_path):
    text = write("伸びは三・五％です。")
    assert "ja-1" not in command("count", text, "-o", "new.counts").stderr
    copy = shutil.copy(FIRST / "text.counts", tmp_path)
    inputs = [FIRST / "text.counts", copy, "new.counts", text]
    built = command("build", *inputs, "--model", FIRST / "gaps.model", "-o", "lm.arpa")
    assert built.stderr.count("ja-1") == 1
    assert {"公園", "パーセント"} <= set((tmp_path / "lm.arpa").read_text("utf-8").split())
    assert "ja-2" in lmtools.perplexity(FIRST / "lm.arpa", text).signature


def test_a_copy_keeps_its_normalisation_and_a_later_one_is_refused(tmp_path):
    lmtools.prune(FIRST / "lm.arpa", tmp_path / "copy", threshold=0)
    description = (tmp_path / "copy.json").read_text("utf-8")
    assert '"ja-1"' in description
    (tmp_path / "copy.json").write_text(description.replace("ja-1", "ja-3"), "utf-8")
    with pytest.raises(lmtools.LmtoolsError, match="upgrade lmtools"):
        lmtools.perplexity(tmp_path / "copy", FIRST / "text.txt")


def test_the_models_of_the_smaller_systems_still_work(examples, audio_examples, tmp_path):
    errors = lmtools.evaluate_durations(FIRST / "durations.model", examples / "phones.tsv").error_sd_ms
    assert (errors["tree"], errors["linear"]) == pytest.approx((18.95, 25.73), abs=0.01)
    lmtools.select(
        FIRST / "selector.model", examples / "first.jsonl", examples / "second.jsonl", tmp_path / "both"
    )
    assert lmtools.error_rates(examples / "reference.txt", tmp_path / "both").words.error_rate < 0.05
    found = lmtools.classify_markov(
        FIRST / "markov.model", audio_examples / "stops-0.wav", times=[0.1, 1.3, 2.5]
    )
    assert [result.label for result in found.results] == ["ba", "de", "go"]
