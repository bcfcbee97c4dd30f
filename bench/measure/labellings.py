"""One instance under many numberings of its vertices, so that no call sees a graph twice."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..worker.version import host

if TYPE_CHECKING:
    from ...core.graph import Graph


def labelling(graph: Graph, seed: int, number: int) -> Graph:
    """Relabel an instance at random, the same way in every process. Number 0 is the instance."""
    if number == 0:
        return graph
    rng = np.random.Generator(np.random.PCG64([seed, number]))
    return host.relabelled(graph, rng.permutation(graph.n).astype(np.int32))


def with_tail(graph: Graph, length: int) -> Graph:
    """Attach a path to the last vertex, which gives a new graph with the same numbering.

    >>> with_tail(host.trusted_graph(np.zeros(2, np.int64), np.zeros(0, np.int32)), 2).edges()
    array([[0, 1],
           [1, 2]], dtype=int32)
    """
    n, end = graph.n, len(graph.indices)
    links = [vertex for new in range(n, n + length) for vertex in (new, new - 1)]
    rows = np.append(graph.indices, np.array(links, np.int32))
    return host.trusted_graph(
        np.concatenate([graph.indptr[:-1], end + np.arange(1, 2 * length, 2), [len(rows)]]), rows
    )


def summary(graph: Graph) -> int:
    """Hash the start of a graph. Equal graphs have equal summaries, and others seldom do."""
    return hash((graph.n, graph.m, graph.indptr[:1024].tobytes(), graph.indices[:1024].tobytes()))
