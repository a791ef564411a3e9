"""Compiled kernels on disk, a file for each kernel and signature.

numba's own cache notices changes only in a kernel's own file, trusts a damaged entry, and first imports all that it
can compile, which takes half a second of each command. This one takes its place, and relies on numba's internals.
"""

import hashlib
import logging
import multiprocessing
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps

from lmtools.runtime.cache_folders import can_write, home_folder, made_private, private_temporary_folder
from lmtools.runtime.files import write_pieces

_PACKAGE = Path(__file__).parent.parent

_log = logging.getLogger(__name__)


@cache
def _folder() -> Path | None:
    """The cache's folder. Its files are executed, so it is the user's choice, the install, or a private folder."""
    chosen = [Path(numba.config.CACHE_DIR).absolute()] if numba.config.CACHE_DIR else []
    for folder in (*chosen, _PACKAGE / "__pycache__"):
        if can_write(folder / "kernels"):
            return folder / "kernels"
    private = (
        made_private(home_folder("XDG_CACHE_HOME", ".cache") / "lmtools-kernels")
        or private_temporary_folder()
    )
    if private is None and multiprocessing.parent_process() is None:
        _log.warning(
            "no folder can keep the compiled loops, so each run is slow to start; set NUMBA_CACHE_DIR"
        )
    return private and private / "kernels"


def _source_digest() -> bytes:
    """A hash of all of lmtools' source, since a kernel embeds constants and inlined functions from other files."""
    digest = hashlib.sha256()
    for path in sorted(_PACKAGE.rglob("*.py")):
        with suppress(OSError):
            digest.update(path.read_bytes())
    return digest.digest()


# Taken now, since an upgrade may replace the files while a long command still runs the old code.
_SOURCE = _source_digest()


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(_SOURCE + content).digest()


class KernelCache(NullCache):  # type: ignore[misc]
    """A kernel's cache. An entry is a digest and then a pickle. A failed read or write only means compiling again."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def _path(self, signature: Any, codegen: Any) -> Path | None:
        folder = _folder()
        machine = (sys.version, numba.__version__, codegen.magic_tuple(), bool(numba.config.BOUNDSCHECK))
        digest = hashlib.sha256(repr((signature, machine)).encode()).hexdigest()
        return folder and folder / f"{self._name}-{digest[:20]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            path = self._path(signature, context.codegen())
            stored = path.read_bytes() if path else b""
            digest, content = stored[: len(_SOURCE)], stored[len(_SOURCE) :]
            if digest == _digest(content):
                stored_signature, code = pickle.loads(content)
                return CompileResult._rebuild(context, *code) if stored_signature == signature else None
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            path = self._path(signature, compiled.codegen)
            # Code that holds addresses serves this process alone.
            if path and not compiled.library.has_dynamic_globals:
                content = dumps((signature, compiled._reduce()))
                write_pieces(path, [_digest(content), content])
