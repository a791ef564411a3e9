import csv
import json
import re
from dataclasses import replace

import numpy as np
import pytest

import lmtools
from lmtools import Settings
from lmtools.api.compared_methods import methods_to_compare
from lmtools.evaluation.report.comparison import blocks_of, change_interval
from tests.reference import Arpa


def test_the_report_has_every_method_and_keeps_text_as_text(command, sample, write, tmp_path):
    test = write("犬 は <sp> えー+F 図書 館 の 話 です\n" * 2, "<b>x.tok")
    lmtools.count(sample / "text.txt", tmp_path / "counts")
    inputs = [sample / "text.txt", "--test", test, "--test", sample / "test.txt"]
    done = command("compare", *inputs, "--filler-floor", 0.05, "-o", "r")
    assert re.search(r"^12 +Predicted pauses, Kneser-Ney smoothing +\d", done.stdout, re.MULTILINE)
    header, _, key = done.stdout.partition("\n")
    for column in re.split("  +", header)[2:]:
        assert column.removesuffix(", %") in key, column
    assert "--rewrite adds rows" in done.stdout
    warnings = [line for line in done.stderr.splitlines() if "warning" in line]
    assert len(warnings) == len(set(warnings))
    rows = json.loads((tmp_path / "r" / "report.json").read_text("utf-8"))["rows"]
    assert [row["number"] for row in rows] == [*range(1, 9), *range(11, 16), 19, 20, 21]
    assert all(row["change_low"] <= row["change"] <= row["change_high"] for row in rows)
    lmtools.build(tmp_path / "counts", tmp_path / "lm.arpa")
    assert rows[-3]["pp"] == pytest.approx(
        lmtools.perplexity(tmp_path / "lm.arpa", [test, sample / "test.txt"]).pp
    )
    table = list(csv.DictReader((tmp_path / "r" / "report.csv").read_text("utf-8").splitlines()))
    assert [float(row["pp"]) for row in table] == [row["pp"] for row in rows]
    assert [row["description"] for row in table] == [row["description"] for row in rows]
    page = (tmp_path / "r" / "report.html").read_text("utf-8")
    assert ("<b>x" in page, "&lt;b&gt;x" in page, "http" in page) == (False, True, False)


def test_spoken_counts_are_merged_without_their_fillers_if_asked(sample, tmp_path):
    settings, spoken = Settings(fillers="none", order=2), sample / "spoken.txt"
    rows = {
        row.number: row
        for row in lmtools.compare(sample / "text.txt", spoken, tmp_path, settings, spoken=spoken).rows
    }
    assert list(rows) == [*range(1, 13), 15, 19, 20, 21, 23, 24, 25]
    assert rows[10].change_high < rows[8].change_low
    assert rows[1].pause_share == 0 < rows[9].pause_share


def test_each_row_is_the_model_that_its_flags_build(sample, write, tmp_path):
    text = write("本市の図書館は新しいのである。市民が本を読んでいる。\n" * 20 + "計画について質問する。\n")
    test = sample / "test.txt"
    rules = write("本市\n  1 図書 館\n", "rules.txt")
    lmtools.build(test, tmp_path / "lm.arpa", Settings(pauses="none"))
    words = write("\n".join(Arpa(tmp_path / "lm.arpa").words), "words")
    shared = {"vocab": words, "filler_floor": 0.05}
    settings = Settings(rewrite=True, rules=rules, break_share=0.5, **shared)
    result = lmtools.compare(text, test, tmp_path, settings)
    rows = {row.number: row for row in result.rows}

    rewriting = {"rewrite": True, "rules": rules}
    flags = {
        1: {"pauses": "none"},
        8: {},
        15: {"pauses": "none", "smoothing": "kn"},
        16: {"pauses": "none", **rewriting},
        17: rewriting,
        18: {"smoothing": "kn", "fillers": "expected", **rewriting},
        19: {"break_share": 0.5},
    }
    for number, own in flags.items():
        lmtools.build(text, tmp_path / "lm.arpa", Settings(**{"break_share": 0, **shared, **own}))
        assert rows[number].pp == pytest.approx(lmtools.perplexity(tmp_path / "lm.arpa", test).pp), number
    assert len({rows[number].pp for number in flags}) == len(flags)
    assert [rows[number].parent for number in flags] == [None, 7, 1, 1, 8, 14, 8]
    assert rows[18].own_change == pytest.approx(rows[18].pp / rows[14].pp - 1)
    assert (result.settings["break_share"], result.settings["rules"]) == (0, str(rules))
    assert {row.number: row.break_share for row in result.rows if row.break_share} == {19: 0.5}
    assert result.settings["break_share_of_row_19"] == 0.5


