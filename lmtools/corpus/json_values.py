"""The values of a JSON file, or of JSON Lines."""

import json
import re
from collections.abc import Iterator
from typing import Any

from lmtools.corpus.source import Source

_START = re.compile(r'\s*(?:\[\s*)*\{\s*"')


def is_json(source: Source) -> bool:
    """Whether the file starts as a JSON object, or a list of them."""
    return _START.match(source.head) is not None


def has_key(source: Source, *keys: str) -> bool:
    """Whether the file is JSON with any of these keys near its start."""
    return is_json(source) and any(re.search(rf'"{key}"\s*:', source.head) for key in keys)


def _parse(source: Source, text: str, first_line: int) -> Any:
    try:
        return json.loads(text, strict=False)
    except json.JSONDecodeError as error:
        message = f"the JSON is broken ({error.msg}); mend it, or get the file again"
        raise source.error(first_line + error.lineno - 1, message) from None
    except (RecursionError, ValueError):
        message = "the JSON nests too deep, or holds a number that is too long"
        raise source.error(first_line, message) from None


def _is_a_value_per_line(source: Source) -> bool:
    first_line, line_end, _ = source.head.lstrip().partition("\n")
    if not first_line.startswith("{"):
        return False
    return first_line.rstrip().endswith("}") or not line_end


def _values(source: Source) -> Iterator[tuple[int | None, Any]]:
    if _is_a_value_per_line(source):
        for number, line in source.filled_lines():
            yield number, _parse(source, line, number)
    else:
        yield None, _parse(source, source.whole_text(), 1)


def json_objects(source: Source) -> Iterator[tuple[int | None, dict[str, Any]]]:
    """The outermost objects, taken out of any lists. Each has its line, if it has one to itself."""
    for line, value in _values(source):
        waiting = [value]
        while waiting:
            item = waiting.pop()
            if isinstance(item, list):
                waiting += reversed(item)
            elif isinstance(item, dict):
                yield line, item
            else:
                raise source.error(line, f"a JSON object should stand where {str(item)[:30]!r} does")


def objects_under(source: Source, line: int | None, parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects at `parent[key]`, empty if there is none. `line` is for the error."""
    children = parent.get(key) or []
    if not isinstance(children, list) or not all(isinstance(child, dict) for child in children):
        raise source.error(line, f"`{key}` should be a list of objects")
    return children
