"""The contracts of algorithms and of problems: right answers, and a checker that can judge them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...algorithms.answers.checking import check_answer
from ...algorithms.answers.shapes import SHAPES
from ...algorithms.data import problem_data
from ...core.graph import Graph
from ...core.plugins.algorithms import Algorithm, algorithm_named
from ...core.plugins.problems import PROBLEMS, Problem
from ...generators.building.randomness import rng_for
from ..measure.catalog import describe_algorithms
from ..measure.counterexamples import Counterexample, Shrink, shrink, try_algorithm
from ..worker.channel import enter
from ..worker.handle import Worker
from ..worker.protocol import Failure, Request, Stage, as_failure
from .inputs import ALL_UP_TO, ContractError, Input, announce, ask, cases, literals

# Small enough for the exponential algorithms of other libraries, and for brute-force checkers.
ALGORITHM_SIZES = (*range(1, ALL_UP_TO + 1), 12, 20, 32)

_MOST_EDGES = 300  # that are spelled out
_ANYTIME_GRAPHS = 2  # of each size, for a program whose every call takes its full time


def check_algorithm(algorithm: Algorithm, sizes: Sequence[int], seed: int, worker: Worker) -> str:
    """Try ascending sizes, and sum up what was shown; or raise `ContractError`."""
    tally: Counter[str] = Counter()
    for n in sizes:
        try:
            tally.update(ask(worker, TryGraphs(algorithm.name, n, seed), n))
        except ContractError as error:
            raise _shrunk(error, algorithm.name, seed, worker) from None
    if algorithm.exact and not tally["undecided"]:
        return f"right on {tally['graphs']:,} graphs"
    optimal = f", optimal on {tally['optimal']:,}" if tally["optimal"] else ""
    return f"valid on {tally['graphs']:,} graphs{optimal}"


@dataclass(frozen=True)
class TryGraphs(Request[Counter[str]]):
    """Try the graphs of one size. Count them, those solved optimally, and those without optimum."""

    name: str
    n: int
    seed: int

    def run(self) -> Counter[str]:
        algorithm = algorithm_named(self.name)
        problem = PROBLEMS[algorithm.problem]
        chosen = cases(self.n, self.seed, chordal_only=problem.needs_chordal)
        if algorithm.anytime:
            chosen = chosen[len(chosen) // 2 :][:_ANYTIME_GRAPHS]
        tally: Counter[str] = Counter()
        for case in chosen:
            announce(case.origin or literals(case.graph, {}), case.graph)
            outcome = try_algorithm(self.name, case.graph, self.seed)
            tally["graphs"] += 1
            tally["optimal"] += outcome.optimum is not None and outcome.value == outcome.optimum
            tally["undecided"] += bool(problem.better) and outcome.optimum is None
        return tally


@dataclass(frozen=True)
class WriteInput(Request[list[str]]):
    """Write a graph as Python, with the data that an algorithm's problem draws for it."""

    name: str
    graph: Graph
    seed: int

    def run(self) -> list[str]:
        problem = algorithm_named(self.name).problem
        return literals(self.graph, problem_data(problem, self.graph, self.seed))


def _shrunk(error: ContractError, name: str, seed: int, worker: Worker) -> ContractError:
    graph, failure = error.given.graph, error.failure
    if graph is None:
        return error
    if failure.reason in ("wrong-answer", "exception"):
        start = Counterexample(graph.n, graph.edges(), message=failure.message)
        smallest = shrink(
            worker, Shrink(describe_algorithms([name])[0], start, seed, failure.reason)
        )
        graph, failure = smallest.graph, Failure(failure.reason, smallest.message)
    if graph.m <= _MOST_EDGES:
        with suppress(Failure):
            return ContractError(error.n, failure, Input(worker.ask(WriteInput(name, graph, seed))))
    return error


PROBLEM_SIZES = range(1, 6)

_GUESSES = 2  # for each graph
_TELLING_N = 5  # from here on, some guess is surely wrong


def check_problem(problem: Problem, sizes: Sequence[int], seed: int, worker: Worker) -> str:
    """Try ascending sizes, and sum up what was shown; or raise `ContractError`."""
    tally = sum((ask(worker, TryGuesses(problem.name, n, seed), n) for n in sizes), Counter[str]())
    if not tally["answers"]:
        return "its answers have no declared shape, so only its algorithms try the checker"
    return f"the checker rejects {tally['rejected']:,} of {tally['answers']:,} random answers"


@dataclass(frozen=True)
class TryGuesses(Request[Counter[str]]):
    """Hand the checker guesses for each graph of one size, and count them and the rejections."""

    name: str
    n: int
    seed: int

    def run(self) -> Counter[str]:
        problem, rng = PROBLEMS[self.name], rng_for("guess", self.n, self.seed)
        shapes = [SHAPES[problem.answer]] * _GUESSES if problem.answer else []
        tally, tells_apart = Counter[str](), False
        for case in cases(self.n, self.seed, chordal_only=problem.needs_chordal):
            graph = case.graph
            announce(literals(graph, {}))
            enter(Stage.CALL)
            data = problem_data(problem, graph, self.seed)
            if _digest(data) != _digest(problem_data(problem, graph, self.seed)):
                cause = "one seed gave different data; take all randomness from rng"
                raise Failure("wrong-answer", cause)
            verdicts = [_judge(problem, graph, each.guess(graph.n, rng), data) for each in shapes]
            tally.update(answers=len(verdicts), rejected=sum(not ok for ok, _ in verdicts))
            tells_apart |= len(set(verdicts)) > 1
        if problem.answer and self.n >= _TELLING_N and not (tally["rejected"] or tells_apart):
            announce([])
            cause = f"the checker accepted all of {tally['answers']:,} random answers"
            raise Failure("wrong-answer", cause)
        return tally


def _judge(
    problem: Problem, graph: Graph, answer: Any, data: Mapping[str, Any]
) -> tuple[bool, float | None]:
    announce(literals(graph, {**data, "answer": answer}))
    enter(Stage.CALL)
    try:
        verdict = check_answer(problem, graph, answer, data)
    except (Exception, SystemExit) as error:  # noqa: BLE001 (a user's checker may raise anything)
        cause = as_failure(error).message
        raise Failure("exception", f"the checker gave no verdict: {cause}") from None
    return verdict.ok, verdict.value


def _digest(value: Any) -> Any:
    """Make data comparable. Of anything but plain values and arrays, only the type is kept."""
    if isinstance(value, Mapping):
        return {key: _digest(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_digest(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | float):
        return repr(np.asarray(value).tolist())  # in which NaN equals itself
    return value if isinstance(value, int | str | bytes | frozenset) else type(value)
