"""An algorithm's contract: every answer is right or, for a heuristic, valid."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...algorithms.data import problem_data
from ...core.graph import Graph
from ...core.plugins.algorithms import Algorithm, algorithm_named
from ...core.plugins.problems import PROBLEMS
from ..measure.catalog import describe_algorithms
from ..measure.counterexamples import Counterexample, Shrink, shrink, try_algorithm
from ..worker.handle import Worker
from ..worker.protocol import Failure, Request
from .evidence import ContractError, Input, announce, ask, literals
from .graphs import ALL_UP_TO, cases

# Small enough for the exponential algorithms of other libraries, and for brute-force checkers.
SIZES = (*range(1, ALL_UP_TO + 1), 12, 20, 32)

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
