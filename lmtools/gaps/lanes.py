"""SIMD operations for kernels, on a vector with one value (a lane) for each of the CRF's labels.

No operation is fused or reordered, so every processor gives the same bits.
"""

from collections.abc import Callable
from functools import partial
from operator import getitem
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import models, register_model

from lmtools.gaps.labels import LABELS
from lmtools.runtime.native import operation

Lanes = Any
_WIDTH = len(LABELS)
_INDEX = ir.IntType(32)


class _LanesType(numba.types.Type):  # type: ignore[misc]
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"lanes({dtype})")


def _vector_type(dtype: Any) -> Any:
    return ir.VectorType(ir.FloatType() if dtype == numba.float32 else ir.DoubleType(), _WIDTH)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        super().__init__(manager, lanes, _vector_type(lanes.dtype))


def _dtype(kind: Any) -> Any:
    return getattr(kind, "dtype", kind)


def _as_vector(builder: Any, value: Any, kind: Any, dtype: Any) -> Any:
    """LLVM's vector of this dtype for a value. A scalar is repeated in every lane."""
    if not isinstance(kind, _LanesType):
        empty = ir.Constant(_vector_type(kind), ir.Undefined)
        first = builder.insert_element(empty, value, _INDEX(0))
        value = builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(_INDEX, _WIDTH), None))
    if _dtype(kind) == dtype:
        return value
    convert = builder.fpext if dtype == numba.float64 else builder.fptrunc
    return convert(value, _vector_type(dtype))


def _address(context: Any, builder: Any, row: Any, kind: Any) -> Any:
    start = context.make_array(kind)(context, builder, row).data
    return builder.bitcast(start, _vector_type(kind.dtype).as_pointer())


def _load(_context: Any, row: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, arguments[0], row), align=4)

    return (_LanesType(row.dtype)(row), generate) if row.layout == "C" else None


def _store(_context: Any, row: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        value = _as_vector(builder, arguments[1], lanes, row.dtype)
        builder.store(value, _address(context, builder, arguments[0], row), align=4)
        return context.get_dummy_value()

    return (numba.void(row, lanes), generate) if row.layout == "C" else None


def _lane(_context: Any, lanes: Any, label: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.extract_element(*arguments)

    return lanes.dtype(lanes, label), generate


def _filled(_context: Any, number: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _as_vector(builder, arguments[0], number, number)

    return _LanesType(number)(number), generate


def _arithmetic(
    instruction: str, in_python: Callable[[Any, Any], Any]
) -> Callable[[Lanes, Lanes | float], Lanes]:
    def typed(_context: Any, first: Any, second: Any) -> Any:
        dtype = max(_dtype(first), _dtype(second))

        def generate(_context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = zip(arguments, signature.args, strict=True)
            return getattr(builder, instruction)(*(_as_vector(builder, *pair, dtype) for pair in pairs))

        return _LanesType(dtype)(first, second), generate

    return operation(typed, in_python)


# A row is a contiguous array of float32 or float64, with a value for each label.
load: Callable[[Any], Lanes] = operation(_load, np.copy)
store: Callable[[Any, Lanes], None] = operation(_store, np.copyto)
lane: Callable[[Lanes, int], float] = operation(_lane, getitem)
filled: Callable[[float], Lanes] = operation(_filled, partial(np.full, _WIDTH))
# These take lanes or numbers, and give lanes of the wider type.
plus = _arithmetic("fadd", np.add)
times = _arithmetic("fmul", np.multiply)
