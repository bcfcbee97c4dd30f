"""Taking one sample in a worker: checked calls, each on a graph that is new to the algorithm."""

from __future__ import annotations

import gc
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from pathlib import Path
from statistics import fmean, median
from time import perf_counter
from typing import TYPE_CHECKING, Any

from ..worker import state
from ..worker.channel import enter
from ..worker.instance import attach, labelling, summary, with_tail
from ..worker.protocol import Failure, Request, Stage
from ..worker.startup import STARTUP
from .clocks import Cost, timed
from .instructions import COUNTING, counted, stop_instrumenting
from .jobs import Attempts, Job
from .memory import MemoryWatch

if TYPE_CHECKING:
    from ...core.graph import Graph

_SAMPLE = 0.01  # seconds for the calls of a sample, with preparing and checking them
_MOST_CALLS = 1000  # in a sample; turn t has the labellings from t times this number on

# A call on a graph that the process has met is suspect if it saves this factor and this much time.
_SUSPECT_FACTOR, _SUSPECT_SECONDS = 3, 3e-4
_WORKSPACE = 2**22  # bytes that a call must leave allocated to count as a workspace
_SPECIALISING_CALLS, _SPECIALISING = 12, 0.2  # calls before a count, and seconds for them at most
_SCREENING_CALLS, _SCREENING = 50, 0.08  # the same, for the checks that an algorithm starts with

_Measure = Callable[[Callable[[], Any]], tuple[Any, Cost]]


@dataclass(frozen=True)
class Sample:
    """The mean cost of some calls, whose answers were all right."""

    seconds: float
    cpu_seconds: float = 0.0
    waited: float = 0.0
    instructions: float | None = None
    calls: int = 1
    spent: float = 0.0  # seconds, with preparing and checking
    values: tuple[float, ...] = ()  # of the answers; in turn 0, the first is on the instance itself
    optimum: float | None = None
    self_reported: bool = False
    first_call: bool = False  # a repeated call was far faster, and no new labelling was possible
    peak_bytes: int | None = None
    process: str = ""
    # The seconds of each of those calls, by its number. Equal numbers mean equal inputs.
    costs: Mapping[int, float] = field(default_factory=dict)
    proven: bool = False  # the checker has shown each answer to be right or optimal
    concurrent: bool = False  # a call had several threads or processes, so load is in its time
    unanswered: int = 0  # calls of an anytime program that ended without an answer


@dataclass(frozen=True)
class TakeSample(Request[Sample]):
    """Take a sample of a job."""

    job: Job
    turn: int = 0
    stay_instrumented: bool = False  # between counts

    def run(self) -> Sample:
        start, startup = perf_counter(), STARTUP.seconds
        job, name = self.job, self.job.algorithm.name
        # The first call of an algorithm may import or load much, however quick the others are.
        if COUNTING and not (self.stay_instrumented and name in _process.called):
            stop_instrumenting()
        _process.called.add(name)
        if (_process.path, _process.seed) != (job.path, job.seed):
            _process.open(job.path, job.seed)
        if name not in _process.series:
            _process.series[name] = _Calls(job)
        sample = _process.series[name].sample(self)
        return replace(sample, spent=perf_counter() - start - (STARTUP.seconds - startup))


@dataclass(frozen=True)
class _Call:
    number: int
    cost: Cost
    is_new: bool  # no algorithm in this process had met the graph
    had_startup: bool
    value: float | None
    optimum: float | None
    self_reported: bool
    proven: bool = False


