"""`compare`."""

import os
from typing import TYPE_CHECKING, Annotated

import lmtools
from lmtools.cli.options import (
    COUNTING,
    MACHINE,
    READING,
    Json,
    Texts,
    file_option,
    output_option,
    with_settings,
)
from lmtools.cli.printing import percent, show, table
from lmtools.settings import Settings

if TYPE_CHECKING:
    from lmtools.evaluation.comparison import MethodRow


def _cells(row: "MethodRow") -> tuple[object, ...]:
    return (
        row.number,
        row.method,
        f"{row.pp:.2f}",
        f"{row.pp_star:.2f}",
        f"{row.change:+.1%}",
        f"{row.change_low:+.1%} to {row.change_high:+.1%}",
        percent(row.pause_share),
        "/".join(f"{100 * rate:.0f}" for rate in row.hit_rates.values()),
        f"{row.ngrams:,}",
    )


@with_settings(
    *READING,
    "model",
    "pause_rate",
    "seed",
    "unit",
    *COUNTING,
    "cutoff",
    *MACHINE,
    fillers="sample inserts fillers and scores the test's; none leaves both out.  [default: sample]",
)
def compare(
    texts: Texts,
    test: Annotated[list[str], file_option("Spoken text to score; may be repeated.")],
    output: Annotated[str, output_option("The folder for report.html, .json and .csv.", "DIR")],
    settings: Settings,
    spoken: Annotated[
        list[str] | None, file_option("A spoken corpus whose counts rows 9 and 10 add.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Compare the paper's methods and the newer ones, on your own data."""
    result = lmtools.compare(texts, test, output, settings, spoken=spoken)
    header = ("No.", "method", "PP", "PP*", "against 1", "95% interval", "<sp>", "hits, %", "n-grams")
    rows = map(_cells, result.rows)
    text = (
        f"{table([header, *rows], left=2)}\n\n{result.words:,} words, {percent(result.oov_rate, 2)} unknown, "
        f"m = {result.unknown_types:,}. Wrote {os.path.join(output, 'report.html')}, .json and .csv"
    )
    show(result, as_json, text)
