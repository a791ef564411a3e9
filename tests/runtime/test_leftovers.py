import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from lmtools.runtime import leftovers
from lmtools.runtime.files import atomic_output, write_text
from lmtools.runtime.leftovers import clear_leftovers, temporary_folder
from lmtools.runtime.spill import spill

WRITER = """
import sys
from lmtools.runtime.files import atomic_output
from lmtools.runtime.leftovers import temporary_folder

with temporary_folder(".") as folder, atomic_output("out") as stream:
    (folder / "run").write_text("counts")
    print(flush=True)
    sys.stdin.read()
"""


@pytest.fixture
def writer(tmp_path):
    """A process with a draft and a temporary folder in the test's folder."""
    line = [sys.executable, "-c", WRITER]
    with subprocess.Popen(line, cwd=tmp_path, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        yield process
        process.kill()


@pytest.fixture
def abandoned(writer, tmp_path):
    writer.kill()
    writer.wait()
    draft, folder = sorted(tmp_path.iterdir())
    return draft, folder


def test_the_next_output_clears_what_a_killed_process_left(abandoned, tmp_path):
    write_text(tmp_path / "other", "")
    assert os.listdir(tmp_path) == ["other"]


def test_a_live_process_keeps_its_files_even_while_it_is_stopped(writer, tmp_path):
    writer.send_signal(signal.SIGSTOP)
    clear_leftovers(tmp_path)
    assert len(os.listdir(tmp_path)) == 2
    writer.send_signal(signal.SIGCONT)
    writer.stdin.close()
    assert (writer.wait(), os.listdir(tmp_path)) == (0, ["out"])


def test_a_process_keeps_its_own_files(tmp_path):
    with temporary_folder(tmp_path), atomic_output(tmp_path / "out"):
        clear_leftovers(tmp_path)
        assert len(os.listdir(tmp_path)) == 2


@pytest.mark.parametrize(
    ("same_host", "same_boot", "is_old", "is_cleared"),
    [
        pytest.param(False, True, False, True, id="another container"),
        pytest.param(True, False, True, True, id="before a restart"),
        pytest.param(False, False, True, False, id="another host"),
        pytest.param(True, False, False, False, id="a clone of this host"),
    ],
)
def test_only_the_host_that_made_them_judges(
    abandoned, tmp_path, monkeypatch, same_host, same_boot, is_old, is_cleared
):
    host, boot = leftovers._host_and_boot()
    judge = (host if same_host else "other", boot if same_boot else "other")
    monkeypatch.setattr(leftovers, "_host_and_boot", lambda: judge)
    for path in abandoned if is_old else ():
        os.utime(path, (0, 0))
    clear_leftovers(tmp_path)
    assert [path.exists() for path in abandoned] == [not is_cleared] * 2


def test_what_is_not_ours_stays(abandoned, write, tmp_path):
    _, folder = abandoned
    kept = [write("mine", name) for name in ("lmtools-examples/a", "lmtools-0.1.0/a", ".a.lmtools-partial")]
    folder.rename(tmp_path / "elsewhere")
    folder.symlink_to("elsewhere")
    clear_leftovers(tmp_path)
    assert all(path.exists() for path in [*kept, folder / "run"])


def test_a_folder_is_listed_once_and_a_temporary_one_never(tmp_path, monkeypatch):
    listed = []
    with temporary_folder(tmp_path) as folder:
        monkeypatch.setattr(leftovers, "clear_leftovers", listed.append)
        for number in range(3):
            spill(folder / str(number) / "run", np.zeros(1))
            write_text(tmp_path / str(number), "")
    assert listed == [tmp_path]
