import csv
import json

import numpy as np
import pytest

import lmtools
from lmtools import Settings
from lmtools.evaluation.comparison import blocks_of, change_interval


def test_the_report_has_every_method_and_keeps_text_as_text(command, sample, write, tmp_path):
    test = write("<b>x</b> は <sp> えー+F 図書 館 の 話 です\n" * 2, "test.tok")
    lmtools.count(sample / "text.txt", tmp_path / "counts")
    inputs = [sample / "text.txt", "--test", test, "--test", sample / "test.txt"]
    assert "Kneser-Ney" in command("compare", *inputs, "--filler-floor", 0.05, "-o", "r").stdout
    rows = json.loads((tmp_path / "r" / "report.json").read_text("utf-8"))["rows"]
    assert [row["number"] for row in rows] == [*range(1, 9), *range(11, 15)]
    assert all(row["change_low"] <= row["change"] <= row["change_high"] for row in rows)
    lmtools.build(tmp_path / "counts", tmp_path / "lm.arpa")
    assert rows[7]["pp"] == pytest.approx(
        lmtools.perplexity(tmp_path / "lm.arpa", [test, sample / "test.txt"]).pp
    )
    table = list(csv.DictReader((tmp_path / "r" / "report.csv").read_text("utf-8").splitlines()))
    assert [float(row["pp"]) for row in table] == [row["pp"] for row in rows]
    page = (tmp_path / "r" / "report.html").read_text("utf-8")
    assert ("<b>x" in page, "&lt;b&gt;x" in page, "http" in page) == (False, True, False)


def test_spoken_counts_are_merged_without_their_fillers_if_asked(sample, tmp_path):
    settings, spoken = Settings(fillers="none", order=2), sample / "spoken.txt"
    rows = {
        row.number: row
        for row in lmtools.compare(sample / "text.txt", spoken, tmp_path, settings, spoken=spoken).rows
    }
    assert list(rows) == list(range(1, 13))
    assert rows[10].change_high < rows[8].change_low
    assert rows[1].pause_share == 0 < rows[9].pause_share


def test_the_bootstrap_interval_has_the_width_that_theory_gives():
    differences = np.random.default_rng(1).normal(0, 0.5, 10_000)
    low, high = change_interval(differences, np.zeros(10_000), blocks_of(np.arange(10_000) // 7))
    assert np.log10((1 + high) / (1 + low)) == pytest.approx(2 * 1.96 * 0.5 / 100, rel=0.1)
