"""Every chordal graph on a few vertices."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.graph import Graph, trusted_graph
from ...core.kernels.arrays import Mask, Offsets, read_only
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import offsets_of
from .canonical import greatest_code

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
