"""`annotate`: write text as words, with pauses and fillers between them."""

from typing import Annotated

import lmtools
from lmtools.cli.options import (
    Texts,
    output_option,
    with_settings,
)
from lmtools.settings import Settings


@with_settings()
def annotate(
    texts: Texts,
    settings: Settings,
    output: Annotated[str, output_option("Where to write.  [default: -]")] = "-",
) -> None:
    """Write words with fillers and pause probabilities, in the tokens format."""
    lmtools.annotate(texts, output, settings)
