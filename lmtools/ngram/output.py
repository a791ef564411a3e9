"""Output: an estimated model as an ARPA file, or as a model that can be changed first."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from lmtools.ngram.arpa_writing import (
    Spellings,
    as_written,
    format_ngrams,
    write_sections,
)
from lmtools.ngram.estimation import EstimatedModel
from lmtools.ngram.interpolate import InterpolatedPart, Level
from lmtools.ngram.model import BackoffModel, Ngrams
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Output
from lmtools.runtime.spill import DiskArrays, Spilled, spill
from lmtools.runtime.workspace import Workspace

LINES_PER_TASK = 1 << 18


def _backoff_weights(parts: Sequence[InterpolatedPart], start: int, stop: int) -> Array:
    """The back-off weights of an order's rows from `start` to `stop`, from the `parts` of the order above.

    A row that is no context has weight 1.
    """
    weights = np.ones(stop - start)
    for part in parts:
        first = part.first_context
        low = max(start, first)
        high = min(stop, first + part.backoffs.rows)
        if low < high:
            weights[low - start : high - start] = part.backoffs.read(0, low - first, high - first)
    return weights


def _spans(level: Level) -> list[tuple[int, int]]:
    return list(pairwise([*range(0, len(level), LINES_PER_TASK), len(level)]))


def _ngrams(level: Level, above: Sequence[InterpolatedPart], span: tuple[int, int]) -> Ngrams:
    """A span of one order's n-grams with their log values. `above` is empty for the top order, which has no weights."""
    with np.errstate(divide="ignore"):
        log_probabilities = np.log10(level.probabilities(*span))
        log_backoffs = np.log10(_backoff_weights(above, *span)) if above else np.empty(0)
    return Ngrams(level.words(*span), log_probabilities, log_backoffs)


def _lines(
    spellings: Spilled, level: Level, above: Sequence[InterpolatedPart], span: tuple[int, int]
) -> bytes:
    mapped = Spellings(spellings.mapped(0), spellings.mapped(1))
    return format_ngrams(_ngrams(level, above, span), mapped, is_top=not above)


def write_estimated(model: EstimatedModel, output: Output, workspace: Workspace) -> str:
    """Write the model as ARPA, compressed if the name asks for that. Returns its checksum."""
    spelled = Spellings.of(model.vocabulary)
    spellings = spill(model.folder / "spellings", spelled.pool, spelled.starts)

    def section(order: int) -> Iterator[bytes]:
        level = model.levels[order - 1]
        task = partial(_lines, spellings, level, model.backoffs[order - 1])
        return workspace.map(task, _spans(level), f"Writing {order}-grams")

    return write_sections(output, model.sizes, section)


def as_backoff_model(model: EstimatedModel, workspace: Workspace, *, top_on_disk: bool) -> BackoffModel:
    """The model that reading the file of `write_estimated` would give, with the same rounding. It is `well_formed`."""
    unigrams = model.levels[0]
    # A word under the cut-off leaves no gap in the ids.
    new_ids = np.zeros(len(model.vocabulary), np.uint32)
    new_ids[unigrams.words(0, len(unigrams))[:, 0]] = np.arange(len(unigrams))

    def rounded(level: Level, above: Sequence[InterpolatedPart], span: tuple[int, int]) -> Ngrams:
        ngrams = _ngrams(level, above, span)
        words, log_probs = new_ids.take(ngrams.words), as_written(np.minimum(ngrams.log_probabilities, 0))
        return (
            Ngrams(words, log_probs, as_written(ngrams.log_backoffs))
            if above
            else Ngrams.without_backoffs(words, log_probs)
        )

    orders = []
    for order, (level, above) in enumerate(zip(model.levels, model.backoffs, strict=True), 1):
        parts = workspace.map_here(partial(rounded, level, above), _spans(level), f"Loading {order}-grams")
        orders.append(Ngrams.joined(parts, DiskArrays(model.folder) if top_on_disk and not above else None))
    return BackoffModel(model.listed_words, orders)
