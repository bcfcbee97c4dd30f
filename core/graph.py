"""The one graph type: simple, undirected and immutable, as sorted adjacency arrays."""

from __future__ import annotations

import hashlib
import operator
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import InputError
from .kernels import adjacency
from .kernels.arrays import (
    MAX_VERTICES,
    IntArray,
    Offsets,
    Rows,
    as_integers,
    as_vertices,
    read_only,
)
from .resources import require_memory

if TYPE_CHECKING:
    import networkx as nx
    from numpy.typing import ArrayLike
    from scipy.sparse import csr_array


class Graph:
    """A simple undirected graph on the vertices 0 … n − 1, which cannot be changed.

    Two graphs are equal when they have the same vertices and edges, whatever their labels. To
    make one, `from_edges` is usually easier than this constructor.

    Parameters
    ----------
    indptr, indices
        The neighbours of v are ``indices[indptr[v]:indptr[v + 1]]``, ascending. The graph keeps
        read-only copies under the same names.
    labels
        ``labels[v]`` is the name that v had in a file or a networkx graph. By default it is v.

    Raises
    ------
    InputError
        If the rows are not sorted and symmetric, or have loops or repeats.

    Examples
    --------
    >>> graph = Graph.from_edges(3, [(0, 1), (1, 0), (2, 1), (2, 2)])
    >>> graph, graph.neighbors(1).tolist()
    (Graph(n=3, m=2), [0, 2])
    """

    __slots__ = ("indices", "indptr", "labels")
    indptr: Offsets
    indices: IntArray
    labels: Sequence[Hashable]

    def __new__(
        cls, indptr: ArrayLike, indices: ArrayLike, labels: Iterable[Hashable] | None = None
    ) -> Graph:
        offsets = as_integers(indptr, "indptr").astype(np.int64)
        if offsets.ndim != 1 or len(offsets) == 0:
            raise InputError("indptr must be a flat array of n + 1 offsets")
        rows = as_vertices(indices, len(offsets) - 1, "indices").copy()
        ascends = offsets[0] == 0 and (offsets[1:] >= offsets[:-1]).all()
        if rows.ndim != 1 or not ascends or offsets[-1] != len(rows):
            raise InputError("indptr must ascend from 0 to the length of indices")
        if not adjacency.is_simple_and_sorted(offsets, rows):
            raise InputError("rows must be sorted and symmetric, without loops or repeats")
        return trusted_graph(offsets, rows, _checked_labels(labels, len(offsets) - 1))

    @staticmethod
    def from_edges(
        n: int, edges: Iterable[Sequence[int]] | ArrayLike, labels: Iterable[Hashable] | None = None
    ) -> Graph:
        """Build a graph from its edges, in O(n + m).

        Parameters
        ----------
        n
            The number of vertices.
        edges
            Pairs of vertices. Loops are dropped, and repeated or opposite edges are merged.
        labels
            A distinct name for each vertex.

        Returns
        -------
        Graph

        Raises
        ------
        InputError
            If an edge is not a pair of numbers from 0 to n − 1, or the labels do not fit.

        Examples
        --------
        >>> Graph.from_edges(4, [(0, 1), (1, 0), (1, 2)], labels="abcd")
        Graph(n=4, m=2)
        """
        if not isinstance(n, int | np.integer) or not 0 <= n <= MAX_VERTICES:
            raise InputError(f"n must be a whole number from 0 to {MAX_VERTICES:,}, not {n!r}")
        n = int(n)
        pairs = as_vertices(edges, n, "edges")
        if pairs.size and pairs.shape[1:] != (2,):
            raise InputError("edges must be pairs of vertices")
        require_memory(16 * n + 8 * pairs.size, f"a graph on {n:,} vertices")
        rows = adjacency.from_edge_array(n, pairs.reshape(-1, 2))
        return trusted_graph(*rows, _checked_labels(labels, n))

    @staticmethod
    def from_networkx(graph: nx.Graph[Any]) -> Graph:
        """Convert a networkx graph. Its nodes become the `labels`.

        Parameters
        ----------
        graph
            Any networkx graph. Directions, weights, loops and repeated edges are dropped.

        Returns
        -------
        Graph
            Nodes that are exactly 0 … n − 1 keep their numbers. Others are numbered in node order.

        Examples
        --------
        >>> import networkx as nx
        >>> Graph.from_networkx(nx.Graph(["ab", "bc"])).labels
        ('a', 'b', 'c')
        """
        nodes: Sequence[Hashable] = list(graph)
        numbers = range(len(nodes))
        if all(type(node) is int and node in numbers for node in nodes):
            nodes = numbers
        vertex = {node: number for number, node in enumerate(nodes)}
        ends = np.fromiter((vertex[end] for edge in graph.edges() for end in edge), np.int32)
        return Graph.from_edges(len(nodes), ends.reshape(-1, 2), nodes)

    @staticmethod
    def from_scipy(matrix: Any) -> Graph:
        """Convert an adjacency matrix.

        Parameters
        ----------
        matrix
            A square matrix, sparse or dense.

        Returns
        -------
        Graph
            It joins u and v where the matrix is not zero at (u, v) or (v, u).

        Raises
        ------
        InputError
            If the matrix is not square.

        Examples
        --------
        >>> Graph.from_scipy([[0, 5], [0, 0]])
        Graph(n=2, m=1)
        """
        from scipy.sparse import coo_array

        entries = coo_array(matrix)
        if entries.ndim != 2 or entries.shape[0] != entries.shape[1]:
            raise InputError(f"an adjacency matrix must be square, not of shape {entries.shape}")
        return Graph.from_edges(entries.shape[0], np.column_stack(entries.nonzero()))

    @property
    def n(self) -> int:
        """The number of vertices."""
        return len(self.indptr) - 1

    @property
    def m(self) -> int:
        """The number of edges."""
        return len(self.indices) // 2

    @property
    def density(self) -> float:
        """m over n(n − 1)/2, or 0 with fewer than two vertices."""
        return 2 * self.m / (self.n * (self.n - 1)) if self.n > 1 else 0.0

    def neighbors(self, vertex: int) -> IntArray:
        """Give the neighbours of a vertex.

        Parameters
        ----------
        vertex
            A number from 0 to n − 1.

        Returns
        -------
        numpy.ndarray
            A read-only view, in ascending order.

        Raises
        ------
        IndexError
            If the graph has no such vertex.

        Examples
        --------
        >>> Graph.from_edges(3, [(2, 1), (1, 0)]).neighbors(1).tolist()
        [0, 2]
        """
        if not 0 <= operator.index(vertex) < self.n:
            raise IndexError(f"{vertex} is not a vertex of a graph on {self.n} vertices")
        return self.indices[self.indptr[vertex] : self.indptr[vertex + 1]]

    def edges(self) -> IntArray:
        """List the edges.

        Returns
        -------
        numpy.ndarray
            An m × 2 array of the pairs u < v, in lexicographic order.

        Examples
        --------
        >>> Graph.from_edges(3, [(2, 1), (1, 0)]).edges().tolist()
        [[0, 1], [1, 2]]
        """
        edges = np.empty((self.m, 2), np.int32)
        adjacency.list_edges(self.indptr, self.indices, edges)
        return edges

    def fingerprint(self) -> str:
        """Identify the vertices and edges, whatever the labels.

        Returns
        -------
        str
            16 hexadecimal digits, which are the same on every machine.

        Examples
        --------
        >>> one, other = (Graph.from_edges(2, [edge]) for edge in [(0, 1), (1, 0)])
        >>> one.fingerprint() == other.fingerprint()
        True
        """
        digest = hashlib.sha256(self.indptr.astype("<i8", copy=False).data)
        digest.update(self.indices.astype("<i4", copy=False).data)
        return digest.hexdigest()[:16]

    def to_networkx(self) -> nx.Graph[Any]:
        """Convert to networkx.

        Returns
        -------
        networkx.Graph
            Its nodes are the `labels`.

        Examples
        --------
        >>> list(Graph.from_edges(2, [(0, 1)], labels="ab").to_networkx().edges)
        [('a', 'b')]
        """
        import networkx as nx

        names = np.fromiter(self.labels, object, self.n)
        graph: nx.Graph[Any] = nx.Graph()
        graph.add_nodes_from(names.tolist())
        graph.add_edges_from(zip(*names[self.edges().T].tolist(), strict=True))
        return graph

    def to_scipy(self) -> csr_array[np.int32]:
        """Convert to an adjacency matrix.

        Returns
        -------
        scipy.sparse.csr_array
            It is symmetric, and shares no memory with the graph.

        Examples
        --------
        >>> Graph.from_edges(2, [(0, 1)]).to_scipy().toarray().tolist()
        [[0, 1], [1, 0]]
        """
        from scipy.sparse import csr_array

        ones = np.ones(len(self.indices), np.int32)
        # SciPy widens both index arrays to the wider of the two, and csgraph wants 32 bits.
        indptr = self.indptr.astype(np.int32) if len(ones) <= MAX_VERTICES else self.indptr.copy()
        return csr_array((ones, self.indices.copy(), indptr), shape=(self.n, self.n))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Graph):
            return NotImplemented
        same_degrees = np.array_equal(self.indptr, other.indptr)
        return same_degrees and np.array_equal(self.indices, other.indices)

    def __hash__(self) -> int:
        return hash(self.fingerprint())

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Graph is immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a Graph is immutable")

    def __reduce__(self) -> tuple[Any, ...]:
        return trusted_graph, (self.indptr, self.indices, self.labels)

    def __repr__(self) -> str:
        return f"Graph(n={self.n}, m={self.m})"


