"""Taking one sample in a worker: checked calls, each on a graph that is new to the algorithm."""

from __future__ import annotations

import gc
import math
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path
from statistics import fmean, median
from typing import TYPE_CHECKING, Any

import numpy as np

from ..worker.channel import enter
from ..worker.instance import attach, labelling, summary
from ..worker.protocol import Failure, Request, Stage
from ..worker.state import STARTUP, restore_settings
from ..worker.version import host
from .clocks import Cost, MemoryWatch, has_children, timed, wait_for_other_threads
from .instructions import COUNTING, counted, stop_instrumenting
from .jobs import Attempts, Job

if TYPE_CHECKING:
    from ...core.graph import Graph

_SAMPLE_CALLS, _SAMPLE = 12, 0.008  # calls in a sample, and seconds for them with their checks
_SPECIALISING_CALLS, _SPECIALISING = 12, 0.2  # the same, for the calls before a count
_SCREENING_CALLS, _SCREENING = 50, 0.08  # the same, for the checks that an algorithm starts with
_NUMBERS = 1000  # turn t has the calls from t times this number on

# A call on a graph that the process has met is suspect if it saves this factor and this much time.
_SUSPECT_FACTOR, _SUSPECT_SECONDS = 3, 3e-4
_WORKSPACE = 2**22  # bytes that a call must leave allocated to count as a workspace

_Measure = Callable[[Callable[[], Any]], tuple[Any, Cost]]


@dataclass(frozen=True)
class Sample:
    """The mean cost of some calls, none of whose answers was wrong."""

    seconds: float
    cpu_seconds: float | None = None  # None where unknown, like `peak_bytes`
    waited: float = 0.0
    elapsed: float = 0.0
    instructions: float | None = None
    peak_bytes: int | None = None  # only the first sample of a series has it
    calls: int = 1  # that were timed and gave an answer
    unanswered: int = 0  # further calls, in which an anytime program found none
    # The seconds of each timed call, by its number. Equal numbers mean equal inputs.
    costs: Mapping[int, float] = field(default_factory=dict)
    spent: float = 0.0  # seconds, with preparing and checking
    values: tuple[float, ...] = ()  # of the answers; in turn 0, the first is on the instance itself
    other_values: tuple[float, ...] = ()  # of calls that other algorithms did not get
    optimum: float | None = None
    proven: bool = False  # the checker has shown each answer to be right or optimal
    concurrent: bool = False  # a call had several threads or processes, so load is in its time
    self_reported: bool = False
    first_call: bool = False  # a repeated call was far faster, and no new labelling was possible
    recompiles: bool = False  # the time includes compiling what was compiled before
    keeps_memory: bool = False  # which would hide a part of the peak on the next instance
    process: str = ""


@dataclass(frozen=True)
class TakeSample(Request[Sample]):
    """Take a sample of a job."""

    job: Job
    turn: int = 0
    previous: float | None = None  # the seconds of the sample before, in any process
    stay_instrumented: bool = False  # between counts
    first_call: bool = False  # count the first call on the instance, so warm up on another graph

    def run(self) -> Sample:
        job, name = self.job, self.job.algorithm.name
        # The first call of an algorithm may import or load much, however quick the others are.
        if COUNTING and not (self.stay_instrumented and name in _history.called):
            stop_instrumenting()
        if _history.had_threads:
            wait_for_other_threads()
        if (_history.path, _history.seed) != (job.path, job.seed):
            _history.open(job.path, job.seed)
        if name not in _history.series:
            _history.series[name] = _Calls(job)
        startup = STARTUP.seconds
        sample, whole = timed(partial(_history.series[name].sample, self))
        _history.had_threads = whole.concurrent and not whole.in_children
        return replace(sample, spent=whole.without(STARTUP.seconds - startup).seconds)


@dataclass(frozen=True)
class _Call:
    number: int
    cost: Cost  # with its start-up work
    startup: float  # CPU seconds
    recompiled: bool
    is_new: bool  # no algorithm in this process had met the graph
    answered: bool = True
    value: float | None = None
    optimum: float | None = None
    proven: bool = False
    self_reported: bool = False

    @property
    def own_cost(self) -> Cost:
        return self.cost.without(self.startup)


