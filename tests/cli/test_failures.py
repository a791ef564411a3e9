import os
import resource
import signal
import subprocess
import sys
import time

import psutil
import pytest


@pytest.fixture
def long_build(sample, write, tmp_path):
    """Start a build of several shards, and wait until its workers have finished one."""
    write((sample / "text.txt").read_text("utf-8") * 1300)
    write("earlier", "lm.arpa")

    def start(*options):
        line = [
            sys.executable,
            "-m",
            "lmtools",
            "build",
            "input.txt",
            "-o",
            "lm.arpa",
            "--jobs",
            "2",
            "--temp-dir",
            "t",
        ]
        build = psutil.Popen(
            [*line, "--no-cache", *options],
            cwd=tmp_path,
            stderr=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        while not any(tmp_path.rglob("words-*")):
            assert build.poll() is None
            time.sleep(0.02)
        return build, [child for child in build.children() if "popen_loky" in " ".join(child.cmdline())]

    return start


def assert_nothing_is_left(folder):
    assert sorted(path.name for path in folder.rglob("*")) == ["input.txt", "lm.arpa", "t"]
    assert (folder / "lm.arpa").read_text() == "earlier"


def test_ctrl_c_leaves_the_earlier_output_and_nothing_else(long_build, tmp_path):
    build, workers = long_build()
    os.killpg(build.pid, signal.SIGINT)
    error = build.communicate()[1]
    assert (build.returncode, "Traceback" in error, "interrupted" in error) == (130, False, True)
    assert len(workers) == 2
    assert not psutil.wait_procs(workers, timeout=10)[1]
    assert_nothing_is_left(tmp_path)


def test_a_killed_worker_changes_nothing(long_build, command, tmp_path):
    build, workers = long_build()
    workers[0].kill()
    assert "a worker was killed" in build.communicate()[1]
    command("build", "input.txt", "-o", "undisturbed.arpa")
    assert (tmp_path / "lm.arpa").read_bytes() == (tmp_path / "undisturbed.arpa").read_bytes()


def test_a_full_disk_leaves_the_earlier_output_and_nothing_else(command, sample, write, tmp_path):
    write((sample / "text.txt").read_bytes())
    assert "free some space" in command("build", "input.txt", "-o", "/dev/full", status=1).stderr
    write("earlier", "lm.arpa")

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    command("build", "input.txt", "-o", "lm.arpa", "--temp-dir", "t", status=1, preexec_fn=limit)
    assert_nothing_is_left(tmp_path)
