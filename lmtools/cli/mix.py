"""mix and prune."""

from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import (
    MACHINE,
    READING,
    Json,
    Weights,
    argument,
    file_option,
    output_option,
    parse_numbers,
    with_settings,
)
from lmtools.cli.ppl import Model
from lmtools.cli.printing import ngram_sizes, show
from lmtools.settings import Settings

Output = Annotated[str, output_option("The ARPA file to write.")]


@with_settings(*READING, *MACHINE)
def mix(
    models: Annotated[list[str], argument("MODEL...", "Two ARPA files or more.")],
    output: Output,
    settings: Settings,
    weights: Weights = None,
    tune: Annotated[
        list[str] | None, file_option("Text on which to tune the weights; may be repeated.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Interpolate models into one. Without --weights or --tune, they weigh the same."""
    result = lmtools.mix(models, output, settings, weights=parse_numbers(weights), tune=tune or None)
    shares = ",".join(f"{weight:.4f}" for weight in result.weights)
    show(result, as_json, f"Wrote {output}: {ngram_sizes(result.ngrams)}\nWeights: {shares}", output)


def prune(
    model: Model,
    output: Output,
    threshold: Annotated[
        float | None, typer.Option(metavar="T", help="Least gain in perplexity, such as 1e-7.")
    ] = None,
    size: Annotated[
        int | None, typer.Option(metavar="N", help="Number of n-grams to keep, of all orders.")
    ] = None,
    mirror: Annotated[
        str | None, file_option("The other model of a Julius pair, whose bigrams must stay.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Drop the n-grams that matter least, by relative entropy."""
    result = lmtools.prune(model, output, threshold=threshold, size=size, mirror=mirror)
    show(
        result,
        as_json,
        f"Wrote {output}: {ngram_sizes(result.ngrams)}\nFrom {ngram_sizes(result.ngrams_before)}",
        output,
    )
