import json
import math

import kenlm
import pytest

import lmtools
from lmtools import LmtoolsError, UsageError
from tests.decoders import julius, needs_julius

WRONG, RIGHT = "新しい都処刑です。", " 新しい図書館です！"


@pytest.fixture
def lists(write):
    def write_lists(*records, name="lists.jsonl"):
        return write("".join(json.dumps(record) + "\n" for record in records), name)

    return write_lists


def one_list(*pairs, name="u"):
    return {"utt": name, "nbest": pairs}


@pytest.mark.parametrize(
    "records",
    [
        [
            {"utt": "7", "text": WRONG, "score": -4},
            {"utt": "7", "text": RIGHT, "score": -5, "language": "ja"},
        ],
        [{"id": 7, "hypotheses": [{"text": WRONG, "score": -4}, {"text": RIGHT, "score": -5}]}],
        [{"utt_id": "7", "alternatives": [{"transcript": WRONG, "score": -4}, {"text": RIGHT, "score": -5}]}],
        [{"utt": "7", "text": WRONG, "nbest": [[WRONG, -4], [RIGHT, -5]]}],
        [{"utt": "7", "texts": [WRONG, RIGHT], "scores": [-4, -5]}],
    ],
)
def test_every_shape_gives_the_text_as_it_was_written(sample_model, lists, records):
    result = lmtools.rerank(sample_model, lists(*records), lm_weight=0.5, word_penalty=0.25)
    assert result.best == {"7": RIGHT}
    language = kenlm.Model(str(sample_model)).score("新しい 図書 館 です")
    assert result.scores["7"][1].total == pytest.approx(-5 / math.log(10) + 0.5 * language + 4 * 0.25)


@pytest.mark.parametrize(
    ("records", "message"),
    [
        ([one_list(("a", 0.7), ("b", 0.2))], "between 0 and 1"),
        ([one_list(("a", 3), ("b", 8))], "negate costs"),
        ([one_list(("a", "-3"))], ":1: `score` holds"),
        ([one_list(("a", math.nan))], ":1: `score` holds"),
        ([one_list(("\ud800", -1))], ":1: .*surrogate"),
        ([one_list(("a", -1)), one_list(("b", -2))], ":2: the utterance u is here twice"),
        ([one_list("ab", "cd")], "beside a list of `scores`"),
        ([{"utt": "u", "texts": ["a", "b"], "scores": [-1]}], "an entry for each"),
        ([{"utt": "u", "text": "a", "avg_logprob": -0.2}], "not a mean"),
        ([{"utt": "u", "text": "a", "transcript": "b", "score": -1}], "keep one"),
        ([{"utt": "u", "text": "a", "score": -1, "language": -3}], "may or may not include"),
        ([{"utt": "u", "text": "a", "score": -1, "acoustic": -3}], "keep one"),
        ([{"text": "a", "score": -1}], "`utt` should be"),
    ],
)
def test_what_is_ambiguous_is_refused(sample_model, lists, tmp_path, records, message):
    with pytest.raises(LmtoolsError, match=message):
        lmtools.rerank(sample_model, lists(*records), tmp_path / "best")
    assert not (tmp_path / "best").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tune_reference": "reference.txt"}, "give those lists too"),
        ({"tune": "dev-texts.jsonl"}, "needs the true text"),
        (
            {"tune": "dev-texts.jsonl", "reference": "reference.txt", "lm_weight": 1, "word_penalty": 0},
            "nothing",
        ),
        ({"decoder_weight": 1}, "no separate language scores"),
        ({"lm_weight": -1}, "below 0"),
        ({"word_penalty": math.nan}, "finite"),
    ],
)
def test_no_option_is_ignored(sample_model, examples, monkeypatch, options, message):
    monkeypatch.chdir(examples)
    with pytest.raises(UsageError, match=message):
        lmtools.rerank(sample_model, "texts.jsonl", **options)


def test_short_and_empty_hypotheses_are_no_bargain(sample_model, lists):
    whole = "駅の近くに新しい図書館をつくりたいと考えています。"
    path = lists(one_list((whole, -4), ("考えています。", -5), ("", -6)), one_list(name="failed"))
    assert lmtools.rerank(sample_model, path, word_penalty=0).best["u"] != whole
    assert lmtools.rerank(sample_model, path).best == {"u": whole, "failed": ""}


