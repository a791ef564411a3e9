import json
import math
import os
import shlex
import subprocess
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import lmtools
from lmtools import LmtoolsError, Settings, UsageError
from lmtools.pipeline.search import Coordinate, search
from tests.reference import Arpa
from tests.strategies import zipf_lines

# Every tunable setting is given, so that a test tunes only those that it leaves open and needs few trials.
PINNED = {"smoothing": "kn", "rewrite": False, "model": "lecture", "fillers": "none", "cutoff": 0, "order": 2}


def leaving_open(*names, **others):
    return Settings(**{name: value for name, value in PINNED.items() if name not in names} | others)


def chosen(tuning):
    return {choice.setting: choice.value for choice in tuning.choices}


@pytest.fixture
def tuned(tmp_path):
    def build(inputs, speech, settings, weights=None):
        return lmtools.build(inputs, tmp_path / "lm.arpa", settings, weights=weights, tune=speech).tuning

    return build


@pytest.fixture
def tokens(write):
    def written(name, *arguments, swap=False, **options):
        text = "\n".join(zipf_lines(*arguments, **options))
        return write(text.replace("w1", "x") if swap else text, name)

    return written


def test_the_printed_flags_build_the_same_model(command, sample, tmp_path):
    inputs = [sample / "text.txt", sample / "spoken.txt"]
    done = command("build", *inputs, "--tune", sample / "test.txt", "--filler-floor", 0.05, "-o", "a.arpa")
    description = json.loads((tmp_path / "a.arpa.json").read_text("utf-8"))
    tuning = description.pop("tuning")
    settings = [choice["setting"] for choice in tuning["choices"]]
    assert settings == ["smoothing", "weights", "rewrite", "model", "fillers", "cutoff", "order"]
    assert tuning["flags"] in done.stdout
    assert done.stderr.count("discounts cannot be estimated") <= 1
    gains = math.prod(1 + choice["change"] for choice in tuning["choices"])
    assert gains == pytest.approx(tuning["pp"] / tuning["pp_before"])
    assert gains < 0.9

    command("build", *inputs, *shlex.split(tuning["flags"]), "--filler-floor", 0.05, "-o", "b.arpa")
    for suffix in ("arpa", "arpa.readings"):
        assert (tmp_path / f"a.{suffix}").read_bytes() == (tmp_path / f"b.{suffix}").read_bytes()
    assert json.loads((tmp_path / "b.arpa.json").read_text("utf-8")) == description | {"tuning": None}


def test_a_default_that_is_given_is_not_tuned(command, tokens, tuned):
    text, speech = tokens("text", 300), tokens("speech", 100, 1)
    assert Settings().smoothing == "wb"
    assert chosen(tuned(text, speech, leaving_open("smoothing"))) == {"smoothing": "kn"}
    assert chosen(tuned(text, speech, leaving_open(smoothing="wb"))) == {}
    flags = ["--smoothing", "wb", "--order", 3, "--model", "lecture", "--json"]
    result = json.loads(command("build", text, "--tune", speech, *flags, "-o", "a.arpa").stdout)
    assert [choice["setting"] for choice in result["tuning"]["choices"]] == ["cutoff"]


def test_the_perplexity_is_that_of_the_known_words(tokens, tuned, tmp_path):
    speech = tokens("speech", 50, 1)
    tuning = tuned(tokens("text", 300), speech, leaving_open("order", vocab_size=30))
    model = Arpa(tmp_path / "lm.arpa")
    logs = []
    for line in speech.read_text("utf-8").splitlines():
        history = ["<s>"]
        for word in line.split():
            if word in model.words:
                chance = model.probability(*history, word) / (1 - model.probability(*history, "</s>"))
                logs.append(math.log(chance))
            history.append(word if word in model.words else "<unk>")
    assert tuning.oov > 50
    assert tuning.words == len(logs)
    assert tuning.pp == pytest.approx(math.exp(-sum(logs) / len(logs)), rel=1e-5)


