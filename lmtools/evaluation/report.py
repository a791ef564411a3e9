"""A comparison as CSV, and as one HTML page that needs no other file."""

import base64
import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from lmtools.evaluation.comparison import Comparison
from lmtools.evaluation.plots import calibration_plot, perplexity_plot
from lmtools.version import __version__

_SETTING_NAMES = {
    "order": "N-gram order",
    "fillers": "Fillers",
    "break_share": "Share of pauses that end the utterance (outside row 19)",
    "break_share_of_row_19": "That share in row 19",
    "gap_model": "Model of pauses and fillers",
    "rewrite": "Rewording as speech",
    "rules": "Your rewording rules",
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


def _data_address(figure: Figure) -> str:
    image = io.BytesIO()
    figure.savefig(image, format="svg", metadata={"Date": None})
    encoded = base64.b64encode(image.getvalue()).decode()
    return f"data:image/svg+xml;base64,{encoded}"


def as_html(comparison: Comparison, samples: Mapping[str, Sequence[Sequence[ShadedWord]]]) -> str:
    templates = Environment(
        loader=PackageLoader("lmtools.evaluation", "."), autoescape=True, undefined=StrictUndefined
    )
    return templates.get_template("report.html").render(
        comparison=comparison,
        samples=samples,
        perplexity_plot=_data_address(perplexity_plot(comparison)),
        calibration_plot=_data_address(calibration_plot(comparison.calibration)),
        setting_names=_SETTING_NAMES,
        version=__version__,
    )
