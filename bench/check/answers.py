"""The contracts of algorithms and of problems: right answers, and a checker that can judge them."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ...algorithms.answers.checking import answer_in, check_answer
from ...algorithms.answers.shapes import SHAPES
from ...algorithms.answers.validation import MalformedError
from ...algorithms.attempt import Attempt, Outcome, judge
from ...algorithms.data import draw_vertex_data, problem_data
from ...core.chordal.recognition import is_chordal
from ...core.graph import Graph
from ...core.plugins.algorithms import Algorithm, algorithm_named
from ...core.plugins.generators import Setting
from ...core.plugins.problems import PROBLEMS, Problem, Verdict
from ...core.units import integers_of_any_size
from ...generators.building.randomness import rng_for
from ..measure.counterexamples import Counterexample, smaller_failures, try_attempt
from ..measure.jobs import same_value
from ..worker import host
from ..worker.channel import enter
from ..worker.handle import Worker
from ..worker.protocol import Failure, Request, Stage, as_failure
from .inputs import (
    ALL_UP_TO,
    MOST_EDGES,
    NODES,
    ContractError,
    PluginInput,
    announce,
    ask,
    assignments,
    cases,
    literals,
    with_nodes,
)

# Small enough for the exponential algorithms of other libraries, and for brute-force checkers.
ALGORITHM_SIZES = (*range(1, ALL_UP_TO + 1), 12, 20, 32)
PROBLEM_SIZES = range(1, 6)

DISPUTED = "disputed"  # the reason of a failure for which either of two algorithms is to blame

_ANYTIME_GRAPHS = 2  # of each size, for a program whose every call takes its full time
_GUESSES = 2  # for each graph
_TELLING_N = 5  # from here on, some guess is surely wrong


class Passed(NamedTuple):
    """What a plugin has shown that did not break its contract."""

    text: str
    remarks: Sequence[str] = ()
    is_tested: bool = True


# Calling an algorithm, in a worker


@dataclass(frozen=True)
class Caller:
    """Calls one algorithm."""

    name: str
    seed: int
    nodes: str = ""  # a key of `NODES`, or "" for the vertex numbers

    @property
    def algorithm(self) -> Algorithm:
        """The algorithm, bound to the parameters in its name."""
        return algorithm_named(self.name)

    @property
    def problem(self) -> Problem:
        """The algorithm's problem."""
        return PROBLEMS[self.algorithm.problem]

    def outcome(self, example: Counterexample) -> Outcome:
        """Call and judge. Raise `Failure` unless the answer is right."""
        return try_attempt(partial(self._attempt, example))

    def _attempt(self, example: Counterexample) -> Attempt:
        call_seed = partial(int, self.seed % 2**31)
        attempt = host.attempt(self.name, example.graph, self.seed, example.data, call_seed)
        return _AttemptOnNodes(attempt, self.nodes) if self.nodes else attempt


class _AttemptOnNodes(Attempt):
    """An attempt on a networkx graph whose nodes are not 0 … n − 1."""

    def __init__(self, numbered: Attempt, nodes: str) -> None:
        graph = with_nodes(numbered.graph, nodes)
        algorithm = replace(numbered.algorithm, input=lambda _: graph.to_networkx())
        super().__init__(algorithm, graph, numbered.data)

    def judge(self, raw: object) -> Outcome:
        shape = SHAPES[PROBLEMS[self.algorithm.problem].answer]
        vertex_of = {node: vertex for vertex, node in enumerate(self.graph.labels)}
        try:
            answer = shape.to_vertices(answer_in(self.algorithm, raw), vertex_of)
        except MalformedError as error:
            return Outcome(False, str(error))
        return judge(replace(self.algorithm, translate=None), self.graph, answer, self.data)


class Answer(NamedTuple):
    """What came of one input."""

    given: PluginInput
    unlabelled: int  # as in `Case`
    outcome: Outcome | None  # None if an anytime program had no answer in its time