@pytest.mark.parametrize("smoothing", ["wb", "wb-interpolated", "kn"])
@pytest.mark.parametrize(("order", "cutoff", "pauses"), [(1, 0, 0), (3, 0.3, 0.3), (4, 1, 0), (4, 0, 0.3)])
def test_a_trial_scores_as_the_whole_model_does(tokens, tuned, tmp_path, smoothing, order, cutoff, pauses):
    text, speech = tokens("text", 400, types=30, pauses=pauses), tokens("speech", 20, 1, 40, pauses=0.3)
    given = leaving_open(order=order, cutoff=cutoff, smoothing=smoothing)
    for settings in (given, replace(given, smoothing=None))[: 1 + (smoothing == "wb")]:
        tuning = tuned(text, speech, settings)
        built = lmtools.build(text, tmp_path / "whole.arpa", given)
        assert tuning.pp_before == pytest.approx(
            lmtools.perplexity(tmp_path / "whole.arpa", speech).pp_known, rel=1e-5
        )
        assert tuning.ngrams_before == sum(built.ngrams)


def test_unknown_words_decide_nothing(tokens, tuned, write, caplog):
    # The second input is mostly <unk>, so a model that weights it finds any unknown word likely.
    inputs = [
        tokens("near", 300, types=20),
        write("".join(f"w0 r{n} s{n} t{n}\n" for n in range(500)), "far"),
    ]
    known = zipf_lines(60, 1, 20)
    with_unknown = [line + " new" * 20 for line in known]
    first, second = (
        tuned(inputs, write("\n".join(lines)), leaving_open("smoothing", "order", vocab_size=20))
        for lines in (known, with_unknown)
    )
    assert (first.oov, second.oov) == (0, 1200)
    assert (second.flags, second.pp) == (first.flags, pytest.approx(first.pp))
    assert chosen(second)["weights"][1] < 0.1
    assert caplog.text.count("most words are unknown") == 1


def test_weights_found_on_a_sample_suit_the_whole(tokens, tuned, tmp_path, monkeypatch):
    inputs = [tokens("large", 6000, types=40, swap=True), tokens("small", 60, 1, 40)]
    speech = tokens("speech", 300, 2, 40)
    on_all = tuned(inputs, speech, leaving_open())
    monkeypatch.setattr("lmtools.pipeline.analysed_inputs.SAMPLE_WORDS", 4000)
    monkeypatch.setattr("lmtools.pipeline.analysed_inputs.BLOCK_WORDS", 100)
    on_sample = tuned(inputs, speech, leaving_open())
    assert on_all.sample_words > 35_000
    assert on_sample.sample_words == pytest.approx(4000, rel=0.15)
    weights = chosen(on_sample)["weights"]
    assert weights[0] < weights[1] == 1
    assert 0.25 < weights[0] / chosen(on_all)["weights"][0] < 4

    lmtools.build(inputs, tmp_path / "again.arpa", leaving_open(), weights=weights)
    assert (tmp_path / "again.arpa").read_bytes() == (tmp_path / "lm.arpa").read_bytes()


def test_the_sample_is_spread_over_the_text(tuned, write, monkeypatch, tiny_shards):
    tiny_shards()
    monkeypatch.setattr("lmtools.pipeline.analysed_inputs.SAMPLE_WORDS", 400)
    monkeypatch.setattr("lmtools.pipeline.analysed_inputs.BLOCK_WORDS", 20)
    animals = ("犬", "猫", "馬", "牛", "鳥")
    text = write("".join(f"{animal}が走る。\n" * 150 for animal in animals))
    tuning = tuned(text, write("と".join(animals), "speech"), leaving_open())
    assert 250 < tuning.sample_words < 450
    assert tuning.words == len(animals)


