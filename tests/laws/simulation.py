"""Random suites of simulated algorithms, measured by the real schedule, sampler and rows.

Only the clock and the processes are simulated. What a call costs and answers depends only on the
algorithm and the labelled graph, so the same case always gives the same rows.

    case = random_case(seed)
    measured = simulate(case, tmp_path)
    measured.rows, measured.calls, measured.run
"""

import random
import zlib
from collections import defaultdict
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple

import made_up
import pytest
from fake_worker import FakeWorker, run_here
from registries import restore_later

import chordalbench as cb
from chordalbench.bench.measure import calls, sampler
from chordalbench.bench.measure.catalog import describe_algorithms
from chordalbench.bench.measure.clocks import Cost
from chordalbench.bench.run.rows import measure_task
from chordalbench.bench.run.schedule import Schedule
from chordalbench.bench.suite.definition import load_suite
from chordalbench.bench.suite.instances import plan

TIMEOUT = 5.0
# `ordering` has no value, the checker of `known` knows the optimum, and that of `hard` does not.
# Less is better, and only `hard` is posed on graphs that are not chordal.
PROBLEMS = ("ordering", "known", "hard")
_TICK = 2**-30  # costs are multiples of this, so the clock adds them without rounding


@dataclass(frozen=True)
class Behaviour:
    """A simulated algorithm. Each share is of the labellings of an instance."""

    name: str  # such as "hard/a"
    seconds: float  # of a usual call at n = 10
    growth: float = 0.0  # the exponent of n in its cost
    jitter: float = 0.0  # the share by which calls cost more, at most
    set_up: float = 0.0  # seconds of its first call on each size in a process
    dear_share: float = 0.0
    dear_factor: float = 1.0
    exact: bool = True
    excess: int = 0  # by which its usual value is above the optimum
    spread: int = 0  # by which its values vary beyond that, at most
    wrong_share: float = 0.0
    hang_share: float = 0.0
    hangs_from: int | None = None  # the size from which every call hangs

    def usual_cost(self, n):
        return self.seconds * (n / 10) ** self.growth


@dataclass(frozen=True)
class Case:
    """A suite. Its generators are `sim-tree` and `sim-ring`, which is not chordal."""

    algorithms: tuple[Behaviour, ...]
    keys: dict = field(default_factory=lambda: {"generators": "sim-tree", "n": 10, "instances": 1})
    files: tuple[tuple[str, int], ...] = ()  # graph files, such as ("tree", 12) and ("ring", 4)


class Call(NamedTuple):
    """What a simulated algorithm did in one call."""

    seconds: float  # without its set-up
    value: int | None
    ending: str  # "ok", "wrong" or "timeout"
    tests_for_cache: bool = False  # it is made only where another algorithm has had the graph


@dataclass(frozen=True)
class Measured:
    """What a simulated run gave."""

    rows: list
    calls: dict  # every `Call` that was made for a row, by the row's key
    header: dict  # the fields of its header

    @property
    def run(self):
        """The results in memory, as `merge` takes them."""
        return made_up.run(self.rows, **self.header)

    def write(self, path):
        made_up.write(path, self.rows, **self.header)
        return path


def random_case(seed, most_algorithms=10, most_instances=4):
    """Draw a suite. Most are small, so that many can be tried."""
    rng = random.Random(seed)
    problems = rng.sample(PROBLEMS, rng.choice([1, 1, 2]))
    count = min(rng.choice([1, 2, 2, 3, 3, 4, 10]), most_algorithms)
    algorithms = [random_behaviour(rng, f"{rng.choice(problems)}/a{i}") for i in range(count)]
    keys = {
        "generators": rng.choice([["sim-tree"]] * 3 + [["sim-ring"], ["sim-tree", "sim-ring"], []]),
        "n": rng.choice([[10], [10], [10, 20], [10, 20, 40]]),
        "instances": rng.choice([1, 1, 2, most_instances]),
        "seed": rng.randrange(1000),
        "processes": rng.choice([None, None, 1, 2, 4]),
        **rng.choice([{}, {}, {}, {"repeats": rng.choice([2, 9])}, {"calls": rng.choice([1, 5])}]),
    }
    shapes = [("tree", 12), ("ring", 4), ("tree", 15), ("ring", 9)]
    has_files = not keys["generators"] or rng.random() < 0.15
    return Case(tuple(algorithms), keys, tuple(shapes[: rng.randint(1, 4) * has_files]))


