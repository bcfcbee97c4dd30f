"""What the pytest fixtures do: list a marker's instances, build one, and time a checked call."""

import math
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any, NoReturn

import pytest

from chordalbench.algorithms.answers.checking import answer_in
from chordalbench.algorithms.attempt import Outcome, attempt_on
from chordalbench.bench.measure.catalog import AlgorithmInfo
from chordalbench.bench.measure.clocks import timed
from chordalbench.bench.measure.jobs import Attempts, Job
from chordalbench.bench.results.records import FILE
from chordalbench.bench.suite.code import load_plugins
from chordalbench.bench.suite.definition import Suite, load_suite
from chordalbench.bench.suite.instances import Planned, instances_of
from chordalbench.bench.suite.preparation import (
    Prepared,
    ThisProcess,
    check_suite,
    prepare,
    with_data,
)
from chordalbench.bench.worker import state
from chordalbench.bench.worker.cleanup import Scratch
from chordalbench.bench.worker.host import description
from chordalbench.bench.worker.instance import attach, labelling
from chordalbench.bench.worker.protocol import Failure
from chordalbench.core.errors import InputError
from chordalbench.core.graph import Graph
from chordalbench.core.plugins.algorithms import (
    ALGORITHMS,
    Algorithm,
    Input,
    algorithm_id,
    algorithm_named,
    declared,
    function_name,
)
from chordalbench.core.plugins.problems import PROBLEMS
from chordalbench.core.plugins.spec import Recipe, format_spec
from chordalbench.core.values import format_value, inconsistent_values
from chordalbench.generators.recipe import tune

_MOST_ROUNDS = 10_000

_Judge = Callable[[Any], Any]

_PLANNED = pytest.StashKey[dict[str, Planned]]()
_SCRATCH = pytest.StashKey[Scratch]()


@dataclass(frozen=True)
class BuiltInstance:
    """A prepared instance with its graph, and the suite that it comes from."""

    prepared: Prepared
    graph: Graph
    suite: Suite


def cases(definition: pytest.Item) -> list[str]:
    """List the ids of a test's instances, and keep the instances for `build`."""
    config, planned = definition.config, {}
    if _SCRATCH not in config.stash:
        config.stash[_SCRATCH], config.stash[_PLANNED] = Scratch(), {}
        config.add_cleanup(config.stash[_SCRATCH].close)
    with _suite_of(definition) as suite:
        for instance in instances_of(suite):
            family = format_spec(instance.generator, instance.params)
            name = f"{family}-n={instance.n}-seed={instance.seed}"
            if instance.generator == FILE:
                name = Path(os.path.relpath(instance.params)).as_posix()
                instance = replace(instance, params=name)
            planned[f"{name}-{instance.data}" if instance.data else name] = instance
    config.stash[_PLANNED] |= {_key(definition, name): case for name, case in planned.items()}
    return list(planned)


def build(test: pytest.Item, case: str) -> BuiltInstance:
    """Build the same graph that ``chordalbench run`` measures."""
    instance = test.config.stash[_PLANNED][_key(test, case)]
    with _suite_of(test) as suite:
        if isinstance(instance.source, Recipe):
            instance = replace(instance, source=_tuned(pickle.dumps(instance.source)))
        folder = test.config.stash[_SCRATCH].path
        prepared = prepare(instance, (), ThisProcess(), folder, shuffle=suite.shuffle)
    if isinstance(prepared, Failure):
        pytest.fail(f"the instance could not be built: {prepared.message}", pytrace=False)
    test.addfinalizer(prepared.discard)
    return BuiltInstance(prepared, attach(prepared.path), suite)


def _key(test: pytest.Item, case: str) -> str:
    return f"{test.parent and test.parent.nodeid}::{getattr(test, 'originalname', '')}::{case}"


@contextmanager
def _suite_of(node: pytest.Item) -> Iterator[Suite]:
    """Read the marker. Its paths start from the test's folder, wherever pytest was started."""
    marker = node.get_closest_marker("chordalbench")
    try:
        if marker is None:
            raise InputError("name its instances with @pytest.mark.chordalbench(generators=…, n=…)")
        keys = dict(marker.kwargs)
        source, *others = marker.args or [keys.pop("suite", None)]
        if others:
            raise InputError("the marker takes one suite, and everything else by keyword")
        with chdir(node.path.parent):
            suite = load_suite(source, keys, "pytest")
            load_plugins(suite)
            yield suite
    except InputError as error:
        raise pytest.fail.Exception(f"{node.name}: {error}", pytrace=False) from None


@cache
def _tuned(recipe: bytes) -> Recipe:
    return tune(pickle.loads(recipe))


class _Calls:
    """The calls of one test, each on its own labelling."""

    def __init__(self, graph: Graph, job: Job, algorithm: Algorithm) -> None:
        self.algorithm, self._graph = algorithm, graph
        self._attempts, self._numbers = Attempts(job, partial(attempt_on, algorithm)), count()
        self._first: Outcome | None = None

    def prepare(self) -> tuple[Callable[[], Any], _Judge]:
        """Give the next call, and the function that raises `Failure` if its answer is wrong."""
        attempts, number = self._attempts, next(self._numbers)
        graph = labelling(self._graph, attempts.job.seed, attempts.labelling_of(number))
        run, judge = attempts.prepare(graph, number)
        return run, partial(self._judge, judge)

    def untimed(self) -> tuple[object, Outcome]:
        """Make the next call and judge it."""
        run, judge = self.prepare()
        answer = run()
        return answer, judge(answer)

    def _judge(self, judge: _Judge, answer: object) -> Outcome:
        state.restore_settings()
        outcome: Outcome = judge(answer)
        first = self._first = self._first or outcome
        values = [each.value for each in (first, outcome) if each.value is not None]
        proven = first.proven and outcome.proven
        if pair := inconsistent_values(values, exact=self.algorithm.exact, proven=proven):
            both = " and ".join(map(format_value, pair))
            why = f"it claims to be exact, but gave the values {both} on one instance"
            raise Failure("wrong-answer", why)
        return outcome


