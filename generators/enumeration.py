"""Every chordal graph on a few vertices, each isomorphism class once.

A graph is held as a bit mask of neighbours for each vertex. Its code under an order of the
vertices is the lower triangle of its adjacency matrix, read row by row as a binary number.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.graph import Graph, trusted_graph
from ..core.kernels.arrays import Mask, Offsets, read_only
from ..core.kernels.decorator import kernel
from ..core.kernels.subtrees import offsets_of

_LARGEST_CODED = 11  # whose 55 pairs fit in a word


def canonical_code(graph: Graph) -> int:
    """Return a number that two graphs on n ≤ 11 vertices share only if they are isomorphic.

    >>> paths = Graph.from_edges(3, [(0, 1), (1, 2)]), Graph.from_edges(3, [(0, 2), (2, 1)])
    >>> canonical_code(paths[0]) == canonical_code(paths[1])
    True
    """
    if graph.n > _LARGEST_CODED:
        raise InputError(f"graphs are told apart up to n={_LARGEST_CODED}, not at n={graph.n:,}")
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


LARGEST_N = 10  # 126,758 graphs; there are 1,392,387 on 11 vertices


def all_chordal_graphs(n: int, connected: bool = False) -> list[Graph]:
    """List each chordal graph on n vertices once, up to isomorphism.

    Every chordal graph has a simplicial vertex (Dirac, 1961), so it arises from a smaller one by
    joining a new vertex to a clique.

    Parameters
    ----------
    n
        The number of vertices, at most 10.
    connected
        Whether to list only the connected graphs.

    Returns
    -------
    list of Graph
        The sparsest come first.

    Raises
    ------
    InputError
        If n is out of range.

    Examples
    --------
    >>> [graph.m for graph in all_chordal_graphs(4, connected=True)]
    [3, 3, 4, 5, 6]
    """
    if isinstance(n, bool) or not isinstance(n, int | np.integer) or not 0 <= n <= LARGEST_N:
        raise InputError(f"all chordal graphs can be listed for n from 0 to {LARGEST_N}, not {n!r}")
    codes = chordal_codes(int(n))
    matrices = _matrices(codes[np.argsort(np.bitwise_count(codes), kind="stable")], int(n))
    if connected:
        # A canonical order runs through a whole component before it starts on the next.
        matrices = matrices[np.all(np.tril(matrices)[:, 1:].sum(axis=2), axis=1)]
    return [_graph(matrix) for matrix in matrices]


@cache
def chordal_codes(n: int) -> Offsets:
    """Return the `canonical_code` of each chordal graph on n vertices, ascending."""
    if n <= 1:
        return read_only(np.zeros(1, np.int64))
    smaller: NDArray[np.int64] = _matrices(chordal_codes(n - 1), n - 1) @ (1 << np.arange(n - 1))
    codes = np.empty(1 << (n - 1), np.int64)
    found = [codes[: _extend(masks, codes)].copy() for masks in smaller]
    return read_only(np.unique(np.concatenate(found)))


def _matrices(codes: Offsets, n: int) -> Mask:
    rows, columns = np.tril_indices(n, -1)
    matrices = np.zeros((len(codes), n, n), np.bool_)
    matrices[:, rows, columns] = codes[:, None] >> np.arange(len(rows))[::-1] & 1
    return matrices | matrices.transpose(0, 2, 1)


def _graph(matrix: Mask) -> Graph:
    return trusted_graph(offsets_of(matrix.sum(axis=1)), matrix.nonzero()[1].astype(np.int32))


@kernel
def _extend(masks: Offsets, codes: Offsets) -> int:
    """Write the code of the graph with one more vertex, for each clique that it can join."""
    n, count = len(masks), 0
    larger = np.empty(n + 1, np.int64)
    for subset in range(1 << n):
        is_clique = True
        for vertex in range(n):
            chosen = subset >> vertex & 1
            is_clique &= not chosen or subset & ~masks[vertex] == 1 << vertex
            larger[vertex] = masks[vertex] | chosen << n
        if is_clique:
            larger[n] = subset
            codes[count] = greatest_code(larger)
            count += 1
    return count
