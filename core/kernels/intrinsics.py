"""Processor instructions that Numba does not offer.

Each is a Python function, which serves a kernel's ``py_func``, and the LLVM code that replaces it
in the compiled kernel.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

_Words = NDArray[np.uint32]


def prefetch(array: NDArray[Any], index: int | np.integer[Any]) -> None:
    """Start to load ``array[index]`` into the cache. The index may be out of bounds."""


def add_eight(source: _Words, start: Any, offset: Any, target: _Words, place: Any) -> None:
    """Write ``source[start:start + 8] + offset`` to `target` from `place` on, as one vector.

    >>> target = np.zeros(9, np.uint32)
    >>> add_eight(np.arange(10, dtype=np.uint32), 2, 10, target, 1)
    >>> target.tolist()
    [0, 12, 13, 14, 15, 16, 17, 18, 19]
    """
    target[place : place + 8] = source[start : start + 8] + offset


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any, pointee: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), pointee.as_pointer())


@intrinsic  # type: ignore[untyped-decorator]
def _llvm_prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, arguments[0], arguments[1], ir.IntType(8))
        # The flags mean: for reading, into every level of the cache, as data.
        operands = [address, *map(ir.IntType(32), (0, 3, 1))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in operands])
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), operands
        )
        return context.get_dummy_value()

    return types.void(array, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def _llvm_add_eight(_: Any, source: Any, start: Any, offset: Any, target: Any, place: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(32), 8)
        read = _address(context, builder, source, arguments[0], arguments[1], vector)
        written = _address(context, builder, target, arguments[3], arguments[4], vector)
        first = builder.insert_element(vector(None), arguments[2], ir.IntType(32)(0))
        offsets = builder.shuffle_vector(first, first, vector(None))  # the first, in every place
        builder.store(builder.add(builder.load(read, align=4), offsets), written, align=4)
        return context.get_dummy_value()

    return types.void(source, types.intp, types.uint32, target, types.intp), emit


overload(prefetch)(lambda array, index: lambda array, index: _llvm_prefetch(array, index))
overload(add_eight)(lambda *arguments: lambda *arguments: _llvm_add_eight(*arguments))
