"""Taking one sample in a worker: checked calls, each on a graph that is new to the algorithm."""

from __future__ import annotations

import gc
import math
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, islice
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

import numpy as np

from ..worker.channel import enter
from ..worker.instance import attach, labelling, summary
from ..worker.protocol import Failure, Request, Stage
from ..worker.state import STARTUP, restore_settings
from ..worker.version import host
from .clocks import Cost, has_children, timed, wait_for_other_threads
from .instructions import COUNTING, counted, stop_instrumenting
from .jobs import Attempts, Job
from .memory import MemoryWatch
from .samples import Call, Sample, answers_of, mean_of, recorded_by

if TYPE_CHECKING:
    from ...core.graph import Graph

_MOST_CALLS = 16  # in a sample, unless the user has fixed their number
_SPECIALISING_CALLS, _SPECIALISING = 12, 0.2  # calls before a count, and seconds for them
_NUMBERS = 1000  # turn t has the calls from t times this number on

# A call on a graph that the process has met is suspect if it saves this factor and this much time.
_SUSPECT_FACTOR, _SUSPECT_SECONDS = 3, 3e-4

_Measure = Callable[[Callable[[], Any]], tuple[Any, Cost]]


@dataclass(frozen=True)
class TakeSample(Request[Sample]):
    """Take a sample of a job."""

    job: Job
    turn: int = 0
    length: float = 0.008  # seconds that its calls should fill, with preparing and checking
    pace: float | None = None  # the seconds that earlier calls needed for that, in the mean
    previous: float | None = None  # the seconds of the sample before, in any process
    numbers: range | None = None  # of its calls, if the user has fixed them; all are timed
    worker: int = 0  # which of the series' workers takes it; each has its own warm-up labelling
    stay_instrumented: bool = False  # between counts
    first_call: bool = False  # count the first call on the instance, so warm up on another graph

    def run(self) -> Sample:
        job, name = self.job, self.job.algorithm.name
        # The first call of an algorithm may import or load much, however quick the others are.
        if COUNTING and not (self.stay_instrumented and name in _history.called):
            stop_instrumenting()
        _history.called.add(name)
        if _history.had_threads:
            wait_for_other_threads()
        if (_history.path, _history.seed) != (job.path, job.seed):
            _history.open(job.path, job.seed)
        if name not in _history.series:
            _history.series[name] = _Calls(job)
        sample, whole = timed(partial(_history.series[name].sample, self))
        _history.had_threads = whole.concurrent and not whole.in_children
        return sample


@dataclass
class _History:
    """What this process remembers between requests. A new process does without it."""

    path: str = ""
    seed: int = 0
    graphs: dict[int, Graph] = field(default_factory=dict)  # the instance, and the last labelling
    series: dict[str, _Calls] = field(default_factory=dict)  # on this instance, by algorithm
    met: set[int] = field(default_factory=set)  # summaries of graphs
    called: set[str] = field(default_factory=set)  # algorithms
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
        smaller = (_without_vertices(instance, removed) for removed in range(1, instance.n - 1))
        return next(filter(self.meet, smaller), labelling(_path(8), self.seed, number))


_history = _History()


@dataclass(frozen=True)
class _Batch:
    """Calls that were made one after the other, for one sample."""

    calls: list[Call]
    timed: list[Call]  # the last ones, or all
    spent: float  # seconds, with preparing and checking
    first_call: bool = False  # `timed` is instead the algorithm's first call on the instance


