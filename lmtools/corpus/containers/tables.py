"""CSV and TSV as spreadsheets save them: tabs, commas or semicolons, perhaps a title above the header."""

import csv
import io
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from lmtools.corpus.limits import MAX_LINE_BYTES
from lmtools.corpus.source import Source
from lmtools.corpus.terms.term import as_cell
from lmtools.runtime.files import write_text
from lmtools.runtime.sources import Output, name_of

_DELIMITERS = "\t,;"
_LINES_ABOVE_HEADER = 8
_SAMPLE_ROWS = 1000

# A quoted TSV cell that spans lines. A tab inside it shows that the next row has begun, and the quote was a stray.
_QUOTED = r'[^"\t]*(?:""[^"\t]*)*'
_OPENS_CELL = re.compile(rf'(?:^|\t)"{_QUOTED}$')
_INSIDE_CELL = re.compile(_QUOTED)
_MAX_LINES_IN_CELL = 10_000


def column_key(name: str) -> str:
    """A column's name without case, spaces or a unit, so that `Start time (s)` is `starttime`."""
    return re.sub(r"\(.*?\)|[\s_-]", "", unicodedata.normalize("NFKC", name)).lower()


def unquoted(cell: str) -> str:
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
        keys = list(map(column_key, self.names))
        for key in map(column_key, names):
            if key in keys:
                return keys.index(key)
        return None


def find_header(source: Source, fits: Callable[[Header], bool]) -> Header | None:
    """The first of the file's top lines that, taken as a header, satisfies `fits`; or None."""
    lines = source.head.split("\n", _LINES_ABOVE_HEADER)[:_LINES_ABOVE_HEADER]
    for number, line in enumerate(lines, 1):
        delimiter = max(_DELIMITERS, key=line.count)
        names = [unquoted(name.strip()) for name in line[:4000].split(delimiter)]
        header = Header(number, delimiter, names)
        if fits(header):
            return header
    return None


def _allow_long_cells() -> None:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_LINE_BYTES))


def has_rows(source: Source, header: Header) -> bool:
    """Whether at least half of the rows after the header have several cells, which shows that this is a table."""
    _allow_long_cells()
    lines = source.head.replace("\0", "").split("\n")[header.line :]
    rows = filter(None, csv.reader(lines, delimiter=header.delimiter, skipinitialspace=True))
    have_cells = [len(row) > 1 for row in islice(rows, _SAMPLE_ROWS)]
    return 2 * sum(have_cells) >= len(have_cells)


def require_header(source: Source, names: Sequence[str]) -> Header:
    header = find_header(source, lambda found: None not in map(found.find, names))
    if header is None:
        raise source.error(1, f"a header with the columns {', '.join(names)} should stand here")
    return header


def tab_cells(line: str) -> list[str]:
    """The cells of a row of TSV. Quotes that do not match are kept as text."""
    if '"' in line:
        with suppress(csv.Error):
            return next(csv.reader([line], delimiter="\t", strict=True), [])
    return line.split("\t")


def joined_rows(
    lines: Iterator[tuple[int, str]],
    opens_cell: Callable[[str], object] = _OPENS_CELL.search,
    inside_cell: re.Pattern[str] = _INSIDE_CELL,
    max_lines: int = _MAX_LINES_IN_CELL,
    separators: str = "\t",
) -> Iterator[tuple[int, str]]:
    """The numbered rows, with the lines of a quoted cell joined. A stray quote joins nothing. Defaults suit TSV."""
    closes_cell = re.compile(rf'{inside_cell.pattern}"(?:[{separators}]|$)')
    ahead: deque[tuple[int, str]] = deque()

    def lines_to_close() -> int:
        for place in range(max_lines):
            if place == len(ahead):
                ahead.extend(islice(lines, 1))
            if place == len(ahead):
                break
            _, line = ahead[place]
            if not inside_cell.fullmatch(line):
                return place + 1 if closes_cell.match(line) else 0
        return 0

    while first := (ahead.popleft() if ahead else next(lines, None)):
        number, row = first
        while '"' in row and opens_cell(row):
            rest = [ahead.popleft()[1] for _ in range(lines_to_close())]
            if not rest:
                break
            row = "\n".join([row, *rest])
        yield number, row


def _records(source: Source, header: Header) -> Iterator[tuple[int, list[str]]]:
    lines = ((number, line) for number, line in source.lines() if number > header.line)
    _allow_long_cells()
    if header.delimiter == "\t":
        yield from ((number, tab_cells(row)) for number, row in joined_rows(lines))
        return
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
    """Each row with its line number, padded to the header's width. Empty rows and repeated headers are skipped."""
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


def write_table(output: Output, rows: Iterable[Iterable[str]]) -> None:
    """Write rows as TSV, or as CSV if the name ends in .csv. Cells that look like formulas are escaped."""
    is_csv = name_of(output).lower().endswith(".csv")
    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if is_csv else "\t", lineterminator="\n")
    writer.writerows(map(as_cell, row) for row in rows)
    # A spreadsheet reads CSV as UTF-8 only if it starts with a byte-order mark.
    write_text(output, "\ufeff" * is_csv + text.getvalue())
