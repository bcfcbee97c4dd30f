"""The array types that graphs are made of, and the gate for arrays from outside."""

from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError

IntArray = NDArray[np.int32]
Offsets = NDArray[np.int64]
Rows = NDArray[np.uint32]  # vertices as indices that need no test for a negative sign
Mask = NDArray[np.bool_]

MAX_VERTICES = 2**31 - 1

_Array = TypeVar("_Array", bound=NDArray[Any])


def read_only(array: _Array) -> _Array:
    """Lock an array that nobody else holds, and return it."""
    array.setflags(write=False)
    return array


def as_integers(values: object, what: str) -> NDArray[np.integer[Any]]:
    """See an array or any iterable as integers. Nothing is rounded and no text is parsed."""
    try:
        array = values if isinstance(values, np.ndarray) else np.array(list(values))  # type: ignore[call-overload]
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a regular collection of integers") from None
    if array.size == 0:
        return np.zeros(array.shape, np.int32)
    if array.dtype.kind not in "iu":
        raise InputError(f"{what} must be integers, not {array.dtype.name}")
    return np.asarray(array)


def as_vertices(values: object, n: int, what: str) -> IntArray:
    """Make values from outside safe for a kernel, which checks no bounds: each is in 0 … n − 1."""
    array = as_integers(values, what)
    if array.size and (array.min() < 0 or array.max() >= n):
        stray = array[(array < 0) | (array >= n)][0]
        raise InputError(f"{what}: {stray} is not a vertex of a graph on {n} vertices")
    return np.ascontiguousarray(array, np.int32)