def test_row_20_scores_the_tests_pauses_as_unknown_history_as_kenlm_does(write, tmp_path):
    kenlm = pytest.importorskip("kenlm")
    text = write("犬が猫を見る\n鳥は空を飛ぶ\n猫が鳥を見る\n" * 3)
    tokens = ["犬", "が", "<sp>", "猫", "を", "<sp>", "見る"]
    result = lmtools.compare(text, write(" ".join(tokens), "test.tok"), tmp_path, Settings(fillers="none"))
    lmtools.build(text, tmp_path / "lm.arpa", Settings(pauses="none", fillers="none"))
    model = kenlm.Model(str(tmp_path / "lm.arpa"))

    def chance(history, word):
        return 10 ** list(model.full_scores(" ".join([*history, word]), eos=False))[-1][0]

    chances = [
        chance(tokens[:place], word) / (1 - chance(tokens[:place], "</s>"))
        for place, word in enumerate(tokens)
        if word != "<sp>"
    ]
    rows = {row.number: row for row in result.rows}
    assert rows[20].pp == pytest.approx(np.prod(chances) ** (-1 / 5), rel=1e-4)
    assert rows[20].pp != pytest.approx(rows[1].pp)
    assert result.notes[0].startswith("Row 3 has next to no pauses")
    assert "no commas" in result.notes[1]


def test_the_transcripts_alone_and_the_tuned_mixture_are_the_models_that_their_flags_build(sample, tmp_path):
    text, spoken, test = (sample / f"{name}.txt" for name in ("text", "spoken", "test"))
    lmtools.vocab([text, spoken], tmp_path / "words", Settings(vocab_size=0))
    shared = {"vocab": tmp_path / "words", "fillers": "none"}
    result = lmtools.compare(text, test, tmp_path, Settings(**shared), spoken=spoken)
    rows = {row.number: row for row in result.rows}
    weight = result.settings["text_weight_of_row_25"]
    for number, smoothing, weights in ((23, "wb", [0, 1]), (24, "kn", [0, 1]), (25, "kn", [weight, 1])):
        settings = Settings(smoothing=smoothing, break_share=0, **shared)
        lmtools.build([text, spoken], tmp_path / "lm.arpa", settings, weights=weights)
        expected = lmtools.perplexity(tmp_path / "lm.arpa", test, Settings(fillers="none")).pp
        assert rows[number].pp == pytest.approx(expected), number
    contrasts = {(each.row, each.against): each for each in result.contrasts}
    for row, against in ((8, 4), (10, 9)):
        assert contrasts[row, against].change == pytest.approx(rows[row].pp / rows[against].pp - 1)
        assert (
            contrasts[row, against].change_low
            < contrasts[row, against].change
            < contrasts[row, against].change_high
        )
    latex = (tmp_path / "report.tex").read_text("utf-8")
    assert str(sample) not in latex
    for fact in (f"vocabulary of {result.vocabulary} words", "order 3", "<sp>", "words are unknown"):
        assert fact in latex


def test_a_text_of_another_kind_gets_little_weight(write, sample, tmp_path):
    text = write("犬の図書館が猫を見るのはの市ですね。\n\n" * 300 + "鳥が飛ぶ。")
    result = lmtools.compare(
        text, sample / "test.txt", tmp_path, Settings(order=2), spoken=sample / "spoken.txt"
    )
    assert result.settings["text_weight_of_row_25"] <= 0.03


