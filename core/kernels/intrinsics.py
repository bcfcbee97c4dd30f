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


def prefetch(array: NDArray[Any], index: int | np.integer[Any]) -> None:
    """Start to load ``array[index]`` into the cache. The index may be out of bounds."""


def trailing_zeros(word: np.uint64) -> int:
    """Return the place of the lowest set bit of a word, or 64 if it is 0.

    >>> trailing_zeros(np.uint64(0b101000))
    3
    """
    return (int(word) & -int(word) or 2**64).bit_length() - 1


@intrinsic  # type: ignore[untyped-decorator]
def _llvm_prefetch(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(array)(context, builder, arguments[0]).data
        address = builder.bitcast(builder.gep(data, [arguments[1]]), ir.IntType(8).as_pointer())
        # The flags mean: for reading, into every level of the cache, as data.
        operands = [address, *map(ir.IntType(32), (0, 3, 1))]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in operands])
        builder.call(
            builder.module.declare_intrinsic("llvm.prefetch", [address.type], kind), operands
        )
        return context.get_dummy_value()

    return types.void(array, types.intp), emit


@intrinsic  # type: ignore[untyped-decorator]
def _llvm_trailing_zeros(_: Any, word: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, False))

    return types.int64(word), emit


overload(prefetch)(lambda array, index: lambda array, index: _llvm_prefetch(array, index))
overload(trailing_zeros)(lambda word: lambda word: _llvm_trailing_zeros(word))
