"""train, annotate, count and build."""

from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import (
    COUNTING,
    GAPS,
    MACHINE,
    READING,
    SMOOTHING,
    Json,
    Weights,
    argument,
    output_option,
    parse_numbers,
    with_settings,
)  # fmt: skip
from lmtools.cli.printing import ngram_sizes, percent, show, table
from lmtools.settings import DEFAULT_HELD_OUT, DEFAULT_L2, Settings

_PREDICTORS = {"pause": "pause, CRF", "pause_trigram": "pause, trigram", "filler": "filler, CRF"}
Texts = Annotated[list[str], argument("TEXT...", "Files or folders; - is standard input.")]
TextsOrCounts = Annotated[list[str], argument("TEXT_OR_COUNTS...", "Texts, folders or count files.")]


@with_settings(*READING, *MACHINE)
def train(
    spoken: Annotated[list[str], argument("SPOKEN...", "Transcripts with pauses and fillers.")],
    output: Annotated[str, output_option("The gap model to write.")],
    settings: Settings,
    held_out: Annotated[float, typer.Option(metavar="SHARE", help="Share to score on.")] = DEFAULT_HELD_OUT,
    l2: Annotated[float, typer.Option(metavar="C", help="Strength of the CRF's L2 prior.")] = DEFAULT_L2,
    as_json: Json = False,
) -> None:
    """Learn where pauses and fillers fall, from a spoken corpus."""
    result = lmtools.train(spoken, output, settings, held_out=held_out, l2=l2)
    text = (
        f"Wrote {output}: {result.words:,} words in {result.documents:,} documents, {result.pauses:,} pauses, "
        f"{result.fillers:,} fillers of {result.filler_forms:,} forms"
    )
    if result.held_out:
        rows = [
            (
                _PREDICTORS[name],
                *(f"{loss:.4f}" for loss in (scores.log_loss, scores.constant_log_loss)),
                *map(percent, (scores.precision, scores.recall)),
            )
            for name, scores in result.held_out.items()
        ]
        text += f"\n\nOn {result.held_out_gaps:,} held-out gaps, in bits per gap:\n"
        text += table([("", "log loss", "constant rate", "precision", "recall"), *rows])
    show(result, as_json, text, output)


@with_settings(*READING, *GAPS, *MACHINE)
def annotate(
    texts: Texts,
    settings: Settings,
    output: Annotated[str, output_option("Where to write.  [default: -]")] = "-",
) -> None:
    """Write words with fillers and pause probabilities, in the tokens format."""
    lmtools.annotate(texts, output, settings)


@with_settings(*READING, *GAPS, *COUNTING, *MACHINE)
def count(
    inputs: TextsOrCounts,
    output: Annotated[str, output_option("The count file to write.")],
    settings: Settings,
    weights: Weights = None,
    as_json: Json = False,
) -> None:
    """Count n-grams in expectation, or add count files."""
    result = lmtools.count(inputs, output, settings, weights=parse_numbers(weights))
    text = f"Wrote {output}: {result.ngrams:,} {result.order}-grams from {result.words:,} words"
    show(result, as_json, text, output)


@with_settings(*READING, *GAPS, *COUNTING, *SMOOTHING, *MACHINE)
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