def test_count_files_are_weighted_like_their_text_and_limit_the_order(tokens, tuned, tmp_path):
    texts = [tokens("far", 600, types=40, swap=True), tokens("near", 100, 1, 40)]
    speech = tokens("speech", 200, 2, 40)
    lmtools.count(texts[0], tmp_path / "far.counts", Settings(order=2))
    lmtools.count(texts[1], tmp_path / "near.counts", Settings(order=4))
    of_texts = tuned(texts, speech, leaving_open())
    assert chosen(of_texts)["weights"][0] < 1
    for second in (texts[1], tmp_path / "near.counts"):
        of_counts = tuned([tmp_path / "far.counts", second], speech, leaving_open("order", "rewrite"))
        assert chosen(of_counts) == chosen(of_texts) | {"order": 2}
        assert of_counts.pp == pytest.approx(of_texts.pp, rel=1e-3)


def test_given_weights_stay_and_many_inputs_are_not_weighted(tokens, tuned, tmp_path, caplog):
    text, speech = tokens("text", 50), tokens("speech", 50, 1)
    tuning = tuned([text, speech, text], speech, leaving_open("cutoff"), weights=[2, 0, 0.5])
    assert list(chosen(tuning)) == ["cutoff"]
    inputs = json.loads((tmp_path / "lm.arpa.json").read_text("utf-8"))["inputs"]
    assert [file["weight"] for file in inputs] == [2, 0, 0.5]
    assert "also an input" not in caplog.text
    assert chosen(tuned([text] * 9, speech, leaving_open())) == {}
    assert "more than 8 inputs are not tuned" in caplog.text


@pytest.mark.parametrize(("transcript", "rewrites"), [("猫が走る", True), ("犬が走る", False)])
def test_rewriting_is_chosen_if_it_helps(tuned, write, caplog, transcript, rewrites):
    text = write("犬が走るのを見て。\n" * 30)
    rules = write("犬\n  1 猫\n狐\n  1 狸\n", "rules.txt")
    tuning = tuned(text, write(transcript, "speech"), leaving_open("rewrite", "model", rules=rules))
    assert (chosen(tuning)["rewrite"], tuning.oov) == (rewrites, 0)
    assert caplog.text.count("are unused") == (not rewrites)
    assert caplog.text.count("match nothing") == rewrites
    with pytest.raises(UsageError, match="--rules adds"):
        tuned(text, write(transcript, "speech"), leaving_open(rules=rules))


def test_speech_without_fillers_does_not_take_them_from_the_model(sample, tuned, write, tmp_path, caplog):
    speech = write("図書館について質問します。新しい図書館は駅の近くです。\n")
    assert "fillers" not in chosen(tuned(sample / "text.txt", speech, leaving_open("fillers")))
    assert "has no fillers" in caplog.text
    assert "えー+F" in Arpa(tmp_path / "lm.arpa").words


def test_without_fillers_those_of_the_speech_are_not_scored(sample, tuned, tmp_path):
    tuning = tuned(sample / "text.txt", sample / "test.txt", leaving_open("order"))
    scored = lmtools.perplexity(tmp_path / "lm.arpa", sample / "test.txt", Settings(fillers="none"))
    assert (tuning.words, tuning.oov) == (scored.words - scored.oov, scored.oov)


def test_both_directions_get_the_same_choices(sample, tuned, tmp_path):
    settings = leaving_open("order", "cutoff")
    forward = tuned(sample / "text.txt", sample / "test.txt", settings)
    assert tuned(sample / "text.txt", sample / "test.txt", replace(settings, reverse=True)) == forward
    assert json.loads((tmp_path / "lm.arpa.json").read_text("utf-8"))["settings"]["reverse"]


