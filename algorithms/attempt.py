"""One algorithm on one graph: its further input, the call that is timed, and the judgement."""

from collections.abc import Callable, Mapping, Sized
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

from ..core.errors import InputError, NotChordalError
from ..core.graph import Graph, trusted_graph
from ..core.lazy import finished
from ..core.plugins.algorithms import Algorithm
from ..core.plugins.problems import PROBLEMS
from .advice import examples, remark, remedies
from .answers.checking import answer_in, check_answer, uncertified
from .answers.printed import ProgramOutput, Usage
from .answers.validation import MalformedError
from .data import VertexData, problem_data
from .external.programs import Program
from .inputs import convert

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
        if isinstance(algorithm, Program):
            given: object = algorithm.prepare(graph, data, call_seed)
        else:
            given = convert(graph, algorithm.input)
        self.call = partial(algorithm.function, given, **data)
        # Whether the user's own code reads the answer, and so needs it in its own type.
        self.keep_types = bool(algorithm.translate) or PROBLEMS[algorithm.problem].answer is None

    def run(self) -> object:
        """Do what is timed: call the function, and finish a lazy answer. Do this only once."""
        return finished(self.call(), self.keep_types)

    def judge(self, raw: object) -> Outcome:
        """Check what `run` returned."""
        return judge(self.algorithm, self.graph, raw, self.data)


def attempt_on(
    algorithm: Algorithm,
    graph: Graph,
    seed: int,
    vertex_data: VertexData | None = None,
    call_seed: Callable[[], int] = int,
) -> Attempt:
    """Make an attempt on an instance. Data that is not given is drawn from the instance's seed."""
    data = problem_data(algorithm.problem, graph, seed, vertex_data)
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
    if outcome.ok:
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
    seconds = None
    try:
        if isinstance(raw, ProgramOutput):
            seconds = raw.reported_seconds()
            if algorithm.translate is None:  # reasons count as the program does
                labels = range(raw.first_vertex, raw.first_vertex + graph.n)
                graph = trusted_graph(graph.indptr, graph.indices, labels)
        verdict = check_answer(PROBLEMS[algorithm.problem], graph, answer_in(algorithm, raw), data)
    except MalformedError as error:
        return Outcome(False, str(error))
    except NotChordalError as error:
        verdict = uncertified(error)
    ok = (verdict.ok or verdict.undecided) if algorithm.exact else verdict.valid
    found = "" if ok else verdict.reason, verdict.value, verdict.optimum
    return Outcome(ok, *found, seconds, undecided=verdict.undecided, proven=verdict.ok)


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
