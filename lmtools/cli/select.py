"""`select train` and `select apply`: combine the results of two recognisers (Aono et al.)."""

from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import (
    BestOutput,
    Json,
    Lm,
    LmWeight,
    argument,
    file_option,
    output_option,
    results_destination,
)
from lmtools.cli.printing import percent, show, table
from lmtools.settings import DEFAULT_LM_WEIGHT, SelectionMethod

select = typer.Typer(no_args_is_help=True, help="Choose between two recognisers, word by word.")

First = Annotated[str, argument("FIRST", "One recogniser's results: Julius log, Kaldi folder or JSON Lines.")]
Second = Annotated[str, argument("SECOND", "The other recogniser's results, for the same utterances.")]
_METHODS = {
    "first": "first alone",
    "second": "second alone",
    "pos": "POS SVM",
    "language": "language-likelihood SVM",
    "likelihood": "maximum likelihood",
    "vote": "majority vote",
    "upper_bound": "upper bound",
    "lower_bound": "lower bound",
}


@select.command("train")
def train_selector(
    first: First,
    second: Second,
    reference: Annotated[str, file_option("The reference, as Kaldi text or trn.")],
    output: Annotated[str, output_option("The selector to write.")],
    lm: Lm = None,
    lm_weight: LmWeight = DEFAULT_LM_WEIGHT,
    as_json: Json = False,
) -> None:
    """Learn when to trust each recogniser, and report errors by 10-fold cross-validation."""
    result = lmtools.train_selector(first, second, reference, output, lm=lm, lm_weight=lm_weight)
    p_values = {name: f"{test.p_value:.3g}" for name, test in result.sign_tests.items()}
    rows = [
        (label, f"{result.errors[name]:,}", percent(result.error_rates[name], 2), p_values.get(name, ""))
        for name, label in _METHODS.items()
    ]
    sections = [
        f"Wrote {output}. In {result.utterances:,} utterances of {result.words:,} words, the two differ in "
        f"{result.stretches:,} stretches; in {result.decisive:,}, one is better",
        table([("", "word errors", "rate", f"p against the {result.baseline}"), *rows]),
    ]
    analyses = {"part of speech": result.by_pos, "language likelihood": result.by_language_likelihood}
    for title, rates in analyses.items():
        cells = [(rate.group, f"{rate.words:,}", percent(rate.second_wins)) for rate in rates]
        if cells:
            sections.append(table([(title, "words", "second is likelier"), *cells]))
    if not result.by_pos:
        sections.append("The analysis by word needs each word's acoustic score, as from Julius's -walign.")
    show(result, as_json, "\n\n".join(sections), output)


@select.command()
def apply(
    selector: Annotated[str, argument("SELECTOR", "The selector from `select train`.")],
    first: First,
    second: Second,
    output: BestOutput = None,
    lm: Lm = None,
    method: Annotated[
        SelectionMethod,
        typer.Option(help="The classifier that chooses; vote is the majority of the other three."),
    ] = "vote",
    as_json: Json = False,
) -> None:
    """Combine two recognisers' results."""
    output = results_destination(output, as_json)
    result = lmtools.select(selector, first, second, output, lm=lm, method=method)
    text = f"{result.from_second:,} of {result.stretches:,} disputed stretches go to the second recogniser"
    show(result, as_json, text, output)
