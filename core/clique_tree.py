"""A chordal graph as a tree of its maximal cliques."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .errors import InputError
from .graph import Graph, trusted_graph
from .kernels.arrays import IntArray, Offsets, read_only
from .kernels.clique_rows import adjacency_rows
from .kernels.subtrees import (
    checked_parents,
    checked_sets,
    count_edges,
    tally,
    top_nodes,
    transposed,
)
from .vertex_sets import VertexSets

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class Frozen:
    """Refuses assignment, yet leaves `cached_property` its dictionary."""

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)


class CliqueTree(Frozen):
    """The maximal cliques of a chordal graph, joined so that each vertex's cliques form a subtree.

    Components are joined by empty separators.

    Parameters
    ----------
    cliques
        Node i holds the vertices ``cliques[i]``, in no set order. Together they are 0 … n − 1.
    parent
        The parent of each node, and -1 for the root.

    Raises
    ------
    InputError
        If this is not a tree, a clique is not maximal, or a vertex's cliques are not connected.

    Examples
    --------
    >>> tree = CliqueTree([[0, 1, 2], [2, 3], [4]], parent=[-1, 0, 0])
    >>> tree, tree.separator_sizes.tolist(), tree.to_graph().neighbors(2).tolist()
    (CliqueTree(n=5, m=4, cliques=3), [0, 1, 0], [0, 1, 3])
    """

    n: int
    cliques: VertexSets
    parent: IntArray

    def __new__(cls, cliques: Iterable[Iterable[int]], parent: ArrayLike) -> CliqueTree:
        sets, parents = checked_sets(cliques, "clique"), checked_parents(parent)
        if len(sets) != len(parents):
            raise InputError(f"there are {len(sets)} cliques but {len(parents)} parents")
        tree = trusted_clique_tree(_count_vertices(sets), sets.offsets, sets.members, parents)
        _check_subtrees(tree)
        _check_maximal(tree)
        return tree

    @cached_property
    def m(self) -> int:
        """The number of edges, counted without listing them."""
        return count_edges(self.cliques.sizes - self.separator_sizes, self.separator_sizes)

    @property
    def density(self) -> float:
        """m over n(n − 1)/2, or 0 with fewer than two vertices."""
        return 2 * self.m / (self.n * (self.n - 1)) if self.n > 1 else 0.0

    @cached_property
    def separator_sizes(self) -> Offsets:
        """How many vertices each node shares with its parent; 0 at the root."""
        top = top_nodes(self.parent, transposed(self.cliques, self.n))
        return read_only(self.cliques.sizes - tally(top, len(self.parent)))

    def to_graph(self) -> Graph:
        """Build the graph, in O(n + m).

        Returns
        -------
        Graph
            Two vertices are adjacent if a clique holds both.

        Examples
        --------
        >>> CliqueTree([[0, 1], [1, 2]], parent=[-1, 0]).to_graph().edges().tolist()
        [[0, 1], [1, 2]]
        """
        return trusted_graph(*adjacency_rows(self.n, self.cliques, self.parent))

    def __reduce__(self) -> tuple[Any, ...]:
        cliques = self.cliques
        return trusted_clique_tree, (self.n, cliques.offsets, cliques.members, self.parent)

    def __repr__(self) -> str:
        return f"CliqueTree(n={self.n}, m={self.m}, cliques={len(self.parent)})"


def trusted_clique_tree(
    n: int, offsets: Offsets, members: IntArray, parent: IntArray
) -> CliqueTree:
    """Wrap arrays that one of our kernels wrote, without a copy or a check."""
    tree = object.__new__(CliqueTree)
    vars(tree).update(n=int(n), cliques=VertexSets(offsets, members), parent=read_only(parent))
    return tree


def _count_vertices(cliques: VertexSets) -> int:
    # A vertex beyond the number of members leaves a gap below it, so it need not be counted.
    counts = np.bincount(np.minimum(cliques.members, len(cliques.members), dtype=np.int64))
    if len(gaps := np.flatnonzero(counts == 0)):
        raise InputError(f"vertex {gaps[0]} is in no clique")
    return len(counts)


def _check_subtrees(tree: CliqueTree) -> None:
    subtrees = transposed(tree.cliques, tree.n)
    for vertex in np.flatnonzero(top_nodes(tree.parent, subtrees) < 0)[:1]:
        nodes = subtrees[vertex]
        if len(repeats := nodes[1:][nodes[1:] == nodes[:-1]]):
            raise InputError(f"clique {repeats[0]} holds vertex {vertex} twice")
        raise InputError(f"the cliques that hold vertex {vertex} do not form a subtree")


def _check_maximal(tree: CliqueTree) -> None:
    child = np.flatnonzero(tree.parent >= 0)
    shared, sizes = tree.separator_sizes[child], tree.cliques.sizes
    for inner, outer in (child, tree.parent[child]), (tree.parent[child], child):
        for edge in np.flatnonzero(shared == sizes[inner])[:1]:
            raise InputError(f"clique {inner[edge]} is not maximal: clique {outer[edge]} holds it")
