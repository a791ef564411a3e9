"""Files that each format version wrote. They were made from the model-written examples, and are never replaced."""

import json
import shutil
from pathlib import Path

import pytest

import lmtools
from lmtools import Settings
from lmtools.corpus.document import Document
from lmtools.corpus.user_dictionary import UserDictionary
from lmtools.gaps.model import load_gap_model
from lmtools.morphology.from_documents import analyse_documents
from tests.reference import Arpa

FIRST = Path(__file__).parent / "1"
SECOND = Path(__file__).parent / "2"
FOURTH = Path(__file__).parent / "4"
FIFTH = Path(__file__).parent / "5"
# What each release made of one text: its counts, model, words and perplexity.
RESULTS = Path(__file__).parent / "results"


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


@pytest.mark.parametrize("stored", [FIRST, SECOND])
def test_an_earlier_cache_entry_is_made_again_and_evicted_in_its_turn(stored, tmp_path, monkeypatch):
    def rewritten(**options):
        lmtools.annotate(stored / "text.txt", tmp_path / "text.tok", Settings(rewrite=True, **options))
        return (tmp_path / "text.tok").read_text("utf-8")

    cache = shutil.copytree(stored / "cache", tmp_path / "cache")
    assert rewritten(cache_dir=cache) == rewritten(no_cache=True)
    assert len(list(cache.iterdir())) == 2
    monkeypatch.setattr("lmtools.pipeline.cache.MAX_CACHE_BYTES", 0)
    rewritten(cache_dir=cache)
    assert not list(cache.iterdir())


def test_the_files_beside_a_model_are_read(tmp_path):
    for name in ("lm.arpa", "lm.arpa.json", "lm.arpa.readings"):
        shutil.copy(FIRST / name, tmp_path)
    lmtools.prune(tmp_path / "lm.arpa", tmp_path / "copy", threshold=0)
    copied, stored = (
        path.read_bytes().split(b"\n") for path in (tmp_path / "copy.readings", FIRST / "lm.arpa.readings")
    )
    assert copied[1:] == stored[1:]
    assert '"smoothing": "kn"' in (tmp_path / "copy.json").read_text("utf-8")


def test_counts_and_a_description_of_version_2_keep_their_user_dictionary(tmp_path, caplog):
    lmtools.build(SECOND / "text.counts", tmp_path / "lm.arpa", Settings(reverse=True, cutoff=0.5))
    # Terms now get contexts, which `add` gives the stored model.
    terms = json.loads((SECOND / "lm.arpa.json").read_text("utf-8"))["user_dictionary"]
    lmtools.add(SECOND / "lm.arpa", lmtools.Text(map("\t".join, terms)), tmp_path / "added.arpa")
    assert Arpa(tmp_path / "lm.arpa").logs == pytest.approx(Arpa(tmp_path / "added.arpa").logs)
    for path in (SECOND / "lm.arpa", tmp_path / "lm.arpa"):
        assert lmtools.Model(path).tokenize("凪星堂の駐車場") == ["駐車場", "の", "凪星堂"]
    assert all("normalisation ja-2 are used as they are" in message for message in caplog.messages)


def test_a_stored_term_keeps_its_spelling_and_is_found_by_todays():
    terms = UserDictionary.restore([["にゃーー凪", "ニャーナギ", "名詞"]])
    words = analyse_documents([Document(("にゃーー凪です",))], terms)
    assert [words.entries[number].surface for number in words.ids[1:]] == ["にゃーー凪", "です"]


def test_files_of_ja1_combine_with_new_ones_under_one_note(command, write, tmp_path):
    text = write("伸びは三・五％です。")
    assert "ja-1" not in command("count", text, "-o", "new.counts").stderr
    copy = shutil.copy(FIRST / "text.counts", tmp_path)
    inputs = [FIRST / "text.counts", copy, "new.counts", text]
    built = command("build", *inputs, "--model", FIRST / "gaps.model", "-o", "lm.arpa")
    assert built.stderr.count("ja-1") == 1
    assert {"公園", "パーセント"} <= set((tmp_path / "lm.arpa").read_text("utf-8").split())
    assert "norm:ja-1" in lmtools.perplexity(FIRST / "lm.arpa", text).signature


