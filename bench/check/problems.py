"""A problem's contract: its data repeat, and its checker can judge whatever is well formed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...algorithms import attempt
from ...algorithms.answers.checking import check_answer
from ...core.graph import Graph
from ...core.plugins.problems import PROBLEMS, Problem, Shape
from ...generators.building.randomness import Rng, rng_for
from ..worker.channel import CALL, Failure, enter
from .evidence import announce, literals, raised
from .graphs import cases

_GUESSES = 2  # for each graph
_TELLING_N = 5  # from here on, guesses are bound to include a bad one


def examine(name: str, n: int, seed: int) -> dict[str, int]:
    """Hand the checker guesses for each graph of one size, and count them and the rejections."""
    problem, rng = PROBLEMS[name], rng_for("guess", n, seed)
    enter("making the inputs")
    tally, tells_apart = {"answers": 0, "rejected": 0}, False
    for case in cases(n, seed, chordal_only=problem.needs_chordal):
        announce(literals(case.graph, {}))
        enter(CALL)
        data = attempt.problem_data(problem, case.graph, seed)
        if _digest(data) != _digest(attempt.problem_data(problem, case.graph, seed)):
            raise Failure("wrong", "one seed gave different data; take all randomness from rng")
        shapes = [problem.answer] * _GUESSES if problem.answer else []
        verdicts = [_judge(problem, case.graph, _guess(s, case.graph, rng), data) for s in shapes]
        tally["answers"] += len(verdicts)
        tally["rejected"] += sum(not ok for ok, _ in verdicts)
        tells_apart |= len(set(verdicts)) > 1
    if problem.answer and n >= _TELLING_N and not (tally["rejected"] or tells_apart):
        announce([])
        raise Failure("wrong", f"the checker accepted all of {tally['answers']:,} random answers")
    return tally


def _judge(
    problem: Problem, graph: Graph, answer: Any, data: Mapping[str, Any]
) -> tuple[bool, float | None]:
    announce(literals(graph, {**data, "answer": answer}))
    enter(CALL)
    try:
        verdict = check_answer(problem, graph, answer, data)
    except (Exception, SystemExit) as error:  # noqa: BLE001
        raise Failure(
            "error", f"the checker gave no verdict: {raised(error, problem.function)}"
        ) from None
    return verdict.ok, verdict.value


def _guess(shape: Shape, graph: Graph, rng: Rng) -> Any:
    """Make up an answer of the right shape, which is seldom right."""
    n = graph.n

    def subset(least: int = 0) -> list[int]:
        return sorted(rng.permutation(n)[: rng.integers(least, n + 1)].tolist())

    match shape:
        case "vertices":
            return subset()
        case "order":
            return rng.permutation(n).tolist()
        case "per-vertex":
            return rng.integers(rng.integers(1, n + 1), size=n).tolist()
        case "vertex-sets":
            return [subset(1) for _ in range(rng.integers(n + 1))]
        case "integer":
            return int(rng.integers(n + 1))
        case "recognition":
            return bool(rng.integers(2))
        case "clique-tree":
            sets = [subset(1) for _ in range(rng.integers(1, n + 1))]
            return sets, list(range(-1, len(sets) - 1))


def _digest(value: Any) -> Any:
    """Make data comparable. Of anything but plain values and arrays, only the type is kept."""
    if isinstance(value, Mapping):
        return {key: _digest(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_digest(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | float):
        return repr(np.asarray(value).tolist())  # in which NaN equals itself
    return value if isinstance(value, int | str | bytes | frozenset) else type(value)