@dataclass
class _History:
    """What this process remembers between requests. A new process does without it."""

    path: str = ""
    seed: int = 0
    graphs: dict[int, Graph] = field(default_factory=dict)  # the instance, and the last labelling
    series: dict[str, _Calls] = field(default_factory=dict)  # on this instance, by algorithm
    met: set[int] = field(default_factory=set)  # summaries of graphs
    called: set[str] = field(default_factory=set)  # algorithms
    screened: set[str] = field(default_factory=set)  # some of those
    had_threads: bool = False  # in the last sample

    def open(self, path: str, seed: int) -> None:
        """Go on to another instance."""
        self.graphs, self.series = {0: attach(Path(path))}, {}
        self.path, self.seed = path, seed
        STARTUP.compiled.clear()  # a kernel may be made for each instance
        if len(self.met) > 100_000:
            self.met.clear()

    def labelling(self, number: int) -> Graph:
        """Keep the last one, which the next algorithm needs if a sample is a single call."""
        if number not in self.graphs:
            self.graphs = {0: self.graphs[0]}
            self.graphs[number] = labelling(self.graphs[0], self.seed, number)
        return self.graphs[number]

    def meet(self, graph: Graph) -> bool:
        """Note that an algorithm gets a graph, and tell whether it is the first to get it."""
        is_new = (key := summary(graph)) not in self.met
        self.met.add(key)
        return is_new

    def other_graph(self, number: int) -> Graph:
        """Return a new graph: the instance less a few vertices, or else a short path."""
        instance = self.graphs[0]
        smaller = (_without_vertices(instance, removed) for removed in range(1, instance.n))
        return next(filter(self.meet, smaller), labelling(_path(8), self.seed, number))


_history = _History()


