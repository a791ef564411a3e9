"""`markov train`, `classify` and `eval`: classify syllables by template matching (Takara et al.)."""

import logging
from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import Json, argument, option, output_option
from lmtools.cli.printing import percent, show, table
from lmtools.settings import DEFAULT_FRAME_SMOOTHING, DEFAULT_SHRINKAGE, Assignment, FrameDistance

markov = typer.Typer(no_args_is_help=True, help="Classify syllables by Markov template matching.")

Examples = Annotated[str, argument("TABLE", "A TSV of file, time, label and set.")]
FrameAssignment = Annotated[Assignment, typer.Option(help="How training aligns frames with a pattern.")]
Components = Annotated[int, option("N", "Number of FMS (cepstrum-like) features in a frame.")]
Shrinkage = Annotated[float, option("N", "Weight of the pooled covariance, counted in examples.")]
FrameSmoothing = Annotated[int, option("N", "Frames on each side that share a covariance.")]
_log = logging.getLogger(__name__)


@markov.command()
def train(
    examples: Examples,
    output: Annotated[str, output_option("The model to write.")],
    distance: Annotated[FrameDistance, typer.Option(help="The distance between frames.")] = "order0",
    assignment: FrameAssignment = "linear",
    components: Components = 3,
    shrinkage: Shrinkage = DEFAULT_SHRINKAGE,
    smoothing: FrameSmoothing = DEFAULT_FRAME_SMOOTHING,
    as_json: Json = False,
) -> None:
    """Make a reference pattern for each label."""
    result = lmtools.train_markov(
        examples,
        output,
        distance=distance,
        assignment=assignment,
        components=components,
        shrinkage=shrinkage,
        smoothing=smoothing,
    )
    summary = f"Wrote {output}: {len(result.labels)} patterns from {result.examples:,} examples"
    show(result, as_json, summary, output)


@markov.command()
def classify(
    model: Annotated[str, argument("MODEL", "The patterns from `markov train`.")],
    examples: Annotated[str, argument("TABLE", "A TSV of file and time; or with --time, an audio file.")],
    time: Annotated[list[float] | None, option("S", "Where a vowel starts; may be repeated.")] = None,
    as_json: Json = False,
) -> None:
    """Print the nearest label of each example."""
    result = lmtools.classify_markov(model, examples, times=time)
    rows = [(row.file, row.label, f"{row.time:.3f}", f"{row.distance:.3f}") for row in result.results]
    show(result, as_json, table([("file", "label", "time", "distance"), *rows], left=2))


@markov.command("eval")
def evaluate(
    examples: Examples,
    distance: Annotated[
        FrameDistance | None, typer.Option(help="Print this distance's confusion matrix.  [default: order0]")
    ] = None,
    assignment: FrameAssignment = "linear",
    components: Components = 3,
    shrinkage: Shrinkage = DEFAULT_SHRINKAGE,
    smoothing: FrameSmoothing = DEFAULT_FRAME_SMOOTHING,
    as_json: Json = False,
) -> None:
    """Measure accuracy on the training data (closed), and with each set left out in turn (open)."""
    if distance and as_json:
        _log.warning(
            "--distance has no effect with --json, which holds all three; read confusion.%s", distance
        )
    distance = distance or "order0"
    result = lmtools.evaluate_markov(
        examples, assignment=assignment, components=components, shrinkage=shrinkage, smoothing=smoothing
    )
    rows = [
        (name, percent(result.closed_accuracy[name]), percent(share), percent(result.linear_accuracy[name]))
        for name, share in result.accuracy.items()
    ]
    matrix: list[list[object]] = [["", *result.labels]]
    for label, counts in zip(result.labels, result.confusion[distance], strict=True):
        matrix.append([label, *(count or "." for count in counts)])
    text = (
        f"{result.examples:,} examples of {len(result.labels)} labels in {len(result.sets)} sets\n"
        f"{table([('', 'closed', 'open', 'open, without DP'), *rows])}\n\n"
        f"Open test with {distance}; a row for each true label:\n{table(matrix)}"
    )
    show(result, as_json, text)
