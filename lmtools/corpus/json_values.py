"""The values of a JSON file, or of JSON Lines."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lmtools.corpus.source import Source

_START = re.compile(r'\s*(?:\[\s*)*\{\s*"')


def is_json(source: Source) -> bool:
    return _START.match(source.head) is not None


def has_key(source: Source, *keys: str) -> bool:
    return is_json(source) and any(re.search(rf'"{key}"\s*:', source.head) for key in keys)


def _parse(source: Source, text: str, first_line: int) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        message = f"the JSON is broken ({error.msg}); mend it, or get the file again"
        raise source.error(first_line + error.lineno - 1, message) from None
    except (RecursionError, ValueError):
        raise source.error(
            first_line, "the JSON nests too deep, or holds a number that is too long"
        ) from None


def _is_a_value_per_line(source: Source) -> bool:
    first = source.head.lstrip().partition("\n")
    return first[0].startswith("{") and (first[0].rstrip().endswith("}") or not first[1])


def json_objects(source: Source) -> Iterator[tuple[int | None, dict[str, Any]]]:
    """The outermost objects, taken out of any lists. Each has its line, if it has one to itself."""
    values: Iterator[tuple[int | None, Any]]
    if _is_a_value_per_line(source):
        values = ((number, _parse(source, line, number)) for number, line in source.lines() if line.strip())
    else:
        values = iter([(None, _parse(source, source.whole_text(), 1))])
    for line, value in values:
        waiting = [value]
        while waiting:
            if isinstance(item := waiting.pop(), list):
                waiting += reversed(item)
            elif isinstance(item, dict):
                yield line, item
            else:
                raise source.error(line, f"a JSON object should stand where {str(item)[:30]!r} does")


def objects_under(source: Source, line: int | None, parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    children = parent.get(key) or []
    if not isinstance(children, list) or not all(isinstance(child, dict) for child in children):
        raise source.error(line, f"`{key}` should be a list of objects")
    return children
