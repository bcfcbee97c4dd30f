"""`solve` and `verify`: one answer, or one verdict, for a `Graph` or a networkx graph."""

import sys
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from ..core.errors import InputError, NotChordalError, unknown
from ..core.graph import Graph
from ..core.plugins.algorithms import ALGORITHMS, Algorithm, algorithm_named, default_algorithm
from ..core.plugins.problems import PROBLEMS, Problem, Verdict
from .answers.checking import check_answer, uncertified
from .answers.shapes import SHAPES
from .answers.validation import MalformedError, is_mapping, shown
from .attempt import answer_of
from .data import exact_array


def solve(name: str, graph: Any, *, check: bool = True, **data: Any) -> Any:
    """Solve a problem on a graph.

    Parameters
    ----------
    name
        A problem, such as ``"coloring"``, or one of its algorithms, such as ``"peo/lexbfs"``.
        An algorithm's parameters may follow, as in ``"coloring/restarts:tries=4"``.
        ``chordalbench list`` shows all the names.
    graph
        A `Graph`, or a networkx graph. The answer then uses that graph's own nodes.
    check
        Whether to test first that the graph is chordal, if the problem needs that. Without the
        test, the answer for any other graph means nothing.
    **data
        The algorithm's parameters, and the problem's further input, such as ``weights``.
        For a networkx graph, a dict by node becomes an array by vertex.

    Returns
    -------
    answer
        Its form depends on the problem:

        - ``peo``, ``max-clique``, ``independent-set``, ``weighted-independent-set``,
          ``dominating-set``: an array of vertices, or a list of nodes.
        - ``coloring``, ``clique-cover``: an array with a number for each vertex, or a dict by node.
        - ``maximal-cliques``, ``minimal-separators``: a sequence of sets of vertices or nodes.
        - ``recognition``: a `Recognition`, or a bool from an algorithm that gives no proof.
        - ``clique-tree``: a `CliqueTree`.
        - ``connectivity``: an integer.
        - ``min-fill``, ``treewidth``: an elimination order. The default is a heuristic.

    Raises
    ------
    NotChordalError
        If the problem needs a chordal graph and this is not one. Its ``hole`` is an induced cycle.
    InputError
        If the name or a parameter is not valid, or the algorithm's answer is malformed.

    See Also
    --------
    verify : Check an answer. `solve` validates only the form of a plugin's or a peer's.

    Examples
    --------
    >>> import networkx as nx
    >>> sorted(solve("max-clique", nx.Graph(["ab", "bc", "ca", "cd"])))
    ['a', 'b', 'c']
    >>> solve("connectivity/mcs", nx.path_graph(3))
    1
    """
    algorithm = algorithm_named(name) if "/" in str(name) else default_algorithm(name)
    problem = PROBLEMS[algorithm.problem]
    if data or problem.vertex_data or not algorithm.is_ours:
        algorithm, data = _with_arguments(algorithm, data)
        if algorithm.missing:
            raise InputError(f"{algorithm.name} cannot run yet: {algorithm.missing}")
    elif isinstance(graph, Graph):
        return answer_of(problem, algorithm, graph, data, check)
    graph, nodes = _numbered(graph)
    try:
        data = _by_vertex(problem, data, graph, nodes)
        answer = answer_of(problem, algorithm, graph, data, check)
    except NotChordalError as error:
        raise _with_nodes(error, nodes) from None
    return answer if nodes is None else SHAPES[problem.answer].to_nodes(answer, nodes)


