"""All that a worker asks of a version of chordalbench.

Later releases call this module to measure this one. So it keeps its place, its names and their
arguments in every release, takes plain values, and holds no rule of measurement.
"""

import pickle
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from ...algorithms.attempt import Attempt, attempt_on
from ...algorithms.data import VertexData, draw_other_data, draw_vertex_data
from ...algorithms.external.workspace import Workspace
from ...algorithms.selection import register_plugins, select_algorithms
from ...core.chordal.cliques import maximal_cliques_of
from ...core.chordal.recognition import is_chordal
from ...core.errors import InputError, describe
from ...core.graph import Graph, relabelled, trusted_graph
from ...core.plugins.algorithms import ALGORITHMS, Algorithm, algorithm_named
from ...core.plugins.generators import GENERATORS
from ...core.plugins.loading import (
    enter_folder,
    load_entry_points,
    load_plugin,
    share_with_child_processes,
)
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.sources import sources_of
from ...generators.recipe import draw_counted, draw_instance, optima, recipe, tune
from ..results import environment

__all__ = [
    "PROTOCOLS", "InputError", "algorithms", "attempt", "broken_entry_points", "draw_counted",
    "draw_instance", "files", "generators", "is_chordal", "load", "load_plugin", "optima",
    "recipe", "relabelled", "trusted_graph", "tune", "unavailable", "versions",
]  # fmt: skip

# The versions of this interface that it serves. The third adds `draw_instance` and `other_data`.
PROTOCOLS = (1, 2, 3)


def load(
    plugins: Sequence[str],
    programs: Sequence[Mapping[str, Any]],
    packed: Sequence[Mapping[str, Any]],
) -> dict[str, str]:
    """Register plugins, and say why any of them failed, by its source."""
    faults = {}
    for source in plugins:
        try:
            load_plugin(source, timeout=None)  # the command limits this stage
        except InputError as error:
            faults[source] = str(error)
    try:
        register_plugins((), programs)
        for item in packed:
            _unpack(**item)
    except InputError as error:
        faults[""] = str(error)
    enter_folder()
    share_with_child_processes()
    return faults


def broken_entry_points() -> list[str]:
    """Say why each installed plugin that was left out failed."""
    return list(load_entry_points())


def algorithms(patterns: Sequence[str]) -> list[dict[str, Any]]:
    """Describe the algorithms that a suite means by these patterns, or by none."""
    return [description(algorithm) for algorithm in select_algorithms(patterns)]


def description(algorithm: Algorithm) -> dict[str, Any]:
    """Describe one algorithm and its problem."""
    return {
        "name": algorithm.name,
        "problem": algorithm.problem,
        "exact": algorithm.exact,
        "complexity": algorithm.complexity,
        "builtin": algorithm.builtin,
        "needs_chordal": algorithm.needs_chordal,
        "better": PROBLEMS[algorithm.problem].better,
        "value": PROBLEMS[algorithm.problem].value,
        "anytime": algorithm.anytime,
        "given": algorithm.given or "",
        "own_input": algorithm.own_input,
        "fixed_data": PROBLEMS[algorithm.problem].data is not None,
        "vertex_data": PROBLEMS[algorithm.problem].vertex_data is not None,
        "data_parameters": tuple(PROBLEMS[algorithm.problem].data_parameters),
    }


def versions() -> dict[str, str]:
    """Give the versions of Python and of the libraries that an algorithm or generator may use."""
    theirs = [plugin for plugin in (*ALGORITHMS, *GENERATORS) if not plugin.builtin]
    peers = {peer.library for peer in ALGORITHMS if peer.library and not peer.missing}
    return environment.versions(sources_of(theirs).libraries | peers)


def unavailable() -> dict[str, str]:
    """Say how to get what each algorithm lacks that cannot run."""
    return {algorithm.name: algorithm.missing for algorithm in ALGORITHMS if algorithm.missing}


def generators() -> dict[str, dict[str, bool]]:
    """Describe the generators."""
    return {
        plugin.name: {"builtin": plugin.builtin, "chordal": plugin.chordal} for plugin in GENERATORS
    }


def attempt(
    name: str,
    graph: Graph,
    seed: int,
    data: VertexData | None = None,  # this and the next are of protocol 2
    call_seed: Callable[[], int] = int,
    params: Mapping[str, Any] | None = None,  # of the problem's `data`, in protocol 3
) -> Attempt:
    """Convert a graph for an algorithm. The result has `call`, `keep_types` and `judge`."""
    algorithm = algorithm_named(name)
    if source := ALGORITHMS.sources.get(algorithm.registered_name):
        enter_folder(source)
    return attempt_on(algorithm, graph, seed, data, call_seed, params)


def vertex_data(problem: str, graph: Graph, seed: int, params: Mapping[str, Any]) -> VertexData:
    """Draw a problem's arrays for an instance. This is of protocol 2."""
    return draw_vertex_data(PROBLEMS[problem], graph, seed, params)


def other_data(
    problem: str, graph: Graph, seed: int, params: Mapping[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Draw a problem's `data` for an instance. Give it, and those of `params` that it takes."""
    posed = PROBLEMS[problem]
    return draw_other_data(posed, graph, seed, params), posed.data_arguments(params, "data")


def problems() -> list[str]:
    """Name the problems. This is of protocol 2."""
    return [problem.name for problem in PROBLEMS]


def clique_counts(graph: Graph) -> tuple[int, int]:
    """Give a chordal graph's clique number and its number of maximal cliques, in protocol 2."""
    sizes = maximal_cliques_of(graph).sizes
    return int(sizes.max(initial=0)), len(sizes)


def files(name: str) -> Sequence[Path]:
    """List the files that an algorithm uses apart from Python modules, such as its executable."""
    return algorithm_named(name).files


def show_program_output() -> None:
    """Copy what programs print to the standard error. This is of protocol 3."""
    Workspace.shows_output = True


def _unpack(kind: str, name: str, pickles: list[bytes], error: str) -> None:
    """Register a pickled plugin that the worker's own imports have not registered."""
    registry: Any = {kept.kind: kept for kept in (GENERATORS, PROBLEMS, ALGORITHMS)}[kind]
    load_entry_points()
    for content in pickles:
        try:
            plugin = None if registry.is_users(name) else pickle.loads(content)
            if not registry.is_users(name):  # loading it may have imported a module that did that
                registry.add(plugin)
        except Exception as cause:  # noqa: BLE001 (the next pickle may do)
            error = error or describe(cause)
    if not registry.is_users(name):
        raise InputError(f"{kind} {name!r} cannot be sent to it ({error}); use a plugin file")
