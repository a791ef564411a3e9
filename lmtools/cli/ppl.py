"""`ppl`: the perplexity of test text under a model."""

from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import SCORING_HELP, Arpa, Json, argument, option, with_settings
from lmtools.cli.printing import percent, show, table
from lmtools.settings import Engine, Settings

_UNKNOWN_WORDS_SHOWN = 8


@with_settings(**SCORING_HELP)
def ppl(
    language_model: Arpa,
    tests: Annotated[list[str], argument("TEST...", "Test text, in any format.")],
    settings: Settings,
    engine: Annotated[
        Engine, typer.Option(help="The scorer. kenlm also reads KenLM's binary files.")
    ] = "lmtools",
    unknown_types: Annotated[
        int | None,
        option("M", "The number of different unknown words, by which PP* divides their probability."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Measure the perplexity of test text: corrected (PP and PP*) and plain."""
    result = lmtools.perplexity(language_model, tests, settings, engine=engine, unknown_types=unknown_types)
    left_out = "" if result.oov_scored else ", left out because the model has no <unk>"
    rows = [
        ("PP", f"{result.pp:.2f}"),
        ("PP*", f"{result.pp_star:.2f} (m = {result.unknown_types:,})"),
        ("PP without unknown words", f"{result.pp_known:.2f}"),
        ("Plain perplexity", f"{result.pp_plain:.2f}"),
        ("Words", f"{result.words:,}"),
        ("Unknown words", f"{result.oov:,} ({percent(result.oov_rate, 2)}){left_out}"),
        ("Hit rates", ", ".join(f"{order}-gram {percent(rate)}" for order, rate in result.hit_rates.items())),
        ("Signature", result.signature),
    ]
    if result.oov_words:
        commonest = list(result.oov_words.items())[:_UNKNOWN_WORDS_SHOWN]
        rows.insert(-2, ("The commonest", ", ".join(f"{word} ({count:,})" for word, count in commonest)))
    show(result, as_json, table(rows, left=2))
