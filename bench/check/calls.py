"""What a worker does to check an algorithm: it calls it on many graphs, alone or with a rival."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from ...algorithms.answers.checking import answer_in
from ...algorithms.answers.shapes import SHAPES, shape_of
from ...algorithms.answers.validation import MalformedError
from ...algorithms.attempt import Attempt, Outcome, given_answer, judge
from ...algorithms.data import draw_vertex_data, problem_data
from ...core.plugins.algorithms import Algorithm, algorithm_named
from ...core.plugins.generators import Setting
from ...core.plugins.problems import PROBLEMS, Problem
from ...core.values import beats, format_value, same_value
from ..measure.counterexamples import Caller, Counterexample
from ..worker.channel import enter
from ..worker.protocol import Failure, Request, Stage
from .contracts import PluginInput, announce
from .inputs import Case, cases, with_nodes
from .literals import assignments, literals

DISPUTED = "disputed"  # the reason of a failure for which either of two algorithms is to blame

_ANYTIME_GRAPHS = 2  # of each size, for a program whose every call takes its full time


@dataclass(frozen=True)
class CheckCaller(Caller):
    """Calls an algorithm, perhaps on other nodes, and perhaps compares it with a rival."""

    nodes: str = ""  # a key of `NODES`, or "" for the vertex numbers
    rival: "CheckCaller | None" = None  # with one, only a conflict with its answer is a failure

    @staticmethod
    def of(algorithm: Algorithm, seed: int) -> "CheckCaller":
        """Make the caller of an algorithm."""
        return CheckCaller(algorithm.name, seed, seed % 2**31, algorithm.needs_chordal)

    @property
    def algorithm(self) -> Algorithm:
        """The algorithm, bound to the parameters in its name."""
        return algorithm_named(self.name)

    @property
    def problem(self) -> Problem:
        """The algorithm's problem."""
        return PROBLEMS[self.algorithm.problem]

    def attempt(self, example: Counterexample) -> Attempt:
        attempt = super().attempt(example)
        return _AttemptOnNodes(attempt, self.nodes) if self.nodes else attempt

    def failure_on(self, example: Counterexample) -> Failure | None:
        if self.rival is None:
            return super().failure_on(example)
        with suppress(Failure):
            return conflict(
                self.outcome(example), self.rival.algorithm, self.rival.outcome(example)
            )
        return None


class _AttemptOnNodes(Attempt):
    """An attempt on a networkx graph whose nodes are not 0 … n − 1."""

    def __init__(self, numbered: Attempt, nodes: str) -> None:
        graph = with_nodes(numbered.graph, nodes)
        super().__init__(numbered.algorithm, graph, numbered.data)

    def inputs(self, call_seed: Callable[[], int]) -> list[object]:
        graph, given = self.graph, self.algorithm.given
        if given is None:
            return [graph.to_networkx()]
        answer = given_answer(given, graph, self.data)
        return [graph.to_networkx(), shape_of(PROBLEMS[given]).to_nodes(answer, graph.labels)]

    def outcome(self, raw: object) -> Outcome:
        shape = SHAPES[PROBLEMS[self.algorithm.problem].answer]
        vertex_of = {node: vertex for vertex, node in enumerate(self.graph.labels)}
        try:
            answer = shape.to_vertices(answer_in(self.algorithm, raw), vertex_of)
        except MalformedError as error:
            return Outcome(False, str(error))
        return judge(replace(self.algorithm, translate=None), self.graph, answer, self.data)


class Answer(NamedTuple):
    """What came of one input."""

    input: PluginInput
    unlabelled: int  # as in `Case`
    outcome: Outcome | None  # None if an anytime program had no answer in its time


@dataclass(frozen=True)
class TryGraphs(Request[dict[int, Answer]]):
    """Try the graphs of one size. Give the answers by the number of the case."""

    caller: CheckCaller
    n: int
    data_params: Setting

    def run(self) -> dict[int, Answer]:
        caller = self.caller
        chosen = list(enumerate(cases(self.n, caller.seed, chordal_only=caller.needs_chordal)))
        if caller.algorithm.anytime:
            chosen = chosen[len(chosen) // 2 :][:_ANYTIME_GRAPHS]
        return {number: self._answer(number, case) for number, case in chosen}

    def _answer(self, number: int, case: Case) -> Answer:
        caller, problem, graph = self.caller, self.caller.problem, case.graph
        lines = [*case.origin] or literals(graph, {})
        if problem.vertex_data:  # which may fail as well
            announce(lines)
            enter(Stage.PREPARING)
        data = draw_vertex_data(problem, graph, caller.seed + number, self.data_params)
        example = Counterexample(graph.n, graph.edges(), data, data_params=self.data_params)
        tried = PluginInput(lines + assignments(data), example)
        announce(tried.lines, example)
        try:
            return Answer(tried, case.unlabelled, caller.outcome(example))
        except Failure as failure:
            if failure.reason != "no-answer":
                raise
            return Answer(tried, case.unlabelled, None)


@dataclass(frozen=True)
class WriteInput(Request[list[str]]):
    """Write an algorithm's input as Python, with all the data of its problem."""

    caller: CheckCaller
    example: Counterexample

    def run(self) -> list[str]:
        caller, example, graph = self.caller, self.example, self.example.graph
        data = problem_data(caller.problem, graph, caller.seed, example.data, example.data_params)
        return literals(with_nodes(graph, caller.nodes), data)


def conflict(ours: Outcome, rival: Algorithm, theirs: Outcome) -> Failure | None:
    """Compare the answer of an algorithm that claims to be exact with a rival's valid answer."""
    better = PROBLEMS[rival.problem].better
    if ours.value is None or theirs.value is None or same_value(ours.value, theirs.value):
        return None
    claim = f"it claims to be exact and gives {format_value(ours.value)}"
    other = f"{rival.name} gives {format_value(theirs.value)}"
    if beats(theirs.value, ours.value, better):
        return Failure("wrong-answer", f"{claim}, but {other}, which is valid and better")
    if better is None and theirs.proven:
        return Failure("wrong-answer", f"{claim}, but {other}, which the checker confirms")
    if better is None and rival.exact:
        cause = "they disagree, and the checker cannot tell which is wrong"
        return Failure(DISPUTED, f"{claim}, and {other} with the same claim; {cause}")
    return None
