"""The `lmtools` command, and the commands under it."""

from typing import Annotated

import typer

from lmtools.cli import (
    annotate,
    build,
    check,
    compare,
    count,
    duration,
    export,
    inspect,
    markov,
    mix,
    ppl,
    prune,
    rescore,
    select,
    starter,
    train,
    wer,
)
from lmtools.cli.process import run_as_process
from lmtools.runtime.progress import enable_progress
from lmtools.version import __version__

app = typer.Typer(
    name="lmtools",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
for _command in (
    inspect.inspect,
    train.train,
    annotate.annotate,
    count.count,
    build.build,
    ppl.ppl,
    check.check,
    compare.compare,
    mix.mix,
    prune.prune,
    rescore.rescore,
    wer.wer,
):
    app.command()(_command)
app.add_typer(export.export, name="export")
app.add_typer(duration.duration, name="duration")
app.add_typer(select.select, name="select")
app.add_typer(starter.starter, name="starter")
app.add_typer(markov.markov, name="markov")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"lmtools {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    quiet: Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """N-gram language models for spontaneous Japanese speech, built from written text."""
    enable_progress(not quiet)


def run() -> None:
    """Run the command that the process's arguments name, and exit with its status."""
    run_as_process(lambda: app(prog_name="lmtools"))
