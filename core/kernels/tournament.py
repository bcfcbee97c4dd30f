"""A priority queue of the vertices, in which a tie goes to the lowest vertex.

It is a complete binary tree in one array. The leaves hold the keys, and each inner node holds the
lesser of its children.
"""

import numpy as np

from .arrays import Offsets
from .decorator import kernel

REMOVED = 2**63 - 1  # the key of a vertex that has left the queue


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
