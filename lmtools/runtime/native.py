"""Array types, and the numba set-up that the hot loops share."""

import logging
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import event
from numba.extending import intrinsic
from numpy.typing import NDArray

from lmtools.runtime.progress import announce

Array = NDArray[Any]
_Function = TypeVar("_Function", bound=Callable[..., Any])

# An odd constant with well-mixed bits (2^64 divided by the golden ratio), for multiplicative hashing.
HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)

# The bytes in an item of a `wide_view`.
WIDE = 8

COMPILE_NOTICE = "Compiling loops for this machine; this takes some seconds, and only on their first use"

IS_COMPILED = not numba.config.DISABLE_JIT
_PLAIN = {"nogil": True, "error_model": "numpy"}
_KERNEL = {"_nrt": False, "no_cfunc_wrapper": True}
_INLINED = {"forceinline": True, "no_cpython_wrapper": True}
_log = logging.getLogger(__name__)

# Without the internals that make it start and compile sooner, plain `njit` with its own cache gives the same results.
try:
    from numba.core import cgutils
    from numba.core.cpu import CPUTargetOptions
    from numba.core.dispatcher import Dispatcher

    from lmtools.runtime.kernel_cache import KernelCache

    _has_options = all(hasattr(CPUTargetOptions, option) for option in _KERNEL | _INLINED)
    USES_INTERNALS = IS_COMPILED and _has_options and hasattr(Dispatcher, "get_call_template")
except (ImportError, AttributeError):
    USES_INTERNALS = False


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Announces once that kernels are being compiled. numba sends this event only on a cache miss."""

    has_announced = False

    def on_start(self, compilation: Any) -> None:
        is_ours = compilation.data["dispatcher"].py_func.__module__.startswith("lmtools.")
        if is_ours and not self.has_announced:
            self.has_announced = True
            announce(COMPILE_NOTICE)

    def on_end(self, compilation: Any) -> None:
        pass


event.register("numba:compile", _CompileNotice())


def _plain_njit(function: _Function) -> _Function:
    if not IS_COMPILED:
        # Hashes overflow on purpose.
        return np.errstate(all="ignore")(function)
    return cast(_Function, numba.njit(**_PLAIN)(function))


@cache
def _warn_of_no_cache() -> None:
    _log.warning("numba has no folder for compiled loops, so each run is slow to start; set NUMBA_CACHE_DIR")


def _with_numbas_cache(function: _Function) -> _Function:
    """`njit` with numba's cache, which sees changes only in a kernel's own file. An install rewrites every file."""
    try:
        return cast(_Function, numba.njit(**_PLAIN, cache=True)(function))
    except RuntimeError:
        _warn_of_no_cache()
        return _plain_njit(function)


def kernel(function: _Function) -> _Function:
    """Compile a loop that fills arrays given to it. It cannot allocate, so it needs no reference counts."""
    if not USES_INTERNALS:
        return _with_numbas_cache(function) if IS_COMPILED else _plain_njit(function)
    compiled = numba.njit(**_PLAIN, **_KERNEL)(function)
    compiled._cache = KernelCache(function)
    return cast(_Function, compiled)


def inlined(function: _Function) -> _Function:
    """Compile a function into each kernel that calls it. Passing its arrays would take longer than running it."""
    if not USES_INTERNALS:
        return _plain_njit(function)
    compiled = numba.njit(**_PLAIN, **_KERNEL, **_INLINED)(function)
    # numba types a counter that starts at 0 as a literal, and would compile the function twice for it.
    template = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: template(
        tuple(map(numba.types.unliteral, kinds)), named
    )
    return cast(_Function, compiled)


def compiled_for(function: _Function, *arguments: object) -> _Function:
    """A kernel's compiled code for the types of these arguments. Calls skip the type check, so types must match."""
    if not USES_INTERNALS:
        return function
    return cast(_Function, cast(Any, function).compile(tuple(map(numba.typeof, arguments))))


def operation(typed: Callable[..., Any], in_python: Callable[..., Any]) -> Callable[..., Any]:
    """A numba intrinsic, for use in kernels. `in_python` does the same under NUMBA_DISABLE_JIT."""
    return cast(Callable[..., Any], intrinsic(typed)) if IS_COMPILED else in_python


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


# prefetch(array, row) loads a row into the CPU cache ahead of its use, to hide memory latency in large tables.
prefetch: Callable[[Array, Any], None] = (
    intrinsic(_prefetch) if USES_INTERNALS else _plain_njit(lambda array, row: None)
)


def table_bits(entries: int) -> int:
    """log2 of the number of slots that keeps a hash table with this many entries at most half full."""
    return max(4, (2 * entries).bit_length())


def wide_view(data: Array) -> Array:
    """A uint64 view of a byte array, whose item k is bytes k to k + 7, so that a kernel can move them at once."""
    return np.ndarray(len(data) - WIDE + 1, np.uint64, data, strides=1)
