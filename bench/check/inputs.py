"""The graphs on which plugins are tried, and the settings of their problems' data."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import permutations, product

import numpy as np

from ...core.chordal.recognition import is_chordal
from ...core.graph import Graph, relabelled, trusted_graph
from ...core.plugins.generators import Setting
from ...core.plugins.problems import Problem
from ...generators import all_chordal_graphs, generate
from ...generators.recipe import shuffled
from .literals import generating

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

# The node that stands for a vertex. No edge between two of these nodes is itself a node.
NODES: dict[str, Callable[[int], Hashable]] = {
    "strings": lambda vertex: f"v{vertex}",
    "tuples": lambda vertex: divmod(vertex, 3),
    "a mix of types": lambda vertex: (vertex, f"v{vertex}", (vertex,))[vertex % 3],
}


@dataclass(frozen=True)
class Case:
    """A graph, and the Python that draws it if it was drawn."""

    graph: Graph
    origin: Sequence[str] = ()
    unlabelled: int = 0  # the cases of one size that share this number differ only in labelling


@cache
def cases(n: int, seed: int, *, chordal_only: bool) -> list[Case]:
    """Give every graph on a few vertices, relabelled and sparsest first, or else generated ones."""
    if n > ALL_UP_TO:
        specs = _CHORDAL if chordal_only else _CHORDAL + _NOT_CHORDAL
        return [
            Case(generate(spec, n, seed=own), generating(spec, n, own), number)
            for number, (spec, own) in enumerate(product(specs, range(seed, seed + _DRAWS)))
        ]
    graphs = all_chordal_graphs(n) + ([] if chordal_only else _not_chordal(n))
    if n in _LABELLINGS:
        labelled = {
            shuffled(graph, (seed * _LABELLINGS[n] + turn) * len(graphs) + number): number
            for number, graph in enumerate(graphs)
            for turn in range(_LABELLINGS[n])
        }
    else:
        orders = [np.array(order, np.int32) for order in permutations(range(n))]
        labelled = {
            relabelled(graph, order): number
            for number, graph in enumerate(graphs)
            for order in orders
        }
    sparsest_first = sorted(labelled, key=lambda graph: graph.m)
    return [Case(graph, unlabelled=labelled[graph]) for graph in sparsest_first]


def own_settings(problem: Problem, settings: Sequence[Setting]) -> list[Setting]:
    """Give the distinct settings of those parameters that a problem's data takes."""
    own = (
        problem.data_arguments(setting) | problem.data_arguments(setting, "data")
        for setting in settings
    )
    return list({repr(sorted(setting.items())): setting for setting in own}.values())


def with_nodes(graph: Graph, kind: str) -> Graph:
    """Label the vertices with nodes of a kind in `NODES`; with their numbers if that is ""."""
    labels = tuple(map(NODES[kind], range(graph.n))) if kind else None
    return trusted_graph(graph.indptr, graph.indices, labels)


def _not_chordal(n: int) -> list[Graph]:
    return [graph for graph in _atlas() if graph.n == n and not is_chordal(graph)]


@cache
def _atlas() -> list[Graph]:
    """Every graph on up to seven vertices, from Read and Wilson's atlas."""
    from networkx import graph_atlas_g

    return [Graph.from_edges(len(graph), list(graph.edges)) for graph in graph_atlas_g()]
