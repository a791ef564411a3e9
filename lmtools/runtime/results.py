"""What the results of all public functions share."""

from dataclasses import dataclass, fields, is_dataclass
from typing import Any


@dataclass(frozen=True)
class Result:
    """The base of a public function's result. Its attributes are the JSON keys of the command."""

    def as_dict(self) -> dict[str, object]:
        """The attributes as dictionaries, lists, strings and numbers: what `--json` prints."""
        return _plain_fields(self)


def _plain_fields(record: Any) -> dict[str, object]:
    return {field.name: _plain(getattr(record, field.name)) for field in fields(record)}


def _plain(value: Any) -> Any:
    if isinstance(value, Result):
        return value.as_dict()
    if is_dataclass(value):
        return _plain_fields(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return value
