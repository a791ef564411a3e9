"""`vocab`: list the most frequent words of texts, count files and models."""

from typing import Annotated

import lmtools
from lmtools.cli.options import Json, argument, output_option, results_destination, with_settings
from lmtools.cli.printing import percent, show
from lmtools.settings import DEFAULT_VOCAB_SIZE, Settings


@with_settings(vocab_size=f"Number of words to list; 0 lists all.  [default: {DEFAULT_VOCAB_SIZE}]")
def vocab(
    inputs: Annotated[list[str], argument("INPUT...", "Texts, folders, count files or ARPA models.")],
    settings: Settings,
    output: Annotated[str | None, output_option("The list to write, in place of standard output.")] = None,
    as_json: Json = False,
) -> None:
    """List the commonest words, as a file for --vocab."""
    destination = results_destination(output, as_json)
    result = lmtools.vocab(inputs, destination, settings)
    text = f"{len(result.words):,} of {result.types:,} words, which cover {percent(result.coverage, 2)} of the text"
    show(result, as_json, text, destination)
