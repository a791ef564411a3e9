"""A comparison as CSV, and as one HTML page that needs no other file."""

import base64
import csv
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lmtools.evaluation.comparison import Comparison
from lmtools.version import __version__

# The rows of the paper's table 4 that figure 7 joins, with colours that colour-blind readers can tell apart.
_SERIES = {
    "commas": ((3, 4), "#e69f00", "o"),
    "trigram": ((5, 6), "#009e73", "^"),
    "CRF": ((7, 8), "#0072b2", "s"),
}


@dataclass(frozen=True)
class ShadedWord:
    """A word, the predicted chance of a pause after it, and whether the speaker paused there."""

    text: str
    chance: float
    paused: bool


def as_csv(comparison: Comparison) -> str:
    orders = max((row.hit_rates for row in comparison.rows), key=len)
    records = [
        asdict(row) | {f"hit_rate_{n}": row.hit_rates.get(n, 0) for n in orders} for row in comparison.rows
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, [name for name in records[0] if name != "hit_rates"], extrasaction="ignore")
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def _axes(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5.2, 3.9), layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    return figure, axes


def _data_address(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(image.getvalue()).decode()}"


def _perplexity_plot(comparison: Comparison) -> str:
    figure, axes = _axes("Share of <sp> among the tokens", "Corrected perplexity (PP)")
    rows = {row.number: row for row in comparison.rows}
    axes.axhline(rows[1].pp, color="0.4", linestyle=":", label="no pauses")
    axes.plot(*zip(*comparison.random_curve, strict=True), "x-", color="0.4", label="random")
    for name, (numbers, colour, marker) in _SERIES.items():
        points = [(rows[number].pause_share, rows[number].pp) for number in numbers]
        axes.plot(*zip(*points, strict=True), marker=marker, color=colour, label=name)
        # With few sentence ends in the text, the two rows are one point.
        coincide = all(math.isclose(a, b, rel_tol=2e-3, abs_tol=2e-3) for a, b in zip(*points, strict=True))
        labels = [f"{numbers[0]}, {numbers[1]}"] if coincide else list(map(str, numbers))
        for label, point in zip(labels, points, strict=False):
            axes.annotate(label, point, xytext=(6, 4), textcoords="offset points", color=colour)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(frameon=False)
    return _data_address(figure)


def _calibration_plot(comparison: Comparison) -> str:
    figure, axes = _axes("Predicted probability of a pause", "Share of those gaps with a pause")
    axes.plot([0, 1], [0, 1], color="0.4", linestyle=":")
    points = [(part.predicted, part.observed) for part in comparison.calibration]
    axes.plot(*zip(*points, strict=True), "o-", color=_SERIES["CRF"][1])
    for part, point in zip(comparison.calibration, points, strict=True):
        axes.annotate(f"{part.gaps:,}", point, xytext=(5, -10), textcoords="offset points", fontsize=8)
    return _data_address(figure)


def as_html(comparison: Comparison, samples: Mapping[str, Sequence[Sequence[ShadedWord]]]) -> str:
    templates = Environment(
        loader=PackageLoader("lmtools.evaluation", "."), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template("report.html").render(
        comparison=comparison,
        samples=samples,
        perplexity_plot=_perplexity_plot(comparison),
        calibration_plot=_calibration_plot(comparison),
        version=__version__,
    )