def test_tags_are_read_and_a_line_break_stays_out_of_the_output(sample_model, lists, tmp_path):
    path = lists(one_list(("(F えー)はい|どうも\nです", -1), ("<|ja|>えー+F はい<sp>どうもです</s>", -2)))
    tagged, marked = lmtools.rerank(sample_model, path, tmp_path / "best").scores["u"]
    expected = kenlm.Model(str(sample_model)).score("えー+F はい <sp> どう も です")
    assert (tagged.log10, marked.log10) == pytest.approx((expected, expected))
    assert (tmp_path / "best").read_text("utf-8") == "u (F えー)はい|どうも です\n"


def test_tuning_lowers_the_errors_that_wer_counts(command, sample_model, examples, write, tmp_path):
    line = ["rescore", sample_model, examples / "texts.jsonl"]
    tuning = ["--tune", examples / "dev-texts.jsonl", "--reference", examples / "reference.txt"]
    result = json.loads(command(*line, *tuning, "-o", "after", "--json").stdout)
    said = [
        row
        for row in (examples / "reference.txt").read_text("utf-8").splitlines()
        if row.split()[0] in result["best"]
    ]
    reference = write("\n".join(said), "said")
    before = write("".join(f"{name} {own[0]['text']}\n" for name, own in result["scores"].items()), "before")
    expected = lmtools.error_rates(reference, tmp_path / "after", against=before).as_dict()
    words, characters = result["words"], result["characters"]
    assert (words["after"], characters["after"]) == (expected["words"], expected["characters"])
    assert (words["before"], words["sign_test"]) == (expected["against"], expected["sign_test"])
    assert words["best_possible"]["error_rate"] == 0
    assert words["after"]["error_rate"] < words["before"]["error_rate"] / 2

    summary = command(*line, *tuning).stderr
    flags = summary.partition("With ")[2].partition(",")[0].split()
    assert command(*line, *flags).stdout == (tmp_path / "after").read_text("utf-8")
    assert "Sign test on characters: better in" in summary


def test_a_given_weight_stays_while_the_others_are_tuned(sample_model, examples):
    tuning = {"tune": examples / "dev.jsonl", "tune_reference": examples / "reference.txt"}
    result = lmtools.rerank(sample_model, examples / "nbest.jsonl", word_penalty=0.123, **tuning)
    assert result.word_penalty == 0.123
    assert result.lm_weight > 0
    with pytest.raises(LmtoolsError, match="decode both alike"):
        lmtools.rerank(sample_model, examples / "texts.jsonl", **tuning)


def test_the_model_replaces_kaldis_language_cost_unless_that_is_given_a_weight(sample_model, write, tmp_path):
    write("u-1 新しい 本 館\nu-2 新しい 図書館\n", "k/text")
    write("u-1 100\nu-2 101\n", "k/ac_cost")
    write("u-1 5\nu-2 50\n", "k/lm_cost")
    assert lmtools.rerank(sample_model, tmp_path / "k").best == {"u": "新しい 図書館"}
    kept = lmtools.rerank(sample_model, tmp_path / "k", decoder_weight=1, lm_weight=0)
    assert [score.total * math.log(10) for score in kept.scores["u"]] == pytest.approx([-150, -601])


def test_kaldis_word_ids_are_noticed_and_a_repeated_key_is_refused(sample_model, write, tmp_path, caplog):
    write("u-1 100\n", "k/ac_cost")
    write("u-1 5\n", "k/lm_cost")
    write("u-1 12 7\n", "k/text")
    lmtools.rerank(sample_model, tmp_path / "k")
    assert "int2sym.pl" in caplog.text
    write("u-1 本\nu-1 館\n", "k/text")
    with pytest.raises(LmtoolsError, match="text:2: the key u-1 is here twice"):
        lmtools.rerank(sample_model, tmp_path / "k")


@needs_julius
def test_a_julius_log_is_reranked_towards_the_new_models_text(write, tmp_path):
    def built(text, name):
        lmtools.build(write(text), tmp_path / name, lmtools.Settings(cutoff=0, fillers="none"))
        return tmp_path / name

    lmtools.export_julius(
        built("今日はいい天気だ。\n\n今日はいい天気だ。\n\n京はいい天気だ。\n", "first.arpa"), tmp_path
    )
    log = write(julius("-C", tmp_path / "lm.jconf", "-n", 10, "-output", 10, "-separatescore"), "log")
    result = lmtools.rerank(built("京はいい天気だ。\n", "second.arpa"), log)
    ((first, *_),) = result.scores.values()
    assert "今日" in first.text
    assert list(result.best.values()) == [first.text.replace("今日", "京")]
