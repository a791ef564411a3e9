"""A comparison as CSV, LaTeX and SVG, and as one HTML page that needs no other file."""

import base64
import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from lmtools.evaluation.report.comparison import Comparison
from lmtools.evaluation.report.credit import best_row, headline, papers_comparisons
from lmtools.evaluation.report.plots import calibration_plot, perplexity_plot
from lmtools.version import __version__

_SETTING_NAMES = {
    "order": "N-gram order",
    "fillers": "Fillers",
    "break_share": "Share of pauses that end the utterance (outside row 19)",
    "break_share_of_row_19": "That share in row 19",
    "text_weight_of_row_25": "The weight of the text in row 25",
    "gap_model": "Gap model, of pauses and fillers",
    "rewrite": "Rewording as speech",
    "rules": "Your rewording rules",
}

_ROLES = {"text": "Text of the models", "spoken": "Transcripts", "test": "Test speech"}
_ROWS_OF_THE_PAPER = (1, 20, *range(2, 11))
_NAMES_SHOWN = 5
# Jinja's usual delimiters clash with TeX's braces.
_TEX_SYNTAX = {
    "block_start_string": "<%",
    "block_end_string": "%>",
    "variable_start_string": "((",
    "variable_end_string": "))",
    "trim_blocks": True,
    "keep_trailing_newline": True,
}
_TEX_ESCAPES = {sign: f"\\{sign}" for sign in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    "/": r"/\allowbreak{}",
    # Two of these would make a ligature.
    **{sign: f"{sign}{{}}" for sign in "-<>,"},
}


@dataclass(frozen=True)
class ShadedWord:
    text: str
    chance: float
    paused: bool


def as_csv(comparison: Comparison) -> str:
    orders = max((row.hit_rates for row in comparison.rows), key=len)
    records = []
    for row in comparison.rows:
        record = asdict(row)
        del record["hit_rates"]
        for order in orders:
            record[f"hit_rate_{order}"] = row.hit_rates.get(order, 0)
        record["break_share"] = record.pop("break_share")  # Released columns keep their places.
        records.append(record)

    text = io.StringIO()
    writer = csv.DictWriter(text, fieldnames=list(records[0]))
    writer.writeheader()
    writer.writerows(records)
    return text.getvalue()


def _as_svg(figure: Figure) -> str:
    image = io.StringIO()
    # Without a salt, its ids would differ from run to run.
    with matplotlib.rc_context({"svg.hashsalt": "lmtools"}):
        figure.savefig(image, format="svg", metadata={"Date": None})
    return image.getvalue()


def svg_plots(comparison: Comparison) -> dict[str, str]:
    """The report's plots as SVG, by name."""
    return {
        "perplexity": _as_svg(perplexity_plot(comparison)),
        "calibration": _as_svg(calibration_plot(comparison.calibration)),
    }


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")


def _escaped_for_tex(text: str) -> str:
    return "".join(_TEX_ESCAPES.get(sign, sign) if sign.isprintable() else " " for sign in text)


def _rendered(name: str, comparison: Comparison, syntax: dict[str, Any], **more: object) -> str:
    templates = Environment(
        loader=PackageLoader("lmtools.evaluation.report", "."), undefined=StrictUndefined, **syntax
    )
    templates.filters |= {"tex": _escaped_for_tex, "listed": _listed, "count": "{:,}".format}
    of_paper = [row for number in _ROWS_OF_THE_PAPER for row in comparison.rows if row.number == number]
    tables = {
        "The methods of Ohta et al. (2012)": of_paper,
        "Further methods": [row for row in comparison.rows if row not in of_paper],
    }
    return templates.get_template(name).render(
        comparison=comparison,
        headline=headline(comparison),
        papers_comparisons=papers_comparisons(comparison),
        tables=tables,
        roles=_ROLES,
        version=__version__,
        **more,
    )


def _without_folders(name: str) -> str:
    """A path made relative to the working folder, or else its last part, so a paper shows no private folders."""
    path = Path(name)
    if not path.is_absolute():
        return name
    return str(path.relative_to(Path.cwd())) if Path.cwd() in path.parents and Path.cwd().name else path.name


def as_latex(comparison: Comparison) -> str:
    comparison = replace(
        comparison,
        settings=comparison.settings | {"gap_model": _without_folders(str(comparison.settings["gap_model"]))},
        corpora=[replace(each, names=list(map(_without_folders, each.names))) for each in comparison.corpora],
    )
    names = [
        str(comparison.settings["gap_model"]),
        *(name for each in comparison.corpora for name in each.names),
    ]
    non_ascii = sorted(f"{ord(sign):04X}" for sign in set("".join(names)) if not sign.isascii())
    return _rendered("report.tex", comparison, _TEX_SYNTAX, foreign=non_ascii)


def as_html(
    comparison: Comparison, plots: Mapping[str, str], samples: Mapping[str, Sequence[Sequence[ShadedWord]]]
) -> str:
    data_urls = {
        name: "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()
        for name, svg in plots.items()
    }
    return _rendered(
        "report.html",
        comparison,
        {"autoescape": True},
        best=best_row(comparison.rows),
        samples=samples,
        plots=data_urls,
        setting_names=_SETTING_NAMES,
    )