@dataclass
class _Process:
    """What this process remembers between requests. A new process does without it."""

    path: str = ""
    seed: int = 0
    graphs: dict[int, Graph] = field(default_factory=dict)  # the instance, and the last labelling
    series: dict[str, _Calls] = field(default_factory=dict)  # on this instance, by algorithm
    met: set[int] = field(default_factory=set)  # summaries of graphs
    called: set[str] = field(default_factory=set)  # algorithms
    screened: set[str] = field(default_factory=set)  # some of those
    workspaces: dict[str, list[tuple[int, int]]] = field(default_factory=dict)  # n and bytes

    def open(self, path: str, seed: int) -> None:
        self.graphs, self.series = {0: attach(Path(path))}, {}
        self.path, self.seed = path, seed
        if len(self.met) > 100_000:
            self.met.clear()

    def labelling(self, number: int) -> Graph:
        """Keep the last one, which the next algorithm needs if a sample is a single call."""
        if number not in self.graphs:
            self.graphs = {0: self.graphs[0]}
            self.graphs[number] = labelling(self.graphs[0], self.seed, number)
        return self.graphs[number]


_process = _Process()


class _Calls:
    """The calls of one algorithm on one instance in this process.

    All algorithms get the same labellings. So one may still meet a graph that the process knows:
    through a cache that it shares with another, on a graph with few labellings, or without
    shuffling. If such calls are far faster than one on a new graph, it gets labellings of its own.
    Where those are not new either, its first call is its sample.
    """

    def __init__(self, job: Job) -> None:
        self._job, self._attempts = job, Attempts(job)
        self._own_numbers = count((zlib.crc32(job.algorithm.name.encode()) + 1) << 32)
        self._shuffles = job.shuffle and job.recipe is None
        self._remembers = False
        self._controls: list[_Call] = []  # calls on graphs that were new
        self._measure: _Measure = timed
        self._peak = self._warm_up()
        if COUNTING:
            self._specialise()

    def sample(self, request: TakeSample) -> Sample:
        """Take the sample of a turn."""
        if COUNTING:
            self._measure = partial(counted, stop=not request.stay_instrumented)
        gc.collect()
        gc.freeze()  # the collector stays on, as for any user, but sees only these calls' objects
        calls = self._calls(count(request.turn * _MOST_CALLS))
        values = tuple(call.value for call in calls if call.value is not None)
        first_call = False
        if self._remembers or self._gains_from_repeats(calls):
            self._remembers = True
            calls = [call for call in self._calls(self._own_numbers) if call.is_new]
            if first_call := not calls:
                calls = [min(self._controls, key=lambda call: call.cost.amount)]
        return replace(_mean(calls), values=values, first_call=first_call, peak_bytes=self._peak)

    def _warm_up(self) -> int | None:
        """Make the first call, which is checked and gives the peak memory, but is no sample."""
        watch, n = MemoryWatch(), _process.graphs[0].n
        call = self._numbered(next(self._own_numbers), watch)
        gc.collect()
        gc.freeze()
        workspaces = _process.workspaces.setdefault(self._job.algorithm.name, [])
        if (kept := watch.kept()) > _WORKSPACE:
            workspaces.append((n, kept))
        if call.is_new:
            self._controls.append(call)
        if call.cost.seconds < _SAMPLE and not (COUNTING or self._job.recipe):
            self._screen()
        if watch.peak is None or call.self_reported or call.cost.in_children:
            return None
        return max([watch.peak, *(size for since, size in workspaces if since <= n)])

    def _screen(self) -> None:
        """Check many answers of a quick algorithm, so that even a short run finds a rare fault."""
        if self._job.algorithm.name not in _process.screened:
            _process.screened.add(self._job.algorithm.name)
            self._repeat(self._own_numbers, _SCREENING_CALLS, _SCREENING)

    def _specialise(self) -> None:
        """Call until Python has specialised the code of a short call, before it is counted."""
        spent = 0.0
        for _ in range(_SPECIALISING_CALLS):
            if spent < _SPECIALISING:
                spent += self._numbered(next(self._own_numbers)).cost.cpu_seconds
        self._controls = []  # a time cannot be compared with a count

    def _repeat(self, numbers: count[int], most: int, seconds: float) -> list[_Call]:
        """Call until a limit is reached. Waiting is not counted, so load does not save checks."""
        calls: list[_Call] = []
        while not calls or (seconds > 0 and len(calls) < most):
            call, whole = timed(partial(self._numbered, next(numbers)))
            calls.append(call)
            seconds -= whole.seconds
        return calls

    def _calls(self, numbers: count[int]) -> list[_Call]:
        calls = self._repeat(numbers, 1 if COUNTING else _MOST_CALLS, _SAMPLE)
        if all(call.had_startup for call in calls):  # as when a rare branch needs a kernel
            calls.append(self._numbered(next(numbers)))
        return calls

    def _gains_from_repeats(self, calls: Sequence[_Call]) -> bool:
        repeats = [call.cost.amount for call in calls if not call.is_new]
        if not repeats or self._job.recipe:
            return False
        bound = max(_SUSPECT_FACTOR * median(repeats), median(repeats) + _SUSPECT_SECONDS)
        # A first call is also slow when it sets something up once, so a second has to confirm it.
        while all(call.cost.amount > bound for call in self._controls):
            if len(self._controls) == 2:
                return True
            if (control := self._control()) is None:
                return bool(self._controls)
            self._controls.append(control)
        return False

    def _control(self) -> _Call | None:
        """Call the algorithm on a new graph like the instance, unless it fails there."""
        graph = _process.labelling(next(self._own_numbers) if self._shuffles else 0)
        tails = (with_tail(_process.graphs[0], length) for length in count(1))
        while graph.n and summary(graph) in _process.met:
            graph = next(tails)
        with suppress(Exception):
            return self._call(graph)
        return None

    def _numbered(self, number: int, watch: MemoryWatch | None = None) -> _Call:
        enter(Stage.CONVERTING)
        try:
            return self._call(
                _process.labelling(self._attempts.labelling_of(number)), number, watch
            )
        except Failure as failure:
            failure.call = number
            raise

    def _call(self, graph: Graph, number: int = 0, watch: MemoryWatch | None = None) -> _Call:
        """Convert, call and judge."""
        is_new = (key := summary(graph)) not in _process.met
        if not self._job.recipe:
            _process.met.add(key)
        run, judge = self._attempts.prepare(graph, number)
        gc.collect()  # the garbage of earlier calls
        with watch.watching() if watch else nullcontext():
            startup = STARTUP.seconds, STARTUP.cpu_seconds
            enter(Stage.CALL)
            answer, cost = self._measure(run)
            enter(Stage.CHECKING)
        if had_startup := STARTUP.seconds > startup[0]:
            cost = cost.without(STARTUP.seconds - startup[0], STARTUP.cpu_seconds - startup[1])
        state.restore_settings()
        outcome = judge(answer)
        if outcome is None:
            return _Call(number, cost, is_new, had_startup, None, None, False)
        if (reported := outcome.seconds is not None) or outcome.elapsed:
            cost = cost.of_program(outcome.elapsed or cost.seconds, outcome.seconds)
        proven = getattr(outcome, "proven", False)
        return _Call(
            number, cost, is_new, had_startup, outcome.value, outcome.optimum, reported, proven
        )


def _mean(calls: Sequence[_Call]) -> Sample:
    timed_calls = [call for call in calls if not call.had_startup] or calls[-1:]
    costs = [call.cost for call in timed_calls]
    counts = [cost.instructions for cost in costs if cost.instructions is not None]
    return Sample(
        seconds=max(fmean(cost.seconds for cost in costs), 1e-9),
        cpu_seconds=fmean(cost.cpu_seconds for cost in costs),
        waited=fmean(cost.waited for cost in costs),
        instructions=fmean(counts) if counts else None,
        calls=len(costs),
        optimum=calls[0].optimum,
        self_reported=any(call.self_reported for call in calls),
        costs={call.number: call.cost.seconds for call in timed_calls},
        proven=all(call.proven for call in calls),
        concurrent=any(cost.cpu_seconds > 1.1 * cost.seconds for cost in costs),
    )
