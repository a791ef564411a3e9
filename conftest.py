"""What the tests share with the examples in docstrings."""

import gc
import os
import shutil
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parent / "corpora" / "sample"

# Before numba loads, here and in every process that a test starts. An index out of range then raises.
os.environ.setdefault("NUMBA_BOUNDSCHECK", "1")
# Hundreds of processes would each compile the source again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
# The tests already run side by side, and these threads would only spin.
os.environ.setdefault("OMP_NUM_THREADS", "1")
# Imports and the compiler make many objects and little garbage.
gc.set_threshold(200_000)


@pytest.fixture(scope="session", autouse=True)
def _private_cache(tmp_path_factory):
    os.environ["LMTOOLS_CACHE"] = str(tmp_path_factory.mktemp("cache"))
    os.environ["XDG_STATE_HOME"] = str(tmp_path_factory.mktemp("state"))


@pytest.fixture(autouse=True)
def _examples_run_beside_the_sample(request):
    if isinstance(request.node, pytest.DoctestItem):
        folder = request.getfixturevalue("tmp_path")
        shutil.copytree(SAMPLE, folder, dirs_exist_ok=True)
        request.getfixturevalue("monkeypatch").chdir(folder)
