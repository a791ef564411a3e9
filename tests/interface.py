"""All that a user's program can name, a line for each: python -m tests.interface

Add its new lines to tests/api/released.txt at each release, and never take one out.
"""

import inspect
import re
import typing
from dataclasses import fields, is_dataclass
from pathlib import Path

import typer

import lmtools
from lmtools.cli.main import app

ROOT = Path(lmtools.__file__).parent.parent


def public_callables():
    members = {name: getattr(lmtools, name) for name in lmtools.__all__}
    return {
        name: member for name, member in members.items() if inspect.isfunction(member) or is_dataclass(member)
    }


def model_methods():
    methods = inspect.getmembers(lmtools.Model, inspect.isfunction)
    return {f"Model.{name}": method for name, method in methods if name == "__init__" or name[0] != "_"}


def result_classes(hint, path=""):
    """Each dataclass inside a type, with the attributes that lead to it."""
    if is_dataclass(hint):
        yield path, hint
        hints = typing.get_type_hints(hint)
        for field in fields(hint):
            yield from result_classes(hints[field.name], f"{path}.{field.name}")
    for argument in typing.get_args(hint):
        yield from result_classes(argument, path)


def results_of(function):
    return result_classes(typing.get_type_hints(function).get("return"))


def choices(hint):
    for argument in typing.get_args(hint):
        yield from [argument] if isinstance(argument, str) else choices(argument)


def python_names():
    yield from (f"lmtools.{name}" for name in lmtools.__all__)
    for name, member in (public_callables() | model_methods()).items():
        for place, parameter in enumerate(inspect.signature(member).parameters.values()):
            position = "*" if parameter.kind is parameter.KEYWORD_ONLY else place
            optional = "" if parameter.default is parameter.empty else "="
            yield f"lmtools.{name}({position}, {parameter.name}{optional})"
            for value in choices(typing.get_type_hints(member).get(parameter.name)):
                yield f"lmtools.{name}({parameter.name}={value!r})"
        for path, result in results_of(member):
            attributes = {field.name for field in fields(result)}
            attributes |= {
                a for a in dir(result) if isinstance(getattr(result, a), property) or a == "as_dict"
            }
            yield from (f"lmtools.{name}(){path}.{attribute}" for attribute in sorted(attributes))


def command_lines(command, words):
    yield words
    for parameter in command.params:
        yield from (f"{words} {flag}" for flag in parameter.opts if flag.startswith("-"))
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from command_lines(subcommand, f"{words} {name}")


def make_names():
    makefile = (ROOT / "Makefile").read_text("utf-8")
    yield from (f"make {target}" for target in re.findall(r"^([a-z-]+):.*## ", makefile, re.MULTILINE))
    yield from (f"make {variable}=" for variable in re.findall(r"^([A-Z_]+) \?=", makefile, re.MULTILINE))


def interface():
    return sorted({*python_names(), *command_lines(typer.main.get_command(app), "lmtools"), *make_names()})


if __name__ == "__main__":
    print("\n".join(interface()))
