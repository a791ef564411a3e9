"""`count`: write the expected n-gram counts of texts and count files."""

from typing import Annotated

import lmtools
from lmtools.cli.options import (
    Json,
    TextsOrCounts,
    Weights,
    output_option,
    parse_weights,
    switch,
    with_settings,
)
from lmtools.cli.printing import show
from lmtools.settings import Settings


@with_settings()
def count(
    inputs: TextsOrCounts,
    output: Annotated[str, output_option("The count file to write.")],
    settings: Settings,
    weights: Weights = None,
    srilm: Annotated[bool, switch("--srilm", "Write the counts in SRILM's text format.")] = False,
    as_json: Json = False,
) -> None:
    """Write the expected n-gram counts of texts, or sum count files."""
    result = lmtools.count(inputs, output, settings, weights=parse_weights(weights), srilm=srilm)
    text = f"Wrote {output}: {result.ngrams:,} {result.order}-grams from {result.words:,} words"
    show(result, as_json, text, output)
