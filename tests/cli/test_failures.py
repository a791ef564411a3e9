import os
import pty
import resource
import signal
import subprocess
import sys
import time

import psutil
import pytest

# Threads analyse written text, and processes analyse transcripts.
IN_PROCESSES = ("--format", "transcript")
WITH_SMALL_SHARDS = """
import signal
import lmtools.pipeline.analysis
import lmtools.pipeline.sharding
from lmtools.cli.main import run

# A shell's `&` and nohup hand these down as ignored, which lmtools respects.
signal.signal(signal.SIGINT, signal.SIG_DFL)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
lmtools.pipeline.sharding.SHARD_CHARACTERS = lmtools.pipeline.analysis.LEAST_FOR_PROCESSES = 110_000
run()
"""


@pytest.fixture
def long_build(sample, write, tmp_path):
    """Start a build of several shards, and wait until its workers have finished one."""
    write((sample / "text.txt").read_text("utf-8") * 500)
    write("earlier", "lm.arpa")

    def start(*options, stderr=subprocess.PIPE):
        line = [sys.executable, "-c", WITH_SMALL_SHARDS, "build", "input.txt", "-o", "lm.arpa", "--jobs", "2"]
        line += ["--temp-dir", "t", "--no-cache", *options]
        build = psutil.Popen(line, cwd=tmp_path, stderr=stderr, text=True, start_new_session=True)
        while not any(tmp_path.rglob("words-*")):
            assert build.poll() is None
            time.sleep(0.02)
        return build, [child for child in build.children() if "popen_loky" in " ".join(child.cmdline())]

    return start


def assert_nothing_is_left(folder):
    assert sorted(path.name for path in folder.rglob("*")) == ["input.txt", "lm.arpa", "t"]
    assert (folder / "lm.arpa").read_text() == "earlier"


@pytest.mark.parametrize(
    ("number", "options"),
    [(signal.SIGINT, ()), (signal.SIGINT, IN_PROCESSES), (signal.SIGHUP, IN_PROCESSES)],
)
def test_a_signal_to_the_group_leaves_the_earlier_output_and_nothing_else(
    long_build, tmp_path, number, options
):
    build, workers = long_build("-q", *options)
    os.killpg(build.pid, number)
    (message,) = build.communicate()[1].splitlines()
    assert (build.returncode, "interrupted" in message) == (128 + number, True)
    assert len(workers) == (2 if options else 0)
    assert not psutil.wait_procs(workers, timeout=10)[1]
    assert_nothing_is_left(tmp_path)


def test_a_terminal_that_goes_away_leaves_nothing_either(long_build, tmp_path):
    window, terminal = pty.openpty()
    build, workers = long_build(*IN_PROCESSES, stderr=terminal)
    os.close(terminal)
    os.close(window)
    # Once from the terminal, and once from the shell.
    for _ in range(2):
        os.killpg(build.pid, signal.SIGHUP)
        time.sleep(0.01)
    assert build.wait() == 128 + signal.SIGHUP
    assert not psutil.wait_procs(workers, timeout=10)[1]
    assert_nothing_is_left(tmp_path)


def test_a_signal_that_a_finaliser_swallows_still_stops_the_command():
    program = """
import signal, time
from lmtools.cli.process import run_as_process

class Finalised:
    def __del__(self):
        signal.raise_signal(signal.SIGTERM)

run_as_process(lambda: (Finalised() and None, time.sleep(20)))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr.count("\n")) == (128 + signal.SIGTERM, 1)


def test_the_next_run_clears_what_a_killed_one_left(long_build, command, sample, tmp_path):
    build, workers = long_build(*IN_PROCESSES)
    os.killpg(build.pid, signal.SIGKILL)
    build.communicate()
    psutil.wait_procs(workers, timeout=10)
    assert any((tmp_path / "t").iterdir())
    command("count", sample / "sentence.txt", "-o", "/dev/null", "--temp-dir", "t")
    assert_nothing_is_left(tmp_path)


@pytest.mark.parametrize(
    ("flag", "kind", "amount", "options"),
    [
        ("-v", resource.RLIMIT_AS, 200 << 20, ()),
        ("-v", resource.RLIMIT_AS, 600 << 20, ()),
        ("-v", resource.RLIMIT_AS, 600 << 20, IN_PROCESSES),
        ("-n", resource.RLIMIT_NOFILE, 12, IN_PROCESSES),
    ],
)
def test_a_limit_that_is_too_low_is_named(command, sample, write, tmp_path, flag, kind, amount, options):
    write((sample / "text.txt").read_text("utf-8") * 1300)
    write("earlier", "lm.arpa")
    line = ["-q", "build", "input.txt", "-o", "lm.arpa", "--temp-dir", "t", "--no-cache", *options]
    (tmp_path / "t").mkdir()
    done = command(
        *line, status=1, timeout=100, preexec_fn=lambda: resource.setrlimit(kind, (amount, amount))
    )
    (message,) = done.stderr.splitlines()
    assert f"`ulimit {flag}`" in message
    assert_nothing_is_left(tmp_path)


def test_limits_that_leave_room_change_nothing(command, sample, sample_model, tmp_path):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        resource.setrlimit(resource.RLIMIT_NOFILE, (24, 24))

    command("build", sample / "text.txt", "-o", "lm.arpa", "--cutoff", "0.3", preexec_fn=limit)
    assert (tmp_path / "lm.arpa").read_bytes() == sample_model.read_bytes()


def test_a_killed_worker_changes_nothing(long_build, command, tmp_path):
    build, workers = long_build(*IN_PROCESSES)
    workers[0].kill()
    assert "a worker was killed" in build.communicate()[1]
    command("build", "input.txt", "-o", "undisturbed.arpa", *IN_PROCESSES)
    assert (tmp_path / "lm.arpa").read_bytes() == (tmp_path / "undisturbed.arpa").read_bytes()


def test_a_full_disk_leaves_the_earlier_output_and_nothing_else(command, sample, write, tmp_path):
    write((sample / "text.txt").read_bytes())
    assert "free some space" in command("build", "input.txt", "-o", "/dev/full", status=1).stderr
    write("earlier", "lm.arpa")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    command("build", "input.txt", "-o", "lm.arpa", "--temp-dir", "t", status=1, preexec_fn=limit)
    assert_nothing_is_left(tmp_path)
