"""Reading SRILM's text counts. A line has the words of an n-gram of any order, and then its count.

lmtools keeps only the longest n-grams and the shorter ones that start with <s>, since all others are sums of those.
"""

import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lmtools.corpus.source import Source
from lmtools.corpus.text_file import Block
from lmtools.counts.table import MAX_TOTAL, ONE, TAILS, Table, concatenate, merge
from lmtools.errors import input_error
from lmtools.morphology.interning import LINE_END, intern_tokens
from lmtools.runtime.native import Array
from lmtools.settings import MAX_ORDER
from lmtools.symbols import BOS, BOS_ID, EOS, EOS_ID, MARKERS

_LINE = re.compile(r"(?:[^ \t]+ ){0,31}[^ \t]+(\t| )-?[0-9]+\.?[0-9]*(?:[eE][-+]?[0-9]+)? *")
_MARKER = re.compile(rf"(?:^| )(?:{BOS} |{EOS}\t)|^{BOS}\t")
_CONTROL = re.compile(rb"[\x00-\x08\x0b-\x1f]")
# Totals that differ by more than this share are not explained by rounding.
_TOLERANCE = 1e-3
_log = logging.getLogger(__name__)


def recognise(source: Source) -> bool:
    """Whether a file holds SRILM's counts.

    A table of sentences and numbers looks alike, so it must have a sentence marker, or n-grams with their prefixes.
    """
    lines = source.first_lines(1000)[:-1] or source.first_lines(1)
    if not lines or sum(bool(_LINE.fullmatch(line)) for line in lines) < 0.8 * len(lines):
        return False
    if any("\t" in line and _MARKER.search(line) for line in source.sample_lines):
        return True
    ngrams = {tuple(line.split()[:-1]) for line in lines}
    return 2 * sum(ngram[:-1] in ngrams for ngram in ngrams) >= sum(len(ngram) > 1 for ngram in ngrams) > 1


@dataclass(frozen=True)
class TextCounts:
    """The longest n-grams of a file, in a sorted `table` whose ids index `words`. Those start with the markers."""

    words: list[str]
    table: Table


def _as_count(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _refuse(block: Block, lines: Array, message: str) -> None:
    """Raise an error at the first of these lines of the block, if there is any."""
    if len(lines):
        raise input_error(block.path, block.first_line + int(lines[0]), message)


def _parse(block: Block, numbers: dict[str, int]) -> Iterator[Table]:
    """The block's n-grams, a table for each order. `numbers` gains their words."""
    block.text()  # Raises an error that names the line, if it is not UTF-8.
    control = _CONTROL.search(block.data)
    if control:
        raise input_error(block.path, block.line_at(control.start()), "a word holds a control character")
    ids, distinct = intern_tokens(block.data, b" ")
    fields = ["", *distinct.decode().split("\n")]
    ends = np.flatnonzero(ids == LINE_END)
    orders = np.diff(ends, prepend=-1) - 2
    lines = np.flatnonzero(orders >= 0)
    ends, orders = ends[lines], orders[lines]

    count_fields, which = np.unique(ids[ends - 1], return_inverse=True)
    counts = np.array([_as_count(fields[field]) for field in count_fields.tolist()])[which]
    is_count = (counts >= 0) & (counts < MAX_TOTAL)
    _refuse(
        block, lines[~is_count | (orders == 0)], "an n-gram and then a count of 0 or more should stand here"
    )

    ids[ends - 1] = LINE_END
    word_ids = np.zeros(len(fields), np.uint32)
    for field in np.unique(ids[ids != LINE_END]).tolist():
        word_ids[field] = numbers.setdefault(fields[field], len(numbers))
    for order in np.unique(orders).tolist():
        rows = np.flatnonzero(orders == order)
        words = word_ids[ids[ends[rows, None] + np.arange(-order - 1, -1)]]
        is_misplaced = (words[:, 1:] == BOS_ID).any(axis=1) | (words[:, :-1] == EOS_ID).any(axis=1)
        _refuse(block, lines[rows[is_misplaced]], f"{BOS} can only start an n-gram, and {EOS} only end one")
        fixed = np.rint(counts[rows, None] * ONE).astype(np.int64)
        table = Table.of_means(words, fixed)
        yield table[(fixed[:, 0] > 0) & (words[:, -1] != BOS_ID)]


def _openings(by_order: dict[int, Table], length: int) -> Table:
    """The n-grams of this length that start a sentence. If their order is not listed, longer ones give them."""
    table = by_order[min(order for order in by_order if order >= length)]
    openings = table[table.words[:, 0] == BOS_ID]
    return Table(openings.words[:, :length], openings.counts, openings.tails)


def _longest(by_order: dict[int, Table], order: int) -> Table:
    """One merged table of the n-grams of this order, and of the shorter sentence openings padded with <s>."""
    parts = [by_order[order]]
    for length in range(2, order):
        short = _openings(by_order, length)
        padding = np.full((len(short), order - length), BOS_ID, np.uint32)
        parts.append(Table(np.hstack([padding, short.words]), short.counts, short.tails))
    merged, _ = merge(concatenate(parts))
    return merged


def _with_least_spread(table: Table) -> Table:
    """The table with the narrowest distribution that has each mean: a count of 2.3 is taken to be 2 or 3."""
    if not (table.counts % ONE).any():
        return table
    tails = np.clip(table.counts / ONE - np.arange(TAILS), 0, 1)
    return Table(table.words, table.counts, tails.astype(np.float32))


def _total(table: Table) -> float:
    return float(table.counts.sum(dtype=np.float64)) / ONE


def read_text_counts(source: Source, order: int | None) -> TextCounts:
    """The n-grams up to `order`, or the file's own. Lines may be in any order, and equal n-grams add up."""
    numbers = {marker: number for number, marker in enumerate(MARKERS)}
    parts: dict[int, list[Table]] = {}
    for block in source.blocks():
        for table in filter(len, _parse(block, numbers)):
            parts.setdefault(table.shape[0], []).append(table)
    by_order = {length: concatenate(tables) for length, tables in parts.items()}
    if not by_order:
        raise source.error(None, "holds no counts")
    order = order or min(max(by_order), MAX_ORDER)
    if order not in by_order:
        listed = ", ".join(map(str, sorted(by_order)))
        raise source.error(None, f"holds no {order}-grams; give another --order. Its own are {listed}")
    if max(map(_total, by_order.values())) >= MAX_TOTAL / 2:
        raise source.error(None, f"holds over {MAX_TOTAL // 2:,} tokens; divide its counts")

    table = _with_least_spread(_longest(by_order, order))
    lowest = _total(by_order.get(1, table))
    if abs(_total(table) - lowest) > _TOLERANCE * lowest:
        message = (
            "%s: its %d-grams hold %s tokens and its 1-grams %s, as if they were cut off or lacked <s>; "
            "the model's lower orders are sums of the %d-grams"
        )
        _log.warning(message, source.path, order, f"{_total(table):,.0f}", f"{lowest:,.0f}", order)
    return TextCounts(list(numbers), table)