class _Calls:
    """The calls of one algorithm on one instance in this process. A sample has four phases.

    1. Warm up: one call, if the algorithm is new to the process or the instance to the algorithm.
    2. Screen: many calls of a quick algorithm, once in each process, to find a fault that is rare.
    3. Time: the calls of this turn, whose labellings are the same for all algorithms.
    4. Rule out a cache: if those calls gained from one, others take their place.

    An anytime program has only the third, since each of its calls uses up a whole budget.
    """

    def __init__(self, job: Job) -> None:
        self._job, self._attempts = job, Attempts(job)
        self._measure: _Measure = timed
        self._own_numbers = count()  # of calls whose labellings no other algorithm gets
        self._made: list[_Call] = []  # in this sample
        self._first: _Call | None = None
        self._new_amount = math.inf  # the least that a call is known to cost without a cache
        self._has_cache = False

    def sample(self, request: TakeSample) -> Sample:
        """Take the sample of a turn."""
        algorithm, start = self._job.algorithm, request.turn * _NUMBERS
        # `Attempts` takes the seed of a call from the low 32 bits, which all algorithms share.
        owner = (zlib.crc32(algorithm.name.encode()) + 1) << 32
        self._own_numbers, self._made = count(owner + 2**31 + start), []
        peak, keeps_memory = None, False
        is_cold = request.previous is None or algorithm.name not in _history.called
        _history.called.add(algorithm.name)
        if request.first_call:
            number = next(self._own_numbers)
            self._call_on_other_graph(_history.other_graph(number), number)
        elif self._first is None and not algorithm.anytime and (is_cold or COUNTING):
            peak, keeps_memory = self._warm_up()
            self._screen()
        if COUNTING:
            self._measure = partial(counted, stop=not request.stay_instrumented)
        elif request.previous is not None:
            self._new_amount = min(self._new_amount, request.previous)
        calls = self._time(count(start))
        sample = _mean(calls) if algorithm.anytime else self._rule_out_cache(calls)
        return replace(
            sample,
            values=_values(calls),
            other_values=_values([call for call in self._made if call.number >= owner]),
            peak_bytes=peak,
            keeps_memory=keeps_memory,
        )

    def _warm_up(self) -> tuple[int | None, bool]:
        """Make the first call. Return its peak memory, and whether it has kept a workspace."""
        number = next(self._own_numbers)
        enter(Stage.CONVERTING)
        _history.labelling(self._attempts.labelling_of(number))  # which stays, but is no workspace
        call = self._call(number, watch := MemoryWatch())
        _set_objects_aside()
        if call.is_new and not COUNTING:  # a time cannot be compared with a count
            self._new_amount = call.own_cost.amount
        return None if call.cost.in_children else watch.peak, watch.kept() > _WORKSPACE

    def _screen(self) -> None:
        """Before a count, these calls instead let Python specialise the algorithm's code."""
        name, is_quick = self._job.algorithm.name, self._made[0].own_cost.seconds < _SAMPLE
        if COUNTING:
            self._repeat(self._own_numbers, _SPECIALISING_CALLS, _SPECIALISING)
        elif is_quick and not self._job.recipe and name not in _history.screened:
            _history.screened.add(name)
            self._repeat(self._own_numbers, _SCREENING_CALLS, _SCREENING)

    def _time(self, numbers: Iterator[int]) -> list[_Call]:
        _set_objects_aside()
        calls = self._repeat(numbers, 1 if COUNTING else _SAMPLE_CALLS, _SAMPLE)
        if all(call.startup for call in calls) and not self._job.algorithm.anytime:
            calls.append(self._call(next(numbers)))  # as when a rare branch needs a kernel
        return calls

    def _rule_out_cache(self, calls: Sequence[_Call]) -> Sample:
        """Sum up these calls or, for an algorithm with a cache, calls on graphs that are new.

        A graph may be known from another algorithm, or because the instance has no other labelling.
        In the second case, the algorithm's first call is the sample.
        """
        if not (self._has_cache or self._gains_from_repeats(calls)):
            return _mean(calls)
        self._has_cache = True
        if new_calls := [call for call in self._time(self._own_numbers) if call.is_new]:
            return _mean(new_calls)
        first = self._first
        assert first is not None
        if COUNTING and first.cost.instructions is None:
            why = "it keeps answers, and the instance has no new labelling to count a call on"
            raise Failure("exception", why)
        if not (first.is_new or first.own_cost.amount > _far_above(calls[-1].own_cost.amount)):
            raise Failure("exception", "it knew the instance before its first call", retry=True)
        return replace(_mean([replace(first, cost=first.own_cost, startup=0.0)]), first_call=True)

    def _gains_from_repeats(self, calls: Sequence[_Call]) -> bool:
        repeats = [call.own_cost.amount for call in calls if not call.is_new]
        if not repeats or self._new_amount <= (bound := _far_above(median(repeats))):
            return False
        # A first call is also slow when it sets something up, so a pair of calls has to decide.
        call_again = self._calls_on_a_new_graph()
        first = call_again()
        if first > bound and first > _far_above(call_again()):
            return True
        self._new_amount = median(repeats)
        return False

    def _calls_on_a_new_graph(self) -> Callable[[], float]:
        """Return a function that makes a call and gives its cost, which no sample includes."""
        number = next(self._own_numbers)
        if summary(_history.labelling(self._attempts.labelling_of(number))) not in _history.met:
            return lambda: self._call(number).own_cost.amount
        return partial(self._call_on_other_graph, _history.other_graph(number), number)

    def _call_on_other_graph(self, graph: Graph, number: int) -> float:
        """Return the cost, or 0. The graph is not the instance, so a failure is no verdict."""
        with suppress(Exception):
            enter(Stage.CONVERTING)
            run, _ = Attempts(replace(self._job, data_path=None)).prepare(graph, number)
            startup = STARTUP.seconds
            _, cost = self._measured(run)
            return cost.without(STARTUP.seconds - startup).amount
        return 0.0

    def _repeat(self, numbers: Iterator[int], most: int, seconds: float) -> list[_Call]:
        """Call until a limit is reached. Waiting is not counted, so load does not save checks."""
        calls: list[_Call] = []
        while not calls or (seconds > 0 and len(calls) < most):
            call, whole = timed(partial(self._call, next(numbers)))
            calls.append(call)
            seconds -= whole.seconds
        return calls

    def _call(self, number: int, watch: MemoryWatch | None = None) -> _Call:
        """Make one checked call. A failure gets the call's number."""
        try:
            call = self._attempt(number, watch)
        except Failure as failure:
            failure.call = number
            raise
        self._made.append(call)
        self._first = self._first or call
        return call

    def _attempt(self, number: int, watch: MemoryWatch | None) -> _Call:
        """Convert, call and judge."""
        enter(Stage.CONVERTING)
        gc.disable()  # a conversion makes many objects and no garbage
        try:
            graph = _history.labelling(self._attempts.labelling_of(number))
            run, judge = self._attempts.prepare(graph, number)
        finally:
            gc.enable()
        gc.collect()  # the garbage of earlier calls
        is_new, had_children = bool(self._job.recipe) or _history.meet(graph), has_children()
        with watch.watching() if watch else nullcontext():
            startup, recompilations = STARTUP.seconds, STARTUP.recompilations
            answer, cost = self._measured(run)
        if had_children or has_children():
            cost = cost.with_running_children()
        recompiled = STARTUP.recompilations > recompilations
        call = _Call(number, cost, STARTUP.seconds - startup, recompiled, is_new)
        return _judged(call, partial(judge, answer))

    def _measured(self, run: Callable[[], Any]) -> tuple[Any, Cost]:
        enter(Stage.CALL)
        measured = self._measure(run)
        enter(Stage.CHECKING)
        restore_settings()
        return measured