@dataclass(frozen=True)
class TryGraphs(Request[dict[int, Answer]]):
    """Try the graphs of one size. Give the answers by the number of the case."""

    caller: Caller
    n: int
    data_params: Setting

    def run(self) -> dict[int, Answer]:
        caller, problem, answers = self.caller, self.caller.problem, {}
        chordal_only = caller.algorithm.needs_chordal
        chosen = list(enumerate(cases(self.n, caller.seed, chordal_only=chordal_only)))
        if caller.algorithm.anytime:
            chosen = chosen[len(chosen) // 2 :][:_ANYTIME_GRAPHS]
        for number, case in chosen:
            graph, lines = case.graph, [*case.origin] or literals(case.graph, {})
            if problem.vertex_data:  # which may fail as well
                announce(lines)
                enter(Stage.PREPARING)
            data = draw_vertex_data(problem, graph, caller.seed + number, self.data_params)
            example = Counterexample(graph.n, graph.edges(), data)
            given = PluginInput(lines + assignments(data), example)
            announce(given.lines, example)
            answers[number] = Answer(given, case.unlabelled, self._outcome(example))
        return answers

    def _outcome(self, example: Counterexample) -> Outcome | None:
        try:
            return self.caller.outcome(example)
        except Failure as failure:
            if failure.reason == "no-answer":
                return None
            raise


@dataclass(frozen=True)
class ShrinkInput(Request[None]):
    """Announce each smaller input that fails for the same reason, with its message."""

    caller: Caller
    start: Counterexample
    reason: str
    rival: Caller | None = None  # if the failure is a conflict with its answer

    def run(self) -> None:
        for found in smaller_failures(self.start, self._why_wrong, self.caller.seed):
            announce((), found)

    def _why_wrong(self, example: Counterexample) -> str | None:
        enter(Stage.PREPARING)
        if self.caller.algorithm.needs_chordal and not is_chordal(example.graph):
            return None
        found = None
        try:
            outcome = self.caller.outcome(example)
            if self.rival:
                found = _conflict(outcome, self.rival.algorithm, self.rival.outcome(example))
        except Failure as failure:
            found = None if self.rival else failure
        return found.message if found and found.reason == self.reason else None


@dataclass(frozen=True)
class WriteInput(Request[list[str]]):
    """Write an algorithm's input as Python, with all the data of its problem."""

    caller: Caller
    example: Counterexample

    def run(self) -> list[str]:
        caller, graph = self.caller, self.example.graph
        data = problem_data(caller.problem, graph, caller.seed, self.example.data)
        return literals(with_nodes(graph, caller.nodes), data)


# Comparing values that the checker cannot decide


def _is_open(outcome: Outcome, problem: Problem) -> bool:
    """Tell whether the checker has left it open if an answer has the right value."""
    return outcome.undecided or (problem.better is not None and outcome.optimum is None)


def _conflict(ours: Outcome, rival: Algorithm, theirs: Outcome) -> Failure | None:
    """Compare the answer of an algorithm that claims to be exact with a rival's valid answer."""
    better = PROBLEMS[rival.problem].better
    if ours.value is None or theirs.value is None or same_value(ours.value, theirs.value):
        return None
    claim = f"it claims to be exact and gives {_shown(ours.value)}"
    other = f"{rival.name} gives {_shown(theirs.value)}"
    if better == ("less" if theirs.value < ours.value else "more"):
        return Failure("wrong-answer", f"{claim}, but {other}, which is valid and better")
    if better is None and theirs.proven:
        return Failure("wrong-answer", f"{claim}, but {other}, which the checker confirms")
    if better is None and rival.exact:
        cause = "they disagree, and the checker cannot tell which is wrong"
        return Failure(DISPUTED, f"{claim}, and {other} with the same claim; {cause}")
    return None


def _require_one_value(caller: Caller, n: int, answers: Sequence[Answer]) -> None:
    """Fail an exact algorithm whose value depends on the labelling of a graph without data."""
    problem = caller.problem
    if not caller.algorithm.exact or problem.data or problem.vertex_data:
        return
    first: dict[int, float] = {}
    for given, unlabelled, outcome in answers:
        if outcome and outcome.undecided and outcome.value is not None:
            earlier = first.setdefault(unlabelled, outcome.value)
            if not same_value(earlier, outcome.value):
                reason = (
                    f"it claims to be exact, but gives {_shown(outcome.value)} for this graph and "
                    f"{_shown(earlier)} for the same one with other vertex numbers"
                )
                raise ContractError(n, Failure("wrong-answer", reason, value=outcome.value), given)


@integers_of_any_size()
def _shown(value: float) -> str:
    """Write a value, but only the ends of a very long integer.

    >>> _shown(2**70), _shown(10**5000 + 1)
    ('1180591620717411303424', '1000000000…0000000001 (5,001 digits)')
    """
    text = str(value)
    return text if len(text) <= 60 else f"{text[:10]}…{text[-10:]} ({len(text):,} digits)"


# The contract of an algorithm

_InputKey = tuple[int, int, int]  # n, and the numbers of the data's setting and of the case


@dataclass
class _AnswerLog:
    """The answers of one algorithm, up to its first failure."""

    by_input: dict[_InputKey, Answer] = field(default_factory=dict)
    error: ContractError | None = None

    @property
    def outcomes(self) -> dict[_InputKey, Outcome]:
        return {key: answer.outcome for key, answer in self.by_input.items() if answer.outcome}


@dataclass
class AlgorithmCheck:
    """Tries algorithms on ascending sizes, and compares exact ones with their rivals."""

    worker: Worker
    sizes: Sequence[int]
    seed: int
    data_settings: Sequence[Setting]  # for the problems' `vertex_data`
    any_nodes: bool = False
    _compared: dict[str, _AnswerLog] = field(default_factory=dict)  # by algorithm

    def run(self, algorithm: Algorithm, rivals: Sequence[Algorithm]) -> Passed:
        """Sum up what an algorithm has shown, or raise `ContractError`."""
        caller = Caller(algorithm.name, self.seed)
        if self.any_nodes:
            self._require(caller, self._answers(caller, [0]))
        answers = self._compared.get(caller.name) or self._answers(caller, self.sizes)
        self._require(caller, answers)
        if not answers.outcomes:
            return Passed("it had no answer in its time on any graph", is_tested=False)
        text = _summary(algorithm, answers)
        if algorithm.exact and (compared := self._compare(caller, answers, rivals)):
            text += f"; no conflict with {', '.join(compared)}"
        if self.any_nodes:
            return self._try_nodes(caller, f"{text}; also on the empty graph")
        return Passed(text, list(self._remarks_on_empty_graph(caller)))

    def _answers(self, caller: Caller, sizes: Sequence[int]) -> _AnswerLog:
        answers = _AnswerLog()
        settings = _own_settings(caller.problem, self.data_settings)
        try:
            for n, (index, setting) in product(sizes, enumerate(settings)):
                found = ask(self.worker, TryGraphs(caller, n, setting), n)
                answers.by_input |= {(n, index, case): answer for case, answer in found.items()}
                _require_one_value(caller, n, list(found.values()))
        except ContractError as error:
            answers.error = error
        return answers

    def _require(self, caller: Caller, answers: _AnswerLog) -> None:
        if answers.error:
            raise self._shrunk(answers.error, caller)

    def _try_nodes(self, caller: Caller, text: str) -> Passed:
        problem = caller.problem
        if caller.algorithm.input != "networkx":
            return Passed(text)
        if problem.answer is None or problem.data or problem.vertex_data:
            return Passed(text, [f"other nodes were not tried: {problem.name} needs the numbers"])
        for named in (replace(caller, nodes=nodes) for nodes in NODES):
            self._require(named, self._answers(named, self.sizes))
        return Passed(f"{text}, and with nodes that are strings, tuples and a mix")

    def _remarks_on_empty_graph(self, caller: Caller) -> Iterator[str]:
        if error := self._answers(caller, [0]).error:
            yield f"it fails on the empty graph, which only --any-nodes requires: {error}"

    def _compare(self, caller: Caller, ours: _AnswerLog, rivals: Sequence[Algorithm]) -> list[str]:
        """Name the rivals that answer where our value is open, or raise the smallest conflict."""
        problem, names, errors = caller.problem, [], []
        doubtful = {key: found for key, found in ours.outcomes.items() if _is_open(found, problem)}
        if not doubtful:
            return []
        self._compared[caller.name] = ours
        for rival in rivals:
            theirs = self._usable_outcomes(rival)
            shared = [key for key in doubtful if key in theirs]
            names += [rival.name] if shared else []
            for key in shared:
                if failure := _conflict(doubtful[key], rival, theirs[key]):
                    given = ours.by_input[key].given
                    errors.append(ContractError(key[0], failure, given, rival.name))
                    break
        if errors:
            least = min(errors, key=lambda error: (error.failure.reason == DISPUTED, error.n))
            raise self._shrunk(least, caller)
        return names

    def _usable_outcomes(self, rival: Algorithm) -> dict[_InputKey, Outcome]:
        """Give a rival's valid answers, unless only its claim backs them and it was found wrong."""
        caller = Caller(rival.name, self.seed)
        if rival.name not in self._compared:
            self._compared[rival.name] = self._answers(caller, self.sizes)
        answers = self._compared[rival.name]
        is_wrong = answers.error is not None and answers.error.failure.reason == "wrong-answer"
        return {} if is_wrong and caller.problem.better is None else answers.outcomes

    def _shrunk(self, error: ContractError, caller: Caller) -> ContractError:
        """Make the input of a failure as small as possible, and spell it out."""
        example, failure, given = error.given.example, error.failure, error.given
        if example is None:
            return error
        needs_two_inputs = failure.value is not None
        if failure.reason in ("wrong-answer", "exception", DISPUTED) and not needs_two_inputs:
            rival = Caller(error.rival, self.seed) if error.rival else None
            found: list[PluginInput] = []
            self.worker.watcher.note(f"shrinking a counterexample for {caller.name}")
            with suppress(Failure):  # if it hangs or crashes, the best so far stands
                self.worker.ask(ShrinkInput(caller, example, failure.reason, rival), found.append)
            if found and (smallest := found[-1].example) and len(smallest.edges) <= MOST_EDGES:
                example, failure = smallest, replace(failure, message=smallest.message)
        if len(example.edges) <= MOST_EDGES:
            with suppress(Failure):
                given = PluginInput(self.worker.ask(WriteInput(caller, example)))
        if caller.nodes or error.n == 0:
            where = f"with nodes that are {caller.nodes}" if caller.nodes else "on the empty graph"
            failure = replace(failure, message=f"{where}: {failure.message}")
        return ContractError(error.n, failure, given, error.rival)


def _own_settings(problem: Problem, settings: Sequence[Setting]) -> list[Setting]:
    """Give the distinct settings of those parameters that a problem's `vertex_data` takes."""
    own = (problem.data_arguments(setting) for setting in settings)
    return list({repr(sorted(setting.items())): setting for setting in own}.values())


def _summary(algorithm: Algorithm, answers: _AnswerLog) -> str:
    outcomes, problem = answers.outcomes.values(), PROBLEMS[algorithm.problem]
    text = f"right on {len(outcomes):,} graphs"
    if not algorithm.exact or any(_is_open(outcome, problem) for outcome in outcomes):
        text = f"valid on {len(outcomes):,} graphs"
        decided = (outcome for outcome in outcomes if outcome.optimum is not None)
        if optimal := sum(outcome.value == outcome.optimum for outcome in decided):
            text += f", optimal on {optimal:,}"
    if unanswered := len(answers.by_input) - len(outcomes):
        text += f"; no answer in its time on {unanswered:,} more"
    return text


# The contract of a problem


def check_problem(
    problem: Problem, sizes: Sequence[int], seed: int, settings: Sequence[Setting], worker: Worker
) -> Passed:
    """Try ascending sizes, and sum up what was shown; or raise `ContractError`."""
    tally: Counter[str] = Counter()
    for n, setting in product(sizes, _own_settings(problem, settings)):
        tally += ask(worker, TryGuesses(problem.name, n, seed, setting), n)
    if not tally:
        return Passed("its answers have no declared shape, so only its algorithms try the checker")
    text = f"the checker rejects {tally['rejected']:,} of {tally.total():,} random answers"
    if tally["undecided"]:
        text += f", and cannot decide {tally['undecided']:,}"
    return Passed(text)


@dataclass(frozen=True)
class TryGuesses(Request[Counter[str]]):
    """Hand the checker guesses for each graph of one size, and count its kinds of verdict."""

    name: str
    n: int
    seed: int
    data_params: Setting

    def run(self) -> Counter[str]:
        problem, rng = PROBLEMS[self.name], rng_for("guess", self.n, self.seed)
        shapes = [SHAPES[problem.answer]] * _GUESSES if problem.answer else []
        tally, tells_apart = Counter[str](), False
        for number, case in enumerate(cases(self.n, self.seed, chordal_only=problem.needs_chordal)):
            graph = case.graph
            announce(literals(graph, {}))
            enter(Stage.CALL)
            data, again = (self._data(problem, graph, number) for _ in range(2))
            if _digest(data) != _digest(again):
                cause = "one seed gave different data; take all randomness from rng"
                raise Failure("wrong-answer", cause)
            verdicts = [_judge(problem, graph, shape.guess(graph.n, rng), data) for shape in shapes]
            tally.update(map(_kind_of, verdicts))
            tells_apart |= len({verdict.value for verdict in verdicts}) > 1
        if self.n >= _TELLING_N and tally.keys() == {"accepted"} and not tells_apart:
            announce([])
            cause = f"the checker accepted all of {tally.total():,} random answers"
            raise Failure("wrong-answer", cause)
        return tally

    def _data(self, problem: Problem, graph: Graph, number: int) -> dict[str, Any]:
        arrays = draw_vertex_data(problem, graph, self.seed + number, self.data_params)
        return problem_data(problem, graph, self.seed, arrays)


def _kind_of(verdict: Verdict) -> str:
    return "accepted" if verdict.ok else "undecided" if verdict.undecided else "rejected"


def _judge(problem: Problem, graph: Graph, answer: Any, data: Mapping[str, Any]) -> Verdict:
    announce(literals(graph, {**data, "answer": answer}))
    enter(Stage.CALL)
    try:
        return check_answer(problem, graph, answer, data)
    except (Exception, SystemExit) as error:  # noqa: BLE001 (a user's checker may raise anything)
        cause = as_failure(error).message
        raise Failure("exception", f"the checker gave no verdict: {cause}") from None


@integers_of_any_size()
def _digest(value: Any) -> Any:
    """Make data comparable. Of anything but plain values and arrays, only the type is kept."""
    if isinstance(value, Mapping):
        return {key: _digest(item) for key, item in value.items()}
    if isinstance(value, tuple):
        return [_digest(item) for item in value]
    if isinstance(value, np.ndarray | np.generic | float):
        return repr(np.asarray(value).tolist())  # in which NaN equals itself
    return value if isinstance(value, int | str | bytes | frozenset) else type(value)
