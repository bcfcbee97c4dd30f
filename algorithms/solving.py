"""`solve` and `verify`: one answer, or one verdict, for a graph of any library."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.conversion import Converted, graph_of
from ..core.errors import InputError, NotChordalError, unknown
from ..core.graph import Graph
from ..core.instance import Instance, converted_with_data
from ..core.plugins.algorithms import ALGORITHMS, Algorithm, algorithm_named, default_algorithm
from ..core.plugins.parameters import parameters_after
from ..core.plugins.problems import PROBLEMS, Problem, Verdict
from ..core.values import beats, same_value
from ..core.vertex_arrays import WEIGHTS, exact_array
from .answers.checking import check_answer, uncertified
from .answers.shapes import SHAPES
from .answers.validation import MalformedError
from .attempt import answer_of


def solve(name: str, graph: Any, *, check: bool = True, **data: Any) -> Any:
    """Solve a problem on a graph.

    Parameters
    ----------
    name
        A problem, such as ``"coloring"``, or one of its algorithms, such as ``"peo/lexbfs"``.
        An algorithm's parameters may follow, as in ``"coloring/restarts:tries=4"``.
        ``chordalbench list`` shows all the names.
    graph
        An `Instance`, or any graph that `Instance` takes. For networkx and rustworkx, the answer
        uses that graph's own nodes.
    check
        Whether to test first that the graph is chordal, if the problem needs that. Without the
        test, the answer for any other graph means nothing.
    **data
        The algorithm's parameters, and the problem's further input, such as ``weights``.
        Vertex data is an array, a dict by node, or the name of a node attribute. By default it is
        an instance's own, and ``weights`` is the node attribute ``weight``.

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
    converted, data = _problem_input(problem, algorithm, graph, data)
    nodes = converted.nodes
    try:
        answer = answer_of(problem, algorithm, graph_of(converted.structure), data, check)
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
        As for `solve`. Where the checker knows no optimum, that of an `Instance` decides.
    answer
        An answer in the form that `solve` describes. Lists, arrays and generators all do, and so
        do sets where the order does not matter.
    **data
        The problem's further input, as for `solve`.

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
    stated = graph.optimum.get(problem) if isinstance(graph, Instance) and not data else None
    converted, data = _problem_input(posed, None, graph, data)
    nodes = converted.nodes
    try:
        if nodes is not None:
            vertex_of = {node: vertex for vertex, node in enumerate(nodes)}
            answer = SHAPES[posed.answer].to_vertices(answer, vertex_of)
        verdict = check_answer(posed, graph_of(converted.structure), answer, data)
    except MalformedError as error:
        return Verdict(False, str(error))
    except NotChordalError as error:
        return uncertified(_with_nodes(error, nodes))
    return verdict if stated is None else _with_stated(posed, verdict, stated)


def _with_stated(problem: Problem, verdict: Verdict, optimum: float) -> Verdict:
    """Let a stated optimum decide what the checker has left open."""
    if not verdict.undecided or (value := verdict.value) is None:
        return verdict
    optimum = value if same_value(value, optimum) else optimum
    decided = Verdict.feasible(value, optimum, bound=verdict.bound)
    if beats(value, optimum, problem.better):
        why = "the answer is valid, so the stated optimum is wrong"
        return replace(decided, reason=f"{decided.reason}; {why}")
    return decided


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


def _problem_input(
    problem: Problem, algorithm: Algorithm | None, graph: Any, given: dict[str, Any]
) -> tuple[Converted, dict[str, Any]]:
    """Convert a graph, put the given data in its order, and add what the graph itself carries.

    An instance gives all its data. A node attribute does not replace the default of an argument.
    """
    converted, own = converted_with_data(graph)
    data = {name: _by_vertex(problem, name, value, converted) for name, value in given.items()}
    if not problem.vertex_data:
        return converted, data
    names = problem.data_names if problem.builtin else _needed(problem, algorithm)
    for name in [*names, *problem.data_names] if isinstance(graph, Instance) else names:
        if name not in data and name in own:
            data[name] = own[name]
        if name not in data and problem.builtin:
            raise InputError(f"{problem.name} needs {name}=…, with an entry for each vertex")
    return converted, data


def _needed(problem: Problem, algorithm: Algorithm | None) -> list[str]:
    """Name the data without which an algorithm, or else the checker, cannot be called."""
    required = {each.name: each.required for each in parameters_after(2, problem.function)}
    if algorithm:
        required = {name: needed for name, needed in required.items() if algorithm.takes(name)}
        required |= {each.name: each.required for each in parameters_after(1, algorithm.function)}
    return [name for name, needed in required.items() if needed]


def _by_vertex(problem: Problem, name: str, value: Any, converted: Converted) -> Any:
    """Give a value as an array by vertex if it is vertex data, and otherwise as it is."""
    is_data = name in problem.data_names
    if is_data and problem.builtin:
        return converted.by_vertex(name, value)
    # A user's problem does not say which of its arguments are vertex data, so their form decides.
    is_vertex_data = is_data and bool(problem.vertex_data)
    if _is_by_node(value, converted, may_have_more=is_vertex_data and not problem.data):
        return exact_array(converted.by_vertex(name, value))
    if is_data and isinstance(value, str):
        is_attribute = converted.has_attribute(value) or (name == WEIGHTS and is_vertex_data)
        return exact_array(converted.by_vertex(name, value)) if is_attribute else value
    if is_vertex_data and _is_list(value) and len(value) == converted.structure.n:
        return converted.by_vertex(name, value)
    return value


def _is_by_node(value: Any, converted: Converted, *, may_have_more: bool) -> bool:
    """Tell whether a dict or a pandas series has the nodes as its keys. A subgraph has fewer."""
    if not hasattr(value, "keys") or converted.nodes is None:
        return False
    keys, nodes = set(value.keys()), set(converted.nodes)
    return keys == nodes or (may_have_more and keys > nodes)


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _with_nodes(error: NotChordalError, nodes: Sequence[Any] | None) -> NotChordalError:
    hole: list[Any] = error.hole
    return error if nodes is None else NotChordalError([nodes[vertex] for vertex in hole])
