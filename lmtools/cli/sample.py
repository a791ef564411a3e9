"""`sample`: draw random sentences from a model."""

from typing import Annotated

import lmtools
from lmtools.cli.options import Arpa, Json, option
from lmtools.cli.printing import show
from lmtools.settings import DEFAULT_SAMPLE_COUNT


def sample(
    model: Arpa,
    count: Annotated[int, option("N", "Number of sentences.")] = DEFAULT_SAMPLE_COUNT,
    seed: Annotated[int, option("S", "Random seed.")] = 0,
    as_json: Json = False,
) -> None:
    """Draw sentences from a language model, with their pauses and fillers."""
    result = lmtools.sample(model, count=count, seed=seed)
    show(result, as_json, "\n".join(result.sentences))
