"""The arguments and options that commands share. The flags of `Settings` are made from its declarations."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

import typer

from lmtools.errors import UsageError
from lmtools.runtime.declarations import flag_of
from lmtools.settings import DECLARED, SETTINGS_OF_COMMANDS, Settings

_Command = Callable[..., None]

SCORING_HELP = {
    "pauses": "marked keeps the text's pauses as history; none drops them.  [default: marked]",
    "fillers": "marked scores the text's fillers; none drops them.  [default: marked]",
    "sentence_end": "What a sentence end in the text is.  [default: as the language model was built]",
    "unit": "What a token is.  [default: as the language model was built]",
    "reverse": "The language model runs from last word to first.  [default: as it was built]",
}


def option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def switch(flag: str, text: str) -> Any:
    """An option that takes no value and has no `--no-` form."""
    return typer.Option(flag, help=text)


def output_option(text: str, metavar: str = "FILE") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=text, show_default=False)


def file_option(text: str) -> Any:
    return option("FILE", text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


Json = Annotated[bool, switch("--json", "Print the result as JSON.")]
Weights = Annotated[str | None, option("W,W...", "A weight for each input, as in 1,0.5.")]
Texts = Annotated[list[str], argument("TEXT...", "Files or folders; - is standard input.")]
TextsOrCounts = Annotated[list[str], argument("TEXT_OR_COUNTS...", "Texts, folders or count files.")]
Arpa = Annotated[str, argument("ARPA", "A language model: an ARPA file, which may be compressed.")]
ArpaOutput = Annotated[str, output_option("The language model to write, as an ARPA file.")]

# For the commands that rescore N-best lists.
NBest = Annotated[str, argument("NBEST", "JSON Lines, a Julius log, or a folder of Kaldi's tables.")]
BestOutput = Annotated[str | None, output_option("Where to write the results, as Kaldi text.  [default: -]")]
Tune = Annotated[str | None, file_option("Other N-best lists, on which to tune the weights.")]
TuneReference = Annotated[str | None, file_option("The references of --tune.  [default: --reference]")]
Reference = Annotated[str | None, file_option("The references, to count the errors before and after.")]
Lm = Annotated[str | None, file_option("An ARPA model whose scores replace the decoder's language scores.")]
LmWeight = Annotated[float, option("A", "The weight of --lm, and of Kaldi's lm_cost.")]


def _parameter(name: str, help_text: str | None) -> inspect.Parameter:
    declared = DECLARED[name]
    flag = flag_of(name)
    kind: Any = declared.kind if declared.kind in (int, float, bool) else str
    if isinstance(declared.kind, tuple):
        kind = Literal[declared.kind]
    elif kind is bool and declared.default is None:
        flag += f"/--no-{name}"
    info = typer.Option(
        flag, help=help_text or declared.full_help, metavar=declared.metavar, show_default=False
    )
    # None tells `Settings` that the flag is not given.
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, info]
    )


def with_settings(**help_texts: str) -> Callable[[_Command], _Command]:
    """Add the command's flags from SETTINGS_OF_COMMANDS, and pass their values to it as `settings`.

    `help_texts` replace the usual help of the settings that they name.
    """

    def decorate(command: _Command) -> _Command:
        names = SETTINGS_OF_COMMANDS[command.__name__]

        @functools.wraps(command)
        def with_flags(**values: Any) -> None:
            settings = Settings(**{name: values.pop(name) for name in names})
            command(settings=settings, **values)

        own = [item for item in inspect.signature(command).parameters.values() if item.name != "settings"]
        parameters = [*own, *(_parameter(name, help_texts.get(name)) for name in names)]
        with_flags.__dict__["__signature__"] = inspect.Signature(parameters)
        with_flags.__annotations__ = {item.name: item.annotation for item in parameters}
        return with_flags

    return decorate


def parse_weights(text: str | None) -> list[float] | None:
    if text is None:
        return None
    try:
        return [float(number) for number in text.replace(",", " ").replace(":", " ").split()]
    except ValueError:
        raise UsageError(f"--weights must be numbers with commas between them, not {text}") from None


def results_destination(output: str | None, as_json: bool) -> str | None:
    """Where a command's results go: the named file, or else standard output unless `--json` takes that."""
    return output or (None if as_json else "-")