def test_a_copy_keeps_its_normalisation_and_a_later_one_is_refused(tmp_path):
    lmtools.prune(FIRST / "lm.arpa", tmp_path / "copy", threshold=0)
    description = (tmp_path / "copy.json").read_text("utf-8")
    assert '"ja-1"' in description
    (tmp_path / "copy.json").write_text(description.replace("ja-1", "ja-99"), "utf-8")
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


def test_files_with_written_forms_keep_them_and_their_terms(tmp_path):
    lmtools.build(FOURTH / "text.counts", tmp_path / "counted.arpa")
    lmtools.build(FOURTH / "text.txt", tmp_path / "built.arpa", Settings(model=FOURTH / "gaps.model"))
    for model in (FOURTH / "lm.arpa", tmp_path / "counted.arpa", tmp_path / "built.arpa"):
        assert Arpa(model).logs == pytest.approx(Arpa(FOURTH / "lm.arpa").logs, abs=1e-4)
        words = lmtools.Model(model).tokenize("Wi-Fiとnagi cafe")
        assert lmtools.tidy(lmtools.Text(f"u1 {' '.join(words)}"), lm=model).texts == {
            "u1": "Wi-FiとNagi Cafe。"
        }


@pytest.mark.parametrize("release", ["1fc95a8", "d9e6943", "d8169d0"])
def test_a_releases_model_gives_the_words_and_perplexity_that_the_release_gave(release, tmp_path):
    folder, text = RESULTS / release, RESULTS / "text.txt"
    expected = json.loads((folder / "ppl.json").read_bytes())
    words = (folder / "words.txt").read_text("utf-8").split()
    lmtools.prune(folder / "lm.arpa", tmp_path / "copy.arpa", threshold=0)
    lmtools.mix([folder / "lm.arpa"] * 2, tmp_path / "mixed.arpa")
    lmtools.build(folder / "text.counts", tmp_path / "counted.arpa", Settings(cutoff=0))
    for path in (folder / "lm.arpa", *tmp_path.glob("*.arpa")):
        result = lmtools.perplexity(path, text)
        assert (result.words, result.oov) == (expected["words"], 0)
        assert result.pp == pytest.approx(expected["pp"], rel=1e-4)
        model = lmtools.Model(path)
        assert [
            word for line in text.read_text("utf-8").split("\n") for word in model.tokenize(line)
        ] == words
        assert sum(row.oov for row in lmtools.score(path, text).sentences) == 0


@pytest.mark.parametrize("own", [FOURTH, FIFTH])
@pytest.mark.parametrize("other", [FIRST, FIFTH, None])
def test_readings_are_believed_only_of_their_own_model(own, other, tmp_path, caplog):
    for name in ("lm.arpa", "lm.arpa.json"):
        shutil.copy(own / name, tmp_path)
    if other:
        shutil.copy(other / "lm.arpa.readings", tmp_path)
    lmtools.prune(tmp_path / "lm.arpa", tmp_path / "copy", threshold=0)
    rows = (tmp_path / "copy.readings").read_text("utf-8").splitlines()[1:]
    if other == own:
        assert (rows, caplog.messages) == ((own / "lm.arpa.readings").read_text("utf-8").splitlines()[1:], [])
    else:
        assert rows == []
        assert ("belongs to another model" if other else "lm.arpa.readings is missing") in caplog.text


def test_the_list_of_an_exports_files_is_read(tmp_path):
    shutil.copy(FOURTH / "lmtools-files.json", tmp_path)
    for name in ("words.dict", "notes.txt"):
        (tmp_path / name).write_text("犬が走る。", "utf-8")
    assert [Path(file.path).name for file in lmtools.inspect(tmp_path).files] == ["notes.txt"]
