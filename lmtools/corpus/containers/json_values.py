"""The values of a JSON file, or of JSON Lines."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any

from lmtools.corpus.source import Source, once_per_file

_START = re.compile(r'\s*(?:\[\s*)*\{\s*"')
_SPACE = re.compile(r"[\s\ufeff]*")
# whisper.cpp writes each token's bytes as a string, even where they are only part of a character.
_WHISPER_CPP = re.compile(r'"transcription"\s*:\s*\[\s*\{\s*"(?:timestamps|offsets)"')
_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})")
_DECODER = json.JSONDecoder(strict=False)
# The size of the file's start that decides its format and its text field.
_LEADING_RECORDS = 1000
_LEADING_CHARACTERS = 1 << 20

# A value with its line number, which is None unless the file is JSON Lines.
_LineAndValue = tuple[int | None, Any]


def is_json(source: Source) -> bool:
    return _START.match(source.head) is not None


def unescaped(text: str) -> str:
    """The text with JSON's four-digit escapes decoded, without parsing it."""
    return _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)


def _after_space(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position


def _parse(source: Source, text: str, line: int | None) -> list[_LineAndValue]:
    """The JSON values that follow one another in `text`, which is the given `line`, or else the whole file."""
    first_line = line or 1
    values = []
    position = _after_space(text, 0)
    try:
        while position < len(text):
            value, end = _DECODER.raw_decode(text, position)
            values.append((line, value))
            position = _after_space(text, end)
    except json.JSONDecodeError as error:
        message = f"the JSON is broken ({error.msg}); mend it, or get the file again"
        raise source.error(first_line + error.lineno - 1, message) from None
    except (RecursionError, ValueError):
        message = "the JSON nests too deep, or holds a number that is too long"
        raise source.error(first_line, message) from None
    return values


def _is_json_lines(source: Source) -> bool:
    first_line = next((line.strip() for _, line in source.lines_ahead() if line.strip()), "")
    # A first record that is damaged but has all its braces still makes the file JSON Lines.
    is_closed = first_line.endswith("}") and first_line.count("{") <= first_line.count("}")
    if first_line.startswith("{") and is_closed:
        return True
    try:
        _DECODER.decode(first_line)
    except (RecursionError, ValueError):
        return False
    return True


@once_per_file
def _values(source: Source) -> tuple[list[_LineAndValue], Iterator[_LineAndValue]]:
    """The file's first values, which are parsed once for both detection and reading, and an iterator of the rest."""
    has_cut_characters = _WHISPER_CPP.search(source.head[:5000]) is not None
    if has_cut_characters or not _is_json_lines(source):
        text = source.whole_text("surrogateescape" if has_cut_characters else "strict")
        return _parse(source, text, None), iter(())
    lines = source.nonblank_lines()
    leading: list[_LineAndValue] = []
    size = 0
    for number, line in lines:
        leading += _parse(source, line, number)
        size += len(line)
        if size > _LEADING_CHARACTERS and len(leading) > 2:
            break
    return leading, chain.from_iterable(_parse(source, line, number) for number, line in lines)


def _flattened(values: Iterable[_LineAndValue]) -> Iterator[_LineAndValue]:
    for line, value in values:
        stack = [value]
        while stack:
            item = stack.pop()
            if isinstance(item, list):
                stack += reversed(item)
            else:
                yield line, item


def leading_records(source: Source) -> list[Any]:
    """The first records, for detection. Each is parsed whole, and `json_records` still yields them."""
    leading, _ = _values(source)
    return [record for _, record in islice(_flattened(leading), _LEADING_RECORDS)]


def most_records(source: Source, fit: Callable[[dict[str, Any]], bool]) -> bool:
    """Whether the file is JSON, and most of its `leading_records` are objects for which `fit` is true."""
    if not is_json(source):
        return False
    records = leading_records(source)
    fitting = sum(isinstance(record, dict) and fit(record) for record in records)
    return 2 * fitting > len(records)


def json_records(source: Source) -> Iterator[_LineAndValue]:
    """Each top-level value, with lists flattened. Its line number comes with it in JSON Lines, and is else None."""
    return _flattened(chain(*_values(source)))


def json_objects(source: Source) -> Iterator[tuple[int | None, dict[str, Any]]]:
    for line, record in json_records(source):
        if not isinstance(record, dict):
            raise source.error(line, f"{str(record)[:30]!r} is not a JSON object; remove or mend it")
        yield line, record


def objects_under(source: Source, line: int | None, parent: dict[str, Any], key: str) -> list[dict[str, Any]]:
    """The list of objects at `parent[key]`, empty if there is none. `line` is for the error."""
    children = parent.get(key) or []
    if not isinstance(children, list) or not all(isinstance(child, dict) for child in children):
        raise source.error(line, f"`{key}` should be a list of objects")
    return children
