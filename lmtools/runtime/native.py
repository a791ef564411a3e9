"""Array types, and the numba set-up that the hot loops share."""

import logging
import multiprocessing
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.caching import FunctionCache
from numba.extending import intrinsic
from numpy.typing import NDArray

from lmtools.runtime.cache_folders import can_write, home_folder, made_private, stand_in_for_home
from lmtools.runtime.progress import announce

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# An odd constant with well-mixed bits (2^64 divided by the golden ratio), for multiplicative hashing.
HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)

# The bytes in an item of a `wide_view`.
WIDE = 8

COMPILE_NOTICE = "Compiling loops for this machine; this takes some seconds, and only on their first use"

_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_log = logging.getLogger(__name__)


def _folder_for_code() -> Path | None:
    """What is cached there is later run, so it is the user's choice, the install itself, or a private folder."""
    chosen = numba.config.CACHE_DIR
    if chosen and can_write(Path(chosen).absolute()):
        return Path(chosen).absolute()
    in_install = Path(__file__).parent.parent / "__pycache__"
    if can_write(in_install):
        return in_install
    return made_private(home_folder("XDG_CACHE_HOME", ".cache") / "lmtools-kernels") or stand_in_for_home()


@cache
def _kernel_cache() -> Path | None:
    """numba would not tell a kernel with bounds checks from one without, so each kind has its folder."""
    folder = _folder_for_code()
    name = "checked-kernels" if numba.config.BOUNDSCHECK else "kernels"
    if folder and can_write(folder / name):
        return folder / name
    if multiprocessing.parent_process() is None:
        _log.warning(
            "no folder can keep the compiled loops, so each run is slow to start; set NUMBA_CACHE_DIR"
        )
    return None


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """numba would first import all that it knows how to compile, which takes half a second of each command."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says why the first run stands still. numba tells it only of code that no cache had."""

    has_spoken = False

    def on_start(self, compilation: Any) -> None:
        is_ours = compilation.data["dispatcher"].py_func.__module__.startswith("lmtools.")
        if is_ours and not self.has_spoken:
            self.has_spoken = True
            announce(COMPILE_NOTICE)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def kernel(function: _Function) -> _Function:
    """Compile a loop that fills arrays given to it. It cannot allocate, so it needs no reference counts."""
    compiled = numba.njit(**_OPTIONS)(function)
    folder = _kernel_cache()
    if folder:
        # numba reads this as it opens a cache. Other packages' functions keep the user's own setting.
        users_folder = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            compiled._cache = _KernelCache(function)
        finally:
            numba.config.CACHE_DIR = users_folder
    return cast(_Function, compiled)


def inlined(function: _Function) -> _Function:
    """A step of a kernel's inner loop. Passing its arrays would take longer than running it."""
    options = {"forceinline": True, "no_cpython_wrapper": True}
    compiled = numba.njit(**_OPTIONS | options)(function)
    # A counter that starts at 0 would have the step compiled twice: for that 0, and for any number.
    template = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: template(
        tuple(map(numba.types.unliteral, kinds)), named
    )
    return cast(_Function, compiled)


def _prefetch(_context: Any, array: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        stride = cgutils.unpack_tuple(builder, view.strides)[0]
        start = builder.bitcast(view.data, cgutils.voidptr_t)
        address = builder.gep(start, [builder.mul(arguments[1], stride)])
        int32 = ir.IntType(32)
        signature = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, int32, int32, int32])
        function = cgutils.get_or_insert_function(builder.module, signature, "llvm.prefetch.p0")
        builder.call(function, [address, int32(0), int32(3), int32(1)])
        return context.get_dummy_value()

    return numba.void(array, numba.int64), generate


# prefetch(array, row) asks for a row ahead of its use. Lookups in large tables wait on memory otherwise.
prefetch: Callable[[Array, Any], None] = intrinsic(_prefetch)


def table_bits(entries: int) -> int:
    """The size, as a power of two, of a hash table that stays at most half full."""
    return max(4, (2 * entries).bit_length())


def wide_view(data: Array) -> Array:
    """Item k is the WIDE bytes of `data` (bytes,) from byte k on, so that a kernel can move them at once."""
    return np.ndarray(len(data) - WIDE + 1, np.uint64, data, strides=1)
