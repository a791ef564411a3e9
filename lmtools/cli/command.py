"""Typer classes that give every command `-q`, help in sections with an example, and a warning of empty values."""

import logging
from functools import cache
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperGroup

from lmtools.cli.help import COMMAND_SECTIONS, EXAMPLES, MAIN_SETTINGS, SETTING_SECTIONS
from lmtools.runtime.progress import enable_progress
from lmtools.settings import DECLARED, SETTINGS_OF_COMMANDS

_log = logging.getLogger(__name__)


def _be_quiet(asked: bool) -> None:
    if asked:
        enable_progress(False)


@cache
def _quiet_option() -> Any:
    """The `-q` option. It is taken from a dummy command, since typer's option classes differ between releases."""
    option = typer.Option(
        "--quiet", "-q", expose_value=False, callback=_be_quiet, help="Show no progress or advice."
    )
    holder = typer.Typer(add_completion=False)

    @holder.command()
    def command(quiet: Annotated[bool, option] = False) -> None: ...

    return typer.main.get_command(holder).params[0]


class Group(TyperGroup):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.params.append(_quiet_option())

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        sections = COMMAND_SECTIONS if ctx.parent is None else {"Commands": tuple(self.commands)}
        width = max(map(len, self.commands))
        for title, names in sections.items():
            with formatter.section(title):
                summaries = ((self.commands[name].help or "").partition("\n")[0] for name in names)
                formatter.write_dl(
                    [(name.ljust(width), text) for name, text in zip(names, summaries, strict=True)]
                )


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
        sections: dict[str, list[Any]] = {
            title: [] for title in ("Options", *SETTING_SECTIONS.values(), "Printing")
        }
        for parameter in self.get_params(ctx):
            if parameter.param_type_name == "option":
                sections[self._section_of(parameter.name or "")].append(parameter.get_help_record(ctx))
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)

    def _section_of(self, option: str) -> str:
        if option in SETTINGS_OF_COMMANDS.get(self.name or "", ()) and option not in MAIN_SETTINGS:
            return SETTING_SECTIONS[DECLARED[option].group]
        return "Printing" if option in ("as_json", "quiet", "help") else "Options"

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        name = f"{ctx.parent.info_name} {self.name}" if ctx.parent.parent else self.name or ""
        with formatter.section("Example, in a clone of lmtools"):
            formatter.write("".join(f"  {line}\n" for line in EXAMPLES[name]))

    def invoke(self, ctx: Any) -> Any:
        # An empty value most likely comes from a shell variable that is not set.
        for parameter in self.params:
            if parameter.param_type_name == "option" and ctx.params.get(parameter.name) == "":
                _log.warning("%s is given an empty value", parameter.opts[0])
        return super().invoke(ctx)
