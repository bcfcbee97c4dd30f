"""One algorithm on one graph: its further input, the call that is timed, and the judgement."""

from collections.abc import Callable, Mapping, Sized
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

from ..core.chordal.recognition import perfect_search
from ..core.chordal.search import Search
from ..core.errors import InputError, NotChordalError
from ..core.graph import Graph, trusted_graph
from ..core.lazy_answers import finished
from ..core.plugins.algorithms import Algorithm, default_algorithm
from ..core.plugins.problems import PROBLEMS, Problem
from ..core.recording import RECORDER, checked_numbers
from .advice import examples, remark, remedies
from .answers.checking import answer_in, check_answer, contradiction, uncertified
from .answers.printed import ProgramOutput, Usage
from .answers.shapes import shape_of
from .answers.validation import MalformedError
from .data import VertexData, problem_data
from .external.programs import Program
from .inputs import convert, convert_answer

# What is left of an algorithm of ours after its search. The test of chordality makes that search.
AFTER_SEARCH: dict[str, Callable[[Graph, Search], Any]] = {}

_EXAMPLE_SECONDS = 1.0

_Trial = tuple[Graph, object, Mapping[str, Any]]  # a graph, what a call returned, and the data


@dataclass(frozen=True)
class Outcome:
    """Whether an algorithm kept its promise, which for a heuristic is a valid answer."""

    ok: bool
    reason: str = ""
    value: float | None = None
    optimum: float | None = None
    seconds: float | None = None  # the solving time that a program printed
    elapsed: float | None = None  # a program's time from start to exit, less `waited` if exact
    undecided: bool = False  # the answer is valid, and the checker cannot tell if it is optimal
    proven: bool = False  # the checker has shown that the answer is right or optimal
    cpu_seconds: float | None = None  # of a program and of all the processes that it started
    waited: float = 0.0  # seconds for which a program could have run, but had no core
    parallel: bool = False  # a program had several threads or processes, so load is in `elapsed`
    stopped: bool = False  # an anytime program was told to stop, so `waited` is in `elapsed`
    no_answer: bool = False  # it then had no answer yet, which is not `ok` and not wrong either
    bound: float | None = None  # a value that no answer can beat, says the checker
    contradiction: bool = False  # a valid answer beats that bound, which is not `ok` and not wrong
    recorded: Mapping[str, float] = field(default_factory=dict)  # by the call and by its checker


class Attempt:
    """One algorithm on one graph. Making it converts the graph, so that is outside any timer.

    >>> from chordalbench.core.plugins.algorithms import ALGORITHMS
    >>> attempt = Attempt(ALGORITHMS["coloring/mcs"], Graph.from_edges(3, [(0, 1)]), {})
    >>> attempt.judge(attempt.run()).value
    2
    """

    def __init__(
        self,
        algorithm: Algorithm,
        graph: Graph,
        data: Mapping[str, Any],
        call_seed: Callable[[], int] = int,  # for a program that asks for one
    ) -> None:
        self.algorithm, self.graph, self.data = algorithm, graph, data
        if clash := algorithm.arguments.keys() & data.keys():
            raise InputError(f"{min(clash)} is data of {algorithm.problem}, so it cannot be set")
        self.call = partial(algorithm.function, *self.inputs(call_seed), **data)
        # Whether the user's own code reads the answer, and so needs it in its own type.
        self.keep_types = bool(algorithm.translate) or PROBLEMS[algorithm.problem].answer is None
        self.recorder = RECORDER  # whoever times the call sets its `numbers` to `recorded`
        self.recorded: dict[str, object] = {}

    def inputs(self, call_seed: Callable[[], int]) -> list[object]:
        """Make the positional arguments of the call: the graph, and any answer that is given."""
        algorithm, graph = self.algorithm, self.graph
        if isinstance(algorithm, Program):
            return [algorithm.prepare(graph, self.data, call_seed)]
        if algorithm.given is None:
            return [convert(graph, algorithm.input)]
        answer = given_answer(algorithm.given, graph, self.data)
        answer = convert_answer(
            answer, shape_of(PROBLEMS[algorithm.given]), graph.n, algorithm.input
        )
        return [convert(graph, algorithm.input), answer]

    def run(self) -> object:
        """Call the function with no timer, and finish a lazy answer. Do this only once."""
        return finished(self.call(), self.keep_types)

    def judge(self, raw: object) -> Outcome:
        """Check what the call returned, and add the numbers that it and the checker recorded."""
        if isinstance(raw, ProgramOutput):
            self.recorded.update(raw.recorded())
        RECORDER.numbers = self.recorded
        try:
            outcome = self.outcome(raw)
        finally:
            RECORDER.numbers = None
        if outcome.ok and self.recorded:
            return replace(outcome, recorded=checked_numbers(self.recorded))
        return outcome

    def outcome(self, raw: object) -> Outcome:
        """Check what the call returned."""
        return judge(self.algorithm, self.graph, raw, self.data)


