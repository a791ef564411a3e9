"""The `lmtools` command, and the commands under it."""

from typing import Annotated

import typer

from lmtools.cli import (
    annotate,
    build,
    check,
    compare,
    correct,
    count,
    duration,
    export,
    inspect,
    markov,
    mix,
    ppl,
    prune,
    rerank,
    sample,
    score,
    select,
    starter,
    terms,
    train,
    vocab,
    wer,
)
from lmtools.cli.command import Command, Group
from lmtools.cli.help import FIRST_STEP
from lmtools.cli.process import run_as_process
from lmtools.runtime.progress import enable_progress
from lmtools.version import __version__

app = typer.Typer(
    name="lmtools",
    cls=Group,
    no_args_is_help=True,
    epilog=FIRST_STEP,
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
    vocab.vocab,
    build.build,
    ppl.ppl,
    score.score,
    sample.sample,
    check.check,
    compare.compare,
    mix.mix,
    prune.prune,
    terms.terms,
    terms.add,
    terms.tidy,
    correct.correct,
    rerank.rerank,
    wer.wer,
):
    app.command(cls=Command)(_command)
app.command("rescore", cls=Command, help="The earlier name of `rerank`.")(rerank.rerank)
for _name, _group in {
    "export": export.export,
    "duration": duration.duration,
    "select": select.select,
    "starter": starter.starter,
    "markov": markov.markov,
}.items():
    for _subcommand in _group.registered_commands:
        _subcommand.cls = Command
    app.add_typer(_group, name=_name, cls=Group)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"lmtools {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """N-gram language models for spontaneous Japanese speech, built from written text."""


def run() -> None:
    """Run the command that the process's arguments name, and exit with its status."""
    enable_progress()
    run_as_process(lambda: app(prog_name="lmtools"))