def _raise(error: Exception) -> NoReturn:
    raise error


@dataclass(frozen=True)
class ChordalBenchmark:
    """The `chordal_benchmark` fixture."""

    _built: BuiltInstance
    _benchmark: Any
    _test: pytest.Item

    def __call__(
        self,
        problem: str | None = None,
        function: Callable[..., Any] | None = None,
        *,
        name: str | None = None,
        input: Input = "graph",
        exact: bool = True,
        complexity: str | None = None,
        translate: Callable[[Any], Any] | None = None,
        given: str | None = None,
    ) -> Any:
        """Time a function for a problem, or a registered algorithm by its id; return its answer.

        The keywords are those of `algorithm`. Each call gets a new labelling of the instance. A
        wrong answer fails the test, and its time is not saved.
        """
        __tracebackhide__ = True
        if problem is None:  # before release 0.4, the first argument was called `name`
            problem, name = name, None
        algorithm = _algorithm(problem, function, name, input, exact, complexity, translate, given)
        calls = _Calls(self._built.graph, self._job(algorithm), algorithm)
        state.remember()
        try:
            return answer_in(algorithm, self._time(calls))
        except Failure as failure:
            what = "a wrong" if failure.status == "wrong" else "an unexpected"
            message = f"{algorithm.name} gave {what} answer: {failure.message}"
        pytest.fail(message)

    def _time(self, calls: _Calls) -> object:
        """Let pytest-benchmark time the calls, and give the answer on the instance itself.

        Every error is raised inside `pedantic`, which then saves no time.
        """
        __tracebackhide__ = True
        try:
            answer, outcome = calls.untimed()  # which also compiles and warms up
            seconds = timed(calls.untimed)[1].seconds
        except Exception as error:
            self._benchmark.pedantic(_raise, (error,))
            raise
        self._describe(calls.algorithm, outcome)
        answers: list[object] = []

        def judge_last(_: object, judge: _Judge) -> None:
            __tracebackhide__ = True
            if answers:
                judge(answers.pop())

        self._benchmark.pedantic(
            lambda run, _: answers.append(run()),
            setup=lambda: (calls.prepare(), {}),
            teardown=judge_last,
            rounds=self._rounds(seconds),
        )
        return answer

    def _job(self, algorithm: Algorithm) -> Job:
        __tracebackhide__ = True
        if algorithm.missing:
            pytest.skip(f"{algorithm.name} is not available: {algorithm.missing}")
        info = AlgorithmInfo(**description(algorithm))
        # No limit on time can be enforced in this process.
        check_suite(replace(self._built.suite, timeout=math.inf), [info], PROBLEMS.entries)
        job = with_data(self._built.prepared, [info], ThisProcess()).job(info)
        if isinstance(job, Failure):
            pytest.skip(job.message)
        return job

    def _rounds(self, seconds: float) -> int:
        """Fill pytest-benchmark's time for a test with rounds that each take so long."""
        most = float(self._option("max_time")) / max(seconds, 1e-6)
        return max(int(self._option("min_rounds")), min(int(most), _MOST_ROUNDS))

    def _option(self, name: str) -> Any:
        """Give an option of pytest-benchmark, from the test's own marker or the command line."""
        marker = self._test.get_closest_marker("benchmark")
        usual = self._test.config.getoption(f"benchmark_{name}")
        return marker.kwargs.get(name, usual) if marker else usual

    def _describe(self, algorithm: Algorithm, outcome: Outcome) -> None:
        instance, graph = self._built.prepared.instance, self._built.graph
        optional = {
            "data": instance.data,
            "bound": outcome.bound,
            "given": algorithm.given,
            "own_input": algorithm.own_input,
        }
        self._benchmark.extra_info.update(
            generator=instance.generator,
            params=instance.params,
            n=graph.n,
            m=graph.m,
            seed=instance.seed,
            instance=graph.fingerprint(),
            problem=algorithm.problem,
            algorithm=algorithm.name,
            value=outcome.value,
            optimum=outcome.optimum,
            **{key: value for key, value in optional.items() if value not in ("", None)},
        )


def _algorithm(
    problem: str | None,
    function: Callable[..., Any] | None,
    name: str | None,
    input: Input,
    exact: bool,
    complexity: str | None,
    translate: Callable[[Any], Any] | None,
    given: str | None,
) -> Algorithm:
    """Find or make the algorithm that the fixture's arguments mean."""
    if not isinstance(problem, str):
        raise InputError('name the problem first: chordal_benchmark("coloring", function)')
    if function is None:
        if any([name, complexity, translate, given]):
            raise InputError(f"{problem} is registered, so give its options to @cb.algorithm")
        return algorithm_named(problem)
    problem = PROBLEMS[problem].name
    full_name = algorithm_id(problem, name or function_name(function))
    for known in ALGORITHMS:  # what a decorator has said of its input still holds
        if known.function is function and known.problem == problem:
            full_name, input, exact = full_name if name else known.name, known.input, known.exact
            translate, given = translate or known.translate, given or known.given
            break
    return declared(full_name, function, input, exact, complexity, translate, given)
