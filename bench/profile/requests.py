"""The part of profiling that calls a generator, and so runs in a worker."""

from collections.abc import Iterator
from dataclasses import dataclass

from ...core.chordal.cliques import clique_tree_of
from ...core.chordal.recognition import is_chordal
from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.representation import SubtreeRepresentation
from ...generators.density.target import target_of
from ...generators.recipe import Recipe, draw, draw_structure
from ..measure.clocks import timed
from ..worker.channel import enter
from ..worker.protocol import Failure, Request, Stage
from .coverage import coverage_of
from .records import Coverage, GraphStatistics
from .statistics import statistics_of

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
