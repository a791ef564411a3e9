"""Declaring a setting in one place: as a field of a dataclass, with its default, limits, help and group."""

import math
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from functools import cache
from typing import Any

from lmtools.errors import UsageError
from lmtools.runtime.sources import Loaded, Text, as_input


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


@dataclass(frozen=True)
class Declaration:
    """A setting's type, default, limits and help.

    Attributes:
        group: Commands take settings by group.
        kind: `int`, `float`, `bool`, `str`, `os.PathLike`, `list` for one number or several, or a tuple
            of the names that it may be.
        help: For `--help` and the docstring.
        default: Its value unless it is given. None leaves the choice to the stage.
        usually: What the help says of a default that is None.
        no_effect_when: Each reason why it may have no effect, with the test of whether that holds in a run.
    """

    group: str
    kind: Any
    help: str
    default: Any = None
    usually: str = ""
    metavar: str | None = None
    limits: tuple[float, float] = (0, math.inf)
    no_effect_when: Mapping[str, Callable[[Any], object]] = field(default_factory=dict)

    @property
    def full_help(self) -> str:
        default = self.usually or self.default
        return self.help if default is None or default is False else f"{self.help}  [default: {default}]"

    def checked(self, name: str, value: Any) -> Any:
        """The value in one plain form, so that equal values act alike. Raises UsageError if it is not allowed."""
        if self.kind in (int, float):
            return self._number(name, value)
        if self.kind is list:
            return self._numbers(name, value)
        if self.kind is os.PathLike:
            value = as_input(value)
            if isinstance(value, Text | Loaded):
                return value
            # A string can be saved as JSON.
            value = os.fspath(value) if isinstance(value, os.PathLike) else value
        if isinstance(self.kind, tuple):
            is_allowed, allowed = value in self.kind, f"one of {', '.join(self.kind)}"
        elif self.kind is bool:
            is_allowed, allowed = value in (False, True), "true or false"
        else:
            is_allowed, allowed = isinstance(value, str | self.kind), "a string"
        if not is_allowed:
            raise UsageError(f"{flag_of(name)} must be {allowed}, not {value}")
        return bool(value) if self.kind is bool else value

    def _numbers(self, name: str, value: Any) -> float | tuple[float, ...]:
        if isinstance(value, str):
            with suppress(ValueError):
                value = [float(number) for number in value.replace(",", " ").split()] or value
        if not isinstance(value, list | tuple) or not value:
            return self._number(name, value)
        numbers = tuple(self._number(name, number) for number in value)
        return numbers if len(numbers) > 1 else numbers[0]

    def _number(self, name: str, value: Any) -> int | float:
        low, high = self.limits
        is_number: bool = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if not is_number:
            allowed = "a number"
        elif not low <= value <= high or value == math.inf:
            allowed = f"at least {low}" if high == math.inf else f"from {low} to {high}"
        elif self.kind is int and value % 1:
            allowed = "a whole number"
        else:
            return int(value) if self.kind is int else float(value)
        raise UsageError(f"{flag_of(name)} must be {allowed}, not {value!r}")


class _DefaultInt(int):
    """An int that `is` can tell from an equal literal, which small ints share. Copying or pickling gives an int."""

    def __reduce__(self) -> tuple[type[int], tuple[int]]:
        return int, (int(self),)


def setting(group: str, kind: Any, help: str, **more: Any) -> Any:
    """Declare a dataclass field. It is None until `fill_in` sets its default, which shows whether it was given."""
    if isinstance(more.get("default"), str):
        # A new string object, so that `fill_in` can tell the default from an equal literal.
        more["default"] = more["default"].encode().decode()
    elif type(more.get("default")) is int:
        more["default"] = _DefaultInt(more["default"])
    return field(default=None, metadata={Declaration: Declaration(group, kind, help, **more)})


def declarations_of(settings: Any) -> dict[str, Declaration]:
    return {each.name: each.metadata[Declaration] for each in fields(settings) if each.metadata}


@cache
def _interned(names: tuple[str, ...]) -> tuple[str, ...]:
    """The same object for equal tuples, so that `fill_in` can recognise a tuple that it returned."""
    return names


def fill_in(settings: Any, defaulted: Sequence[str]) -> tuple[str, ...]:
    """Check each field of a frozen dataclass, or give it its default. Returns the names of those not given.

    `defaulted` is an earlier result. A field counts as not given if it is None, or if `defaulted` names it and it
    still has its default. For settings that were saved and loaded, an equal value suffices. `dataclasses.replace`
    passes on the same objects, so there the value must be the default object: an equal one is the caller's choice.
    """
    is_replaced = defaulted is _interned(tuple(defaulted))
    names = []
    for name, declared in declarations_of(settings).items():
        given = getattr(settings, name)
        is_default = given is declared.default if is_replaced else given == declared.default
        is_left_out = given is None or (name in defaulted and is_default)
        object.__setattr__(settings, name, declared.default if is_left_out else declared.checked(name, given))
        # None and False show by themselves that they were not given.
        if is_left_out and declared.default is not None and declared.default is not False:
            names.append(name)
    return _interned(tuple(names))
