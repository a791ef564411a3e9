"""The help's examples run as printed, and a build says what to do next."""

import pytest
import typer

from lmtools.cli.help import COMMAND_SECTIONS, EXAMPLES
from lmtools.cli.main import app
from tests.decoders import why_julius_cannot_run
from tests.shell import Shell

COMMANDS = typer.main.get_command(app).commands
NAMES = [
    f"{name} {below}".strip()
    for name, command in COMMANDS.items()
    for below in getattr(command, "commands", [""])
]


def test_every_command_has_a_job_and_an_example(command):
    assert sorted(name for names in COMMAND_SECTIONS.values() for name in names) == sorted(COMMANDS)
    assert sorted(EXAMPLES) == sorted(NAMES)
    assert command("--help").stdout.index("  build ") < command("--help").stdout.index("smaller systems")
    shown = command("build", "--help").stdout
    assert shown.index("--rewrite") < shown.index("Reading the files:") < shown.index("--format")
    assert EXAMPLES["export kaldi"][-1] in command("export", "kaldi", "--help").stdout


@pytest.fixture(scope="module")
def shell(tmp_path_factory):
    return Shell(tmp_path_factory.mktemp("clone"))


@pytest.mark.parametrize("name", NAMES)
def test_each_example_runs(shell, name):
    if name == "starter listen" and why_julius_cannot_run():
        pytest.skip(why_julius_cannot_run())
    assert f"lmtools {name.replace('rescore', 'rerank') if name == 'rescore' else name} " in " ".join(
        EXAMPLES[name]
    )
    for line in EXAMPLES[name]:
        shell.run_once(line)


def test_a_build_says_what_would_help_on_its_inputs(command, sample, write):
    printed = command(
        "build", sample / "text.txt", write("Pythonを使う。" * 50), "--vocab-size", 50, "-o", "my lm"
    ).stderr
    for hint in (
        "--rewrite",
        "--smoothing kn",
        "--tune",
        "--vocab-size",
        "such as Python",
        "export julius 'my lm'",
    ):
        assert hint in printed
    printed = command(
        "build", sample / "spoken.txt", "--smoothing", "kn", "--pauses", "none", "-o", "lm"
    ).stderr
    assert [
        hint for hint in ("--rewrite", "--smoothing", "--vocab-size", "export kaldi") if hint in printed
    ] == ["export kaldi"]
    assert "Next" not in command("build", sample / "text.txt", "-o", "lm", "-q").stderr
