"""compare."""

import os
from typing import Annotated

import lmtools
from lmtools.cli.build import Texts
from lmtools.cli.options import COUNTING, MACHINE, READING, Json, file_option, output_option, with_settings
from lmtools.cli.printing import percent, show, table
from lmtools.settings import Settings


@with_settings(
    *READING, "model", "pause_rate", "seed", "unit", *COUNTING, "cutoff", *MACHINE,
    fillers="sample inserts fillers and scores the test's; none leaves both out.  [default: sample]",
)  # fmt: skip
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
    rows = [
        (
            row.number, row.method, f"{row.pp:.2f}", f"{row.pp_star:.2f}", f"{row.change:+.1%}",
            f"{row.change_low:+.1%} to {row.change_high:+.1%}", percent(row.pause_share),
            "/".join(f"{100 * rate:.0f}" for rate in row.hit_rates.values()), f"{row.ngrams:,}",
        )
        for row in result.rows
    ]  # fmt: skip
    header = ("No.", "method", "PP", "PP*", "against 1", "95% interval", "<sp>", "hits, %", "n-grams")
    text = (
        f"{table([header, *rows], left=2)}\n\n{result.words:,} words, {percent(result.oov_rate, 2)} unknown, "
        f"m = {result.unknown_types:,}. Wrote {os.path.join(output, 'report.html')}, .json and .csv"
    )
    show(result, as_json, text)
