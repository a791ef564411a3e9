"""`rerank`: reorder a recogniser's N-best lists with a language model."""

from typing import TYPE_CHECKING, Annotated

import lmtools
from lmtools.cli.options import (
    Arpa,
    BestOutput,
    Json,
    NBest,
    Reference,
    Tune,
    TuneReference,
    option,
    results_destination,
)
from lmtools.cli.printing import error_table, show

if TYPE_CHECKING:
    from lmtools.api.rerank import Reranking


def _describe(result: "Reranking") -> str:
    weights = f"--lm-weight {result.lm_weight:g} --word-penalty {result.word_penalty:g}"
    if result.decoder_weight is not None:
        weights += f" --decoder-weight {result.decoder_weight:g}"
    summary = f"With {weights}, {result.changed:,} of {result.utterances:,} utterances change"
    if not (result.words and result.characters):
        return summary

    rows = {}
    tests = []
    for unit, change in (("words", result.words), ("characters", result.characters)):
        rows[f"{unit} before"] = change.before
        rows[f"{unit} after"] = change.after
        rows[f"{unit} at best"] = change.best_possible
        test = change.sign_test
        tally = f"better in {test.better} utterances, worse in {test.worse}"
        tests.append(f"Sign test on {unit}: {tally}; p = {test.p_value:.3g}")
    return "\n".join([summary, error_table(rows), *tests])


def rerank(
    model: Arpa,
    nbest: NBest,
    output: BestOutput = None,
    tune: Tune = None,
    tune_reference: TuneReference = None,
    reference: Reference = None,
    lm_weight: Annotated[
        float | None,
        option(
            "A", "The model's weight.  [default: tuned; else 0.3, or 10 if the lists have language scores]"
        ),
    ] = None,
    word_penalty: Annotated[
        float | None,
        option("B", "Added to the score for each word.  [default: tuned; else an average word's cost, or 0]"),
    ] = None,
    decoder_weight: Annotated[
        float | None, option("C", "The weight of a decoder's own language score.  [default: tuned; else 0]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Rerank a recogniser's N-best lists with a language model."""
    output = results_destination(output, as_json)
    result = lmtools.rerank(
        model,
        nbest,
        output,
        tune=tune,
        tune_reference=tune_reference,
        reference=reference,
        lm_weight=lm_weight,
        word_penalty=word_penalty,
        decoder_weight=decoder_weight,
    )
    show(result, as_json, _describe(result), output)
