"""`mix`: interpolate ARPA models into one."""

from typing import Annotated

import lmtools
from lmtools.cli.options import (
    ArpaOutput,
    Json,
    Weights,
    argument,
    file_option,
    parse_weights,
    with_settings,
)
from lmtools.cli.printing import ngram_sizes, show
from lmtools.settings import Settings


@with_settings()
def mix(
    models: Annotated[list[str], argument("ARPA...", "Two language models or more.")],
    output: ArpaOutput,
    settings: Settings,
    weights: Weights = None,
    tune: Annotated[
        list[str] | None, file_option("Text on which to tune the weights; may be repeated.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Interpolate language models into one.

    Without --weights or --tune, they weigh the same.
    """
    result = lmtools.mix(models, output, settings, weights=parse_weights(weights), tune=tune or None)
    shares = ",".join(f"{weight:.4f}" for weight in result.weights)
    show(result, as_json, f"Wrote {output}: {ngram_sizes(result.ngrams)}\nWeights: {shares}", output)