def verify(problem: str, graph: Any, answer: Any, **data: Any) -> Verdict:
    """Check an answer to a problem.

    Parameters
    ----------
    problem
        The name of a problem, such as ``"coloring"``.
    graph
        A `Graph`, or a networkx graph. The answer is then in that graph's own nodes.
    answer
        An answer in the form that `solve` describes. Lists, arrays and generators all do, and so
        do sets where the order does not matter.
    **data
        The problem's further input, such as ``weights``.

    Returns
    -------
    Verdict
        True if the answer is right. If not, its ``reason`` says why. A malformed answer is a wrong
        one, and so is any answer for a graph that is not chordal, if the problem needs one that is.

    Raises
    ------
    InputError
        If the problem is unknown, or `graph` is not a graph.

    Examples
    --------
    >>> verify("peo", Graph.from_edges(3, [(0, 1), (1, 2)]), [0, 2, 1]).ok
    True
    >>> verify("coloring", Graph.from_edges(3, [(0, 1), (1, 2)]), [0, 1, 2]).reason
    'the number of colours is 3, but the optimum is 2'
    """
    posed = PROBLEMS[problem]
    graph, nodes = _numbered(graph)
    data = _by_vertex(posed, data, graph, nodes)
    try:
        if nodes is not None:
            vertex_of = {node: vertex for vertex, node in enumerate(nodes)}
            answer = SHAPES[posed.answer].to_vertices(answer, vertex_of)
        return check_answer(posed, graph, answer, data)
    except MalformedError as error:
        return Verdict(False, str(error))
    except NotChordalError as error:
        return uncertified(_with_nodes(error, nodes))


def _with_arguments(
    algorithm: Algorithm, keywords: dict[str, Any]
) -> tuple[Algorithm, dict[str, Any]]:
    """Bind the keywords that are annotated parameters. The others are passed on as they are."""
    registered = ALGORITHMS[algorithm.registered_name] if algorithm.arguments else algorithm
    parameters = registered.parameters if keywords else {}
    for key in keywords:
        if key in algorithm.arguments:
            raise InputError(f"{algorithm.name}: {key} is given twice")
        if not registered.takes(key):
            raise unknown("parameter", key, parameters)
    checked = {key for key, parameter in parameters.items() if parameter.is_annotated}
    given = {key: keywords[key] for key in keywords.keys() & checked}
    others = {key: keywords[key] for key in keywords.keys() - checked}
    bound = registered.bind({**algorithm.arguments, **given}) if given else algorithm
    bound.require_arguments(others)
    return bound, others


def _numbered(graph: Any) -> tuple[Graph, Sequence[Hashable] | None]:
    """Return the graph as ours, with its nodes if it came from networkx."""
    if isinstance(graph, Graph):
        return graph, None
    networkx = sys.modules.get("networkx")
    if networkx is None or not isinstance(graph, networkx.Graph):
        raise InputError(f"expected a Graph or a networkx graph, not {type(graph).__name__}")
    converted = Graph.from_networkx(graph)
    return converted, converted.labels


def _by_vertex(
    problem: Problem, data: dict[str, Any], graph: Graph, nodes: Sequence[Hashable] | None
) -> dict[str, Any]:
    """Turn each dict with an entry for every node into an array with one for every vertex."""
    if problem.vertex_data and problem.builtin:
        keys = range(graph.n) if nodes is None else nodes
        return data | {name: _required(problem, name, data, keys) for name in problem.data_names}
    if nodes is None or not data:
        return data
    all_nodes = set(nodes)
    return {
        name: exact_array([value[node] for node in nodes])
        if isinstance(value, Mapping) and value.keys() == all_nodes
        else value
        for name, value in data.items()
    }


def _required(problem: Problem, name: str, data: dict[str, Any], nodes: Sequence[Hashable]) -> Any:
    """Give the values of one of our problems' arrays, in the order of the nodes."""
    if name not in data:
        raise InputError(f"{problem.name} needs {name}=…, with an entry for each vertex")
    if not is_mapping(values := data[name]):
        return values
    try:
        return [values[node] for node in nodes]
    except KeyError as error:
        raise InputError(f"{name} has no entry for {shown(error.args[0])}") from None


def _with_nodes(error: NotChordalError, nodes: Sequence[Any] | None) -> NotChordalError:
    hole: list[Any] = error.hole
    return error if nodes is None else NotChordalError([nodes[vertex] for vertex in hole])
