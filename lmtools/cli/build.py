"""`build`: from texts and count files to an ARPA model."""

import shlex
import sys
from typing import TYPE_CHECKING, Annotated

import lmtools
from lmtools.cli.options import (
    Json,
    TextsOrCounts,
    Weights,
    file_option,
    output_option,
    parse_weights,
    with_settings,
)
from lmtools.cli.printing import ngram_sizes, percent, show, table
from lmtools.runtime.progress import announce
from lmtools.settings import Settings

if TYPE_CHECKING:
    from lmtools.pipeline.search import Tuning


def _shown(value: object) -> str:
    if isinstance(value, list):
        return ",".join(map(_shown, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:g}"
    return "default" if value is None else str(value)


def _tuning_text(tuning: "Tuning") -> str:
    rows = [
        ("setting", "chosen", "PP", "change", "n-grams"),
        ("(defaults)", "", f"{tuning.pp_before:.2f}", "", f"{tuning.ngrams_before:,}"),
    ]
    for choice in tuning.choices:
        figures = (f"{choice.pp:.2f}", f"{choice.change:+.1%}", f"{choice.ngrams:,}")
        rows.append((choice.setting, _shown(choice.value), *figures))
    return (
        f"{table(rows, left=2)}\n\n"
        f"Tuning changed PP by {tuning.pp / tuning.pp_before - 1:+.1%} on {tuning.words:,} words, without "
        f"{tuning.oov:,} unknown ones. Models tried: {tuning.trials}, from {tuning.sample_words:,} words of text\n"
        f"In place of --tune: {tuning.flags or 'nothing'}\n"
    )


def _next_step(model: str, settings: Settings, pause_share: float) -> str:
    if settings.tokenizer:
        use = f"export ctc {model} -o ctc (or nemo, or lmtools.Fusion)"
    elif settings.reverse:
        use = f"export julius FORWARD.arpa --backward {model} -o julius"
    elif settings.preset:
        use = f"export {settings.preset} {model} -o {settings.preset}"
    elif pause_share:
        use = f"export julius {model} -o julius (for Kaldi, build with --pauses none)"
    else:
        use = f"export kaldi {model} -o kaldi"
    return f"Next: lmtools ppl {model} TEST.txt, or lmtools {use}"


@with_settings()
def build(
    inputs: TextsOrCounts,
    output: Annotated[str, output_option("The ARPA file to write; it may end in .gz.")],
    settings: Settings,
    weights: Weights = None,
    tune: Annotated[
        list[str] | None,
        file_option("Transcripts on which to tune the settings that are not given; may be repeated."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Build a language model (an ARPA file) from documents, texts or count files."""
    result = lmtools.build(inputs, output, settings, weights=parse_weights(weights), tune=tune or None)
    text = (
        f"Wrote {output}: {ngram_sizes(result.ngrams)}\n"
        f"From {result.words:,} words in {result.documents:,} documents; "
    )
    if settings.tokenizer or settings.closed_vocab:
        text += f"{percent(result.unknown_share, 2)} of the tokens cannot be spelled, and are <unk>"
    else:
        text += f"<sp> is {percent(result.pause_share)} of the tokens"
    if settings.preset:
        text = f"--preset {settings.preset} stands for: {result.preset_flags or 'no further flag'}\n{text}"
    if result.tuning:
        text = _tuning_text(result.tuning) + text
    show(result, as_json, text, output)
    sys.stdout.flush()
    announce("\n".join([*result.advice, _next_step(shlex.quote(output), settings, result.pause_share)]))
