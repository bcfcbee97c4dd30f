"""Small data structures on 0 … n − 1: permutations, disjoint sets and a priority queue."""

import numpy as np

from .arrays import IntArray, Offsets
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


@kernel
def reverse(order: IntArray) -> None:
    """Reverse an order in place."""
    for front in range(len(order) // 2):
        back = len(order) - 1 - front
        order[front], order[back] = order[back], order[front]


@kernel
def find_root(link: IntArray, item: int) -> int:
    """Follow the links to an item whose link is -1, and point the whole way at it."""
    root = item
    while link[root] >= 0:
        root = link[root]
    while item != root:
        link[item], item = root, link[item]
    return root


REMOVED = 2**63 - 1  # the key of a vertex that has left the queue


# The priority queue is a complete binary tree in one array. The leaves hold the keys, and each
# inner node holds the lesser of its children. A tie goes to the lowest vertex.
@kernel
def tournament_of(keys: Offsets) -> Offsets:
    """Build the queue of all vertices in O(n)."""
    leaves = 1
    while leaves < len(keys):
        leaves *= 2
    queue = np.full(2 * leaves, REMOVED)
    for vertex, key in enumerate(keys):
        queue[leaves + vertex] = key
    for node in range(leaves - 1, 0, -1):
        queue[node] = min(queue[2 * node], queue[2 * node + 1])
    return queue


@kernel
def set_key(queue: Offsets, vertex: int, key: int) -> None:
    """Change the key of a vertex in O(log n)."""
    node = len(queue) // 2 + vertex
    while node and queue[node] != key:
        queue[node] = key
        key = min(key, queue[node ^ 1])
        node >>= 1


@kernel
def first_in(queue: Offsets) -> int:
    """Return the lowest vertex with the least key, in O(log n)."""
    node, leaves = 1, len(queue) // 2
    while node < leaves:
        node = 2 * node + int(queue[2 * node] != queue[1])
    return node - leaves
