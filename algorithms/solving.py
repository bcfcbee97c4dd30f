"""`solve` and `verify`: one answer, or one verdict, for a `Graph` or a networkx graph."""

import sys
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ..core.chordal.recognition import perfect_elimination
from ..core.errors import InputError, NotChordalError
from ..core.graph import Graph
from ..core.plugins.algorithms import ALGORITHMS, Algorithm
from ..core.plugins.problems import PROBLEMS, Verdict
from .answers.checking import check_answer, uncertified
from .answers.malformed import MalformedError
from .answers.shapes import SHAPES
from .attempt import answer_in, call
from .inputs import convert


def solve(name: str, graph: Any, *, check: bool = True, **data: Any) -> Any:
    """Answer a problem with its default algorithm, or with the one named ``problem/algorithm``.

    A networkx graph is answered in its own nodes. Where the problem needs a chordal graph, any
    other raises `NotChordalError`; ``check=False`` skips that test, and the answer for such a
    graph then means nothing. `data` is a user's problem's further input, such as weights.

    >>> import networkx as nx
    >>> sorted(solve("max-clique", nx.Graph(["ab", "bc", "ca", "cd"])))
    ['a', 'b', 'c']
    """
    algorithm = _chosen(name)
    if algorithm.missing:
        raise InputError(f"{algorithm.name} cannot run yet: {algorithm.missing}")
    problem = PROBLEMS[algorithm.problem]
    shape = SHAPES[problem.answer]
    graph, nodes = _numbered(graph)
    try:
        if check and problem.needs_chordal:
            perfect_elimination(graph)
        raw = call(algorithm, convert(graph, algorithm.input), _by_vertex(data, nodes))
        answer = shape.for_user(shape.validate(answer_in(algorithm, raw), graph.n), graph)
    except NotChordalError as error:
        raise _with_nodes(error, nodes) from None
    except MalformedError as error:
        raise InputError(f"{algorithm.name} gave a malformed answer: {error}") from None
    return answer if nodes is None else shape.to_nodes(answer, nodes)


def verify(problem: str, graph: Any, answer: Any, **data: Any) -> Verdict:
    """Check an answer in linear time; for a networkx graph it is given in that graph's nodes.

    Where only a chordal graph would let us certify the answer, any other gets a verdict that is
    not ok and says so.

    >>> verify("coloring", Graph.from_edges(3, [(0, 1), (1, 2)]), [0, 1, 2]).reason
    'the number of colours is 3, but the optimum is 2'
    """
    posed = PROBLEMS[problem]
    graph, nodes = _numbered(graph)
    try:
        if nodes is not None:
            vertex_of = {node: vertex for vertex, node in enumerate(nodes)}
            answer = SHAPES[posed.answer].to_vertices(answer, vertex_of)
        return check_answer(posed, graph, answer, _by_vertex(data, nodes))
    except MalformedError as error:
        return Verdict(False, str(error))
    except NotChordalError as error:
        return uncertified(_with_nodes(error, nodes))


def _chosen(name: str) -> Algorithm:
    if "/" in str(name):
        return ALGORITHMS[name]
    problem = PROBLEMS[name]
    for algorithm in ALGORITHMS:
        if algorithm.problem == problem.name and algorithm.exact and not algorithm.missing:
            return algorithm
    raise InputError(f"the problem {name} has no exact algorithm to be its default")


def _numbered(graph: Any) -> tuple[Graph, Sequence[Hashable] | None]:
    """Return the graph as ours, with its nodes if it came from networkx."""
    if isinstance(graph, Graph):
        return graph, None
    networkx = sys.modules.get("networkx")
    if networkx is None or not isinstance(graph, networkx.Graph):
        raise InputError(f"expected a Graph or a networkx graph, not {type(graph).__name__}")
    converted = Graph.from_networkx(graph)
    return converted, converted.labels


def _by_vertex(data: dict[str, Any], nodes: Sequence[Hashable] | None) -> dict[str, Any]:
    """Turn each dict with an entry for every node into an array with one for every vertex."""
    if nodes is None or not data:
        return data
    keys = set(nodes)
    return {
        name: np.array([value[node] for node in nodes])
        if isinstance(value, Mapping) and value.keys() == keys
        else value
        for name, value in data.items()
    }


def _with_nodes(error: NotChordalError, nodes: Sequence[Any] | None) -> NotChordalError:
    hole: list[Any] = error.hole
    return error if nodes is None else NotChordalError([nodes[vertex] for vertex in hole])