def random_behaviour(rng, name):
    """Draw an algorithm. Each trait is rare enough that many have only one, or none."""

    def sometimes(share, **traits):
        return traits if rng.random() < share else {}

    has_value = not name.startswith("ordering/")
    heuristic = {"exact": False, "excess": rng.choice([0, 1, 400]), "spread": rng.choice([0, 5])}
    return Behaviour(
        name,
        seconds=10 ** rng.uniform(-3.3, 0),
        growth=rng.choice([0, 1, 1.5]),
        jitter=rng.choice([0, 0.1]),
        **sometimes(0.3, set_up=rng.choice([0.002, 0.2, 2.0])),
        **sometimes(0.25, dear_share=rng.choice([0.05, 0.2]), dear_factor=rng.choice([5, 200])),
        **(sometimes(0.5 * has_value, **heuristic) or sometimes(0.25 * has_value, spread=1)),
        **sometimes(0.15, wrong_share=rng.choice([0.02, 0.2])),
        **(sometimes(0.1, hang_share=0.05) or sometimes(0.1, hangs_from=rng.choice([10, 20]))),
    )


def optimum(n, seed):
    """Give the best value of an instance."""
    return 10 + (n + seed) % 7


def simulate(case, folder):
    """Measure a case. Its graph files and scratch files go into a folder."""
    with pytest.MonkeyPatch.context() as patch:
        restore_later(patch)
        machine = _Machine(patch)
        machine.register(case.algorithms)
        keys = {"timeout": TIMEOUT, "algorithms": [each.name for each in case.algorithms]}
        suite = load_suite(None, keys | {"graphs": _write_files(case.files, folder)} | case.keys)
        infos = describe_algorithms(suite.algorithms)
        rows = list(machine.measure(suite, infos, folder))
    header = {
        "suite": suite.to_mapping(),
        "values": {info.problem: info.value for info in infos},
        "better": {info.problem: info.better for info in infos if info.better},
    }
    return Measured(rows, dict(machine.calls), header)


class _Killed(BaseException):
    """A call went over the timeout."""


class _Process(FakeWorker):
    """A worker with a memory of its own, which it loses when it is killed."""

    def __init__(self, machine, name, timeout):
        super().__init__(name=name, timeout=timeout)
        self.machine, self.history, self.set_up = machine, calls._History(), set()

    def ask(self, request, listen=None):
        self.machine.process, calls._history = self, self.history
        try:
            return run_here(request)
        except _Killed:
            self.stop()
            raise self.config.timed_out() from None

    def stop(self):
        super().stop()
        self.history, self.set_up = calls._History(), set()


