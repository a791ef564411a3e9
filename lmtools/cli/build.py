"""`build`."""

from typing import Annotated

import lmtools
from lmtools.cli.options import (
    COUNTING,
    GAPS,
    MACHINE,
    READING,
    SMOOTHING,
    WORDING,
    Json,
    TextsOrCounts,
    Weights,
    output_option,
    parse_numbers,
    with_settings,
)
from lmtools.cli.printing import ngram_sizes, percent, show
from lmtools.settings import Settings


@with_settings(*READING, *WORDING, *GAPS, *COUNTING, *SMOOTHING, *MACHINE)
def build(
    inputs: TextsOrCounts,
    output: Annotated[str, output_option("The ARPA file to write; it may end in .gz.")],
    settings: Settings,
    weights: Weights = None,
    as_json: Json = False,
) -> None:
    """Build a back-off model from texts or count files."""
    result = lmtools.build(inputs, output, settings, weights=parse_numbers(weights))
    text = (
        f"Wrote {output}: {ngram_sizes(result.ngrams)}\n"
        f"From {result.words:,} words in {result.documents:,} documents; "
        f"<sp> is {percent(result.pause_share)} of the tokens"
    )
    show(result, as_json, text, output)
