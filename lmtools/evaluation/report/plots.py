"""The plots of the report.

No text stands among the points, which may lie anywhere. Names go in a legend below the axes, so no data can make
two labels overlap.
"""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from lmtools.evaluation.report.comparison import CalibrationBin, Comparison, MethodRow

# In inches. A phone shows this width at nearly full size.
_SIZE = (4.4, 5.1)
_GREY = "0.4"
_BLUE = "#0072b2"
_ORANGE = "#e69f00"
# The pairs of rows that the paper's figure 7 joins, in colours that colour-blind readers can tell apart.
_PAIRS = {(3, 4): (_ORANGE, "o"), (5, 6): ("#009e73", "^"), (7, 8): (_BLUE, "s")}
# A narrower axis would need long labels, and would magnify differences that mean nothing.
_MIN_SHARE_SHOWN = 0.01
_MIN_PP_SHOWN = 0.02
_AREAS = (12, 260)


def _axes(x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=_SIZE, layout="constrained")
    axes = figure.subplots()
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.25)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    # The labels of the two axes then clear each other at the corner.
    axes.tick_params(pad=6)
    return figure, axes


def _add_legend(figure: Figure) -> None:
    figure.legend(loc="outside lower left", frameon=False, fontsize=8.5, handletextpad=0.5)


def _label(row: MethodRow) -> str:
    return f"{row.number}. {row.description}"


def _draw_pair(axes: Axes, first: MethodRow, second: MethodRow, colour: str, marker: str) -> None:
    """Draw two rows joined by a line. The second marker is a larger outline, so both show if they coincide."""
    axes.plot([first.pause_share, second.pause_share], [first.pp, second.pp], color=colour, linewidth=1)
    axes.plot(first.pause_share, first.pp, marker, color=colour, markersize=5, label=_label(first))
    axes.plot(
        second.pause_share,
        second.pp,
        marker,
        color=colour,
        markersize=10,
        fillstyle="none",
        label=_label(second),
    )


def _set_limits(axes: Axes) -> None:
    right = max(axes.dataLim.xmax, _MIN_SHARE_SHOWN)
    axes.set_xlim(-0.04 * right, 1.06 * right)
    low, high = axes.dataLim.intervaly
    margin = 0.08 * max(high - low, _MIN_PP_SHOWN * high)
    axes.set_ylim(low - margin, high + margin)
    axes.ticklabel_format(axis="y", useOffset=False)


def perplexity_plot(comparison: Comparison) -> Figure:
    figure, axes = _axes("Pause share", "Perplexity, PP (lower is better)")
    rows = {row.number: row for row in comparison.rows}
    axes.axhline(rows[1].pp, color=_GREY, linestyle=":", label=_label(rows[1]))
    axes.axhline(rows[20].pp, color=_GREY, linestyle="--", linewidth=1, label=_label(rows[20]))
    shares, perplexities = zip(*comparison.random_curve, strict=True)
    axes.plot(shares, perplexities, "x-", color=_GREY, label=f"{_label(rows[2])}, at several rates")
    if comparison.comma_curve:
        shares, perplexities = zip(*comparison.comma_curve, strict=True)
        axes.plot(shares, perplexities, ".--", color=_ORANGE, linewidth=1, label="Pauses at only some commas")
    for (first, second), (colour, marker) in _PAIRS.items():
        _draw_pair(axes, rows[first], rows[second], colour, marker)
    _set_limits(axes)
    _add_legend(figure)
    return figure


def calibration_plot(bins: Sequence[CalibrationBin]) -> Figure:
    """How often speakers paused, against the predicted probability. A bin's point grows with its gaps."""
    figure, axes = _axes("Predicted probability of a pause", "How often the speaker paused")
    axes.plot([0, 1], [0, 1], color=_GREY, linestyle=":", label="Where perfect predictions would lie")
    predicted = [part.predicted for part in bins]
    observed = [part.observed for part in bins]
    smallest, largest = _AREAS
    most_gaps = max((part.gaps for part in bins), default=1)
    areas = [smallest + (largest - smallest) * part.gaps / most_gaps for part in bins]
    axes.plot(
        predicted, observed, "o-", color=_BLUE, markersize=3, label="Test text; a larger point has more gaps"
    )
    axes.scatter(predicted, observed, areas, color=_BLUE, alpha=0.6, linewidths=0)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    _add_legend(figure)
    return figure
