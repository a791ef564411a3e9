import json
import math

import kenlm
import numpy as np
import pytest
from scipy.stats import norm

import lmtools
from lmtools import LmtoolsError, UsageError
from lmtools.rescoring.durations.model import DurationModel
from lmtools.rescoring.durations.phone_set import PHONE_IDS
from lmtools.rescoring.durations.phone_table import PhoneTableBuilder
from lmtools.rescoring.nbest.reading import read_nbest
from lmtools.rescoring.parts_of_speech import pos_ids
from tests.decoders import julius, needs_julius


def duration_logs(model, hypothesis):
    builder = PhoneTableBuilder()
    pos = pos_ids(hypothesis.words)
    builder.add("", "", PHONE_IDS.each(hypothesis.phones), hypothesis.durations, hypothesis.phone_words, pos)
    samples = model.samples(builder.finish())
    mean, variance = model.tree.predict(samples)
    return norm(mean, variance**0.5).logpdf(samples.milliseconds) / math.log(10)


@pytest.mark.parametrize("with_lm", [False, True])
def test_the_choice_follows_equations_1_8_and_9(model, examples, sample_model, with_lm):
    options = {"lm": sample_model, "lm_weight": 0.7, "word_penalty": -2} if with_lm else {}
    result = lmtools.rescore(model, examples / "nbest.jsonl", weight=0.3, **options)
    loaded = DurationModel.load(model)
    other = kenlm.Model(str(sample_model))
    for name, hypotheses in read_nbest(examples / "nbest.jsonl", 1).items():
        logs = [duration_logs(loaded, hypothesis) for hypothesis in hypotheses]
        gamma = 0.3 * np.mean(list(map(len, logs)))
        scores = [
            h.acoustic
            + (0.7 * other.score(" ".join(h.words)) - 2 * len(h.words) if with_lm else h.language)
            + gamma * own.mean()
            for h, own in zip(hypotheses, logs, strict=True)
        ]
        assert result.best[name] == " ".join(hypotheses[np.argmax(scores)].words)
    assert result.changed > 3


def test_a_tuned_weight_lowers_errors_on_other_utterances(command, model, examples, tmp_path):
    tuning = ["--tune", examples / "dev.jsonl", "--reference", examples / "reference.txt"]
    result = json.loads(
        command(
            "duration", "rescore", model, examples / "nbest.jsonl", *tuning, "-o", "best", "--json"
        ).stdout
    )
    assert result["after"]["error_rate"] < result["before"]["error_rate"]
    assert (tmp_path / "best").read_text("utf-8").splitlines() == [
        " ".join(pair) for pair in result["best"].items()
    ]


def test_an_utterance_that_cannot_be_rescored_keeps_its_first_hypothesis(model, write, examples, caplog):
    records = [
        {"utt": name, "words": [word], "acoustic": score, "phones": phones}
        for name, phones in (
            ("bare", []),
            ("odd", [["xx", 0, 1, 0]]),
            ("wordless", [["a", 0, 1]]),
            ("fine", [["a", 0, 1, 0]]),
        )
        for word, score in (("あ", -9), ("亜", -1))
    ]
    nbest = write("\n".join(map(json.dumps, records)))
    result = lmtools.rescore(model, nbest, weight=0)
    assert result.best == {"bare": "あ", "odd": "あ", "wordless": "あ", "fine": "亜"}
    assert (len(result.skipped), result.skipped["unknown phone 'xx'"]) == (3, 1)
    assert "-palign" in caplog.text
    with pytest.raises(LmtoolsError, match=r"4 utterance ids, such as bare, are not in .*reference.txt"):
        lmtools.rescore(model, nbest, reference=examples / "reference.txt")


@pytest.mark.parametrize(
    "change",
    [
        {"utt": 3.5},
        {"words": "a"},
        {"acoustic": "x"},
        {"phones": [["a", 1, 0]]},
        {"phones": [["a", 0, 1, 5]]},
        {"word_scores": [[0, 1]]},
    ],
)
def test_a_bad_json_line_is_named(write, change):
    good = {"utt": "u", "words": ["a"]}
    with pytest.raises(LmtoolsError, match=r"input.txt:2: "):
        read_nbest(write(f"{json.dumps(good)}\n{json.dumps(good | change)}\n"), 1)


