"""`correct`: replace misrecognised words with the user's words that sound like them."""

from typing import Annotated

import lmtools
from lmtools.cli.options import Json, argument, file_option, option, output_option, results_destination
from lmtools.cli.printing import show


def correct(
    results: Annotated[
        str,
        argument("RESULTS", "SRT, WebVTT, Whisper's JSON, Kaldi's text or plain text; - is standard input."),
    ],
    lm: Annotated[str | None, file_option("A language model (ARPA) of your own text.")] = None,
    user_dict: Annotated[str | None, file_option("A term list. Give it with --lm, or alone.")] = None,
    output: Annotated[
        str | None, output_option("Write the corrected file here, and not to standard output.")
    ] = None,
    changes: Annotated[
        str | None, file_option("Write a table of the changes here, such as changes.tsv.")
    ] = None,
    boldness: Annotated[
        float, option("X", "Above 1, change more on less evidence; below 1, change less.")
    ] = 1,
    as_json: Json = False,
) -> None:
    """Replace misrecognised words with your own words that sound like them."""
    destination = results_destination(output, as_json)
    result = lmtools.correct(
        results, destination, lm=lm, user_dict=user_dict, changes=changes, boldness=boldness
    )
    count = len(result.changes)
    hint = "; --changes lists them" if count and not changes else ""
    text = f"{count:,} change{'s' * (count != 1)}{hint}"
    show(result, as_json, text, "-" if changes == "-" else destination)
