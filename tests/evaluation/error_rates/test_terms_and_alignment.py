import io
import json
import random

import pytest

import lmtools
from lmtools import LmtoolsError, Text
from lmtools.runtime.columns import width_of


def scored(reference, hypothesis, terms):
    result = lmtools.error_rates(Text(f"u1 {reference}"), Text(f"u1 {hypothesis}"), terms=Text(terms)).terms
    return result.occurrences, result.correct, result.false


@pytest.mark.parametrize(
    ("reference", "hypothesis", "terms", "counts"),
    [
        ("位相空間を考える", "位相 空 間 を 考える", "位相空間", (1, 1, 0)),
        ("位相空間を考える", "移送空間を考える", "位相空間", (1, 0, 0)),
        ("位相空間を考える", "位相区間を考える", "位相空間\n位相", (1, 0, 1)),
        (
            "位相空間のあとで長い休みを取りましょうね",
            "のあとで長い休みを取りましょうね位相空間",
            "位相空間",
            (1, 0, 1),
        ),
        ("Node.js と乃木坂46です", "ＮＯＤＥ．ＪＳ と 乃木坂 四十 六 です", "node.js\n乃木坂46", (2, 2, 0)),
        ("MAINのAIです", "MAINの愛です", "AI", (1, 0, 0)),
        ("<unk> { 凪 / 波 } 星堂 です", "えー+F 凪 <sp> 星堂 です", "凪星堂", (1, 1, 0)),
        ("we use Kaldi here", "we use kaldi kaldi here", "Kaldi", (1, 1, 1)),
    ],
)
def test_terms_are_counted_in_any_segmentation(reference, hypothesis, terms, counts):
    assert scored(reference, hypothesis, terms) == counts


@pytest.mark.parametrize("seed", range(5))
def test_the_counts_are_those_of_the_errors_that_were_made(seed):
    draw = random.Random(seed)
    pairs = [(draw.choice(["分配関数", "天気"]), draw.choice(["分配関数", "天気"])) for _ in range(30)]
    # Each sentence goes on differently, or else shifting whole sentences would be the cheaper alignment.
    endings = ["".join(draw.choices("かきくけこさしすせそ", k=12)) for _ in pairs]
    reference, hypothesis = (
        "".join(f"{pair[side]}{end}。" for pair, end in zip(pairs, endings, strict=True)) for side in (0, 1)
    )
    right = pairs.count(("分配関数", "分配関数"))
    missed, false = pairs.count(("分配関数", "天気")), pairs.count(("天気", "分配関数"))
    assert scored(reference, hypothesis, "分配関数") == (right + missed, right, false)


def test_the_command_prints_a_row_for_each_term(command, write):
    files = [write("u1 位相空間と分配関数", "said"), write("u1 移送空間と分配関数", "heard")]
    files += ["--terms", write("分配関数\n位相空間\n示量性", "terms")]
    rows = json.loads(command("wer", *files, "--json").stdout)["terms"]["rows"]
    assert [tuple(row.values()) for row in rows] == [
        ("位相空間", 1, 0, 0),
        ("分配関数", 1, 1, 0),
        ("示量性", 0, 0, 0),
    ]
    assert command("wer", *files).stdout.split()[-5:] == ["all", "terms", "2", "1", "0"]


def test_the_alignment_lines_up_and_counts_confusions():
    reference = Text(["u1 今日 は <sp> いい 天気 だ", "u2 天気 です"])
    hypothesis = Text(["u1 今日 いい 電気 だ ね", "u2 電気 です"])
    lmtools.error_rates(reference, hypothesis, alignment=(output := io.StringIO()))
    lines = output.getvalue().splitlines()
    assert lines[:4] == [
        "u1: 3 errors in 5 words",
        "REF: 今日 は いい 天気 だ *",
        "HYP: 今日 *  いい 電気 だ ね",
        "          D       S       I",
    ]
    assert lines[-3].split() == ["2", "天気", "->", "電気"]


def test_a_long_alignment_is_wrapped_and_no_input_is_replaced(write, tmp_path):
    talk = write("u1 " + "今日はいい天気です。" * 40)
    lmtools.error_rates(talk, talk, alignment=tmp_path / "aligned.txt")
    assert max(map(width_of, (tmp_path / "aligned.txt").read_text("utf-8").splitlines())) <= 105
    with pytest.raises(LmtoolsError):
        lmtools.error_rates(talk, talk, alignment=talk)


@pytest.mark.parametrize("end", ["。", " <sp> "])
def test_the_sign_test_of_one_talk_is_that_of_its_sentences(end):
    draw = random.Random(0)
    right, wrong = "今日は天気の話をします", "今日は電気の話をします"
    systems = [
        [right] * 30,
        *([draw.choices([right, wrong], [3, odds])[0] for _ in range(30)] for odds in (1, 6)),
    ]
    talk = [Text("talk " + end.join(lines)) for lines in systems]
    apart = [Text([f"u{number} {line}" for number, line in enumerate(lines)]) for lines in systems]
    whole, cut = (lmtools.error_rates(*files[:2], against=files[2]) for files in (talk, apart))
    assert (whole.sign_test, whole.character_sign_test) == (cut.sign_test, cut.character_sign_test)
    assert whole.sign_test.better > whole.sign_test.worse > 1