class _Machine:
    """The clock, which only the simulated plugins move, and the record of their calls."""

    def __init__(self, patch):
        self.now, self.process, self.instance = 0.0, None, None
        self.calls, self.tests_for_cache = defaultdict(list), False
        orders = random.Random(0)
        patch.setattr(sampler, "random", SimpleNamespace(SystemRandom=lambda: orders))
        test = self._marked(calls._Calls._gains_from_repeats)
        patch.setattr(calls._Calls, "_gains_from_repeats", test)
        watch = SimpleNamespace(watching=nullcontext, peak=0, keeps_workspace=bool)
        patch.setattr(calls, "_history", None)
        patch.setattr(calls, "timed", self._timed)
        patch.setattr(calls, "has_children", bool)
        patch.setattr(calls, "MemoryWatch", lambda: watch)
        patch.setattr(
            calls, "gc", SimpleNamespace(collect=int, freeze=int, enable=int, disable=int)
        )
        patch.setattr(calls, "restore_settings", int)

    def register(self, behaviours):
        cb.generator("sim-tree")(lambda n, rng: self._generate("tree", n, rng))
        cb.generator("sim-ring", chordal=False)(lambda n, rng: self._generate("ring", n, rng))
        cb.problem("ordering")(lambda graph, answer: answer.ending == "ok")
        cb.problem("known", value="units", better="less")(partial(self._check, is_known=True))
        cb.problem("hard", value="units", better="less", needs_chordal=False)(self._check)
        for behaviour in behaviours:
            problem, name = behaviour.name.split("/")
            cb.algorithm(problem, name=name, exact=behaviour.exact)(self._function(behaviour))

    def measure(self, suite, infos, folder):
        schedule = Schedule(suite, plan(suite), infos)
        workers = [_Process(self, f"p{i}", suite.timeout) for i in range(suite.process_count)]
        shrunk = {info.name for info in infos}  # so that no counterexample is looked for
        while task := schedule.next_task():
            self.instance = task.instance
            for result in measure_task(task, workers, folder, shrunk):
                schedule.record(result.row)
                yield result.row
            schedule.finish(task)
            workers.append(workers.pop(0))

    def _marked(self, test_for_cache):
        def marked(*arguments):
            self.tests_for_cache = True
            try:
                return test_for_cache(*arguments)
            finally:
                self.tests_for_cache = False

        return marked

    def _timed(self, call):
        start = self.now
        result = call()
        seconds = max(self.now - start, _TICK)
        return result, Cost(seconds, seconds, seconds)

    def _spend(self, seconds):
        self.now += round(seconds / _TICK) * _TICK

    def _generate(self, shape, n, rng):
        self._spend(0.3)  # slow, so that few calls go to it
        return _graph(shape, n, rng.random())

    def _optimum(self):
        return optimum(self.instance.n, self.instance.seed)

    def _check(self, graph, answer, *, is_known=False):
        if answer.ending != "ok":
            return cb.Verdict(False, "it is wrong")
        return cb.Verdict.feasible(answer.value, self._optimum() if is_known else None)

    def _function(self, behaviour):
        def function(graph):
            call = self._outcome(behaviour, graph)._replace(tests_for_cache=self.tests_for_cache)
            is_first = (behaviour.name, graph.n) not in self.process.set_up
            self.process.set_up.add((behaviour.name, graph.n))
            if graph.n == self.instance.n or call.ending == "timeout":
                self.calls[*self.instance.key, behaviour.name].append(call)
            if call.ending == "timeout":
                raise _Killed
            self._spend(call.seconds + behaviour.set_up * is_first)
            cb.record(units=call.seconds)
            return SimpleNamespace(ending=call.ending, value=call.value)

        return function

    def _outcome(self, behaviour, graph):
        labelled = behaviour.name.encode() + graph.indptr.tobytes() + graph.indices.tobytes()
        rng = random.Random(zlib.crc32(labelled))
        seconds = behaviour.usual_cost(graph.n) * (1 + behaviour.jitter * rng.random())
        seconds *= behaviour.dear_factor if rng.random() < behaviour.dear_share else 1
        hangs = rng.random() < behaviour.hang_share or graph.n >= (behaviour.hangs_from or 1e9)
        if hangs or seconds > self.process.config.timeout:
            return Call(seconds, None, "timeout")
        if rng.random() < behaviour.wrong_share:
            return Call(seconds, None, "wrong")
        value = self._optimum() + behaviour.excess + rng.randint(0, behaviour.spread)
        return Call(seconds, None if behaviour.name.startswith("ordering/") else value, "ok")


def _graph(shape, n, seed):
    rng = random.Random(seed)
    if shape == "ring":
        names = rng.sample(range(n), n)
        return cb.Graph.from_edges(n, [(names[v - 1], names[v]) for v in range(n)])
    return cb.Graph.from_edges(n, [(rng.randrange(v), v) for v in range(1, n)])


def _write_files(files, folder):
    (graphs := folder / "graphs").mkdir(exist_ok=True)
    paths = [graphs / f"{shape}-{n}.gr" for shape, n in files]
    for path, (shape, n) in zip(paths, files, strict=True):
        if not path.exists():
            cb.write_graph(_graph(shape, n, n), path)
    return paths or None
