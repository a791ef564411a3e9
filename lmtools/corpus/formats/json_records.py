"""JSON Lines, or a JSON list. `--field` picks the text, also through lists, and each text is a document."""

import re
from collections import Counter
from collections.abc import Iterator
from statistics import mean
from typing import Any

from lmtools.corpus.containers.json_values import is_json, json_records, leading_records
from lmtools.corpus.document import Document
from lmtools.corpus.normalise import JAPANESE
from lmtools.corpus.records import TEXT_FIELDS, record_documents
from lmtools.corpus.source import Source, once_per_file

_LIST_OF_STRINGS = re.compile(r'\s*(?:\[\s*)+"(?:[^"\\\n]|\\.)*"\s*(?:,\s*"|\]\s*\Z)')
# JSON under comments is recognised so that it is refused as broken. Its keys would else be read as speakers' names.
_UNDER_COMMENTS = re.compile(r'(?:(?://|#|/\*).*\n)+[\s\[]*\{\s*"')
# A path with an unusual name is taken for the text if it holds this share of the characters.
_DOMINANT_SHARE = 0.8
_LONGEST_WORD = 4
_PATHS_NAMED = 12


def recognise(source: Source) -> bool:
    return is_json(source) or any(start.match(source.head) for start in (_LIST_OF_STRINGS, _UNDER_COMMENTS))


def _leaves(record: Any) -> Iterator[tuple[str, Any]]:
    """Each innermost value in order, with its keys joined by dots. An empty list counts as a null."""
    stack = [("", record)]
    while stack:
        path, value = stack.pop()
        if isinstance(value, dict):
            prefix = f"{path}." if path else ""
            stack += [(prefix + key, child) for key, child in reversed(value.items())]
        elif isinstance(value, list):
            stack += [(path, child) for child in reversed(value or [None])]
        else:
            yield path, value


def _texts_by_path(records: list[Any]) -> dict[str, list[str]]:
    """The strings under each dotted path. If any are Japanese, the others, such as ids and URLs, are left out."""
    leaves = [(path, value) for path, value in _leaves(records) if isinstance(value, str) and path]
    texts: dict[str, list[str]] = {}
    for path, value in [leaf for leaf in leaves if JAPANESE.search(leaf[1])] or leaves:
        texts.setdefault(path, []).append(value)
    return texts


def _text_sizes(records: list[Any]) -> Counter[str]:
    return Counter({path: sum(map(len, texts)) for path, texts in _texts_by_path(records).items()})


def _duplicate_paths(records: list[Any]) -> list[str]:
    """The paths whose text duplicates another's. Of a whole text, its turns and its words, the turns are kept."""
    texts = _texts_by_path(records)
    alike: dict[str, list[str]] = {}
    for path, values in texts.items():
        alike.setdefault("".join(filter(str.isalnum, "".join(values))), []).append(path)

    def rank(path: str) -> tuple[bool, int]:
        return mean(map(len, texts[path])) <= _LONGEST_WORD, -len(texts[path])

    return [path for paths in alike.values() for path in sorted(paths, key=rank)[1:]]


def _field_hint(records: list[Any]) -> str:
    paths = [path for path, _ in _text_sizes(records).most_common(_PATHS_NAMED)]
    return f"give --field one of {', '.join(paths)}" if paths else "it holds no text at all"


@once_per_file
def _inferred_field(source: Source) -> str:
    """The path with the most text. Raises unless it alone has a usual name, or it holds nearly all of the text."""
    records = leading_records(source)
    sizes = _text_sizes(records)
    for path in _duplicate_paths(records):
        del sizes[path]
    usual = [path for path in sizes if path.rpartition(".")[2] in TEXT_FIELDS]
    for path, size in sizes.most_common(1):
        if usual == [path] or size >= _DOMINANT_SHARE * sizes.total():
            source.notes.append(f"the text is taken from `{path}`; --field picks another")
            return path
    raise source.error(None, f"cannot tell which key holds the text; {_field_hint(records)}")


def _field_of(source: Source, record: Any) -> str:
    if source.options.field:
        return source.options.field
    if not isinstance(record, dict):
        return ""
    for name in TEXT_FIELDS:
        if name in record and isinstance(record[name], str | None):
            return name
    return _inferred_field(source)


def _texts(source: Source, line: int | None, record: Any) -> Iterator[str]:
    field = _field_of(source, record)
    if isinstance(record, dict) and isinstance(record.get(field), str):
        yield record[field]
        return
    # A null on the way to the field is a record without text, not one of another shape.
    values = [
        value
        for path, value in _leaves(record)
        if path == field or (value is None and field.startswith(f"{path}."))
    ]
    if not values:
        raise source.error(line, f"a record has no `{field}` that is text; {_field_hint([record])}")
    for value in values:
        if not isinstance(value, str | None):
            raise source.error(line, f"{str(value)[:30]} at `{field}` is not text; {_field_hint([record])}")
        yield value or ""


def read(source: Source) -> Iterator[Document]:
    texts = ((line, text) for line, record in json_records(source) for text in _texts(source, line, record))
    return record_documents(source, texts)
