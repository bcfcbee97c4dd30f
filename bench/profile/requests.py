"""The part of profiling that calls a generator, and so runs in a worker."""

from collections.abc import Iterator
from dataclasses import asdict
from time import perf_counter
from typing import Any

from ...algorithms import solve
from ...core.chordal.recognition import is_chordal
from ...core.clique_tree import CliqueTree
from ...core.graph import Graph
from ...core.representation import SubtreeRepresentation
from ...generators.density.target import target_of
from ...generators.recipe import Recipe, draw, draw_structure
from ..worker.channel import CALL, Failure, enter
from .coverage import coverage_of
from .statistics import portray

_warm: set[str] = set()  # generators whose kernels this process has loaded


def portrait(recipe: dict[str, Any], seed: int) -> dict[str, Any]:
    """Draw a graph in the form that its generator gives it, and take its `Portrait`."""
    if recipe["name"] not in _warm:
        _timed_draw(Recipe(**recipe), seed)
        _warm.add(recipe["name"])
    drawn, size, seconds = _timed_draw(Recipe(**recipe), seed)
    enter("describing the graph")
    if isinstance(drawn, Graph):
        drawn = solve("clique-tree", _chordal(drawn, seed), check=False)
    return asdict(portray(drawn, size, seconds))


def coverage(recipe: dict[str, Any], seed: int, draws: int) -> dict[str, Any]:
    """Find the `Coverage` of the graphs that `seed` and the seeds after it give."""
    tuned = Recipe(**recipe)

    def graphs() -> Iterator[Graph]:
        for each in range(seed, seed + draws):
            enter(CALL)
            yield _chordal(draw(tuned, each), each)
        enter("listing all chordal graphs")

    target = target_of(tuned.n, tuned.params)
    return asdict(coverage_of(graphs(), tuned.n, target.window if target else None))


def _timed_draw(recipe: Recipe, seed: int) -> tuple[Graph | CliqueTree, int | None, float]:
    enter(CALL)
    start = perf_counter()
    drawn = draw_structure(recipe, seed)
    if isinstance(drawn, SubtreeRepresentation):
        return drawn.contract(), drawn.size, perf_counter() - start
    size = len(drawn.cliques.members) if isinstance(drawn, CliqueTree) else None
    return drawn, size, perf_counter() - start


def _chordal(graph: Graph, seed: int) -> Graph:
    if not is_chordal(graph):
        raise Failure("wrong", f"the graph of seed {seed} is not chordal")
    return graph
