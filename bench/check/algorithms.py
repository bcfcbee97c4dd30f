"""An algorithm's contract: every answer is right or, for a heuristic, valid."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from ...algorithms import attempt
from ...algorithms.inputs import convert
from ...algorithms.shrinking import smaller_failures
from ...core.graph import Graph
from ...core.plugins.algorithms import ALGORITHMS, Algorithm
from ...core.plugins.problems import PROBLEMS, Problem
from ..worker.channel import CALL, Failure, enter
from .evidence import announce, literals, raised
from .graphs import Case, cases

_SHRINKING = 10.0  # seconds
_MOST_EDGES = 300  # that are spelled out


def examine(name: str, n: int, seed: int) -> dict[str, int]:
    """Try the graphs of one size, and count them and those whose answer is optimal."""
    algorithm = ALGORITHMS[name]
    problem = PROBLEMS[algorithm.problem]
    enter("making the inputs")
    tally = {"graphs": 0, "optimal": 0}
    for case in cases(n, seed, chordal_only=problem.needs_chordal):
        data = _data(problem, case.graph, seed)
        announce(_written(case, case.graph, data))
        outcome = _attempt(algorithm, case.graph, data)
        if not outcome.ok:
            announce(_written(case, case.graph, data), outcome.reason)
            with suppress(Exception):  # the failure stands, whatever a smaller graph brings
                _shrink(algorithm, case, seed)
            raise Failure("wrong", outcome.reason)
        tally["graphs"] += 1
        tally["optimal"] += outcome.optimum is not None and outcome.value == outcome.optimum
    return tally


def _data(problem: Problem, graph: Graph, seed: int) -> dict[str, Any]:
    if problem.data is not None:
        announce(literals(graph, {}))
        enter("drawing the problem's data")
    return attempt.problem_data(problem, graph, seed)


def _attempt(algorithm: Algorithm, graph: Graph, data: Mapping[str, Any]) -> attempt.Outcome:
    given = convert(graph, algorithm.input)
    enter(CALL)
    try:
        answer = attempt.call(algorithm, given, data)
    except (Exception, SystemExit) as error:  # noqa: BLE001 (it is shrunk like a wrong answer)
        return attempt.Outcome(False, raised(error, algorithm.function))
    enter("checking the answer")
    try:
        return attempt.judge(algorithm, graph, answer, data)
    except Exception as error:  # noqa: BLE001
        checker = PROBLEMS[algorithm.problem].function
        return attempt.Outcome(False, f"its answer made the checker raise {raised(error, checker)}")


def _shrink(algorithm: Algorithm, case: Case, seed: int) -> None:
    problem = PROBLEMS[algorithm.problem]

    def why_wrong(graph: Graph) -> str | None:
        if problem.needs_chordal and not attempt.is_chordal(graph):
            return None
        outcome = _attempt(algorithm, graph, _data(problem, graph, seed))
        return None if outcome.ok else outcome.reason

    for graph, reason in smaller_failures(case.graph, why_wrong, seed, _SHRINKING):
        if graph.m <= _MOST_EDGES:
            announce(_written(case, graph, _data(problem, graph, seed)), reason)


def _written(case: Case, graph: Graph, data: Mapping[str, Any]) -> list[str]:
    """A large graph is as it was drawn, since only a small one is announced once it is shrunk."""
    return literals(graph, data) if graph.m <= _MOST_EDGES else list(case.origin)
