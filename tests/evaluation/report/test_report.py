import html
import re
import shutil
import subprocess
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text

from lmtools import Settings
from lmtools.api.compared_methods import methods_to_compare
from lmtools.evaluation.report.comparison import (
    CalibrationBin,
    Comparison,
    Contrast,
    CorpusSize,
    MethodRow,
    calibration,
)
from lmtools.evaluation.report.credit import headline, pairs_to_contrast
from lmtools.evaluation.report.plots import calibration_plot, perplexity_plot
from lmtools.evaluation.report.rendering import ShadedWord, as_html, as_latex, svg_plots

METHODS = methods_to_compare(Settings(), has_speech=True, has_rewritten=True)


def made_up(shares, perplexities):
    """A comparison whose rows take these figures, over and over."""
    points = list(zip(np.resize(shares, 28).tolist(), np.resize(perplexities, 28).tolist(), strict=True))
    rows = [
        MethodRow(
            number=method.number,
            method=method.name,
            description=method.description,
            pp=pp,
            pp_star=pp,
            change=0,
            change_low=0,
            change_high=0,
            pause_share=share,
            hit_rates={"1": 0.4, "2": 0.6},
            ngrams=1,
            bytes=1,
            parent=method.parent,
            own_change=0,
        )
        for method, (share, pp) in zip(METHODS, points, strict=False)
    ]
    bins = [CalibrationBin(5, 0.1, 0.2)]
    pp = {row.number: row.pp for row in rows}
    contrasts = [
        Contrast(row, other, pp[row] / pp[other] - 1, -0.01, 0.02) for row, other in pairs_to_contrast(rows)
    ]
    settings = {"gap_model": "<i>mine", "order": 3, "text_weight_of_row_25": 0.1}
    return Comparison(
        rows, 100, 0.1, 1234, 50, sorted(points[-3:]), bins, settings, sorted(points[:4]), [], contrasts
    )


def faults(figure):
    """The labels that overlap another, stand among the points, or leave the picture."""
    drawn = {}
    draw = Text.draw

    def recording(label, renderer):
        draw(label, renderer)
        if label.get_visible() and label.get_text():
            drawn[label] = label.get_window_extent(renderer)

    # Axes also own labels that they never draw, such as those of ticks out of view.
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    figure.set_layout_engine("none")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Text, "draw", recording)
        canvas.draw()
    assert len(drawn) >= 8

    found = [(a.get_text(), b.get_text()) for a, b in combinations(drawn, 2) if drawn[a].overlaps(drawn[b])]
    for label, box in drawn.items():
        is_whole = all(figure.bbox.contains(*corner) for corner in box.corners())
        if not is_whole or box.overlaps(figure.axes[0].bbox):
            found.append(label.get_text())
    return found


@pytest.mark.parametrize(
    ("shares", "perplexities"),
    [
        pytest.param([0.1], [100], id="one point"),
        pytest.param([0], [1], id="no pauses at all"),
        pytest.param([1e-9, 2e-9], [100, 100 + 1e-9], id="all but equal"),
        pytest.param([0, 0.5], [1, 1e12], id="far apart"),
        pytest.param([0.1, 0.1001, 0.1002, 0.5], [98, 98.01, 98.02, 5000], id="a cluster and an outlier"),
        pytest.param([0.004, 0.0124], [999_990, 999_999], id="long numbers"),
    ],
)
def test_no_labels_overlap_on_awkward_perplexities(shares, perplexities):
    assert faults(perplexity_plot(made_up(shares, perplexities))) == []


@pytest.mark.parametrize("seed", range(5))
def test_no_labels_overlap_at_any_scale(seed):
    draw = np.random.default_rng(seed)
    shares = draw.random(28) * 10 ** draw.uniform(-4, 0)
    perplexities = 10 ** draw.uniform(0, 7) * (1 + draw.random(28) * 10 ** draw.uniform(-4, 2))
    assert faults(perplexity_plot(made_up(shares, perplexities))) == []


