"""What a kernel needs to call a C library, and to read its results: both by plain addresses."""

from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.extending import intrinsic

_WORD = ir.IntType(64)


def _reader(bits: int) -> Callable[[Any], int]:
    def typed(_context: Any, _address: Any) -> Any:
        def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
            value = builder.load(builder.inttoptr(arguments[0], ir.IntType(bits).as_pointer()))
            return value if bits == _WORD.width else builder.zext(value, _WORD)

        return numba.int64(numba.int64), generate

    read: Callable[[Any], int] = intrinsic(typed)
    return read


def _call(_context: Any, _function: Any, _first: Any, _second: Any, _third: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        function = builder.inttoptr(arguments[0], ir.FunctionType(_WORD, [_WORD] * 3).as_pointer())
        return builder.call(function, arguments[1:])

    return numba.int64(*[numba.int64] * 4), generate


byte_at, short_at, pointer_at = _reader(8), _reader(16), _reader(64)
# call(function, a, b, c) calls a function that takes three pointers or sizes, and returns a pointer.
call: Callable[[Any, Any, Any, Any], int] = intrinsic(_call)
