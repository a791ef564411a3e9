"""Commands in processes that are forked from one that has done the imports, which take most of a short run."""

import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        "__main__",
        "lmtools.cli.main",
        "lmtools.api.build",
        "lmtools.api.ppl",
        "typer._adapters",
        "sklearn_crfsuite",
    ]
)


def _run_here(arguments, folder, environment, outputs):
    from lmtools.cli.main import run

    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY), number)
    sys.argv = ["lmtools", *arguments]
    run()


def run_forked(arguments, folder):
    """As `subprocess.run` of lmtools with these arguments, in this folder."""
    with tempfile.NamedTemporaryFile() as stdout, tempfile.NamedTemporaryFile() as stderr:
        outputs = [stdout.name, stderr.name]
        process = _FORKS.Process(target=_run_here, args=(arguments, folder, dict(os.environ), outputs))
        process.start()
        process.join()
        texts = [Path(path).read_text("utf-8") for path in outputs]
    return subprocess.CompletedProcess(arguments, process.exitcode, *texts)