def answer_of(
    problem: Problem, algorithm: Algorithm, graph: Graph, data: Mapping[str, Any], check: bool
) -> Any:
    """Call an algorithm as `solve` does, and validate its answer unless it is one of our own."""
    if check and problem.needs_chordal:
        search = perfect_search(graph)
        if finish := AFTER_SEARCH.get(algorithm.name):
            return finish(graph, search)
    # A `CliqueTree` of a graph with a hole would send its kernels out of bounds.
    if algorithm.is_ours and (check or problem.answer != "clique-tree"):
        return algorithm.function(graph, **data) if data else algorithm.function(graph)
    shape = shape_of(problem)
    try:
        raw = Attempt(algorithm, graph, data).run()
        if (
            isinstance(raw, ProgramOutput)
            and _gave_nothing(algorithm, raw)
            and not _outcome(algorithm, graph, raw, data).proven
        ):
            raise MalformedError(raw.no_answer_message)
        return shape.for_user(shape.validate(answer_in(algorithm, raw), graph.n), graph)
    except MalformedError as error:
        raise InputError(f"{algorithm.name} gave a malformed answer: {error}") from None


def given_answer(name: str, graph: Graph, data: Mapping[str, Any]) -> Any:
    """Solve the problem whose answer an algorithm is given, with that algorithm's data."""
    problem, giver = PROBLEMS[name], default_algorithm(name)
    giver.with_givers()  # which refuses a circle
    own = {key: value for key, value in data.items() if key in problem.data_names}
    if (problem.data or problem.vertex_data) and (absent := set(problem.data_names) - own.keys()):
        raise InputError(f"given={name!r} needs {min(absent)}, which the algorithm's problem lacks")
    answer = answer_of(problem, giver, graph, own, check=True)
    # A user's algorithm may be wrong, and the one that is given its answer must not be blamed.
    if not giver.is_ours and not (verdict := check_answer(problem, graph, answer, own)).valid:
        raise InputError(f"the given answer of {giver.name} is wrong: {verdict.reason}")
    return answer


def attempt_on(
    algorithm: Algorithm,
    graph: Graph,
    seed: int,
    vertex_data: VertexData | None = None,
    call_seed: Callable[[], int] = int,
    params: Mapping[str, Any] | None = None,  # for drawing the problem's data
) -> Attempt:
    """Make an attempt on an instance. Data that is not given is drawn from the instance's seed."""
    data = problem_data(algorithm.problem, graph, seed, vertex_data, params)
    return Attempt(algorithm, graph, data, call_seed)


