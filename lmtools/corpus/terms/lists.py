"""Reading a term list, whatever program wrote it, as lines with their cells in lmtools' own order."""

import csv
import logging
import plistlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from typing import TypeVar
from xml.parsers.expat import ExpatError

from lmtools.corpus.containers.tables import joined_rows, tab_cells
from lmtools.corpus.documents.kinds import SHEET_ROWS
from lmtools.corpus.normalise import INVISIBLE
from lmtools.corpus.source import Source
from lmtools.corpus.terms import columns
from lmtools.corpus.terms.columns import FIELDS, Cells, Layout
from lmtools.corpus.terms.term import Term, from_cell, is_kana
from lmtools.errors import LmtoolsError

# Lines, each with its number in the file or sheet.
_Lines = list[tuple[int, str]]
_Row = TypeVar("_Row")

LINE_FORM = (
    "a line has a term, and perhaps its reading, its POS and a like word, with tabs or commas between; "
    "for other columns, put a header first that names two of them 用語 and 読み"
)
_MAY_END_IN_READING = re.compile(r"\S[\s、，:：/／|｜(（]+[ぁ-ゖァ-ヺーｦ-ﾟ]+[)）]?$")
# A line such as `sep=;` tells Excel the separator.
_COMMENT = re.compile("# |sep=.$")
_RULED_COMMENT = re.compile("#[-=#*_/─━■◆●【]")
_INPUT_METHOD_SIGN = re.compile("!(?:!|Microsoft|Format)|# Gboard")
_SEPARATORS = "\t,;"
_OPEN_CELL = re.compile(r'(?:^|[\t,;]) *"(?:[^"]|"")*$')
_INSIDE_CELL = re.compile(r'(?:[^"]|"")*')
_MAX_LINES_IN_A_CELL = 100
_MAX_LINES_OF_TITLE = 6
_MAX_ROWS_NAMED = 10
_log = logging.getLogger(__name__)


def cells_of(line: str) -> Cells:
    """A line's cells. The separator is found for each line, so that a line with an odd one is not read as one term."""
    separator = next((sign for sign in _SEPARATORS if sign in line), ",")
    cells = line.split(separator)
    if separator == "\t":
        cells = tab_cells(line)
    elif '"' in line:
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    cells = [cell.strip() for cell in cells]
    return [from_cell(cells[0]), *cells[1:]]


def _is_open(line: str) -> bool:
    return line.count('"') % 2 == 1 and _OPEN_CELL.search(line) is not None


def _without_comments(lines: _Lines, comment: re.Pattern[str]) -> _Lines:
    """The rows without comments and blanks. `#word` is a term, like a hashtag, unless the list has such comments."""
    uncommented = ((number, line) for number, line in lines if not comment.match(line))
    joined = joined_rows(uncommented, _is_open, _INSIDE_CELL, _MAX_LINES_IN_A_CELL, _SEPARATORS)
    rows = [(number, line) for number, line in joined if line.strip(' \t\u3000,;"')]
    marked = [line for _, line in rows if re.match(r"#[^\s,;+]", line)]
    has_cells = bool(marked) and any(len(cells_of(line)) > 1 for _, line in rows)
    is_headed = bool(marked) and marked[0] == rows[0][1] and _has_two_cells(marked[0])
    is_headed = is_headed and columns.layout_of_header(cells_of(marked[0]), []) is not None
    if is_headed or any(
        _RULED_COMMENT.match(line) or (has_cells and len(cells_of(line)) == 1) for line in marked
    ):
        comments = set(marked[is_headed:])
        return [(number, line) for number, line in rows if line not in comments]
    return rows


def _has_two_cells(line: str) -> bool:
    return sum(map(bool, cells_of(line))) > 1


def _header(rows: Sequence[Cells]) -> tuple[int, Layout] | None:
    """The number of title rows above the header, and its layout; or None. A row with a reading ends the search."""
    for place, row in enumerate(rows[: _MAX_LINES_OF_TITLE + 1]):
        if place == 0 or sum(map(bool, row)) > 1:
            layout = columns.layout_of_header(row, rows[place + 1 :])
            if layout:
                return place, layout
            if any(map(is_kana, row[1:2])):
                break
    return None


def _layout_without_header(source: Source, rows: Sequence[Cells]) -> Layout | None:
    """The layout that the rows' content shows, or None if they are in lmtools' own order."""
    if 2 * sum(map(columns.is_analyser_entry, rows)) > len(rows):
        return lambda row: columns.from_analyser(row) if columns.is_analyser_entry(row) else row
    readings_first = columns.has_readings_first(rows)
    if readings_first is None:
        # Only an input method gives every row a POS.
        readings_first = all(any(row[2:3]) for row in rows)
        message = "%s: both columns are kana, and the %s is taken for the term; head them 用語 and 読み to settle it"
        _log.warning(message, source.path, "second" if readings_first else "first")
    return columns.from_input_method if readings_first else None


def _reordered(lines: _Lines, layout: Layout) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        cells = cells_of(line)
        ordered = layout(cells) if len(cells) > 1 else cells
        # A template may have rows that hold only a number.
        if any(ordered[:2]):
            yield number, "\t".join(cell.replace("\t", " ") for cell in ordered) if len(cells) > 1 else line


