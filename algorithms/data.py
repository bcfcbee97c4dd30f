"""The further input that a problem adds to a graph, such as weights."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.graph import Graph
from ..core.kernels.arrays import read_only
from ..core.plugins.problems import PROBLEMS, Problem
from ..core.vertex_arrays import exact_array, require_entry_for_each
from .answers.validation import shown

VertexData = Mapping[str, NDArray[Any]]  # each array has an entry for each vertex

_DATA_STREAM = 0xDA7A  # keeps a problem's data independent of the graph drawn from the same seed


def problem_data(
    problem: Problem | str,
    graph: Graph,
    seed: int,
    vertex_data: VertexData | None = None,
    params: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Give the keyword arguments that a problem adds to the graph. Draw those that are not given.

    Arrays, lists, sets and dicts come back read-only: the checker must see what the algorithm saw.
    """
    problem = PROBLEMS[problem] if isinstance(problem, str) else problem
    if vertex_data is None:
        vertex_data = draw_vertex_data(problem, graph, seed, params or {})
    data = {**vertex_data, **draw_other_data(problem, graph, seed, params or {})}
    return {name: _frozen(value) for name, value in data.items()}


def draw_vertex_data(
    problem: Problem, graph: Graph, seed: int, params: Mapping[str, Any]
) -> dict[str, NDArray[Any]]:
    """Draw the arrays of a problem's `vertex_data`, with those of `params` that it takes."""
    if problem.vertex_data is None:
        return {}
    drawn = problem.vertex_data(graph, _random(seed), **problem.data_arguments(params))
    arrays = {name: exact_array(value) for name, value in _as_dict(problem, drawn).items()}
    for name, array in arrays.items():
        require_entry_for_each(array, graph.n, f"the vertex data {name} of {problem.name}")
    return arrays


def draw_other_data(
    problem: Problem, graph: Graph, seed: int, params: Mapping[str, Any]
) -> dict[str, Any]:
    """Draw the values of a problem's `data`, with those of `params` that it takes."""
    if problem.data is None:
        return {}
    arguments = problem.data_arguments(params, "data")
    return _as_dict(problem, problem.data(graph, _random(seed), **arguments))


def _random(seed: int) -> np.random.Generator:
    stream = np.random.SeedSequence(seed % 2**128, spawn_key=(_DATA_STREAM,))
    return np.random.Generator(np.random.PCG64(stream))


def _as_dict(problem: Problem, data: object) -> dict[str, Any]:
    if not isinstance(data, Mapping):
        raise InputError(f"the data of {problem.name} must be a dict, not {shown(data)}")
    return dict(data)


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return read_only(value.copy())
    if isinstance(value, dict):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    if isinstance(value, list):
        return tuple(map(_frozen, value))
    return frozenset(value) if isinstance(value, set) else value
