"""CSV or TSV. Each row is a document, and `--field` picks its text by the column's name or number."""

from collections.abc import Iterator
from dataclasses import replace

from lmtools.corpus.containers.tables import Header, find_header, has_rows, table_rows
from lmtools.corpus.document import Document
from lmtools.corpus.records import TEXT_FIELDS, record_documents
from lmtools.corpus.source import Source


def _named_column(source: Source) -> tuple[Header, int] | None:
    names = [source.options.field] if source.options.field else TEXT_FIELDS
    header = find_header(source, lambda found: found.find(*names) is not None)
    if header is None:
        return None
    return header, header.find(*names) or 0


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


def _column(source: Source) -> tuple[Header, int]:
    found = _named_column(source)
    if found:
        return found
    first = find_header(source, lambda header: any(header.names)) or Header(1, ",", [])
    field = source.options.field or ""
    if field.isdecimal() and 1 <= int(field[:9]) <= len(first.names):
        no_header = replace(first, line=0, names=[""] * len(first.names))
        return no_header, int(field) - 1
    columns = ", ".join(name[:20] for name in first.names[:20])
    message = f"give --field one of the columns ({columns}), or its number from 1 if there is no header"
    raise source.error(first.line, f"{message}; or use --format text")


def read(source: Source) -> Iterator[Document]:
    header, column = _column(source)
    texts = ((line, cells[column]) for line, cells in table_rows(source, header))
    return record_documents(source, texts)
