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

_HEADER = ("No.", "method", "PP", "PP*", "against 1", "95% interval", "own", "<sp>", "hits, %", "n-grams")


def _cells(row: "MethodRow") -> tuple[object, ...]:
    return (
        row.number,
        row.method,
        f"{row.pp:.2f}",
        f"{row.pp_star:.2f}",
        f"{row.change:+.1%}",
        f"{row.change_low:+.1%} to {row.change_high:+.1%}",
        "" if row.parent is None else f"{row.own_change:+.1%} on {row.parent:<2}",
        percent(row.pause_share),
        "/".join(f"{100 * rate:.0f}" for rate in row.hit_rates.values()),
        f"{row.ngrams:,}",
    )


@with_settings(
    *READING,
    "rules",
    "model",
    "pause_rate",
    "seed",
    "unit",
    *(name for name in COUNTING if name != "break_share"),
    "cutoff",
    *MACHINE,
    fillers="sample inserts fillers and scores the test's; none leaves both out.  [default: sample]",
    rewrite="Add rows in which written wording is turned into spoken wording.  [default: no]",
    break_share="Share of pauses that are utterance breaks in row 19. The other rows have 0.",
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
    rows = map(_cells, result.rows)
    text = (
        f"{table([_HEADER, *rows], left=2)}\n\n{result.words:,} words, {percent(result.oov_rate, 2)} unknown, "
        f"m = {result.unknown_types:,}. Wrote {os.path.join(output, 'report.html')}, .json and .csv"
    )
    if settings.rewrite is None:
        text += "\nFor written text, --rewrite adds rows with spoken wording, which often gains most."
    show(result, as_json, text)
