"""`prune`: make a model smaller by relative-entropy pruning."""

from typing import Annotated

import lmtools
from lmtools.cli.options import Arpa, ArpaOutput, Json, file_option, option
from lmtools.cli.printing import ngram_sizes, show


def prune(
    model: Arpa,
    output: ArpaOutput,
    threshold: Annotated[
        float | None,
        option("T", "Drop n-grams whose removal raises perplexity by less than this share, such as 1e-7."),
    ] = None,
    size: Annotated[int | None, option("N", "Number of n-grams to keep, of all orders.")] = None,
    mirror: Annotated[
        str | None, file_option("The other language model of a Julius pair, whose bigrams must stay.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Drop the n-grams that matter least, by relative entropy."""
    result = lmtools.prune(model, output, threshold=threshold, size=size, mirror=mirror)
    text = f"Wrote {output}: {ngram_sizes(result.ngrams)}\nFrom {ngram_sizes(result.ngrams_before)}"
    show(result, as_json, text, output)
