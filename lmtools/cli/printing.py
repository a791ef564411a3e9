"""Results on standard output, as text or as JSON from the same object."""

import json
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from lmtools.runtime.columns import width_of
from lmtools.runtime.files import STANDARD_STREAM
from lmtools.runtime.results import Result

if TYPE_CHECKING:
    from lmtools.evaluation.error_rates.alignment import Errors


def show(result: Result, as_json: bool, text: str, output: str | None = None) -> None:
    """Print a result as JSON or as `text`. It goes to standard error if the command's `output` took standard output."""
    stream = sys.stderr if output in (STANDARD_STREAM, "/dev/stdout") else sys.stdout
    print(json.dumps(result.as_dict(), ensure_ascii=False, indent=2) if as_json else text, file=stream)


def table(rows: Sequence[Sequence[object]], left: int = 1) -> str:
    """Aligned columns: the first `left` to the left, and the rest to the right. No cell is ever cut."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(width_of, column)) for column in zip(*cells, strict=True)]

    def padded(column: int, cell: str) -> str:
        space = " " * (widths[column] - width_of(cell))
        return cell + space if column < left else space + cell

    return "\n".join("  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in cells)


def percent(share: float | None, decimals: int = 1) -> str:
    return "-" if share is None else f"{share:.{decimals}%}"


def ngram_sizes(sizes: Sequence[int]) -> str:
    return ", ".join(f"{size:,} {order}-grams" for order, size in enumerate(sizes, 1))


def error_table(errors_by_name: Mapping[str, "Errors | None"]) -> str:
    """A table of error counts and rates, in HTK's columns, with a row for each name that has something to score."""
    rows: list[tuple[str, ...]] = [("", "N", "H", "S", "D", "I", "Cor.", "Acc.", "error rate")]
    for name, errors in errors_by_name.items():
        if errors and errors.units:
            counts = (errors.units, errors.correct, errors.substitutions, errors.deletions, errors.insertions)
            rates = (errors.cor, errors.acc, errors.error_rate)
            rows.append((name, *(f"{count:,}" for count in counts), *(percent(rate, 2) for rate in rates)))
    return table(rows)
