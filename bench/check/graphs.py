"""The graphs of one size on which algorithms and checkers are tried."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np

from ...core.chordal.recognition import is_chordal
from ...core.graph import Graph, relabelled
from ...generators import all_chordal_graphs, generate
from ...generators.recipe import shuffled
from .evidence import generating

ALL_UP_TO = 7  # vertices, on which there are 393 chordal graphs and 651 others
_LABELLINGS = {5: 8, 6: 3, 7: 1}  # of each graph; a smaller one gets them all

# From forests to nearly complete graphs, connected and not.
_CHORDAL = (
    "contraction-minimal",
    "contraction-minimal:growth=0.2",
    "contraction-minimal:growth=0.1,share=0.8",
    "growing-subtree:max_size=3",
    "connecting-nodes:mean_nodes=2",
    "andreou:reach=0.1",
    "k-tree",
    "interval:length=0.3",
    "split",
    "tree",
)
_NOT_CHORDAL = ("planted-hole", "planted-hole:length=8,growth=0.2")
_DRAWS = 2  # of each


@dataclass(frozen=True)
class Case:
    """A graph, and the Python that draws it if it was drawn."""

    graph: Graph
    origin: Sequence[str] = ()


@cache
def cases(n: int, seed: int, *, chordal_only: bool) -> list[Case]:
    """Give every graph on a few vertices, relabelled and sparsest first, or else generated ones."""
    if n > ALL_UP_TO:
        return [
            Case(generate(spec, n, seed=each), generating(spec, n, each))
            for spec in (_CHORDAL if chordal_only else _CHORDAL + _NOT_CHORDAL)
            for each in range(seed, seed + _DRAWS)
        ]
    graphs = all_chordal_graphs(n) + ([] if chordal_only else _not_chordal(n))
    if n in _LABELLINGS:
        labelled = (
            shuffled(graph, (seed * _LABELLINGS[n] + turn) * len(graphs) + number)
            for number, graph in enumerate(graphs)
            for turn in range(_LABELLINGS[n])
        )
    else:
        orders = [np.array(order, np.int32) for order in permutations(range(n))]
        labelled = (relabelled(graph, order) for graph in graphs for order in orders)
    return [Case(graph) for graph in sorted(dict.fromkeys(labelled), key=lambda graph: graph.m)]


def _not_chordal(n: int) -> list[Graph]:
    return [graph for graph in _atlas() if graph.n == n and not is_chordal(graph)]


@cache
def _atlas() -> list[Graph]:
    """Every graph on up to seven vertices, from Read and Wilson's atlas."""
    from networkx import graph_atlas_g

    return [Graph.from_edges(len(graph), list(graph.edges)) for graph in graph_atlas_g()]