def _judged(call: _Call, judge: Callable[[], Any]) -> _Call:
    try:
        outcome = judge()
    except Failure as failure:
        if failure.reason != "no-answer":
            raise
        return replace(call, answered=False)
    if outcome is None:  # of a generator
        return call
    is_program = outcome.elapsed is not None or outcome.seconds is not None
    return replace(
        call,
        cost=call.cost.of_program(outcome) if is_program else call.cost,
        startup=0.0 if is_program else call.startup,
        value=outcome.value,
        optimum=outcome.optimum,
        proven=getattr(outcome, "proven", False),
        self_reported=outcome.seconds is not None,
    )


def _mean(calls: Sequence[_Call]) -> Sample:
    """Average the calls that gave an answer, without those that compiled a kernel at its first use.

    If each had such start-up work, it is part of every call, and stays in the time. The first
    quarter is left out too: short calls are slow until the processor's caches hold their code.
    """
    answered = [call for call in calls if call.answered]
    usual = [call for call in answered if not call.startup] or answered[-1:]
    usual = usual[len(usual) // 4 :]
    costs = [call.cost for call in usual or calls]
    counts = [cost.instructions for cost in costs if cost.instructions is not None]
    is_cpu_known = all(cost.cpu_known for cost in costs)
    return Sample(
        seconds=max(fmean(cost.seconds for cost in costs), 1e-9),
        cpu_seconds=fmean(cost.cpu_seconds for cost in costs) if is_cpu_known else None,
        waited=fmean(cost.waited for cost in costs),
        elapsed=fmean(cost.elapsed for cost in costs),
        instructions=fmean(counts) if counts else None,
        calls=len(usual),
        unanswered=len(calls) - len(answered),
        costs={call.number: call.cost.seconds for call in usual},
        optimum=answered[0].optimum if answered else None,
        proven=all(call.proven for call in answered),
        concurrent=any(cost.concurrent for cost in costs),
        self_reported=any(call.self_reported for call in calls),
        recompiles=any(call.recompiled or call.startup for call in usual),
    )


def _values(calls: Sequence[_Call]) -> tuple[float, ...]:
    return tuple(call.value for call in calls if call.value is not None)


def _far_above(amount: float) -> float:
    return max(_SUSPECT_FACTOR * amount, amount + _SUSPECT_SECONDS)


def _set_objects_aside() -> None:
    """Hide all present objects from the collector, which stays on and sees only the next calls'."""
    gc.collect()
    gc.freeze()


def _path(n: int) -> Graph:
    neighbors = np.add.outer(np.arange(n), [-1, 1]).ravel()[1:-1]
    starts = np.clip(np.arange(-1, 2 * n, 2, dtype=np.int64), 0, len(neighbors))
    return host.trusted_graph(starts, neighbors.astype(np.int32))


def _without_vertices(graph: Graph, removed: int) -> Graph:
    """Remove some vertices of least degree. The others keep their order.

    >>> _without_vertices(_path(4), 1).edges().tolist()
    [[0, 1], [1, 2]]
    """
    degrees, stays = np.diff(graph.indptr), np.ones(graph.n, bool)
    stays[np.argsort(degrees, kind="stable")[:removed]] = False
    entries = np.repeat(stays, degrees) & stays[graph.indices]
    starts = np.append(0, np.cumsum(entries))[graph.indptr]
    names = (np.cumsum(stays) - 1).astype(np.int32)
    return host.trusted_graph(starts[np.append(stays, True)], names[graph.indices[entries]])
