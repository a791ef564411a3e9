"""`compare`: build and score a model by each method, and write a report."""

import os
import textwrap
from typing import TYPE_CHECKING, Annotated

import typer

import lmtools
from lmtools.cli.options import (
    Json,
    Texts,
    file_option,
    output_option,
    with_settings,
)
from lmtools.cli.printing import percent, show, table
from lmtools.settings import Settings

if TYPE_CHECKING:
    from lmtools.evaluation.report.comparison import MethodRow

_HEADER = (
    "row",
    "method",
    "PP",
    "PP*",
    "against 1",
    "95% interval",
    "own change",
    "pauses",
    "hits, %",
    "n-grams",
)
_METHOD_WIDTH = 40
_LEGEND = """\
PP          Perplexity: among how many words the model is choosing, on average. Lower is better.
PP*         PP with each unknown word's probability divided by m, the number of different unknown words.
against 1   The change in PP from row 1. If its 95% interval includes 0, it may be chance.
own change  The change in PP from the row that differs in only one thing.
pauses      Their share of all that the model was built from. "Predicted pauses" are those of row 8.
hits        The test's words by the longest n-gram (run of words) that the model had: of 1, of 2, and so on.
n-grams     The model's size."""


def _lines(row: "MethodRow") -> list[tuple[object, ...]]:
    """The table lines of a row. A long description continues on further lines."""
    first, *rest = textwrap.wrap(
        row.description, _METHOD_WIDTH, subsequent_indent="  ", break_on_hyphens=False
    )
    changes = ("", "", "")
    if row.parent is not None:
        changes = (
            f"{row.change:+.1%}",
            f"{row.change_low:+.1%} to {row.change_high:+.1%}",
            f"{row.own_change:+.1%} on {row.parent:<2}",
        )
    figures = (
        f"{row.pp:.2f}",
        f"{row.pp_star:.2f}",
        *changes,
        percent(row.pause_share),
        "/".join(f"{100 * rate:.0f}" for rate in row.hit_rates.values()),
        f"{row.ngrams:,}",
    )
    blanks = [""] * len(figures)
    return [(row.number, first, *figures), *(("", line, *blanks) for line in rest)]


@with_settings(
    fillers="sample inserts fillers and scores the test's; none leaves both out.  [default: sample]",
    rewrite="Add rows in which written wording is turned into spoken wording.  [default: no]",
    break_share="Share of pauses that are utterance breaks in row 19. The other rows have 0.",
)
def compare(
    texts: Texts,
    test: Annotated[list[str], file_option("Spoken text to score; may be repeated.")],
    output: Annotated[
        str, output_option("The folder for report.html, .json, .csv, .tex and the figures.", "DIR")
    ],
    settings: Settings,
    spoken: Annotated[
        list[str] | None, file_option("Transcripts to train on, for rows 9, 10 and 23 to 25.")
    ] = None,
    sentences: Annotated[
        bool, typer.Option(help="Quote some sentences in the report, if their licence allows.")
    ] = True,
    as_json: Json = False,
) -> None:
    """Compare methods of pauses, fillers and smoothing by perplexity, on your own data."""
    from lmtools.evaluation.report.credit import headline, papers_comparisons

    result = lmtools.compare(texts, test, output, settings, spoken=spoken, sentences=sentences)
    lines = [line for row in result.rows for line in _lines(row)]
    findings = [headline(result), *papers_comparisons(result), *result.notes]
    paragraphs = "\n".join(textwrap.fill(finding, 110) for finding in findings)
    text = (
        f"{table([_HEADER, *lines], left=2)}\n\n{_LEGEND}\n\n"
        f"{paragraphs}\n"
        f"The test has {result.words:,} words, {percent(result.oov_rate, 2)} unknown; m = {result.unknown_types:,}.\n"
        f"Wrote {os.path.join(output, 'report.html')}, which explains each method, and .json, .csv, .tex and .svg"
    )
    if settings.rewrite is None:
        text += "\nFor written text, --rewrite adds rows with spoken wording, which often gains most."
    show(result, as_json, text)
