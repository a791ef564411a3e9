"""Each option of `duration`, `select`, `rescore` and `wer` changes the result, or says why not."""

import json

import pytest

import lmtools
from lmtools import UsageError
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.selection.voting import Selector
from lmtools.settings import DEFAULT_DURATION_WEIGHT
from tests.rescoring.kaldi_results import kaldi_results


@pytest.fixture(scope="module")
def durations(examples, tmp_path_factory):
    path = tmp_path_factory.mktemp("durations") / "model"
    lmtools.train_durations(examples / "phones.tsv", path, min_leaf=50)
    return path


@pytest.fixture
def edited(examples, write):
    """A copy of example lists, with each record changed by a function. None drops the record."""

    def copy(name, change):
        records = map(change, map(json.loads, (examples / name).read_text("utf-8").splitlines()))
        return write("".join(json.dumps(record) + "\n" for record in records if record), name)

    return copy


def unaligned(record):
    return record | {"phones": []}


def only_firsts():
    firsts = {}
    return lambda record: record if firsts.setdefault(record["utt"], record) is record else None


def test_text_is_warned_of_only_if_the_tree_asks_nothing_about_words(durations, examples, tmp_path, caplog):
    phones = examples / "test-phones.tsv"
    text = examples / "reference.txt"
    assert DurationModel.load(durations).needs_words
    lmtools.evaluate_durations(durations, phones, text=text)
    assert "--text" not in caplog.text

    lmtools.train_durations(examples / "phones.tsv", stump := tmp_path / "stump", min_leaf=10**6)
    assert lmtools.evaluate_durations(stump, phones, text=text) == lmtools.evaluate_durations(stump, phones)
    assert caplog.text.count("--text has no effect") == 1


def test_a_depth_cuts_the_tree_unless_it_is_negative(durations, caplog):
    assert len(lmtools.describe_durations(durations, depth=1).splitlines()) == 3
    assert "--depth" not in caplog.text
    assert lmtools.describe_durations(durations, depth=-1) == lmtools.describe_durations(durations)
    assert "--depth has no effect" in caplog.text


@pytest.mark.parametrize("kind", ["unaligned", "single"])
def test_weights_are_warned_of_where_durations_can_choose_nothing(
    durations, examples, edited, sample_model, caplog, kind
):
    options = {"weight": 3, "lm": sample_model, "lm_weight": 5, "word_penalty": 1}
    assert lmtools.rescore(durations, examples / "nbest.jsonl", **options).changed
    lists = edited("nbest.jsonl", unaligned if kind == "unaligned" else only_firsts())
    lmtools.rescore(durations, lists)
    assert "no effect" not in caplog.text

    assert not lmtools.rescore(durations, lists, **options).changed
    for option in options:
        assert f"--{option.replace('_', '-')} has no effect" in caplog.text


def test_lists_that_cannot_tune_do_not_turn_the_durations_off(durations, examples, edited, caplog):
    def weight(tune):
        return lmtools.rescore(
            durations, examples / "nbest.jsonl", tune=tune, reference=examples / "reference.txt"
        ).weight

    assert weight(examples / "dev.jsonl") != DEFAULT_DURATION_WEIGHT
    assert "--tune" not in caplog.text
    assert weight(edited("dev.jsonl", unaligned)) == DEFAULT_DURATION_WEIGHT
    assert "--tune has no effect" in caplog.text


def test_rescore_names_the_flags_that_single_hypotheses_leave_idle(sample_model, examples, edited, caplog):
    nbest, reference = examples / "nbest.jsonl", examples / "reference.txt"
    lmtools.rerank(
        sample_model, nbest, lm_weight=5, word_penalty=0, tune=examples / "dev.jsonl", reference=reference
    )
    assert "nothing to choose" not in caplog.text
    lmtools.rerank(sample_model, edited("nbest.jsonl", only_firsts()), lm_weight=5)
    assert "--lm-weight, --word-penalty and --decoder-weight have no effect" in caplog.text
    assert not lmtools.rerank(
        sample_model, nbest, tune=edited("dev.jsonl", only_firsts()), reference=reference
    ).changed
    assert "--tune leaves the recogniser's scores as they are" in caplog.text


def with_word_scores(record):
    share = record["acoustic"] / len(record["words"])
    return record | {"word_scores": [[place, place + 1, share] for place in range(len(record["words"]))]}


@pytest.fixture(params=["timed", "untimed"])
def pair(request, edited):
    change = with_word_scores if request.param == "timed" else dict
    return edited("first.jsonl", change), edited("second.jsonl", change)


def test_the_weight_of_a_model_is_warned_of_just_where_it_changes_no_choice(
    pair, examples, sample_model, tmp_path, caplog
):
    def errors(**options):
        reference = examples / "reference.txt"
        return lmtools.train_selector(*pair, reference, tmp_path / "s", lm=sample_model, **options).errors

    is_same = errors() == errors(lm_weight=0.01)
    assert caplog.text.count("--lm-weight has no effect") == is_same


@pytest.mark.parametrize("method", ["pos", "language", "likelihood", "vote"])
def test_apply_either_needs_the_model_or_warns_of_it(pair, examples, sample_model, tmp_path, caplog, method):
    lmtools.train_selector(*pair, examples / "reference.txt", selector := tmp_path / "s", lm=sample_model)
    with_model = lmtools.select(selector, *pair, lm=sample_model, method=method)
    is_timed = "word_scores" in pair[0].read_text()
    is_idle = method == "pos" or (method == "likelihood" and not is_timed)
    assert ("--lm has no effect" in caplog.text) == is_idle
    if is_idle:
        assert lmtools.select(selector, *pair, method=method) == with_model
    else:
        with pytest.raises(UsageError, match="trained with --lm"):
            lmtools.select(selector, *pair, method=method)


def test_a_method_without_its_scores_is_named(examples, write, tmp_path, caplog):
    scored = examples / "first.jsonl", examples / "second.jsonl"
    lmtools.train_selector(*scored, examples / "reference.txt", selector := tmp_path / "s")
    lmtools.select(selector, *scored, method="language")
    assert "--method" not in caplog.text
    lmtools.select(selector, write("u1 犬 が\n", "a"), write("u1 犬 を\n", "b"), method="language")
    assert "--method language always takes the same side" in caplog.text
    assert "--method likelihood cannot judge" in caplog.text


@pytest.mark.parametrize(("weight", "best"), [(2, "犬 が"), (10, "犬 を")])
def test_apply_weighs_kaldis_costs_as_training_did(write, tmp_path, caplog, weight, best):
    kaldi_pair = kaldi_results(write)
    report = lmtools.train_selector(*kaldi_pair, write(f"u1 {best}\n"), tmp_path / "s", lm_weight=weight)
    assert report.errors["likelihood"] == 0
    assert Selector.load(tmp_path / "s").lm_weight == weight
    assert lmtools.select(tmp_path / "s", *kaldi_pair, method="likelihood").best == {"u1": best}
    assert "--lm-weight" not in caplog.text


def test_the_weight_still_weighs_kaldis_costs_beside_a_model(sample_model, write, tmp_path, caplog):
    inputs = [*kaldi_results(write), write("u1 犬 が\n"), tmp_path / "s"]
    assert lmtools.train_selector(*inputs, lm=sample_model, lm_weight=2).errors["likelihood"] == 0
    assert "--lm-weight" not in caplog.text


def test_wer_shows_the_speaker_of_utt2spk_even_if_there_is_only_one(command, write):
    said = write("u1 a b\n")
    assert "words of kim" in command("wer", said, said, "--utt2spk", write("u1 kim\n", "utt2spk")).stdout
