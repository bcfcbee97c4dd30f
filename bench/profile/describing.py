"""Describing a generator's graphs, in a worker: their clique trees, and the classes they reach."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ...core.chordal.cliques import clique_tree_of
from ...core.chordal.recognition import is_chordal
from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.kernels.arrays import IntArray
from ...core.kernels.decorator import kernel
from ...core.kernels.subtrees import top_down_order, top_nodes, transposed
from ...core.plugins.spec import Recipe
from ...core.representation import SubtreeRepresentation
from ...generators.density import target_of
from ...generators.enumeration import all_chordal_graphs, canonical_code, chordal_codes
from ...generators.recipe import draw, draw_structure
from ..measure.clocks import timed
from ..worker.channel import enter
from ..worker.protocol import Failure, Request, Stage
from .records import Coverage, GraphStatistics


def statistics_of(
    tree: CliqueTree, drawn_size: int | None, seconds: float | None
) -> GraphStatistics:
    """Describe a graph in time linear in the size of its clique tree.

    >>> path = statistics_of(CliqueTree([[0, 1], [1, 2], [2, 3]], [-1, 0, 1]), None, 0.0)
    >>> path.diameter, path.leaves, path.minimal_size
    (2, 2, 0.6)
    """
    sizes, has_parent = tree.cliques.sizes, tree.parent >= 0
    separators = tree.separator_sizes[has_parent]
    degree = has_parent + np.bincount(tree.parent[has_parent], minlength=len(sizes))
    bound = 2 * tree.m + tree.n
    return GraphStatistics(
        m=tree.m,
        density=tree.density,
        components=1 + int((separators == 0).sum()),
        maximal_cliques=len(sizes),
        min_clique=int(sizes.min()),
        max_clique=int(sizes.max()),
        mean_clique=float(sizes.mean()),
        sd_clique=float(sizes.std()),
        diameter=_diameter(tree.parent, top_down_order(tree.parent)),
        leaves=int((degree <= 1).sum()),
        min_separator=int(separators.min()) if len(separators) else None,
        mean_separator=float(separators.mean()) if len(separators) else None,
        max_separator=int(separators.max()) if len(separators) else None,
        minimal_size=int(sizes.sum()) / bound,
        drawn_size=None if drawn_size is None else drawn_size / bound,
        seconds=seconds,
        max_degree=_max_degree(tree),
        clique_sizes=np.column_stack(np.unique(sizes, return_counts=True)).tolist(),
    )


def _max_degree(tree: CliqueTree) -> int:
    """Find the largest degree without listing the edges.

    A vertex is adjacent to the separator above its top clique, and to each vertex whose top clique
    holds it.
    """
    sizes, above = tree.cliques.sizes, tree.separator_sizes
    top = top_nodes(tree.parent, transposed(tree.cliques, tree.n))
    below = np.bincount(tree.cliques.members, weights=np.repeat(sizes - above, sizes))
    return int((above[top] + below).max()) - 1


@kernel
def _diameter(parent: IntArray, top_down: IntArray) -> int:
    height, longest = np.full(len(parent), 0, np.int32), 0
    for node in top_down[:0:-1]:
        above = parent[node]
        longest = max(longest, height[above] + height[node] + 1)
        height[above] = max(height[above], height[node] + 1)
    return longest


LARGEST_N = 9  # 14,524 graphs, which are listed in about a second


def coverage_of(graphs: Iterable[Graph], n: int, edges: range | None = None) -> Coverage:
    """Count chordal graphs up to isomorphism, among all those whose m is in the range `edges`.

    >>> coverage = coverage_of([Graph.from_edges(3, [pair]) for pair in ((0, 1), (1, 2))], 3)
    >>> coverage.reached, coverage.possible, coverage.last_new
    (1, 4, 1)
    """
    first_seen: dict[int, int] = {}
    draws = 0
    for draws, graph in enumerate(graphs, 1):
        first_seen.setdefault(canonical_code(graph), draws)
    codes = chordal_codes(n)
    possible = set(codes if edges is None else codes[np.isin(np.bitwise_count(codes), edges)])
    connected = possible.intersection(map(canonical_code, all_chordal_graphs(n, connected=True)))
    return Coverage(
        draws=draws,
        reached=len(possible.intersection(first_seen)),
        possible=len(possible),
        connected_reached=len(connected.intersection(first_seen)),
        connected_possible=len(connected),
        last_new=max(first_seen.values(), default=0),
    )


_warm: set[str] = set()  # generators whose kernels this process has loaded


@dataclass(frozen=True)
class DescribeGraph(Request[GraphStatistics]):
    """Draw a graph in the form that its generator gives it, and work out its statistics."""

    recipe: Recipe
    seed: int

    def run(self) -> GraphStatistics:
        if self.recipe.name not in _warm:
            self._draw()
            _warm.add(self.recipe.name)
        (drawn, size), cost = timed(self._draw)
        enter(Stage.CHECKING)
        if isinstance(drawn, Graph):
            drawn = clique_tree_of(_chordal(drawn, self.seed))
        return statistics_of(drawn, size, cost.seconds)

    def _draw(self) -> tuple[Graph | CliqueTree, int | None]:
        enter(Stage.CALL)
        drawn = draw_structure(self.recipe, self.seed)
        if isinstance(drawn, SubtreeRepresentation):
            return drawn.contract(), drawn.size
        return drawn, len(drawn.cliques.members) if isinstance(drawn, CliqueTree) else None


@dataclass(frozen=True)
class FindCoverage(Request[Coverage]):
    """Count the different graphs that these seeds give."""

    recipe: Recipe
    seeds: range

    def run(self) -> Coverage:
        target = target_of(self.recipe.n, self.recipe.params)
        return coverage_of(self._graphs(), self.recipe.n, target.window if target else None)

    def _graphs(self) -> Iterator[Graph]:
        for seed in self.seeds:
            enter(Stage.CALL)
            yield _chordal(draw(self.recipe, seed), seed)
        enter(Stage.CHECKING)


def _chordal(graph: Graph, seed: int) -> Graph:
    if not is_chordal(graph):
        raise Failure("wrong-answer", f"the graph of seed {seed} is not chordal")
    return graph