def test_the_comma_curve_gives_each_comma_a_part_of_a_pause(write, tmp_path):
    text, test = write("犬が、猫を見る。\n鳥は、空を飛ぶ。\n" * 8), write("犬が|鳥を|見る\n", "test.txt")
    result = lmtools.compare(text, test, tmp_path, Settings(fillers="none", order=2, cutoff=0))
    plain = Settings(format="tokens", pauses="marked", fillers="none", order=2, cutoff=0, break_share=0)
    for share, (_, pp) in zip((0.25, 0.5, 0.75, 1), result.comma_curve, strict=True):
        marked = write(f"犬 が <sp>:{share} 猫 を 見る\n鳥 は <sp>:{share} 空 を 飛ぶ\n" * 8, "marked.tok")
        lmtools.build(
            marked,
            tmp_path / "lm.arpa",
            replace(plain, vocab=write("犬\nが\n猫\nを\n見る\n鳥\nは\n空\n飛ぶ\n", "words")),
        )
        assert pp == pytest.approx(lmtools.perplexity(tmp_path / "lm.arpa", test).pp)
    assert len({pp for _, pp in result.comma_curve}) == 4


def test_all_rows_know_the_words_that_rewriting_adds(write, tmp_path):
    text, test = write("犬が走る。\n" * 5), write("(F えー)猫が|走る\n", "test.txt")
    settings = Settings(rewrite=True, rules=write("犬\n  1 猫\n", "rules.txt"), fillers="none", order=2)
    result = lmtools.compare(text, test, tmp_path, settings)
    assert result.oov_rate == 0
    assert [row.method for row in result.rows if row.number == 18] == ["8, Kneser-Ney, rewriting"]


def test_rows_keep_their_released_names_and_are_described_without_them():
    methods = methods_to_compare(Settings(), has_speech=True, has_rewritten=True)
    assert [method.name for method in methods[:14]] == [
        "no pauses",
        "random",
        "commas",
        "commas + sentence ends",
        "trigram",
        "trigram + sentence ends",
        "CRF",
        "CRF + sentence ends",
        "1 + spoken counts",
        "8 + spoken counts",
        "8, interpolated Witten-Bell",
        "8, Kneser-Ney",
        "8, expected fillers",
        "8, Kneser-Ney, expected fillers",
    ]
    descriptions = {method.description for method in methods}
    assert len(descriptions) == 25
    assert [text for text in descriptions if re.search(r"\b\d+\b(?!%)|trigram|\+", text)] == []


def test_the_bootstrap_interval_has_the_width_that_theory_gives():
    differences = np.random.default_rng(1).normal(0, 0.5, 10_000)
    low, high = change_interval(differences, np.zeros(10_000), blocks_of(np.arange(10_000) // 7))
    assert np.log10((1 + high) / (1 + low)) == pytest.approx(2 * 1.96 * 0.5 / 100, rel=0.1)


def test_the_report_names_its_corpora_and_can_leave_their_sentences_out(write, sample, tmp_path):
    test = write("秘密の|(F えー)図書館です\n", "licensed_test.txt")
    result = lmtools.compare(
        sample / "text.txt", test, tmp_path / "r", lmtools.Settings(order=2), sentences=False
    )
    assert [(each.role, each.documents) for each in result.corpora] == [("text", 12), ("test", 1)]
    assert result.corpora[1].words == result.words
    pages = {path.name: path.read_text("utf-8") for path in (tmp_path / "r").iterdir()}
    assert "licensed_test.txt" in pages["report.html"]
    assert r"licensed\_test.txt" in pages["report.tex"]
    assert "<svg" in pages["perplexity.svg"]
    assert "<svg" in pages["calibration.svg"]
    assert not any("秘密" in page or "図書" in page for page in pages.values())
