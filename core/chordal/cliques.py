"""Families of cliques: the maximal ones and their tree (Blair and Peyton, 1993); comparing two."""

import numpy as np
from numpy.typing import NDArray

from ..clique_tree import CliqueTree, trusted_clique_tree
from ..graph import Graph, rows
from ..kernels.arrays import IntArray, Offsets, Rows
from ..kernels.decorator import kernel
from ..kernels.subtrees import offsets_of
from ..plugins.problems import Verdict
from ..vertex_sets import VertexSets
from .search import maximum_cardinality_search


def later_neighbors(
    graph: Graph, position: IntArray, vertices: IntArray, counts: IntArray, *, closed: bool
) -> VertexSets:
    """List the `counts` later neighbours of each of the vertices, and then itself if `closed`."""
    offsets = offsets_of(counts.astype(np.int64) + closed)
    members = np.empty(offsets[-1] + 1, np.int32)  # the kernel writes one entry ahead
    _gather(*rows(graph), position, vertices, offsets, members)
    return VertexSets(offsets, members[:-1])


@kernel
def _gather(
    indptr: Offsets,
    indices: Rows,
    position: IntArray,
    vertices: IntArray,
    offsets: Offsets,
    members: IntArray,
) -> None:
    for index, vertex in enumerate(vertices):
        end, own = np.uint64(offsets[index]), position[vertex]
        for neighbor in indices[indptr[vertex] : indptr[vertex + 1]]:
            members[end] = neighbor
            end += np.uint64(position[neighbor] > own)
        members[end] = vertex  # the next set overwrites this unless there is room for it


def compare_families(graph: Graph, answer: VertexSets, truth: VertexSets, kind: str) -> Verdict:
    """Accept an answer that has each set of `truth` once. `truth` may repeat its own."""
    given = len(answer)
    offsets = np.append(answer.offsets, truth.offsets[1:] + answer.offsets[-1])
    first = _first_equal_set(offsets, np.append(answer.members, truth.members), graph.n)
    confirmed = np.zeros(len(first), np.bool_)
    confirmed[first[given:]] = True
    faults = (
        (answer, first[:given] != np.arange(given), "is listed more than once"),
        (answer, ~confirmed[:given], f"is not a {kind}"),
        (truth, first[given:] >= given, f"is a {kind}, but is not listed"),
    )
    for sets, faulty, fault in faults:
        if faulty.any():
            return Verdict(False, f"{_written(graph, sets[int(faulty.argmax())])} {fault}")
    return Verdict(True, value=given)


def _written(graph: Graph, vertices: IntArray) -> str:
    names = [str(graph.labels[vertex]) for vertex in np.sort(vertices)[:8]]
    if len(vertices) > 8:
        names.append(f"… {len(vertices) - 8} more")
    return "{" + ", ".join(names) + "}"


def _first_equal_set(offsets: Offsets, members: IntArray, n: int) -> Offsets:
    """Return, for each set, the first that equals it. Sets with one hash are compared in full."""
    keys = np.random.PCG64(0).random_raw(n)
    table = np.full(2 << len(offsets).bit_length(), -1, np.int64)
    return _intern(offsets, members.view(np.uint32), keys, table)


@kernel
def _intern(offsets: Offsets, members: Rows, keys: NDArray[np.uint64], table: Offsets) -> Offsets:
    first = np.empty(len(offsets) - 1, np.int64)
    hashes = np.empty(len(first), np.int64)
    holder = np.full(len(keys), -1, np.int64)
    for index in range(len(first)):
        own = members[offsets[index] : offsets[index + 1]]
        total = np.uint64(0)
        for vertex in own:
            total += keys[vertex]
            holder[vertex] = index
        hashes[index] = np.int64(total)
        slot = hashes[index] & (len(table) - 1)
        while table[slot] >= 0:
            other = table[slot]
            if hashes[other] == hashes[index] and offsets[other + 1] - offsets[other] == len(own):
                shared = 0
                for vertex in members[offsets[other] : offsets[other + 1]]:
                    shared += holder[vertex] == index
                if shared == len(own):
                    break
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot] = index
        first[index] = table[slot]
    return first


def maximal_cliques_of(graph: Graph) -> VertexSets:
    """List the last vertex of each run of a search, with its visited neighbours."""
    search = maximum_cardinality_search(graph)
    last = search.run_starts()[1:] - 1
    vertices, counts = search.order[last], search.weight[last]
    return later_neighbors(graph, search.position(), vertices, counts, closed=True)


def clique_tree_of(graph: Graph) -> CliqueTree:
    """Hang each clique from the one that completed its separator. The graph must be chordal."""
    cliques = maximal_cliques_of(graph)
    parent = _parents(cliques.offsets, cliques.members, graph.n)
    return trusted_clique_tree(graph.n, cliques.offsets, cliques.members, parent)


@kernel
def _parents(offsets: Offsets, members: IntArray, n: int) -> IntArray:
    parent = np.empty(len(offsets) - 1, np.int32)
    home = np.full(n, -1, np.int32)  # the first clique that holds each vertex
    for clique in range(len(parent)):
        latest = 0 if clique else -1  # a new component hangs from the root
        for vertex in members[offsets[clique] : offsets[clique + 1]]:
            latest = max(latest, home[vertex])
            if home[vertex] < 0:
                home[vertex] = clique
        parent[clique] = latest
    return parent
