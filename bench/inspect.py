"""The size, cliques or hole of a graph from a file, with the file's names for its vertices."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.chordal.covering import greedy_cover
from ..core.chordal.elimination import Elimination
from ..core.chordal.min_degree import complete
from ..core.chordal.recognition import hole_through, search_and_test
from ..core.errors import InputError
from ..core.graph import Graph
from ..core.io import Reading
from ..core.kernels.arrays import IntArray


@dataclass(frozen=True)
class Inspection:
    """The facts of one graph. Those from `clique_number` on are None unless it is chordal."""

    format: str
    n: int
    m: int
    density: float
    components: int
    isolated: int
    loops_dropped: int
    repeats_dropped: int
    notes: Sequence[str]  # on how the file was read
    vertex_data: Mapping[str, str]  # what each of the file's arrays holds, or why it is unusable
    fill: int | None  # the edges that completing it added, which the other facts include
    chordal: bool
    hole: Sequence[Hashable] | None = None
    clique_number: int | None = None
    largest_clique: Sequence[Hashable] | None = None
    maximal_cliques: int | None = None
    min_clique_size: int | None = None
    mean_clique_size: float | None = None
    treewidth: int | None = None
    independence_number: int | None = None
    connectivity: int | None = None


def inspect_reading(reading: Reading, *, completed: bool = False) -> Inspection:
    """Compute the facts of a graph or of its completion. Completing aside, this takes O(n + m)."""
    graph = complete(reading.graph) if completed else reading.graph
    elimination = search_and_test(graph)
    facts = Inspection(
        format=reading.format,
        n=graph.n,
        m=graph.m,
        density=graph.density,
        components=_count_components(elimination),
        isolated=int(np.count_nonzero(np.diff(graph.indptr) == 0)),
        loops_dropped=reading.loops,
        repeats_dropped=reading.repeats,
        notes=reading.remarks + reading.doubts,
        vertex_data={name: _summary(array) for name, array in reading.data.items()},
        fill=graph.m - reading.graph.m if completed else None,
        chordal=elimination.flaw is None,
    )
    if elimination.flaw is not None:
        return replace(facts, hole=_named(graph, hole_through(graph, *elimination.flaw)))
    sizes = elimination.later[elimination.heirs() < 0] + 1
    separators = elimination.later[elimination.separating()]
    return replace(
        facts,
        clique_number=elimination.clique_number(),
        largest_clique=_named(graph, _largest_clique(graph, elimination)),
        maximal_cliques=len(sizes),
        min_clique_size=int(sizes.min(initial=graph.n)),
        mean_clique_size=int(sizes.sum()) / max(len(sizes), 1),
        treewidth=elimination.clique_number() - 1,
        independence_number=len(greedy_cover(graph, elimination.order)[0]),
        connectivity=int(separators.min(initial=max(graph.n - 1, 0))),
    )


def _summary(array: NDArray[Any] | InputError) -> str:
    if isinstance(array, InputError):
        return f"unusable: {array}"
    if array.ndim > 1 or array.dtype.kind not in "iuf" or not len(array):
        return f"{array.dtype}, of shape {array.shape}"
    return f"{array.min():,} to {array.max():,}, total {sum(array.tolist()):,}"


def _count_components(elimination: Elimination) -> int:
    """A search enters each component once, at the one vertex with no visited neighbour."""
    return int(np.count_nonzero(elimination.later == 0))


def _largest_clique(graph: Graph, elimination: Elimination) -> IntArray:
    if graph.n == 0:
        return elimination.order
    vertex = int(elimination.later.argmax())
    row = graph.neighbors(vertex)
    return np.sort(np.append(row[elimination.position[row] > elimination.position[vertex]], vertex))


def _named(graph: Graph, vertices: IntArray) -> list[Hashable]:
    return [graph.labels[vertex] for vertex in vertices.tolist()]
