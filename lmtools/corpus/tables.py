"""CSV and TSV as spreadsheets save them: tabs, commas or semicolons, perhaps a title above the header."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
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
    """A cell without the quotes that CSV puts around it."""
    if len(cell) > 1 and cell[0] == cell[-1] == '"':
        return cell[1:-1].replace('""', '"')
    return cell


@dataclass(frozen=True)
class Header:
    """A table's column names and delimiter. `line` is 0 for a table that has no header."""

    line: int
    delimiter: str
    names: list[str]

    def find(self, *names: str) -> int | None:
        """The column of the first of these names that the table has."""
        keys = list(map(column_key, self.names))
        for key in map(column_key, names):
            if key in keys:
                return keys.index(key)
        return None


def find_header(source: Source, fits: Callable[[Header], bool]) -> Header | None:
    """The first of the file's top lines that, taken as a header, `fits`."""
    lines = source.head.split("\n", _LINES_ABOVE_HEADER)[:_LINES_ABOVE_HEADER]
    for number, line in enumerate(lines, 1):
        delimiter = max(_DELIMITERS, key=line.count)
        names = [unquoted(name.strip()) for name in line[:4000].split(delimiter)]
        header = Header(number, delimiter, names)
        if fits(header):
            return header
    return None


def require_header(source: Source, names: Sequence[str]) -> Header:
    """The header that has all of these columns. Raises LmtoolsError if there is none."""

    def has_all(header: Header) -> bool:
        return all(header.find(name) is not None for name in names)

    header = find_header(source, has_all)
    if header is None:
        raise source.error(1, f"a header with the columns {', '.join(names)} should stand here")
    return header


def _tab_cells(line: str) -> list[str]:
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter="\t", strict=True), [])
    return line.split("\t")


def _records(source: Source, header: Header) -> Iterator[tuple[int, list[str]]]:
    lines = ((number, line) for number, line in source.lines() if number > header.line)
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
        cells = [cell.strip() for cell in cells[:width]]
        cells += [""] * (width - len(cells))
        if any(cells) and cells != header.names:
            yield number, cells
