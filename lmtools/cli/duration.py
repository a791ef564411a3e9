"""`duration`: train, show and evaluate a model of phone durations, and rerank N-best lists with it."""

from typing import TYPE_CHECKING, Annotated

import typer

import lmtools
from lmtools.cli.options import (
    BestOutput,
    Json,
    Lm,
    LmWeight,
    NBest,
    Reference,
    Tune,
    TuneReference,
    argument,
    file_option,
    option,
    output_option,
    results_destination,
    switch,
)
from lmtools.cli.printing import error_table, percent, show, table
from lmtools.settings import DEFAULT_DURATION_WEIGHT, DEFAULT_LM_WEIGHT

if TYPE_CHECKING:
    from lmtools.api.duration_rescore import Rescoring
    from lmtools.evaluation.error_rates.wer import SignTest

duration = typer.Typer(no_args_is_help=True, help="Rescore N-best lists with phoneme durations.")

Phones = Annotated[list[str], argument("PHONES...", "Timed phones: TSV, .lab, TextGrid or CTM; or folders.")]
Durations = Annotated[str, argument("DURATIONS", "A duration model from `duration train`.")]
Sentences = Annotated[str | None, file_option("Each utterance's sentence, for the word and POS questions.")]
_PREDICTORS = {"tree": "tree", "linear_context": "linear, by context", "linear": "linear"}


@duration.command("train")
def train_durations(
    phones: Phones,
    output: Annotated[str, output_option("The model to write.")],
    dev: Annotated[
        list[str] | None, file_option("Phones that validate each split.  [default: a fifth]")
    ] = None,
    text: Sentences = None,
    min_leaf: Annotated[
        int | None, option("N", "Fewest training phones in a leaf.  [default: 1 in 15,000, at least 20]")
    ] = None,
    paper: Annotated[bool, switch("--paper", "Grow the tree exactly as Ohkawa et al. do.")] = False,
    as_json: Json = False,
) -> None:
    """Grow the decision tree of durations."""
    result = lmtools.train_durations(phones, output, dev=dev, text=text, min_leaf=min_leaf, paper=paper)
    summary = (
        f"Wrote {output}: {result.leaves:,} leaves on {result.phones:,} phones in {result.utterances:,} utterances; "
        f"{result.held_out_phones:,} judged the splits. The data answers {result.questions} questions of the paper"
    )
    show(result, as_json, summary, output)


@duration.command("show")
def show_tree(
    model: Durations,
    depth: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Print the tree only to this depth.")
    ] = None,
) -> None:
    """Print the tree. d is a phone's length, and v the local mean vowel length."""
    print(lmtools.describe_durations(model, depth=depth))


@duration.command("eval")
def evaluate(model: Durations, phones: Phones, text: Sentences = None, as_json: Json = False) -> None:
    """Compare the errors of the tree and the linear baselines."""
    result = lmtools.evaluate_durations(model, phones, text=text)
    rows = [
        (label, f"{result.error_sd_ms[name]:.2f} ms", f"{result.error_mean_ms[name]:+.2f} ms")
        for name, label in _PREDICTORS.items()
    ]
    header = (f"{result.phones:,} phones", "error SD", "mean error")
    show(result, as_json, table([header, *rows]))


def _sign_test_cell(test: "SignTest | None") -> str:
    return f"+{test.better} -{test.worse}, p = {test.p_value:.2g}" if test else ""


def _rank_cell(rank: float | None) -> str:
    return "-" if rank is None else f"{rank:.2f}"


def _describe(result: "Rescoring") -> str:
    summary = (
        f"With weight {result.weight:g}, {result.changed:,} of {result.utterances:,} utterances change; "
        f"{sum(result.skipped.values()):,} could not be rescored"
    )
    if not result.before:
        return summary

    errors = {
        "phones before": result.before,
        "phones after": result.after,
        "phones at best": result.best_possible,
    }
    rows = [
        ("durations", "weight", "error rate", "rank of best", "against none", "against tree"),
        ("none", "", percent(result.before.error_rate, 2), _rank_cell(result.best_rank_before), "", ""),
    ]
    for name, predictor in result.predictors.items():
        rows.append(
            (
                _PREDICTORS[name],
                f"{predictor.weight:g}",
                percent(predictor.errors.error_rate, 2),
                _rank_cell(predictor.best_rank),
                _sign_test_cell(predictor.against_first),
                _sign_test_cell(predictor.against_tree),
            )
        )
    legend = "Sign tests count the utterances that are better (+) and worse (-)."
    return "\n".join([summary, error_table(errors), "", table(rows), legend])


@duration.command()
def rescore(
    model: Durations,
    nbest: NBest,
    output: BestOutput = None,
    weight: Annotated[
        float | None, option("W", f"The durations' weight.  [default: {DEFAULT_DURATION_WEIGHT}]")
    ] = None,
    tune: Tune = None,
    tune_reference: TuneReference = None,
    reference: Reference = None,
    lm: Lm = None,
    lm_weight: LmWeight = DEFAULT_LM_WEIGHT,
    word_penalty: Annotated[float, option("B", "Added to the score for each word.")] = 0,
    as_json: Json = False,
) -> None:
    """Rerank N-best lists with phone durations."""
    output = results_destination(output, as_json)
    result = lmtools.rescore_durations(
        model,
        nbest,
        output,
        weight=weight,
        tune=tune,
        tune_reference=tune_reference,
        reference=reference,
        lm=lm,
        lm_weight=lm_weight,
        word_penalty=word_penalty,
    )
    show(result, as_json, _describe(result), output)
