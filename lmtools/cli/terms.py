"""`terms`, `add` and `tidy`: list the user's own words, add them to a model, and show them in results."""

from typing import Annotated

import typer

import lmtools
from lmtools.cli.options import (
    Arpa,
    ArpaOutput,
    Json,
    argument,
    file_option,
    option,
    output_option,
    results_destination,
    switch,
    with_settings,
)
from lmtools.cli.printing import ngram_sizes, show
from lmtools.settings import Settings


@with_settings()
def terms(
    inputs: Annotated[list[str], argument("TEXT_OR_ARPA...", "Texts, folders or ARPA files.")],
    settings: Settings,
    output: Annotated[str | None, output_option("The list to write, such as terms.tsv or terms.csv.")] = None,
    compounds: Annotated[
        bool, switch("--compounds", "Also list the compounds that are typical of the text.")
    ] = False,
    as_json: Json = False,
) -> None:
    """List the words whose reading is guessed or missing, to correct and give as --user-dict."""
    destination = results_destination(output, as_json)
    result = lmtools.terms(inputs, destination, settings, compounds=compounds)
    missing = sum(not term.readings for term in result.terms)
    sure = sum(not getattr(term, "doubtful", True) for term in result.terms)
    text = f"{sure:,} compounds have a likely reading. " if compounds else ""
    text += (
        f"{len(result.terms) - missing - sure:,} words have a guessed reading, and {missing:,} have none. "
        "Correct the list, and give it as --user-dict or --lexicon"
    )
    show(result, as_json, text, destination)


def add(
    model: Arpa,
    terms: Annotated[
        str, argument("TERMS", "A term on each line, with an optional reading, POS and similar known word.")
    ],
    output: ArpaOutput,
    boost: Annotated[float, option("X", "Make the terms this many times as likely.")] = 1,
    as_json: Json = False,
) -> None:
    """Add terms to a built language model, without its text."""
    result = lmtools.add(model, terms, output, boost=boost)
    text = f"Wrote {output}: {ngram_sizes(result.ngrams)}\n"
    text += f"Of {result.terms:,} terms, {result.new_words:,} are new words"
    show(result, as_json, text, output)


def tidy(
    results: Annotated[
        str, argument("RESULTS", "A Julius log, Kaldi's text or CTM, or trn; - is standard input.")
    ],
    lm: Annotated[
        str | None,
        file_option("The language model (ARPA) that was decoded with, for its words' written forms."),
    ] = None,
    output: Annotated[
        str | None, output_option("Write the text here. A name ending in .srt or .vtt gives subtitles.")
    ] = None,
    show_fillers: Annotated[bool, switch("--show-fillers", "Keep fillers.")] = False,
    ids: Annotated[bool, typer.Option(help="Start each line with its utterance's id.")] = True,
    line_length: Annotated[
        int | None, option("N", "Full-width characters in a subtitle line.  [default: 16]")
    ] = None,
    as_json: Json = False,
) -> None:
    """Turn a decoder's results into readable text or subtitles."""
    result = lmtools.tidy(
        results,
        results_destination(output, as_json),
        lm=lm,
        show_fillers=show_fillers,
        ids=ids,
        line_length=line_length,
    )
    if as_json:
        show(result, as_json, "", output)