def test_kaldis_tables(write, tmp_path):
    write("a-b-10 蚊 胃\na-b-2 貝\n", "k/text")
    write(f"a-b-2 {math.log(100)}\na-b-10 1\n", "k/ac_cost")
    write(
        "a-b-2 1 0.0 0.1 sp\na-b-10 1 0 0.1 k_B\na-b-10 1 0.1 0.2 a_E\na-b-10 1 0.3 0.1 i_S\n", "k/phones.ctm"
    )
    with pytest.raises(LmtoolsError, match="lm_cost: no such file"):
        read_nbest(tmp_path / "k", 7)
    write(f"a-b-2 {math.log(10)}\na-b-10 1\n", "k/lm_cost")
    first, second = read_nbest(tmp_path / "k", 7)["a-b"]
    assert (first.words, first.acoustic, first.total) == (["貝"], pytest.approx(-2), pytest.approx(-9))
    assert (second.phone_words, second.durations) == ([0, 0, 1], pytest.approx([0.1, 0.2, 0.1]))


@needs_julius
@pytest.mark.parametrize("acoustic_model", ["ptm", "mono"])
def test_julius_lists_are_read_whole(model, write, tmp_path, acoustic_model):
    lmtools.build(
        write("今日はいい天気だ。\n\n今日は天気だ。\n\n京はいい電気だ。\n"),
        tmp_path / "lm.arpa",
        lmtools.Settings(cutoff=0),
    )
    lmtools.export_julius(tmp_path / "lm.arpa", tmp_path)
    options = ["-C", tmp_path / "lm.jconf", "-n", 5, "-output", 5, "-walign", "-palign", "-separatescore"]
    log = write(julius(*options, model=acoustic_model), "log")
    (hypotheses,) = read_nbest(log, 1).values()
    assert len(hypotheses) == 5
    for found in hypotheses:
        assert sum(score for *_, score in found.word_scores) == pytest.approx(found.acoustic, rel=0.02)
        by_word = np.bincount(found.phone_words, found.durations)
        assert by_word == pytest.approx([end - start for start, end, _ in found.word_scores], abs=0.011)
    assert lmtools.rescore(model, log).skipped == {}


@pytest.mark.parametrize(
    ("said", "errors"),
    [
        ("赤 が 二 台", 0),
        ("赤が、２台。", 0),
        ("あ+言いよどみ 赤+名詞 が+助詞 二+名詞 台+接尾辞", 0),
        ("{ 青 / 赤 } が (多分) 二 台", 0),
        ("{ アオ / アカ } ガ ニダイ", 0),
        ("silB a { o / k a } g a sp n i d a i silE", 0),
        ("a o g a n i d a i", 2),
        ("{ 青 / 緑 } が 二 台", 2),
    ],
)
def test_a_reference_is_read_as_wer_reads_it(model, write, said, errors):
    phones = [[phone, place, place + 1] for place, phone in enumerate("akaganidai")]
    nbest = write(json.dumps({"utt": "u", "words": ["垢", "が", "荷台"], "phones": phones}))
    before = lmtools.rescore(model, nbest, reference=write(f"u {said}\n", "said")).before
    assert (before.errors, before.correct) == (errors, 10 - errors)


def test_no_option_is_ignored_in_silence(model, examples, caplog):
    with pytest.raises(UsageError, match="--tune-reference is the true text of --tune"):
        lmtools.rescore(model, examples / "nbest.jsonl", tune_reference=examples / "reference.txt")
    lmtools.rescore(model, examples / "nbest.jsonl")
    assert "--lm-weight" not in caplog.text
    lmtools.rescore(model, examples / "nbest.jsonl", lm_weight=3)
    assert "--lm-weight has no effect" in caplog.text


@pytest.mark.parametrize("options", [{"unit": "pos"}, {"reverse": True}])
def test_lm_follows_the_models_unit_and_direction(model, examples, sample, tmp_path, options):
    lm = tmp_path / "lm.arpa"
    lmtools.build(sample / "text.txt", lm, lmtools.Settings(cutoff=0, **options))
    reference = examples / "reference.txt"
    result = lmtools.rescore(model, examples / "nbest.jsonl", weight=0, lm=lm, reference=reference)
    assert result.after.errors < result.before.errors / 4


def test_each_command_says_what_it_read(command, model, examples):
    tuning = ["--tune", examples / "dev.jsonl", "--reference", examples / "reference.txt"]
    done = command("duration", "rescore", model, examples / "nbest.jsonl", *tuning)
    assert "Read 3 files: 2 jsonl, 1 kaldi\n" in done.stderr
    assert "Read 1 file: 1 table\n" in command("duration", "eval", model, examples / "test-phones.tsv").stderr
