"""Chordal graphs made by inserting edges into a tree, as in benchmarks of causal inference.

Two vertices may be joined exactly when their common neighbours S separate them. Call the vertices
that are adjacent to all of S its *members*, and those in one component of G − S a *part*. The
pairs that may be joined are then the members of one separator in different parts, and each such
pair has one separator. Joining u and v over S changes little:

- The parts of u and v in S become one.
- u becomes a member of each separator that holds v and lies within S + v. In S + v itself, which
  may be a new separator, it is a part of its own. The same goes for v and S + u.

So all these pairs can be kept in a list, and one of them drawn, with no search of the graph.
"""

from typing import Annotated, NamedTuple

import numpy as np

from ...core.chordal.cliques import clique_tree_of
from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray, Mask, Offsets
from ...core.kernels.decorator import kernel
from ...core.plugins.generators import Dial, Setting, generator
from ...core.plugins.parameters import Between
from ...core.resources import require_memory
from ..building.randomness import Rng, Stream, below, stream_of
from ..building.structures import Draft
from ..building.trees import host_tree

_BYTES_PER_EDGE = 300


def _settings(n: int, density: float) -> list[Setting]:
    return [{"edges": round(density * (n * (n - 1) // 2))}, {"edges": n * (n - 1) // 2}]


@generator("thickening", tune=Dial("edges", _settings))
def thickening(n: int, rng: Rng, edges: Annotated[int | None, Between(0)] = None) -> Draft:
    """Add uniform edges that keep the graph chordal to a random tree, until there are `edges`.

    The default is 3n. The result is never less than the tree or more than the complete graph.
    """
    m = min(max(3 * n if edges is None else edges, n - 1), n * (n - 1) // 2)

    def build() -> CliqueTree:
        require_memory(_BYTES_PER_EDGE * m, f"thickening a tree to {m:,} edges")
        parent, pairs = host_tree(rng, n, "recursive"), np.empty((m, 2), np.int32)
        pairs[: n - 1] = np.column_stack([parent[1:], np.arange(1, n)])
        _thicken(stream_of(rng), n, pairs)
        return clique_tree_of(Graph.from_edges(n, pairs))

    return Draft(n, m, build)


class _Separators(NamedTuple):
    """The minimal separators, with their members.

    A member is a number with a `vertex` and a `part`. Those of separator s are a linked list from
    ``newest[s]`` through `older`, which is empty once s no longer separates.
    """

    sets: list[IntArray]  # the vertices of each separator, the one added last in front
    newest: list[int]
    vertex: list[int]
    part: list[int]
    older: list[int]
    pairs: list[tuple[int, int, int]]  # a separator and two members, whose parts may have merged


@kernel
def _thicken(stream: Stream, n: int, edges: IntArray) -> None:
    """Write the edges that follow the first n − 1, which are a tree."""
    sets = [np.full(1, vertex, np.int32) for vertex in range(n)]
    pairs = [(0, 0, 0) for _ in range(0)]
    table = _Separators(sets, [-1] * n, _ints(), _ints(), _ints(), pairs)
    neighbors = [_ints() for _ in range(n)]
    holders = [[vertex] for vertex in range(n)]  # the separators that hold each vertex
    for step in range(n - 1):
        u, v = int(np.int64(edges[step, 0])), int(np.int64(edges[step, 1]))
        for end, other in (u, v), (v, u):
            neighbors[end].append(other)
            _add_member(table, end, other, -1)
    inside, member_at = np.zeros(n, np.bool_), np.full(n, -1)
    for step in range(n - 1, len(edges)):
        separator, first, second = _draw_pair(stream, table)
        edges[step, 0], edges[step, 1] = u, v = table.vertex[first], table.vertex[second]
        common = sets[separator]
        _merge_parts(table, separator, table.part[first], table.part[second], member_at, step)
        inside[common] = True
        for end, other in (u, v), (v, u):
            inside[other] = True
            if not _join_separators(table, holders[other], inside, end):
                beyond = [vertex for vertex in neighbors[other] if member_at[vertex] == step]
                if beyond:
                    new, part = _add_separator(table, holders, other, common), len(table.part)
                    for vertex in beyond:
                        _add_member(table, new, vertex, part)
                    _add_member(table, new, end, -1)
            inside[other] = False
        inside[common] = False
        neighbors[u].append(v)
        neighbors[v].append(u)


@kernel
def _ints() -> list[int]:
    """Return an empty list, written so that Numba can tell its type."""
    return [0 for _ in range(0)]


@kernel
def _add_separator(
    table: _Separators, holders: list[list[int]], vertex: int, others: IntArray
) -> int:
    new, vertices = len(table.sets), np.full(len(others) + 1, vertex, np.int32)
    for place, other in enumerate(others):
        vertices[place + 1] = other
    table.sets.append(vertices)
    table.newest.append(-1)
    for held in vertices:
        holders[held].append(new)
    return new


@kernel
def _draw_pair(stream: Stream, table: _Separators) -> tuple[int, int, int]:
    """Take uniform pairs out of the list until one is still in different parts."""
    pairs = table.pairs
    while True:
        place = below(stream, len(pairs))
        pairs[place], pairs[-1] = pairs[-1], pairs[place]
        separator, first, second = pairs.pop()
        if table.part[first] != table.part[second]:
            return separator, first, second


@kernel
def _add_member(table: _Separators, separator: int, vertex: int, part: int) -> None:
    """Add a vertex to a part, or as a new part if that is −1, and list the pairs that it makes."""
    member, other = len(table.vertex), table.newest[separator]
    table.vertex.append(vertex)
    table.part.append(member if part < 0 else part)
    table.older.append(other)
    table.newest[separator] = member
    while other >= 0:
        if table.part[other] != part:
            table.pairs.append((separator, member, other))
        other = table.older[other]


@kernel
def _merge_parts(
    table: _Separators, separator: int, kept: int, dropped: int, member_at: Offsets, step: int
) -> None:
    """Make two parts one, and note `step` for the vertex of every member."""
    member, separates = table.newest[separator], False
    while member >= 0:
        if table.part[member] == dropped:
            table.part[member] = kept
        separates |= table.part[member] != kept
        member_at[table.vertex[member]] = step
        member = table.older[member]
    if not separates:
        table.newest[separator], table.sets[separator] = -1, np.empty(0, np.int32)


@kernel
def _lies_inside(vertices: IntArray, inside: Mask) -> bool:
    for vertex in vertices:  # noqa: SIM110 (Numba has no `all` over a generator)
        if not inside[vertex]:
            return False
    return True


@kernel
def _join_separators(table: _Separators, separators: list[int], inside: Mask, vertex: int) -> bool:
    """Add a vertex to the separators that lie inside a clique, and tell if one is all of it.

    Those that no longer separate are dropped from the list.
    """
    found, kept = False, 0
    for separator in separators:
        member = table.newest[separator]
        separators[kept] = separator
        kept += member >= 0
        if member >= 0 and _lies_inside(table.sets[separator], inside):
            while member >= 0 and not inside[table.vertex[member]]:
                member = table.older[member]
            found |= member < 0
            _add_member(table, separator, vertex, table.part[member] if member >= 0 else -1)
    del separators[kept:]
    return found
