"""From counts on disk to an ARPA file, a partition at a time, so that no task holds a whole order."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np

from lmtools.counts.runs import Run
from lmtools.counts.table import ONE, Table
from lmtools.ngram.adjust_counts import Candidates, descend
from lmtools.ngram.arpa_writing import (
    LINES_PER_TASK,
    Packer,
    Spellings,
    format_ngrams,
    packer_for,
    write_sections,
)
from lmtools.ngram.interpolate import Estimated, Level, Replies, ascend
from lmtools.ngram.kneser_ney import FALLBACK, Discounts, counts_of_counts, estimate_discounts
from lmtools.ngram.model import Ngrams
from lmtools.ngram.smoothing import Smoother
from lmtools.runtime.files import PathLike
from lmtools.runtime.spill import Spilled, spill
from lmtools.runtime.tasks import Mapper
from lmtools.symbols import BOS_ID, SP_ID

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Estimate:
    """The number of n-grams of each order, and the expected numbers of tokens and of <sp> among them."""

    sizes: list[int]
    tokens: float
    pauses: float


def _format(
    spellings: Spilled, pack: Packer, level: Level, above: Sequence[Estimated], span: tuple[int, int]
) -> bytes:
    start, stop = span
    backoffs = np.ones(stop - start)
    for part in above:
        low, high = max(start, part.first_context), min(stop, part.first_context + part.backoffs.rows)
        if low < high:
            weights = part.backoffs.read(0, low - part.first_context, high - part.first_context)
            backoffs[low - start : high - start] = weights
    with np.errstate(divide="ignore"):
        ngrams = Ngrams(level.read(0, start, stop), np.log10(level.read(1, start, stop)), np.log10(backoffs))
    return pack(format_ngrams(ngrams, Spellings(spellings.mapped(0), spellings.mapped(1)), is_top=not above))


def _discounts(unigrams: Table, orders: list[list[Candidates]]) -> tuple[Discounts, ...]:
    seen = [counts_of_counts(unigrams, np.ones(len(unigrams), bool))]
    seen += [np.sum([part.counts_of_counts for part in parts], axis=0) for parts in orders]
    found = list(map(estimate_discounts, seen))
    if failed := ", ".join(str(order) for order, discounts in enumerate(found, 1) if not discounts):
        _log.warning("Kneser-Ney discounts cannot be estimated for order %s; using 0.5, 1 and 1.5", failed)
    return tuple(discounts or FALLBACK for discounts in found)


def estimate(
    runs: Sequence[Run],
    vocabulary: list[str],
    smoother: Smoother,
    output: PathLike,
    folder: Path,
    mapper: Mapper,
) -> Estimate:
    """Write the model of these counts. The runs are used up. Orders that the cut-off empties are left out."""
    unigrams, orders = descend(runs, smoother, folder, mapper)
    pauses = int(unigrams.counts[unigrams.words[:, 0] == SP_ID, 0].sum()) / ONE
    listed = np.arange(len(vocabulary), dtype=np.uint32)
    listed = listed if pauses else np.delete(listed, SP_ID)
    discounts = _discounts(unigrams, orders) if smoother.method == "kn" else ()
    smoother = replace(smoother, vocabulary_size=len(listed) - 1, discounts=discounts)
    probabilities = smoother.unigrams(unigrams, len(vocabulary))
    probabilities[BOS_ID] = 0

    levels = [Level([spill(folder / "ngrams-1", listed[:, None], probabilities[listed])])]
    below: Sequence[Replies] | Spilled = spill(folder / "replies-1", probabilities)
    above: list[list[Estimated]] = []
    for order, candidates in enumerate(orders, 2):
        task = partial(ascend, smoother, folder, levels[-1], below)
        parts = list(mapper(task, candidates, f"Smoothing {order}-grams"))
        for used in candidates:
            used.arrays.remove()
            used.origins.remove()
        if not len(level := Level([part.ngrams for part in parts])):
            break
        levels.append(level)
        above.append(parts)
        below = [part.replies for part in parts]
    above.append([])

    spelled = Spellings.of(vocabulary)
    spellings = spill(folder / "spellings", spelled.pool, spelled.starts)

    def section(order: int) -> Iterator[bytes]:
        task = partial(_format, spellings, packer_for(output), levels[order - 1], above[order - 1])
        size = len(levels[order - 1])
        return mapper(task, list(pairwise([*range(0, size, LINES_PER_TASK), size])), f"Writing {order}-grams")

    sizes = list(map(len, levels))
    write_sections(output, sizes, section)
    return Estimate(sizes, int(unigrams.counts[:, 0].sum()) / ONE, pauses)
