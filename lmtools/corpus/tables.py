"""CSV and TSV as spreadsheets save them: tabs, commas or semicolons, perhaps a title above the header."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from lmtools.corpus.limits import MAX_LINE_BYTES
from lmtools.corpus.source import Source

_DELIMITERS = "\t,;"
_LINES_ABOVE_HEADER = 8


def column_key(name: str) -> str:
    """A column's name without case, spaces or a unit, so that `Start time (s)` is `starttime`."""
    return re.sub(r"\(.*?\)|[\s_-]", "", unicodedata.normalize("NFKC", name)).lower()


def unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


@dataclass(frozen=True)
class Header:
    """`line` is 0 for a table that has none."""

    line: int
    delimiter: str
    names: list[str]

    def find(self, *names: str) -> int | None:
        """The column of the first of these names that the table has."""
        keys = list(map(column_key, self.names))
        return next((keys.index(key) for key in map(column_key, names) if key in keys), None)


def find_header(source: Source, fits: Callable[[Header], bool]) -> Header | None:
    lines = source.head.split("\n", _LINES_ABOVE_HEADER)[:_LINES_ABOVE_HEADER]
    for number, line in enumerate(lines, 1):
        delimiter = max(_DELIMITERS, key=line.count)
        names = [unquoted(name.strip()) for name in line[:4000].split(delimiter)]
        if fits(header := Header(number, delimiter, names)):
            return header
    return None


def require_header(source: Source, names: Sequence[str]) -> Header:
    if header := find_header(source, lambda found: all(found.find(name) is not None for name in names)):
        return header
    raise source.error(1, f"a header with the columns {', '.join(names)} should stand here")


def _tab_cells(line: str) -> list[str]:
    with suppress(csv.Error):
        return next(csv.reader([line], delimiter="\t", strict=True), []) if '"' in line else line.split("\t")
    return line.split("\t")


def _records(source: Source, header: Header) -> Iterator[tuple[int, list[str]]]:
    lines: Iterable[tuple[int, str]] = (line for line in source.lines() if line[0] > header.line)
    if header.delimiter == "\t":
        # A stray quote is common in TSV, and must not swallow the lines after it.
        yield from ((number, _tab_cells(line)) for number, line in lines)
        return
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))
    texts = (line.replace("\0", "") + "\n" for _, line in lines)
    reader = csv.reader(texts, delimiter=header.delimiter, strict=True, skipinitialspace=True)
    first = header.line + 1
    try:
        for cells in reader:
            yield first, cells
            first = header.line + reader.line_num + 1
    except csv.Error as error:
        raise source.error(first, f"the quotes do not match ({error}); save the file again as CSV") from None


def table_rows(source: Source, header: Header) -> Iterator[tuple[int, list[str]]]:
    """Each row with its line, and as many cells as the header. Empty rows and repeated headers are skipped."""
    width = len(header.names)
    for number, cells in _records(source, header):
        if len(cells) > width and any(map(str.strip, cells[width:])):
            message = (
                f"the row has {len(cells)} cells, not {width}; put quotes around text that holds a separator"
            )
            raise source.error(number, message)
        cells = [cell.strip() for cell in cells[:width]] + [""] * (width - len(cells))
        if any(cells) and cells != header.names:
            yield number, cells
