"""Permutations of 0 … n − 1, as arrays."""

import numpy as np

from .arrays import IntArray
from .decorator import kernel


def inverse(order: IntArray) -> IntArray:
    """Return the place of each number in an order. A repeated number is an `AssertionError`.

    >>> inverse(np.array([2, 0, 1], np.int32)).tolist()
    [1, 2, 0]
    """
    place = np.empty(len(order), np.int32)
    if not _invert(order, place):
        raise AssertionError("the order is not a permutation")
    return place


@kernel
def _invert(order: IntArray, place: IntArray) -> bool:
    for number in range(len(order)):
        place[number] = -1
    for index in range(len(order)):
        place[np.uint32(order[index])] = index
    complete = True
    for number in range(len(order)):
        complete &= place[number] >= 0
    return complete