def test_reading_flags_reach_the_speech_only_if_they_suit_it(sample, tuned, write, caplog):
    text = write('{"body": "図書館について質問します。", "text": "いいえ"}\n' * 3, "text.jsonl")
    usual = tuned(write("図書館について質問します。\n\n" * 3), sample / "test.txt", leaving_open())
    settings = leaving_open(format="jsonl", field="body", encoding="utf-8")
    assert tuned(text, sample / "test.txt", settings).pp == usual.pp
    both = write('{"body": "図書館", "text": "質問"}\n', "speech.jsonl")
    assert tuned(text, both, settings).words == 2
    assert "read without the inputs'" not in caplog.text
    assert tuned(text, write('{"text": "質問"}\n', "plain.jsonl"), settings).words == 1
    assert "read without the inputs'" in caplog.text
    # Too short for its encoding to be detected.
    both = write(both.read_text("utf-8"), "other.jsonl", "cp932")
    assert tuned(both, both, replace(settings, encoding="cp932")).words == 2


def test_speech_that_cannot_serve(sample, tuned, write, tmp_path, caplog):
    text, settings = sample / "text.txt", leaving_open()
    tuned(sample, sample / "test.txt", settings)
    assert "test.txt: is also an input" in caplog.text

    model = (tmp_path / "lm.arpa").read_bytes()
    lmtools.count(text, tmp_path / "counts")
    refusals = {
        tmp_path / "lm.arpa": "choose another output",
        tmp_path / "counts": "is not text",
        write("(F えー)(F あのー)\n", "fillers"): "nothing but fillers",
        write("none of these\n", "unknown"): "no word of the model's vocabulary",
    }
    for speech, message in refusals.items():
        with pytest.raises(LmtoolsError, match=message):
            tuned(text, speech, settings)
    with pytest.raises(UsageError, match="only once"):
        tuned("-", "-", settings)
    with pytest.raises(UsageError, match="must be a file"):
        tuned(text, sample / "test.txt", leaving_open("rewrite", rules="-"))
    assert (tmp_path / "lm.arpa").read_bytes() == model


def test_a_file_with_the_name_of_a_style_is_not_tried_as_one(sample, tuned, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    speech = write((sample / "test.txt").read_bytes(), "dialogue")
    assert tuned(sample / "text.txt", speech, leaving_open("model")).trials == 2


@pytest.mark.parametrize(
    ("pp", "ngrams", "wins"), [(99.95, 1, 0), (99.5, 1, 1), (99.5, 4, 0), (100.5, 0.2, 1)]
)
def test_a_negligible_gain_does_not_buy_a_larger_model(pp, ngrams, wins):
    trials = [SimpleNamespace(pp_known=100, ngrams=1000), SimpleNamespace(pp_known=pp, ngrams=1000 * ngrams)]
    best = search({"x": 0}, [Coordinate("x", lambda _: [0, 1])], lambda point: trials[point["x"]])
    assert best == {"x": wins}


def test_make_tunes_once_for_both_models_of_a_julius_pair(tmp_path, sample, tuned):
    flags = tuned(sample / "text.txt", sample / "test.txt", leaving_open("order", "cutoff")).flags
    assert "--order" in flags
    (tmp_path / "lm.arpa").unlink()
    # In place of the installed command, one that notes its arguments.
    (tmp_path / "bin").mkdir()
    for name in ("bin/pip", ".installed"):
        (tmp_path / name).touch()
    (tmp_path / "bin" / "lmtools").write_text(f'#!/bin/sh\necho "$@" >> {shlex.quote(str(tmp_path))}/log\n')
    (tmp_path / "bin" / "lmtools").chmod(0o755)
    variables = [f"VENV={tmp_path}", f"OUT={tmp_path}", "TEXT=t", "SPOKEN=s", "BASE=dialogue", "DEV=a b"]
    root = Path(lmtools.__file__).parent.parent
    subprocess.run(["make", "julius", *variables], cwd=root, env={"PATH": os.environ["PATH"]}, check=True)
    train, forward, backward, _ = (tmp_path / "log").read_text().splitlines()
    assert train.startswith("train s --base dialogue ")
    assert forward.startswith("build t --tune a --tune b --model ")
    assert backward == f"build t {flags} --model {tmp_path}/gaps.model --reverse -o {tmp_path}/backward.arpa"
