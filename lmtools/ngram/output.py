"""Output: an estimated model's ARPA file, a few lines to a task."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np

from lmtools.ngram.arpa_writing import (
    LINES_PER_TASK,
    Spellings,
    format_ngrams,
    write_sections,
)
from lmtools.ngram.estimation import EstimatedModel
from lmtools.ngram.interpolate import InterpolatedPart, Level
from lmtools.ngram.model import Ngrams
from lmtools.runtime.native import Array
from lmtools.runtime.sources import Output
from lmtools.runtime.spill import Spilled, spill
from lmtools.runtime.workspace import Workspace


def _backoff_weights(parts: Sequence[InterpolatedPart], start: int, stop: int) -> Array:
    """Those of the rows from `start` to `stop`. A row that is no context has weight 1."""
    weights = np.ones(stop - start)
    for part in parts:
        first = part.first_context
        low = max(start, first)
        high = min(stop, first + part.backoffs.rows)
        if low < high:
            weights[low - start : high - start] = part.backoffs.read(0, low - first, high - first)
    return weights


def _lines(
    spellings: Spilled, level: Level, above: Sequence[InterpolatedPart], span: tuple[int, int]
) -> bytes:
    start, stop = span
    with np.errstate(divide="ignore"):
        log_probabilities = np.log10(level.probabilities(start, stop))
        log_backoffs = np.log10(_backoff_weights(above, start, stop))
    ngrams = Ngrams(level.words(start, stop), log_probabilities, log_backoffs)
    mapped = Spellings(spellings.mapped(0), spellings.mapped(1))
    return format_ngrams(ngrams, mapped, is_top=not above)


def write_estimated(model: EstimatedModel, output: Output, workspace: Workspace) -> str:
    """Write the model as ARPA, compressed if the name asks for that. Returns its checksum."""
    spelled = Spellings.of(model.vocabulary)
    spellings = spill(model.folder / "spellings", spelled.pool, spelled.starts)

    def section(order: int) -> Iterator[bytes]:
        level = model.levels[order - 1]
        spans = list(pairwise([*range(0, len(level), LINES_PER_TASK), len(level)]))
        task = partial(_lines, spellings, level, model.backoffs[order - 1])
        return workspace.map(task, spans, f"Writing {order}-grams")

    return write_sections(output, model.sizes, section)