def trusted_graph(
    indptr: Offsets, indices: IntArray, labels: Sequence[Hashable] | None = None
) -> Graph:
    """Wrap arrays that one of our kernels wrote, without a copy or a check."""
    graph = object.__new__(Graph)
    object.__setattr__(graph, "indptr", read_only(indptr))
    object.__setattr__(graph, "indices", read_only(indices))
    object.__setattr__(graph, "labels", range(len(indptr) - 1) if labels is None else labels)
    return graph


def rows(graph: Graph) -> tuple[Offsets, Rows]:
    """Return the rows as unsigned numbers, so that a look-up has no test for a negative index."""
    return graph.indptr, graph.indices.view(np.uint32)


def relabelled(graph: Graph, new_name: IntArray) -> Graph:
    """Rename each vertex v to `new_name[v]`, a trusted permutation. Labels are left behind."""
    return trusted_graph(*adjacency.relabel(graph.indptr, graph.indices, new_name))


def _checked_labels(labels: Iterable[Hashable] | None, n: int) -> Sequence[Hashable] | None:
    if labels is None:
        return None
    names = labels if isinstance(labels, range) else tuple(labels)
    if len(names) != n or (isinstance(names, tuple) and len(set(names)) != n):
        raise InputError(f"labels must be {n} distinct names, one for each vertex")
    return names