@pytest.mark.parametrize(
    "bins",
    [
        [],
        [CalibrationBin(10**9, 0.0999, 0), CalibrationBin(10**9, 0.1001, 0), CalibrationBin(1, 1, 1)],
        calibration(np.linspace(0, 1, 1000), np.zeros(1000)),
    ],
)
def test_no_labels_overlap_on_awkward_calibrations(bins):
    assert faults(calibration_plot(bins)) == []


def test_an_overlap_would_be_found():
    figure = calibration_plot([])
    figure.text(0.5, 0.5, "one")
    figure.text(0.51, 0.5, "two")
    assert ("one", "two") in faults(figure)


def test_the_page_defines_every_column_and_names_rows_in_words():
    comparison = made_up([0.1], [100])
    page = as_html(comparison, svg_plots(comparison), {})
    table, further = re.findall(r'<table class="rows">.*?</table>', page, re.DOTALL)
    assert (table.count("<tr"), table.count("CRF")) == (12, 2)
    columns = re.findall(r"<th\b[^>]*>(.*?)</th>", table)
    terms = {term for terms in re.findall("<dt>(.*?)</dt>", page) for term in terms.split(", ")}
    assert len(columns) == 11
    assert {*columns, "m"} <= terms
    assert "m = 1,234" in page
    names = re.findall('<td class="name">(.*?)</td>', table + further)
    assert sorted(map(html.unescape, names)) == sorted(method.description for method in METHODS)
    assert "&lt;i&gt;mine" in page


@pytest.mark.parametrize(
    ("perplexities", "gains"),
    [
        (
            {9: 50, 10: 45},
            "-50.0% from transcripts of real speech (row 9), then -10.0% from predicted pauses (row 10).",
        ),
        (
            {15: 80, 12: 88, 14: 44},
            "-20.0% from Kneser-Ney smoothing (row 15), then +10.0% from predicted pauses",
        ),
        (
            {7: 90, 8: 81},
            "-10.0% from pauses from the CRF (row 7), then -10.0% from pauses at sentence ends (row 8).",
        ),
        ({20: 80, 7: 72}, "-10.0% against row 20, the stronger baseline"),
        ({15: 90, 21: 80, 12: 72}, "(row 21), then -10.0% from predicted pauses (row 12)"),
        ({23: 80, 24: 40, 25: 30}, "-25.0% from adding the text at a tuned weight (row 25)"),
        ({}, "no method gains"),
    ],
)
def test_the_headline_credits_each_gain_to_its_cause(perplexities, gains):
    text = headline(made_up([0.1], [perplexities.get(method.number, 100) for method in METHODS]))
    assert gains in text.replace(" [-1.0%, +2.0%]", "")
    assert text.count(" [-1.0%, +2.0%]") == text.count("(row ") + bool(perplexities)


def test_every_row_can_be_the_best():
    for best in METHODS:
        assert f"in row {best.number}:" in headline(
            made_up([0.1], [100 - (each is best) for each in METHODS])
        )


NAME = r"\input{x}50%_a&b#$^~--<b>'`"
NAMED = replace(made_up([0.1], [100]), corpora=[CorpusSize("text", [NAME, "会議録\n\n"], 12, 3456)])


def test_names_and_words_stay_text_in_the_page():
    assert "&lt;b&gt;x</span>" in as_html(
        NAMED, svg_plots(NAMED), {"Test": [[ShadedWord("<b>x", 0.5, True)]]}
    )
    cell = re.search(
        '<td class="name files">([^<]*)</td><td>12</td><td>3,456', as_html(NAMED, svg_plots(NAMED), {})
    )
    assert html.unescape(cell[1]).startswith(NAME)


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="pdflatex or pdftotext is missing"
)
def test_the_latex_compiles_and_names_stay_text(tmp_path):
    (tmp_path / "report.tex").write_text(as_latex(NAMED), "utf-8")
    subprocess.run(
        ["pdflatex", "-halt-on-error", "report.tex"], cwd=tmp_path, check=True, capture_output=True
    )
    shown = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], encoding="utf-8")
    assert NAME in shown
    assert "[U+4F1A]" in shown
