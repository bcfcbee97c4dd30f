"""One number for each isomorphism class of graphs on a few vertices.

A graph is held as a bit mask of neighbours for each vertex. Its code under an order of the
vertices is the lower triangle of its adjacency matrix, read row by row as a binary number.
"""

import numpy as np

from ...core.errors import InputError
from ...core.graph import Graph
from ...core.kernels.arrays import Offsets
from ...core.kernels.decorator import kernel

LARGEST_N = 11  # whose 55 pairs fit in a word


def canonical_code(graph: Graph) -> int:
    """Return a number that two graphs on n ≤ 11 vertices share only if they are isomorphic.

    >>> paths = Graph.from_edges(3, [(0, 1), (1, 2)]), Graph.from_edges(3, [(0, 2), (2, 1)])
    >>> canonical_code(paths[0]) == canonical_code(paths[1])
    True
    """
    if graph.n > LARGEST_N:
        raise InputError(f"graphs are told apart up to n={LARGEST_N}, not at n={graph.n:,}")
    totals = np.append(0, np.cumsum(np.int64(1) << graph.indices))
    return greatest_code(np.diff(totals[graph.indptr]))


@kernel
def greatest_code(masks: Offsets) -> int:
    """Place vertices one by one, keeping every order that is best so far by row, then by colour."""
    n, color = len(masks), _refined_colors(masks)
    orders, code = [0], 0  # an order has four bits for each vertex placed
    for placed in range(n):
        best, longer = (-1, 0), orders[:0]
        for order in orders:
            used = 0
            for place in range(placed):
                used |= 1 << (order >> 4 * place & 15)
            for vertex in range(n):
                if used >> vertex & 1 or _has_earlier_twin(masks, vertex, used):
                    continue
                row = 0
                for place in range(placed):
                    row = 2 * row + (masks[vertex] >> (order >> 4 * place & 15) & 1)
                if (row, color[vertex]) > best:
                    best = (row, color[vertex])
                    longer.clear()
                if (row, color[vertex]) == best:
                    longer.append(order | vertex << 4 * placed)
        orders, code = longer, code << placed | best[0]
    return code


@kernel
def _refined_colors(masks: Offsets) -> Offsets:
    """Hash each vertex's surroundings. A collision costs time, not correctness."""
    n = len(masks)
    color = np.ones(n, np.int64)
    for _ in range(3):
        older = color.copy()
        for vertex in range(n):
            total = 31 * older[vertex]
            for other in range(n):
                total += (masks[vertex] >> other & 1) * older[other]
            color[vertex] = (total % 1_000_003 + 7) ** 2 % 1_000_003
    return color


@kernel
def _has_earlier_twin(masks: Offsets, vertex: int, used: int) -> bool:
    """Swapping two vertices with the same other neighbours changes nothing, so one is enough."""
    for other in range(vertex):
        differences = (masks[vertex] ^ masks[other]) & ~(1 << vertex | 1 << other)
        if differences == 0 and not used >> other & 1:
            return True
    return False
