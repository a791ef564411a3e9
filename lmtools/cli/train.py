"""`train`: learn a gap model, which predicts pauses and fillers, from transcripts."""

import shlex
from typing import TYPE_CHECKING, Annotated

import lmtools
from lmtools.cli.options import Json, argument, option, output_option, with_settings
from lmtools.cli.printing import percent, show, table
from lmtools.runtime.progress import announce
from lmtools.settings import DEFAULT_HELD_OUT, DEFAULT_L2, Settings

if TYPE_CHECKING:
    from lmtools.gaps.training import EventScores

_PREDICTORS = {"pause": "pause, CRF", "pause_trigram": "pause, trigram", "filler": "filler, CRF"}


def _cells(predictor: str, scores: "EventScores") -> tuple[str, ...]:
    return (
        _PREDICTORS[predictor],
        f"{scores.log_loss:.4f}",
        f"{scores.constant_log_loss:.4f}",
        percent(scores.precision),
        percent(scores.recall),
    )


@with_settings()
def train(
    spoken: Annotated[list[str], argument("SPOKEN...", "Transcripts with pauses and fillers.")],
    output: Annotated[str, output_option("The gap model to write.")],
    settings: Settings,
    base: Annotated[
        str | None, option("GAP_MODEL", "Start from lecture, dialogue or a gap model, for a small corpus.")
    ] = None,
    held_out: Annotated[float, option("SHARE", "Share of the data held out for scoring.")] = DEFAULT_HELD_OUT,
    l2: Annotated[float, option("C", "The CRF's L2 regularisation.")] = DEFAULT_L2,
    as_json: Json = False,
) -> None:
    """Learn from transcripts where pauses and fillers fall. This makes a gap model, not a language model.

    `build --model` then uses the gap model in place of the bundled ones.
    """
    result = lmtools.train(spoken, output, settings, held_out=held_out, l2=l2, base=base)
    text = (
        f"Wrote {output}: {result.words:,} words in {result.documents:,} documents, {result.pauses:,} pauses, "
        f"{result.fillers:,} fillers of {result.filler_forms:,} forms"
    )
    if result.held_out:
        rows = [_cells(name, scores) for name, scores in result.held_out.items()]
        text += f"\n\nOn {result.held_out_gaps:,} held-out gaps, in bits per gap:\n"
        text += table([("", "log loss", "constant rate", "precision", "recall"), *rows])
    show(result, as_json, text, output)
    announce(
        f"This is a gap model. For a language model: lmtools build TEXT --model {shlex.quote(output)} -o lm.arpa"
    )