def judge(algorithm: Algorithm, graph: Graph, raw: object, data: Mapping[str, Any]) -> Outcome:
    """Check what a call returned, and add advice to the reason if it follows another convention."""
    outcome = _outcome(algorithm, graph, raw, data)
    if isinstance(raw, ProgramOutput):
        usage = raw.usage or Usage(raw.elapsed)
        outcome = replace(outcome, **asdict(replace(usage, elapsed=usage.seconds)))
        # An empty answer can be the right one, as the fill of a chordal graph is.
        if raw.ran_out_of_time and not outcome.proven:
            reason = f"it had no answer after {raw.elapsed:.3g} s"
            return replace(outcome, ok=False, no_answer=True, reason=reason, value=None)
        if not outcome.proven and _gave_nothing(algorithm, raw):
            reason = "; ".join(filter(None, [raw.no_answer_message, outcome.reason]))
            return replace(outcome, ok=False, reason=reason, value=None)
    if outcome.ok or outcome.contradiction:
        return outcome
    advice = _advice(algorithm, graph, raw, data) or remark(algorithm, raw, outcome.optimum)
    return replace(outcome, reason=f"{outcome.reason}; {advice}") if advice else outcome


def _gave_nothing(algorithm: Algorithm, output: ProgramOutput) -> bool:
    """Tell whether a program has no answer. Its `translate` may find one in another place."""
    if not output.is_empty or algorithm.translate is None:
        return output.is_empty
    with suppress(MalformedError):
        answer = answer_in(algorithm, output)
        return isinstance(answer, Sized) and len(answer) == 0
    return True


def _outcome(algorithm: Algorithm, graph: Graph, raw: object, data: Mapping[str, Any]) -> Outcome:
    """Check what a call returned. A malformed answer is a wrong one, not an error."""
    problem, seconds = PROBLEMS[algorithm.problem], None
    try:
        if isinstance(raw, ProgramOutput):
            seconds = raw.reported_seconds()
            if algorithm.translate is None:  # reasons count as the program does
                labels = range(raw.first_vertex, raw.first_vertex + graph.n)
                graph = trusted_graph(graph.indptr, graph.indices, labels)
        verdict = check_answer(problem, graph, answer_in(algorithm, raw), data)
    except MalformedError as error:
        return Outcome(False, str(error))
    except NotChordalError as error:
        verdict = uncertified(error)
    contradicts = bool(contradiction(problem, verdict))
    kept_promise = (verdict.ok or verdict.undecided) if algorithm.exact else verdict.valid
    ok = kept_promise and not contradicts
    return Outcome(
        ok,
        "" if ok else verdict.reason,
        verdict.value,
        verdict.optimum,
        seconds,
        undecided=verdict.undecided,
        proven=verdict.ok,
        bound=verdict.bound,
        contradiction=contradicts,
    )


def _advice(algorithm: Algorithm, graph: Graph, raw: object, data: Mapping[str, Any]) -> str | None:
    """Find a remedy that makes this answer right, and also the answers on a few other graphs."""

    def passes(candidate: Algorithm, trial: _Trial) -> bool:
        with suppress(Exception):  # a remedy may be given any object
            return _outcome(candidate, *trial).ok
        return False

    first = graph, raw, data
    found = [
        remedy for remedy in remedies(algorithm, raw, graph.n) if passes(remedy.algorithm, first)
    ]
    trials: list[_Trial] = []
    for example in examples(algorithm):
        if not found:
            return None
        try:
            attempt = attempt_on(_with_short_budget(algorithm), example, 0)
            trials.append((example, attempt.run(), attempt.data))
        except (Exception, SystemExit):  # noqa: BLE001 (the wrong answer is what gets reported)
            return None
        found = [remedy for remedy in found if passes(remedy.algorithm, trials[-1])]
    is_needed = not all(passes(algorithm, trial) for trial in trials)
    return found[0].advice if found and is_needed else None


def _with_short_budget(algorithm: Algorithm) -> Algorithm:
    """Keep an anytime program from spending its whole time on each of the tiny examples."""
    if (algorithm.anytime or 0) <= _EXAMPLE_SECONDS:
        return algorithm
    return replace(algorithm, arguments={**algorithm.arguments, "anytime": _EXAMPLE_SECONDS})
