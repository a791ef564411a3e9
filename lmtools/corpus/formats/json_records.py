"""JSON Lines, or a JSON list of objects. Each is a document, and `--field` picks its text."""

from collections.abc import Iterator
from typing import Any

from lmtools.corpus.document import Document
from lmtools.corpus.json_values import is_json, json_objects
from lmtools.corpus.records import TEXT_FIELDS, record_documents
from lmtools.corpus.source import Source

recognise = is_json


def _usual_field(record: dict[str, Any]) -> str:
    return next((name for name in TEXT_FIELDS if name in record), "text")


def _text(source: Source, line: int | None, record: dict[str, Any]) -> str:
    field = source.options.field or _usual_field(record)
    keys = [field] if field in record else field.split(".")
    value: Any = record
    for key in keys:
        if not isinstance(value, dict) or key not in value:
            choices = ", ".join(list(record)[:20])
            raise source.error(line, f"a record has no `{field}`; give --field one of {choices}")
        value = value[key]
    if value is not None and not isinstance(value, str):
        raise source.error(line, f"`{field}` is not text; give another --field, with dots for nested keys")
    return value or ""


def read(source: Source) -> Iterator[Document]:
    texts = ((line, _text(source, line, record)) for line, record in json_objects(source))
    return record_documents(source, texts)
