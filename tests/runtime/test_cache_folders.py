import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lmtools
from lmtools.counts.sorting import _split_groups
from lmtools.runtime.cache_folders import made_private
from lmtools.runtime.native import COMPILE_NOTICE, USES_INTERNALS
from tests.reference import Arpa

KERNEL = """
import numpy as np
from lmtools.runtime.native import kernel

@kernel
def read(array, place):
    return array[place]

# The memory past the end of this view is valid.
print(read(np.arange(4)[:2], 3))
"""
PROGRESS_AS_LMTOOLS = """
import sys
from lmtools.runtime.progress import enable_progress

enable_progress()
__name__ = "lmtools.example"
sys.modules[__name__] = sys.modules["__main__"]
"""


def python(*arguments, **options):
    return subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, check=False, **options
    )


def test_an_index_out_of_range_raises_in_the_tests():
    with pytest.raises(IndexError):
        _split_groups(np.zeros(4, np.uint64), 2, np.ones(5, bool)[:2])


def test_checked_and_unchecked_kernels_are_cached_apart(write, tmp_path):
    program = write(KERNEL, "program.py")
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert python(program, env=environment | {"NUMBA_BOUNDSCHECK": "0"}).stdout == "3\n"
    assert "IndexError" in python(program, env=environment).stderr
    assert len(list(tmp_path.rglob("*.nbc"))) == 2


@pytest.fixture
def homeless(tmp_path):
    """Run lmtools where neither the install nor a home can be written, even by root."""
    install = tmp_path / "install" / "lmtools"
    shutil.copytree(Path(lmtools.__file__).parent, install, ignore=shutil.ignore_patterns("__pycache__"))
    for folder in {path.parent for path in install.rglob("*.py")}:
        (folder / "__pycache__").touch()
    for name in ("temp", "work"):
        (tmp_path / name).mkdir()
    # With a user that the system does not know, `~` stays as it is.
    environment = {"HOME": "~", "PYTHONPATH": str(install.parent), "TMPDIR": str(tmp_path / "temp")}

    def run(code):
        program = f"from lmtools.cli.process import run_as_process\ndef command():\n {code}\nrun_as_process(command)"
        done = python("-c", program, cwd=tmp_path / "work", env=environment)
        assert done.returncode == 0, done.stderr
        assert os.listdir(tmp_path / "work") == []
        return done

    return run


USE_A_KERNEL = "from lmtools.counts import table; print(table.is_strictly_sorted(table.np.eye(2)))"


def test_without_a_home_all_caches_go_to_one_private_folder(homeless, tmp_path):
    others = "from lmtools.pipeline.cache import usual_folder; import matplotlib; print(usual_folder())"
    done = homeless(f"{USE_A_KERNEL}; {others}")
    (private,) = (tmp_path / "temp").iterdir()
    assert (done.stdout.split(), done.stderr) == (["False", str(private / "lmtools")], "")
    assert private.stat().st_mode & 0o777 == 0o700
    assert any(private.rglob("*.nbc"))
    assert (private / "matplotlib").is_dir()


def test_a_folder_that_others_can_write_to_is_not_used(homeless, tmp_path):
    planted = tmp_path / "temp" / f"lmtools-cache-{os.geteuid()}"
    planted.mkdir()
    planted.chmod(0o777)
    done = homeless(USE_A_KERNEL)
    assert (done.stdout, "set NUMBA_CACHE_DIR" in done.stderr) == ("False\n", True)
    assert os.listdir(planted) == []


def test_a_private_folder_is_no_link_and_cannot_be_swapped(tmp_path, monkeypatch):
    assert made_private(tmp_path / "shared" / "own") == tmp_path / "shared" / "own"
    (tmp_path / "link").symlink_to("shared/own")
    assert made_private(tmp_path / "link") is None
    (tmp_path / "shared").chmod(0o777)
    assert made_private(tmp_path / "shared" / "own") is None
    (tmp_path / "shared").chmod(0o1777)
    assert made_private(tmp_path / "shared" / "own") is not None
    monkeypatch.setattr(os, "geteuid", lambda: os.getuid() + 1)
    assert made_private(tmp_path / "shared" / "own") is None


def test_only_the_first_run_says_that_it_compiles(write, tmp_path):
    program = write(
        KERNEL.replace("[:2], 3", ", 3").replace("@kernel", PROGRESS_AS_LMTOOLS + "@kernel"), "program.py"
    )
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first, second = (python(program, env=environment) for _ in range(2))
    assert (first.stdout, first.stderr) == ("3\n", f"{COMPILE_NOTICE}\n")
    assert (second.stdout, second.stderr) == ("3\n", "")


def test_a_kernel_is_compiled_again_after_any_change_to_the_source_or_its_cache(homeless, tmp_path):
    show = (
        "from lmtools.morphology.interning import intern_tokens; "
        "from lmtools.runtime.progress import enable_progress; enable_progress(); "
        r"print(intern_tokens(b'a b a\n', b' ')[0])"
    )

    def compiles():
        done = homeless(show)
        assert done.stdout == "[1 2 1 0]\n"
        return COMPILE_NOTICE in done.stderr

    assert (compiles(), compiles()) == (True, False)
    with open(tmp_path / "install" / "lmtools" / "symbols.py", "a") as source:
        source.write("OTHER = 1\n")
    assert compiles()
    (entry,) = (tmp_path / "temp").rglob("*.nbc")
    entry.write_bytes(entry.read_bytes()[:-100])
    assert (compiles(), compiles()) == (True, False)
    entry.unlink()
    entry.mkdir()
    assert compiles()


def test_numbas_internals_are_as_expected_here():
    assert USES_INTERNALS


def test_without_the_compiler_the_model_is_the_same(command, sample, sample_model, tmp_path):
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = command("-q", "build", sample / "text.txt", "-o", "lm.arpa", "--cutoff", 0.3, env=environment)
    assert done.stderr == ""
    assert Arpa(tmp_path / "lm.arpa").logs == pytest.approx(Arpa(sample_model).logs, abs=1e-5)


OTHER_INTERNALS = "import sys\nsys.modules['lmtools.runtime.kernel_cache'] = None\n"


def test_other_internals_mean_plain_njit_with_numbas_own_cache(write):
    report = "print('_nrt' in read.targetoptions, len(read.stats.cache_hits))"
    program = write(OTHER_INTERNALS + KERNEL.replace("[:2], 3", ", 3") + report, "program.py")
    assert [python(program).stdout for _ in range(2)] == ["3\nFalse 0\n", "3\nFalse 1\n"]


def test_a_kernel_that_numba_cannot_cache_runs_with_a_warning():
    done = python("-c", OTHER_INTERNALS + KERNEL.replace("[:2], 3", ", 3"))
    assert (done.stdout, "set NUMBA_CACHE_DIR" in done.stderr) == ("3\n", True)
