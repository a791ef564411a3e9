"""`wer --alignment`: each utterance's words in columns, and the commonest confusions."""

from collections import Counter
from collections.abc import Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from lmtools.evaluation.error_rates.alignment import CORRECT, DELETION, EPSILON, INSERTION
from lmtools.evaluation.error_rates.matching import AlignedUtterance
from lmtools.runtime.columns import width_of

_LINE_WIDTH = 100
_MAX_CONFUSIONS = 50
_NO_WORD_SIGN = "*"


class _Column(NamedTuple):
    """One aligned pair of words. `mark` is S, D or I, or empty if the word is correct."""

    reference: str
    hypothesis: str
    mark: str

    @property
    def width(self) -> int:
        return max(map(width_of, self))


def _columns(match: AlignedUtterance) -> Iterator[_Column]:
    path = match.word_path
    for move, reference, hypothesis in zip(
        path.trace.moves.tolist(), path.reference_words, path.hypothesis_words, strict=True
    ):
        if move != EPSILON:
            mark = {CORRECT: "", DELETION: "D", INSERTION: "I"}.get(move, "S")
            yield _Column(
                reference.text if reference and move != INSERTION else _NO_WORD_SIGN,
                hypothesis.text if hypothesis and move != DELETION else _NO_WORD_SIGN,
                mark,
            )


def _blocks(columns: list[_Column]) -> Iterator[list[_Column]]:
    """Split the columns into blocks that each fit the line width."""
    block: list[_Column] = []
    used = 0
    for column in columns:
        if block and used + column.width > _LINE_WIDTH:
            yield block
            block, used = [], 0
        block.append(column)
        used += column.width + 1
    yield block


def _lines(block: list[_Column]) -> Iterator[str]:
    for row, label in enumerate(("REF:", "HYP:", "    ")):
        cells = (column[row] + " " * (column.width - width_of(column[row])) for column in block)
        yield " ".join([label, *cells]).rstrip()


def _confusions(columns: list[_Column]) -> Iterator[tuple[str, str]]:
    """The reference's and the hypothesis's words in each run of errors. One word is often recognised as two."""
    for is_wrong, group in groupby(columns, lambda column: bool(column.mark)):
        if is_wrong:
            run = list(group)
            reference = " ".join(column.reference for column in run if column.mark != "I")
            hypothesis = " ".join(column.hypothesis for column in run if column.mark != "D")
            yield reference or _NO_WORD_SIGN, hypothesis or _NO_WORD_SIGN


def alignment_text(matches: Mapping[str, AlignedUtterance]) -> str:
    lines = []
    confusions: Counter[tuple[str, str]] = Counter()
    for name, match in matches.items():
        columns = list(_columns(match))
        confusions.update(_confusions(columns))
        lines.append(f"{name}: {match.word_errors.errors} errors in {match.word_errors.units} words")
        lines += [line for block in _blocks(columns) for line in _lines(block)]
        lines.append("")
    lines.append("The commonest confusions (count, reference -> hypothesis):")
    lines += [
        f"{count:6}  {reference} -> {hypothesis}"
        for (reference, hypothesis), count in confusions.most_common(_MAX_CONFUSIONS)
    ]
    return "\n".join(lines) + "\n"
