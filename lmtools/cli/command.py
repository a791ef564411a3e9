"""What every command has: `-q`, help without Python's types, and a word on flags that are given no value."""

import logging
from functools import cache
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from lmtools.runtime.progress import enable_progress

_log = logging.getLogger(__name__)


def _be_quiet(asked: bool) -> None:
    if asked:
        enable_progress(False)


@cache
def _quiet_option() -> Any:
    """Taken from a command of its own, since typer's classes of options differ from release to release."""
    option = typer.Option("--quiet", "-q", expose_value=False, callback=_be_quiet, help="Show no progress.")
    holder = typer.Typer(add_completion=False)

    @holder.command()
    def command(quiet: Annotated[bool, option] = False) -> None: ...

    return typer.main.get_command(holder).params[0]


class Group(TyperGroup):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.params.append(_quiet_option())


class Command(TyperCommand):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.params.append(_quiet_option())

    def _arguments(self) -> list[Any]:
        return [parameter for parameter in self.params if parameter.param_type_name == "argument"]

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(argument.metavar for argument in self._arguments())]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Arguments"):
            formatter.write_dl([(argument.metavar, argument.help) for argument in self._arguments()])
        options = [parameter for parameter in self.get_params(ctx) if parameter.param_type_name == "option"]
        with formatter.section("Options"):
            formatter.write_dl([option.get_help_record(ctx) for option in options])

    def invoke(self, ctx: Any) -> Any:
        # A shell variable that is not set gives these.
        for parameter in self.params:
            if parameter.param_type_name == "option" and ctx.params.get(parameter.name) == "":
                _log.warning("%s is given an empty value", parameter.opts[0])
        return super().invoke(ctx)
