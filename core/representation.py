"""A chordal graph as the intersection graph of subtrees of a host tree (Gavril, 1974)."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .clique_tree import CliqueTree, Frozen, trusted_clique_tree
from .errors import InputError
from .graph import Graph
from .kernels.arrays import IntArray, Offsets, read_only
from .kernels.decorator import kernel
from .kernels.subtrees import (
    checked_parents,
    checked_sets,
    count_edges,
    offsets_of,
    tally,
    top_down_order,
    top_nodes,
)
from .vertex_sets import VertexSets

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


class SubtreeRepresentation(Frozen):
    """A host tree and a subtree for each vertex. Vertices are adjacent when their subtrees meet.

    Parameters
    ----------
    parent
        The parent of each node of the host, and -1 for the root.
    subtrees
        Vertex v has the nodes ``subtrees[v]``, in no set order.

    Raises
    ------
    InputError
        If the host is not a tree, or a subtree is not a connected set of its nodes.

    Examples
    --------
    >>> path = SubtreeRepresentation([-1, 0, 1], subtrees=[[0], [0, 1, 2], [2]])
    >>> path, path.is_minimal()
    (SubtreeRepresentation(n=3, m=2, nodes=3, size=5), False)
    >>> path.contract().cliques
    VertexSets([0 1], [1 2])
    """

    parent: IntArray
    subtrees: VertexSets

    def __new__(cls, parent: ArrayLike, subtrees: Iterable[Iterable[int]]) -> SubtreeRepresentation:
        host, sets = checked_parents(parent), checked_sets(subtrees, "subtree")
        if len(stray := sets.members[sets.members >= len(host)]):
            raise InputError(f"subtrees: {stray[0]} is not a node of a tree on {len(host)} nodes")
        checked = trusted_representation(host, sets)
        for vertex in np.flatnonzero(checked._top < 0)[:1]:
            repeats = len(np.unique(sets[vertex])) < len(sets[vertex])
            fault = "holds a node twice" if repeats else "is not connected"
            raise InputError(f"subtree {vertex} {fault}")
        return checked

    @property
    def n(self) -> int:
        """The number of vertices, which is that of subtrees."""
        return len(self.subtrees)

    @property
    def m(self) -> int:
        """The number of edges, counted without comparing any two subtrees."""
        return count_edges(self._new, self._load - self._new)

    @property
    def size(self) -> int:
        """The number of nodes in all subtrees together."""
        return len(self.subtrees.members)

    def is_minimal(self) -> bool:
        """Tell whether contracting any edge of the host would change the graph.

        Returns
        -------
        bool
            True if neither end of any edge has all the vertices of the other (Ekim, Shalom and
            Şeker, Observation 1).

        Examples
        --------
        >>> SubtreeRepresentation([-1, 0], [[0], [1]]).is_minimal()
        True
        """
        child = np.flatnonzero(self.parent >= 0)
        new, shared = self._new[child], (self._load - self._new)[child]
        return bool((new > 0).all() and (shared < self._load[self.parent[child]]).all())

    def contract(self) -> CliqueTree:
        """Contract edges of the host until it is minimal, in O(nodes + `size`).

        Returns
        -------
        CliqueTree
            A clique tree of the same graph.

        Examples
        --------
        >>> SubtreeRepresentation([-1, 0], [[0], [0, 1]]).contract()
        CliqueTree(n=2, m=1, cliques=1)
        """
        order = top_down_order(self.parent)
        largest, parent = np.empty_like(order), np.empty_like(order)
        count = _merge_nodes(self.parent, order, self._load, self._new, largest, parent)
        largest = largest[: count if self.n else 0]
        offsets = offsets_of(self._load[largest])
        cursor = np.full(len(order), -1, np.int64)
        cursor[largest] = offsets[:-1]
        members = np.empty(offsets[-1], np.int32)
        _fill_cliques(self.subtrees.offsets, self.subtrees.members, cursor, members)
        return trusted_clique_tree(self.n, offsets, members, parent[: len(largest)].copy())

    def to_graph(self) -> Graph:
        """Build the intersection graph of the subtrees.

        Returns
        -------
        Graph

        Examples
        --------
        >>> SubtreeRepresentation([-1, 0], [[0], [0, 1], [1]]).to_graph()
        Graph(n=3, m=2)
        """
        return self.contract().to_graph()

    @cached_property
    def _top(self) -> IntArray:
        return top_nodes(self.parent, self.subtrees)

    @cached_property
    def _load(self) -> Offsets:
        """How many subtrees hold each node."""
        return tally(self.subtrees.members, len(self.parent))

    @cached_property
    def _new(self) -> Offsets:
        """How many subtrees hold each node but not its parent."""
        return tally(self._top, len(self.parent))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.parent, self.subtrees.offsets, self.subtrees.members)

    def __repr__(self) -> str:
        counts = f"n={self.n}, m={self.m}, nodes={len(self.parent)}, size={self.size}"
        return f"SubtreeRepresentation({counts})"


def trusted_representation(parent: IntArray, subtrees: VertexSets) -> SubtreeRepresentation:
    """Wrap arrays that one of our kernels wrote, without a copy or a check."""
    representation = object.__new__(SubtreeRepresentation)
    vars(representation).update(parent=read_only(parent), subtrees=subtrees)
    return representation


def _restore(parent: IntArray, offsets: Offsets, nodes: IntArray) -> SubtreeRepresentation:
    return trusted_representation(parent, VertexSets(offsets, nodes))


@kernel
def _merge_nodes(
    host: IntArray,
    order: IntArray,
    load: Offsets,
    new: Offsets,
    largest: IntArray,
    parent: IntArray,
) -> int:
    """Gather the nodes into groups, each of whose `largest` node has all the group's vertices."""
    group_of = np.empty(len(host), np.int32)
    groups = 0
    for node in order:
        group = group_of[host[node]] if host[node] >= 0 else -1
        if group >= 0 and load[node] - new[node] == load[largest[group]]:
            largest[group] = node
        elif group < 0 or new[node] > 0:
            largest[groups], parent[groups] = node, group
            group = groups
            groups += 1
        group_of[node] = group
    return groups


@kernel
def _fill_cliques(offsets: Offsets, nodes: IntArray, cursor: Offsets, members: IntArray) -> None:
    for vertex in range(len(offsets) - 1):
        for node in nodes[offsets[vertex] : offsets[vertex + 1]]:
            if cursor[node] >= 0:
                members[cursor[node]] = vertex
                cursor[node] += 1
