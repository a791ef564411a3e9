"""The `lmtools` command. Exit status: 0 done, 1 bad input or a failed check, 2 bad usage."""

import atexit
import errno
import gc
import io
import logging
import os
import signal
import sys
from typing import Annotated, NoReturn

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
from lmtools.errors import LmtoolsError, UsageError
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


def _describe(error: OSError) -> str:
    message = error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        message += "; free some space, or move the output or --temp-dir"
    return f"{error.filename}: {message}" if error.filename else message


def _fail(message: object, status: int) -> NoReturn:
    print(f"lmtools: error: {message}", file=sys.stderr)
    sys.exit(status)


def _stop(number: int, _frame: object) -> NoReturn:
    """Leave by an exception, so that temporary files and workers are cleared away. Once is enough."""
    for name in ("SIGINT", "SIGTERM"):
        signal.signal(getattr(signal, name), signal.SIG_IGN)
    _fail("interrupted; no output was replaced by a partial one", 128 + number)


def _tune_the_interpreter() -> None:
    # Our own workers use the cores, and BLAS's threads would only spin beside them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Word types are many small objects without cycles, which the collector would keep walking through.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # A thread that comes back from a compiled loop should not wait long for Python's lock.
    sys.setswitchinterval(0.0005)


def _set_up_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    warnings = logging.StreamHandler()
    warnings.setFormatter(logging.Formatter("lmtools: warning: %(message)s"))
    logging.getLogger("lmtools").addHandler(warnings)


def _catch_signals() -> None:
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, _stop)


def run() -> None:
    """Run the command that the process's arguments name, and exit with its status."""
    _tune_the_interpreter()
    _set_up_streams()
    _catch_signals()
    try:
        app(prog_name="lmtools")
    except UsageError as error:
        _fail(error, 2)
    except LmtoolsError as error:
        _fail(error, 1)
    except OSError as error:
        _fail(_describe(error), 1)
    except MemoryError:
        _fail("out of memory; try a lower --memory, or fewer --jobs", 1)