def _table_lines(source: Source, lines: _Lines, comment: re.Pattern[str]) -> tuple[_Lines, bool]:
    """The lines of a file or a sheet, and whether a header names their columns."""
    is_from_input_method = any(_INPUT_METHOD_SIGN.match(line) for _, line in lines[:1])
    lines = _without_comments(lines, comment)
    plain = [(number, line) for number, line in lines if not line.startswith("!")]
    if is_from_input_method:
        return list(_reordered(plain, columns.from_input_method)), False
    rows = [cells_of(line) for _, line in lines]
    header = _header(rows)
    if header:
        titles, layout = header
        if titles:
            _log.warning(
                "%s: what stands above the header on line %d is passed over", source.path, lines[titles][0]
            )
        body = [(number, line) for number, line in lines[titles:] if line != lines[titles][1]]
        return list(_reordered(body, layout)), True
    other = _layout_without_header(source, [row for row in rows if not row[0].startswith("!")])
    if other is None:
        return lines, False
    return list(_reordered(plain if other is columns.from_input_method else lines, other)), False


def _sheet_lines(source: Source, comment: re.Pattern[str]) -> _Lines:
    """The lines of a workbook. Each sheet has its own layout. Beside headed sheets, a one-column sheet is skipped."""
    sheets = [list(enumerate(sheet.split("\n"), 1)) for sheet in SHEET_ROWS.text_of(source).split("\f")]
    tables = [_table_lines(source, _visible(sheet), comment) for sheet in sheets]
    found = []
    for number, (lines, has_header) in enumerate(tables, 1):
        is_list = has_header or any(_has_two_cells(line) for _, line in lines)
        if lines and not is_list and any(headed for _, headed in tables):
            _log.warning(
                "%s: sheet %d is passed over; if it holds terms, head them 用語", source.path, number
            )
        else:
            found += lines
    return found


def _plist_lines(source: Source, text: str) -> _Lines:
    """The entries of a macOS user dictionary as lines. Each has its entry's number as its line number."""
    try:
        pairs = [(entry["phrase"], entry["shortcut"]) for entry in plistlib.loads(text.encode())]
        lines = ["\t".join(" ".join(cell.split()) for cell in pair) for pair in pairs]
    except (ExpatError, ValueError, LookupError, TypeError, AttributeError):
        raise source.error(
            None, "is not a macOS user dictionary, with a phrase and a shortcut in each entry"
        ) from None
    return list(enumerate(lines, 1))


def _visible(lines: _Lines) -> _Lines:
    return [(number, INVISIBLE.sub("", line)) for number, line in lines]


def listed_lines(source: Source, comment: re.Pattern[str] = _COMMENT) -> _Lines:
    """The list's numbered lines, without comments, headers and titles, and with their cells in lmtools' order."""
    if source.binary_start:
        return _sheet_lines(source, comment)
    lines = _visible(list(source.lines()))
    if source.head.lstrip().startswith(("<?xml", "<plist")):
        return _plist_lines(source, "\n".join(line for _, line in lines).lstrip())
    return _table_lines(source, lines, comment)[0]


def term_of(source: Source, number: int, line: str) -> Term:
    """Parse a line of `listed_lines`. Raises LmtoolsError with the line's number and what is wrong."""
    cells = cells_of(line)
    try:
        if len(cells) == 1 and _MAY_END_IN_READING.search(cells[0]):
            raise ValueError("the last word may be the reading; put a tab or a comma after the term")
        if _is_open(line) or "\n" in "".join(cells[:2]):
            raise ValueError("a quote is not closed on the line of its term")
        if any(cells[FIELDS:]):
            raise ValueError(f"there are more than {FIELDS} cells")
        return Term.parse(*cells[:FIELDS])
    except ValueError as error:
        raise source.error(number, str(error)) from None


def usable_rows(
    source: Source, lines: Iterable[tuple[int, str]], parse: Callable[[Source, int, str], _Row]
) -> list[tuple[int, _Row]]:
    """The parsed rows with their line numbers. A line for which `parse` raises is left out with a warning.

    Raises LmtoolsError if half of the lines or more fail, since the columns must then be misread.
    """
    rows, faults = [], []
    for number, line in lines:
        try:
            rows.append((number, parse(source, number, line)))
        except LmtoolsError as fault:
            faults.append(str(fault))
    if faults and len(faults) >= len(rows):
        raise LmtoolsError(f"{faults[0]}; {LINE_FORM}")
    for message in faults[:_MAX_ROWS_NAMED]:
        _log.warning("%s; the row is left out", message)
    if len(faults) > _MAX_ROWS_NAMED:
        unnamed = len(faults) - _MAX_ROWS_NAMED
        _log.warning("%d more rows are left out, of %d in all", unnamed, len(rows) + len(faults))
    return rows


def read_terms(source: Source) -> list[Term]:
    terms = [term for _, term in usable_rows(source, listed_lines(source), term_of)]
    if not terms:
        raise source.error(None, f"the list is empty; {LINE_FORM}")
    return terms