class _Calls:
    """The calls of one algorithm on one instance in this process. A sample has three steps.

    1. Warm up: one call, if the algorithm has not met the instance in this process.
    2. Time: the calls of this turn, whose labellings are the same for all algorithms.
    3. Rule out a cache: if those calls gained from one, others take their place.

    An anytime program has only the second, since each of its calls uses up a whole budget.
    """

    def __init__(self, job: Job) -> None:
        self._job, self._attempts = job, Attempts(job)
        self._measure: _Measure = timed
        # Labellings from this number on go to no other algorithm. `Attempts` takes the seed of a
        # call from the low 32 bits, which all algorithms share.
        self._first_own = ((zlib.crc32(job.algorithm.name.encode()) + 1) << 32) + 2**31
        self._own_numbers = count()
        self._own_calls: list[Call] = []  # in this sample
        self._first: Call | None = None
        self._new_amount = math.inf  # the least that a call is known to cost without a cache
        self._has_cache = False

    def sample(self, request: TakeSample) -> Sample:
        """Take the sample of a turn."""
        start, is_anytime = request.turn * _NUMBERS, bool(self._job.algorithm.anytime)
        self._own_numbers, self._own_calls = count(self._first_own + _NUMBERS + start), []
        peak, keeps_memory = None, False
        if request.first_call:
            number = next(self._own_numbers)
            self._call_on_other_graph(_history.other_graph(number), number)
        elif self._first is None and not is_anytime:
            peak, keeps_memory = self._warm_up(request)
        if COUNTING:
            self._measure = partial(counted, stop=not request.stay_instrumented)
        elif request.previous is not None:
            self._new_amount = min(self._new_amount, request.previous)
        shared = self._time(iter(request.numbers or count(start)), request)
        batch = shared if is_anytime else self._rule_out_cache(shared, request)
        return Sample(
            **mean_of(self._without_startup(batch.timed)),
            **answers_of(shared.calls, self._own_calls),
            recorded=recorded_by(batch.timed),
            made=len(batch.calls),
            spent=batch.spent,
            first_call=batch.first_call,
            peak_bytes=peak,
            keeps_memory=keeps_memory,
        )

    def _warm_up(self, request: TakeSample) -> tuple[int | None, bool]:
        """Make the first call. Return its peak memory, and whether it has kept a workspace."""
        number = self._first_own + request.worker
        enter(Stage.CONVERTING)
        _history.labelling(self._attempts.labelling_of(number))  # which stays, but is no workspace
        watch = MemoryWatch() if request.previous is None else None
        call = self._call(number, watch)
        _set_objects_aside()
        peak = watch.peak if watch and not call.cost.in_children else None
        keeps_memory = bool(watch and watch.keeps_workspace())
        if COUNTING:
            self._specialise()
        elif call.is_new:  # a time cannot be compared with a count
            self._new_amount = call.own_cost.amount
        return peak, keeps_memory

    def _specialise(self) -> None:
        """Let Python specialise the algorithm's code before a count."""
        spent = 0.0
        for _ in range(_SPECIALISING_CALLS):
            if spent < _SPECIALISING:
                spent += self._make_calls(self._own_numbers, 1)[1]

    def _time(self, numbers: Iterator[int], request: TakeSample) -> _Batch:
        """Make the calls of a sample. How many are timed never depends on what those cost.

        The first quarter is not timed: short calls are slow until the processor's caches hold
        their code. A first sample has no earlier calls to go by, so its first call gives the pace.
        """
        if request.numbers or COUNTING:
            calls, spent = self._make_calls(numbers, len(request.numbers or [0]))
            return _Batch(calls, calls, spent)
        if request.pace is not None:
            calls, spent = self._make_calls(numbers, _calls_within(request.length, request.pace))
            return _Batch(calls, calls[len(calls) // 4 :], spent)
        first, pace = self._make_calls(numbers, 1)
        calls, spent = self._make_calls(numbers, _calls_within(request.length, pace) - 1)
        return _Batch(first + calls, calls[len(calls) // 4 :] or first, pace + spent)

    def _make_calls(self, numbers: Iterator[int], size: int) -> tuple[list[Call], float]:
        """Give some calls, and their seconds with preparing and checking, but not with waiting."""
        _set_objects_aside()
        startup = STARTUP.seconds
        calls, whole = timed(lambda: [self._call(number) for number in islice(numbers, size)])
        return calls, max(whole.seconds - (STARTUP.seconds - startup), 0.0)

    def _without_startup(self, calls: Sequence[Call]) -> list[Call]:
        """Leave out calls that compiled a kernel at its first use, as a rare branch may.

        If none remains, make another. Start-up work in that one too is part of every call.
        """
        return [call for call in calls if not call.startup] or [self._call(next(self._own_numbers))]

    def _rule_out_cache(self, shared: _Batch, request: TakeSample) -> _Batch:
        """Give these calls or, for an algorithm with a cache, calls on graphs that are new.

        A graph may be known from another algorithm, or because the instance has no other labelling.
        In the second case, the algorithm's first call is the sample.
        """
        if not (self._has_cache or self._gains_from_repeats(shared.calls)):
            return shared
        self._has_cache = True
        own = self._time(self._own_numbers, replace(request, pace=None))
        for calls in own.timed, own.calls:
            if new_calls := [call for call in calls if call.is_new]:
                return replace(own, timed=new_calls)
        first, repeat = self._first, shared.calls[-1]
        assert first is not None
        if COUNTING and first.cost.instructions is None:
            why = "it keeps answers, and the instance has no new labelling to count a call on"
            raise Failure("exception", why)
        if not (first.is_new or first.own_cost.amount > _far_above(repeat.own_cost.amount)):
            raise Failure("exception", "it knew the instance before its first call", retry=True)
        only = first._replace(cost=first.own_cost, startup=0.0)
        return replace(own, timed=[only], first_call=True)

    def _gains_from_repeats(self, calls: Sequence[Call]) -> bool:
        """Tell whether the algorithm is far faster on a graph that the process has met."""
        repeats = [call.own_cost.amount for call in calls if not call.is_new]
        if not repeats or self._new_amount <= (bound := _far_above(median(repeats))):
            return False
        # A first call is also slow when it sets something up, so a pair of calls has to decide.
        call_again = self._calls_on_a_new_graph()
        if (first := call_again()) > bound and first > _far_above(call_again()):
            return True
        self._new_amount = median(repeats)
        return False

    def _calls_on_a_new_graph(self) -> Callable[[], float]:
        """Return a function that makes a call and gives its cost, which no sample includes."""
        number = next(self._own_numbers)
        if summary(_history.labelling(self._attempts.labelling_of(number))) not in _history.met:
            return lambda: self._call(number).own_cost.amount
        graph = _history.other_graph(number)
        # Work that is done once for each size must not look like a cache.
        self._call_on_other_graph(_another_of_its_size(graph), number)
        return partial(self._call_on_other_graph, graph, number)

    def _call_on_other_graph(self, graph: Graph, number: int) -> float:
        """Return the cost, or 0. The graph is not the instance, so a failure is no verdict."""
        with suppress(Exception):
            enter(Stage.CONVERTING)
            run, _ = Attempts(replace(self._job, data_path=None)).prepare(graph, number)
            startup = STARTUP.seconds
            _, cost = self._measured(run)
            return cost.without(STARTUP.seconds - startup).amount
        return 0.0

    def _call(self, number: int, watch: MemoryWatch | None = None) -> Call:
        """Make one checked call. A failure gets the call's number."""
        try:
            call = self._attempt(number, watch)
        except Failure as failure:
            failure.call = number
            raise
        if number >= self._first_own:
            self._own_calls.append(call)
        self._first = self._first or call
        return call

    def _attempt(self, number: int, watch: MemoryWatch | None) -> Call:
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
        call = Call(number, cost, STARTUP.seconds - startup, recompiled, is_new)
        return _judged(call, partial(judge, answer))

    def _measured(self, run: Callable[[], Any]) -> tuple[Any, Cost]:
        enter(Stage.CALL)
        measured = self._measure(run)
        enter(Stage.CHECKING)
        restore_settings()
        return measured


def _judged(call: Call, judge: Callable[[], Any]) -> Call:
    try:
        outcome = judge()
    except Failure as failure:
        if failure.reason != "no-answer":
            raise
        return call._replace(answered=False, startup=0.0)
    if outcome is None:  # of a generator
        return call
    is_program = outcome.elapsed is not None or outcome.seconds is not None
    return call._replace(
        cost=call.cost.of_program(outcome) if is_program else call.cost,
        startup=0.0 if is_program else call.startup,
        value=outcome.value,
        optimum=outcome.optimum,
        bound=outcome.bound,
        proven=outcome.proven,
        undecided=outcome.undecided,
        self_reported=outcome.seconds is not None,
        recorded=outcome.recorded,
    )


def _calls_within(seconds: float, pace: float) -> int:
    return min(math.ceil(seconds / max(pace, 1e-9)), _MOST_CALLS)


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


def _another_of_its_size(graph: Graph) -> Graph:
    if (path := _path(graph.n)) != graph:
        return path
    return host.trusted_graph(np.zeros(graph.n + 1, np.int64), np.zeros(0, np.int32))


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
