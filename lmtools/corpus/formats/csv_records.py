"""CSV or TSV. Each row is a document, and `--field` picks its text by the column's name or number."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from lmtools.corpus.containers.tables import Header, find_header, has_rows, table_rows
from lmtools.corpus.document import Document
from lmtools.corpus.normalise import HIRAGANA, JAPANESE
from lmtools.corpus.records import TEXT_FIELDS, record_documents
from lmtools.corpus.source import Source

_SHORTEST_TEXT = 5


def _named_column(source: Source) -> tuple[Header, int] | None:
    names = [source.options.field] if source.options.field else TEXT_FIELDS
    header = find_header(source, lambda found: found.find(*names) is not None)
    return (header, header.find(*names) or 0) if header else None


def recognise(source: Source) -> bool:
    if source.name.lower().endswith((".csv", ".tsv")):
        return bool(source.head.strip())
    found = _named_column(source)
    if found is None:
        return False
    header, _ = found
    if len(header.names) == 1:
        return source.options.field is not None
    return has_rows(source, header)


def _inferred_column(source: Source, first: Header) -> int | None:
    """The only column of Japanese text, if the first row is clearly data and not a header; otherwise None."""
    rows = [line.split(first.delimiter) for line in source.first_lines(1000)]
    columns = list(zip(*(row for row in rows if len(row) == len(first.names)), strict=True))
    texts = [number for number, cells in enumerate(columns) if _is_text(cells)]
    if len(texts) != 1:
        return None
    # The first row is data if one of its cells recurs below it, with any digits.
    shapes = [[re.sub(r"\d+", "0", cell) for cell in cells] for cells in columns]
    is_data = any(top in below for top, *below in shapes if top) or "。" in columns[texts[0]][0]
    return texts[0] if is_data else None


def _is_text(cells: Sequence[str]) -> bool:
    japanese = [cell for cell in cells if JAPANESE.search(cell)]
    are_sentences = sum(map(len, japanese)) > _SHORTEST_TEXT * len(cells)
    return are_sentences and 2 * len(set(japanese)) > len(cells) and any(map(HIRAGANA.search, japanese))


def _column(source: Source) -> tuple[Header, int]:
    """The table's header, and the index of its text column."""
    found = _named_column(source)
    if found:
        return found
    first = find_header(source, lambda header: any(header.names)) or Header(1, ",", [])
    field = source.options.field or ""
    no_header = replace(first, line=0, names=[""] * len(first.names))
    if field.isdecimal() and 1 <= int(field[:9]) <= len(first.names):
        return no_header, int(field) - 1
    column = None if field else _inferred_column(source, first)
    if column is not None:
        source.notes.append(
            f"has no header, and the text is taken from column {column + 1}; --field picks another"
        )
        return no_header, column
    columns = ", ".join(name[:20] for name in first.names[:20])
    message = f"give --field one of the columns ({columns}), or its number from 1 if there is no header"
    raise source.error(first.line, f"{message}; or use --format text")


def read(source: Source) -> Iterator[Document]:
    header, column = _column(source)
    texts = ((line, cells[column]) for line, cells in table_rows(source, header))
    return record_documents(source, texts)
