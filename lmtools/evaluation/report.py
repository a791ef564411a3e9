"""A comparison as CSV, and as one HTML page that needs no other file."""

import base64
import csv
import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from lmtools.evaluation.comparison import Comparison
from lmtools.version import __version__

_Point = tuple[float, float]


class _Series(NamedTuple):
    """Two rows of the paper's table 4 that its figure 7 joins."""

    rows: tuple[int, int]
    colour: str
    marker: str


# Colour-blind readers can tell these colours apart.
_SERIES = {
    "commas": _Series((3, 4), "#e69f00", "o"),
    "trigram": _Series((5, 6), "#009e73", "^"),
    "CRF": _Series((7, 8), "#0072b2", "s"),
}


@dataclass(frozen=True)
class ShadedWord:
    """A word, the predicted chance of a pause after it, and whether the speaker paused there."""

    text: str
    chance: float
    paused: bool


def as_csv(comparison: Comparison) -> str:
    """A line for each method, with a column for each order's hit rate."""
    orders = max((row.hit_rates for row in comparison.rows), key=len)
    records = []
    for row in comparison.rows:
        record = asdict(row)
        del record["hit_rates"]
        for order in orders:
            record[f"hit_rate_{order}"] = row.hit_rates.get(order, 0)
        records.append(record)

    text = io.StringIO()
    writer = csv.DictWriter(text, fieldnames=list(records[0]))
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
    encoded = base64.b64encode(image.getvalue()).decode()
    return f"data:image/svg+xml;base64,{encoded}"


def _coincide(first: _Point, second: _Point) -> bool:
    return all(math.isclose(a, b, rel_tol=2e-3, abs_tol=2e-3) for a, b in zip(first, second, strict=True))


def _draw_series(axes: Axes, name: str, series: _Series, points: list[_Point]) -> None:
    shares, perplexities = zip(*points, strict=True)
    axes.plot(shares, perplexities, marker=series.marker, color=series.colour, label=name)
    labels = [str(number) for number in series.rows]
    # With few sentence ends in the text, the two rows are one point.
    if _coincide(*points):
        labels = [", ".join(labels)]
    for label, point in zip(labels, points, strict=False):
        axes.annotate(label, point, xytext=(6, 4), textcoords="offset points", color=series.colour)


def _perplexity_plot(comparison: Comparison) -> str:
    figure, axes = _axes("Share of <sp> among the tokens", "Corrected perplexity (PP)")
    rows = {row.number: row for row in comparison.rows}
    axes.axhline(rows[1].pp, color="0.4", linestyle=":", label="no pauses")
    shares, perplexities = zip(*comparison.random_curve, strict=True)
    axes.plot(shares, perplexities, "x-", color="0.4", label="random")
    for name, series in _SERIES.items():
        points = [(rows[number].pause_share, rows[number].pp) for number in series.rows]
        _draw_series(axes, name, series, points)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.legend(frameon=False)
    return _data_address(figure)


def _calibration_plot(comparison: Comparison) -> str:
    figure, axes = _axes("Predicted probability of a pause", "Share of those gaps with a pause")
    axes.plot([0, 1], [0, 1], color="0.4", linestyle=":")
    predicted = [part.predicted for part in comparison.calibration]
    observed = [part.observed for part in comparison.calibration]
    axes.plot(predicted, observed, "o-", color=_SERIES["CRF"].colour)
    for part in comparison.calibration:
        point = (part.predicted, part.observed)
        axes.annotate(f"{part.gaps:,}", point, xytext=(5, -10), textcoords="offset points", fontsize=8)
    return _data_address(figure)


def as_html(comparison: Comparison, samples: Mapping[str, Sequence[Sequence[ShadedWord]]]) -> str:
    """The table and plots, and then the sentences of `samples` under their titles."""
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
