"""The contract of an algorithm: right answers, and no better value from a rival if it is exact."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product

from ...algorithms.attempt import Outcome
from ...core.plugins.algorithms import Algorithm, algorithm_named
from ...core.plugins.generators import Setting
from ...core.plugins.problems import PROBLEMS, Problem
from ...core.values import format_value, inconsistent_values
from ..measure.counterexamples import Shrink, shrink
from ..worker.handle import Worker
from ..worker.protocol import Failure
from .calls import DISPUTED, Answer, CheckCaller, TryGraphs, WriteInput, conflict
from .contracts import ContractError, Passed, PluginInput, ask
from .inputs import ALL_UP_TO, NODES, own_settings
from .literals import MOST_EDGES

# Small enough for the exponential algorithms of other libraries, and for brute-force checkers.
ALGORITHM_SIZES = (*range(1, ALL_UP_TO + 1), 12, 20, 32)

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
        caller = CheckCaller.of(algorithm, self.seed)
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

    def _answers(self, caller: CheckCaller, sizes: Sequence[int]) -> _AnswerLog:
        answers = _AnswerLog()
        settings = own_settings(caller.problem, self.data_settings)
        try:
            for n, (index, setting) in product(sizes, enumerate(settings)):
                found = ask(self.worker, TryGraphs(caller, n, setting), n)
                answers.by_input |= {(n, index, case): answer for case, answer in found.items()}
                _require_one_value(caller, n, found.values())
        except ContractError as error:
            answers.error = error
        return answers

    def _require(self, caller: CheckCaller, answers: _AnswerLog) -> None:
        if answers.error:
            raise self._shrunk(answers.error, caller)

    def _try_nodes(self, caller: CheckCaller, text: str) -> Passed:
        problem = caller.problem
        if caller.algorithm.input != "networkx":
            return Passed(text)
        if problem.answer is None or problem.data or problem.vertex_data:
            return Passed(text, [f"other nodes were not tried: {problem.name} needs the numbers"])
        for named in (replace(caller, nodes=nodes) for nodes in NODES):
            self._require(named, self._answers(named, self.sizes))
        return Passed(f"{text}, and with nodes that are strings, tuples and a mix")

    def _remarks_on_empty_graph(self, caller: CheckCaller) -> Iterator[str]:
        if error := self._answers(caller, [0]).error:
            yield f"it fails on the empty graph, which only --any-nodes requires: {error}"

    def _compare(
        self, caller: CheckCaller, ours: _AnswerLog, rivals: Sequence[Algorithm]
    ) -> list[str]:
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
                if failure := conflict(doubtful[key], rival, theirs[key]):
                    tried = ours.by_input[key].input
                    errors.append(ContractError(key[0], failure, tried, rival.name))
                    break
        if errors:
            least = min(errors, key=lambda error: (error.failure.reason == DISPUTED, error.n))
            raise self._shrunk(least, caller)
        return names

    def _usable_outcomes(self, rival: Algorithm) -> dict[_InputKey, Outcome]:
        """Give a rival's valid answers, unless only its claim backs them and it was found wrong."""
        caller = CheckCaller.of(rival, self.seed)
        if rival.name not in self._compared:
            self._compared[rival.name] = self._answers(caller, self.sizes)
        answers = self._compared[rival.name]
        is_wrong = answers.error is not None and answers.error.failure.reason == "wrong-answer"
        return {} if is_wrong and caller.problem.better is None else answers.outcomes

    def _shrunk(self, error: ContractError, caller: CheckCaller) -> ContractError:
        """Make the input of a failure as small as possible, and spell it out."""
        example, failure, tried = error.input.example, error.failure, error.input
        if example is None:
            return error
        if _shows_on_one_input(failure):
            rival = CheckCaller.of(algorithm_named(error.rival), self.seed) if error.rival else None
            start = replace(example, message=failure.message)
            found = shrink(self.worker, Shrink(_against(caller, rival), start, failure.reason))
            if len(found.edges) <= MOST_EDGES:
                example, failure = found, replace(failure, message=found.message)
        if len(example.edges) <= MOST_EDGES:
            with suppress(Failure):
                tried = PluginInput(self.worker.ask(WriteInput(caller, example)))
        if caller.nodes or error.n == 0:
            where = f"with nodes that are {caller.nodes}" if caller.nodes else "on the empty graph"
            failure = replace(failure, message=f"{where}: {failure.message}")
        return ContractError(error.n, failure, tried, error.rival)


def _shows_on_one_input(failure: Failure) -> bool:
    """Tell whether a failure can be shrunk. A wrong answer with a value disagrees with another."""
    if failure.reason == "wrong-answer":
        return failure.value is None
    return failure.reason in ("exception", "contradiction", DISPUTED)


def _against(caller: CheckCaller, rival: CheckCaller | None) -> CheckCaller:
    needs_chordal = caller.needs_chordal or bool(rival and rival.needs_chordal)
    return replace(caller, rival=rival, needs_chordal=needs_chordal)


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


def _is_open(outcome: Outcome, problem: Problem) -> bool:
    """Tell whether the checker has left it open if an answer has the right value."""
    return outcome.undecided or (problem.better is not None and outcome.optimum is None)


def _require_one_value(caller: CheckCaller, n: int, answers: Iterable[Answer]) -> None:
    """Fail an exact algorithm whose value depends on the labelling of a graph without data."""
    problem, exact = caller.problem, caller.algorithm.exact
    if problem.data or problem.vertex_data:
        return
    first: dict[int, tuple[float, bool]] = {}
    for tried, unlabelled, outcome in answers:
        if outcome is None or outcome.value is None:
            continue
        earlier, was_proven = first.setdefault(unlabelled, (outcome.value, outcome.proven))
        proven = was_proven and outcome.proven
        if inconsistent_values([earlier, outcome.value], exact=exact, proven=proven):
            reason = (
                f"it claims to be exact, but gives {format_value(outcome.value)} for this graph "
                f"and {format_value(earlier)} for the same one with other vertex numbers"
            )
            raise ContractError(n, Failure("wrong-answer", reason, value=outcome.value), tried)
