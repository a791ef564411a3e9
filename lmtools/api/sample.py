"""`sample`: draw random sentences from a model."""

from dataclasses import dataclass

from lmtools.errors import UsageError
from lmtools.ngram.model_files import load_model
from lmtools.ngram.sampler import Sampler
from lmtools.runtime.progress import track
from lmtools.runtime.results import Result
from lmtools.runtime.sources import Input, takes_streams
from lmtools.settings import DEFAULT_SAMPLE_COUNT


@dataclass(frozen=True)
class Sample(Result):
    """Sentences that a model drew.

    Attributes:
        sentences: The sentences in the tokens format, with pauses and fillers. Words are in reading order.
    """

    sentences: list[str]


@takes_streams
def sample(model: Input, *, count: int = DEFAULT_SAMPLE_COUNT, seed: int = 0) -> Sample:
    """Draw random sentences from a model's distribution.

    Args:
        model: An ARPA file, perhaps compressed.
        count: How many to draw.
        seed: The same seed gives the same sentences.

    Returns:
        The sentences. One may be empty, if the model allows that.

    Raises:
        UsageError: `count` is below 1, or `seed` below 0.
        LmtoolsError: The model cannot be read.

    Example:
        >>> import lmtools
        >>> _ = lmtools.build("text.txt", "lm.arpa")
        >>> len(sample("lm.arpa", count=3).sentences)
        3
    """
    if count < 1:
        raise UsageError(f"--count must be at least 1, not {count}")
    if seed < 0:
        raise UsageError(f"--seed must be at least 0, not {seed}")
    stored = load_model(model)
    step = -1 if stored.as_built().settings["reverse"] else 1
    sampler = Sampler(stored.model, seed)
    return Sample([" ".join(sampler.sentence()[::step]) for _ in track(range(count), "Drawing", count)])
