"""What the pytest fixtures do: list a marker's instances, build one, and time a checked call."""

import inspect
import os
import pickle
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any

import pytest

from chordalbench.algorithms.attempt import Attempt, Outcome, answer_in, problem_data
from chordalbench.bench.measure.clocks import timed
from chordalbench.bench.suite.code import load_plugins
from chordalbench.bench.suite.definition import Suite, load_suite
from chordalbench.bench.suite.instances import FileGraph, Instance, plan, with_seeds
from chordalbench.bench.worker import state
from chordalbench.bench.worker.cleanup import Scratch
from chordalbench.bench.worker.instance import attach, labelling
from chordalbench.core.chordal.recognition import is_chordal
from chordalbench.core.errors import InputError
from chordalbench.core.graph import Graph
from chordalbench.core.plugins.algorithms import (
    ALGORITHMS,
    Algorithm,
    Input,
    algorithm_named,
    check_input,
)
from chordalbench.core.plugins.problems import PROBLEMS
from chordalbench.core.plugins.spec import Recipe, format_spec
from chordalbench.generators.recipe import draw, tune

_MOST_ROUNDS = 10_000

_PLANNED = pytest.StashKey[dict[str, tuple[Instance, bool]]]()  # with whether it may be relabelled
_SCRATCH = pytest.StashKey[Scratch]()


@dataclass(frozen=True)
class BuiltInstance:
    """An instance with its graph."""

    instance: Instance
    graph: Graph
    shuffle: bool


def cases(definition: pytest.Item) -> list[str]:
    """List the ids of a test's instances, and keep the instances for `build`."""
    config, planned = definition.config, {}
    if _SCRATCH not in config.stash:
        config.stash[_SCRATCH], config.stash[_PLANNED] = Scratch(), {}
        config.add_cleanup(config.stash[_SCRATCH].close)
    with _suite_of(definition) as suite:
        for first in plan(suite, config.stash[_SCRATCH].path):
            for each in with_seeds(first, suite):
                name = f"{format_spec(each.generator, each.params)}-n={each.n}-seed={each.seed}"
                if isinstance(each.source, FileGraph):
                    name = Path(os.path.relpath(each.params)).as_posix()
                    each = replace(each, params=name)
                planned[name] = each, suite.shuffle
    config.stash[_PLANNED] |= {_key(definition, name): each for name, each in planned.items()}
    return list(planned)


def build(test: pytest.Item, case: str) -> BuiltInstance:
    """Build the same graph that ``chordalbench run`` measures."""
    instance, shuffle = test.config.stash[_PLANNED][_key(test, case)]
    with _suite_of(test):
        if isinstance(instance.source, FileGraph):
            return BuiltInstance(instance, attach(instance.source.path), shuffle)
        graph = draw(_tuned(pickle.dumps(instance.source)), instance.seed)
        return BuiltInstance(instance, graph, shuffle)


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
        for key in keys.keys() & {"algorithms", "timeout", "memory_limit"}:
            raise InputError(f"the marker describes only instances, so it has no key {key!r}")
        with chdir(node.path.parent):
            suite = load_suite(source, keys)
            load_plugins(suite)
            yield suite
    except InputError as error:
        raise pytest.fail.Exception(f"{node.name}: {error}", pytrace=False) from None


@cache
def _tuned(recipe: bytes) -> Recipe:
    return tune(pickle.loads(recipe))


@dataclass(frozen=True)
class ChordalBenchmark:
    """The `chordal_benchmark` fixture."""

    _built: BuiltInstance
    _benchmark: Any
    _config: pytest.Config

    def __call__(
        self,
        name: str,
        function: Callable[..., Any] | None = None,
        *,
        input: Input = "graph",
        exact: bool = True,
    ) -> Any:
        """Time a function for a problem, or a registered algorithm by its id; return its answer.

        Each call gets a new labelling of the instance. A wrong answer fails the test, and its time
        is not saved.
        """
        __tracebackhide__ = True
        algorithm, graph = _algorithm(name, function, input, exact), self._built.graph
        if algorithm.missing:
            pytest.skip(f"{algorithm.name} is not available: {algorithm.missing}")
        if PROBLEMS[algorithm.problem].needs_chordal and not is_chordal(graph):
            pytest.skip("the graph is not chordal")
        state.remember()
        attempts = map(partial(self._attempt, algorithm), count())
        answer = (first := next(attempts)).run()  # which also compiles and warms up
        self._describe(algorithm, self._check(first, answer))
        answer = answer_in(algorithm, answer)
        answers: list[object] = []

        def judge(attempt: Attempt) -> None:
            __tracebackhide__ = True
            if answers:
                self._check(attempt, answers.pop())

        _, cost = timed(lambda: self._check(each := next(attempts), each.run()))
        self._benchmark.pedantic(
            lambda attempt: answers.append(attempt.run()),
            setup=lambda: ((next(attempts),), {}),
            teardown=judge,
            rounds=self._rounds(cost.seconds),
        )
        return answer

    def _attempt(self, algorithm: Algorithm, number: int) -> Attempt:
        seed = self._built.instance.seed
        graph = labelling(self._built.graph, seed, number if self._built.shuffle else 0)
        return Attempt(algorithm, graph, problem_data(algorithm.problem, graph, seed))

    def _rounds(self, seconds: float) -> int:
        """Fill pytest-benchmark's time for a test with rounds that each take so long."""
        most = float(self._config.getoption("benchmark_max_time")) / max(seconds, 1e-6)
        return max(
            int(self._config.getoption("benchmark_min_rounds")), min(int(most), _MOST_ROUNDS)
        )

    def _check(self, attempt: Attempt, answer: object) -> Outcome:
        __tracebackhide__ = True
        state.restore_settings()
        outcome = attempt.judge(answer)
        if not outcome.ok:
            self._benchmark.has_error = True
            pytest.fail(f"{attempt.algorithm.name} gave a wrong answer: {outcome.reason}")
        return outcome

    def _describe(self, algorithm: Algorithm, outcome: Outcome) -> None:
        instance, graph = self._built.instance, self._built.graph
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
        )


def _algorithm(
    name: str, function: Callable[..., Any] | None, kind: Input, exact: bool
) -> Algorithm:
    if not isinstance(name, str):
        raise InputError('name the problem first: chordal_benchmark("coloring", function)')
    if function is None:
        return algorithm_named(name)
    problem = PROBLEMS[name].name
    check_input(kind)
    for known in ALGORITHMS:  # what a decorator has said of its input still holds
        if known.function is function and known.problem == problem:
            return known
    own_name = getattr(inspect.unwrap(function), "__name__", type(function).__name__)
    return Algorithm(f"{problem}/{own_name}", function, problem, kind, exact)
