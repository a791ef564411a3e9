"""The flags that commands share. Each is a field of `Settings`, under the same name."""

import functools
import inspect
from collections.abc import Callable
from types import NoneType
from typing import Annotated, Any, NamedTuple, get_args

import typer

from lmtools.errors import UsageError
from lmtools.settings import (
    DEFAULTS,
    FillerMethod,
    PauseMethod,
    SentenceEnd,
    Settings,
    Smoothing,
    Unit,
    flag_of,
)

_Command = Callable[..., None]


class _Flag(NamedTuple):
    kind: Any
    text: str
    metavar: str | None = None


_FLAGS = {
    "format": _Flag(str | None, "Format of the input; see docs/inputs.md.  [default: detected]", "NAME"),
    "encoding": _Flag(str | None, "Encoding of the input.  [default: detected]", "NAME"),
    "tier": _Flag(str | None, "Tiers, speakers or channels to read, with commas between.", "NAME"),
    "field": _Flag(str | None, "The column or JSON key that holds the text.", "NAME"),
    "user_dict": _Flag(
        str | None, "Words to keep whole: a line has the word, a tab and its katakana.", "FILE"
    ),
    "rewrite": _Flag(bool | None, "Turn written wording into spoken wording.  [default: no]"),
    "rules": _Flag(str | None, "Your own rewriting rules, added to the bundled ones.", "FILE"),
    "model": _Flag(
        str | None, "lecture, dialogue, or a gap model from `train`.  [default: lecture]", "MODEL"
    ),
    "pauses": _Flag(PauseMethod | None, "Where pauses come from.  [default: crf for text, else marked]"),
    "pause_rate": _Flag(float | None, "Probability of a pause with --pauses random.  [default: 0.1]", "P"),
    "fillers": _Flag(
        FillerMethod | None, "Where fillers come from.  [default: sample for text, else marked]"
    ),
    "seed": _Flag(int | None, "Seed for drawing wording and fillers.  [default: 0]", "N"),
    "filler_floor": _Flag(
        float | None, "Expected fillers below this are rounded.  [default: by corpus size]", "P"
    ),
    "sentence_end": _Flag(
        SentenceEnd | None,
        "A sentence end is <sp>, or </s> <s>.  [default: pause; boundary with --pauses none]",
    ),
    "unit": _Flag(Unit | None, "A token is a word, a word+POS or a character.  [default: surface]"),
    "break_share": _Flag(
        float | None, "Share of pauses that are utterance breaks, </s> <s>.  [default: 0.25]", "Q"
    ),
    "order": _Flag(int | None, "Longest n-gram, 1 to 6.  [default: 3, or that of the count files]", "N"),
    "vocab_size": _Flag(
        int | None, "Keep this many words; 0 is all.  [default: 20000; all for `count`]", "N"
    ),
    "vocab": _Flag(str | None, "Keep the words listed in this file, one to a line.", "FILE"),
    "smoothing": _Flag(Smoothing | None, "How counts become probabilities.  [default: wb]"),
    "cutoff": _Flag(float | None, "Keep n-grams whose count is above this.  [default: 1; 0 for kn]", "C"),
    "reverse": _Flag(bool, "Model the words from last to first, for Julius's second pass."),
    "jobs": _Flag(int | None, "Number of workers.  [default: all cores]", "N"),
    "memory": _Flag(str | None, "Memory for all workers, such as 4G.  [default: half the machine's]", "SIZE"),
    "scheduler": _Flag(str | None, "Run on this dask scheduler's workers.", "ADDRESS"),
    "temp_dir": _Flag(str | None, "Folder for temporary files.  [default: the system's]", "DIR"),
    "cache_dir": _Flag(str | None, "Folder for analysed text.  [default: ~/.cache/lmtools]", "DIR"),
    "no_cache": _Flag(bool, "Neither read nor write analysed text there."),
}
READING = ("format", "encoding", "tier", "field", "user_dict")
WORDING = ("rewrite", "rules")
GAPS = ("model", "pauses", "pause_rate", "fillers", "seed", "sentence_end", "unit")
COUNTING = ("filler_floor", "break_share", "order", "vocab_size", "vocab")
SMOOTHING = ("smoothing", "cutoff", "reverse")
MACHINE = ("jobs", "memory", "temp_dir", "scheduler", "cache_dir", "no_cache")
SCORING_HELP = {
    "pauses": "marked keeps the text's pauses as history; none drops them.  [default: marked]",
    "fillers": "marked scores the text's fillers; none drops them.  [default: marked]",
    "sentence_end": "What a sentence end in the text is.  [default: as the model was built]",
    "unit": "What a token is.  [default: as the model was built]",
    "reverse": "The model runs from last word to first.  [default: as it was built]",
}

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Weights = Annotated[str | None, typer.Option(metavar="W,W...", help="A weight for each input, as in 1,0.5.")]


def output_option(text: str, metavar: str = "FILE") -> Any:
    return typer.Option("--output", "-o", metavar=metavar, help=text, show_default=False)


def file_option(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def argument(metavar: str, text: str) -> Any:
    return typer.Argument(metavar=metavar, help=text, show_default=False)


Texts = Annotated[list[str], argument("TEXT...", "Files or folders; - is standard input.")]
TextsOrCounts = Annotated[list[str], argument("TEXT_OR_COUNTS...", "Texts, folders or count files.")]
Model = Annotated[str, argument("MODEL", "An ARPA file, perhaps compressed.")]
ModelOutput = Annotated[str, output_option("The ARPA file to write.")]


def with_settings(*names: str, **help_texts: str) -> Callable[[_Command], _Command]:
    """Give a command these flags, some with help of their own, and pass it their values as `settings`."""
    names = (*help_texts, *names)

    def parameter(name: str) -> inspect.Parameter:
        kind, text, metavar = _FLAGS[name]
        flag = flag_of(name)
        if kind == bool | None:
            flag += f"/--no-{name}"
        option = typer.Option(flag, help=help_texts.get(name, text), metavar=metavar)
        # A flag that may be None is that unless it is given, which tells `Settings` that it is open.
        default = None if NoneType in get_args(kind) else getattr(DEFAULTS, name)
        annotation: Any = Annotated[kind, option]
        return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def with_flags(**values: Any) -> None:
            settings = Settings(**{name: values.pop(name) for name in names})
            command(settings=settings, **values)

        own = [item for item in inspect.signature(command).parameters.values() if item.name != "settings"]
        parameters = [*own, *map(parameter, names)]
        with_flags.__dict__["__signature__"] = inspect.Signature(parameters)
        with_flags.__annotations__ = {item.name: item.annotation for item in parameters}
        return with_flags

    return decorate


def parse_numbers(text: str | None, flag: str = "--weights") -> list[float] | None:
    if text is None:
        return None
    try:
        return [float(number) for number in text.replace(",", " ").replace(":", " ").split()]
    except ValueError:
        raise UsageError(f"{flag} must be numbers with commas between them, not {text}") from None


def results_destination(output: str | None, as_json: bool) -> str | None:
    """Recognition results go to standard output, unless a file is named or the JSON holds them."""
    if output:
        return output
    return None if as_json else "-"
