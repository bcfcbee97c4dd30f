"""What the pytest fixtures do: list a marker's instances, build one, and time a checked call."""

import inspect
import json
import os
from collections.abc import Callable, Iterator
from contextlib import chdir, contextmanager
from dataclasses import asdict, dataclass
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any

import pytest

from chordalbench.algorithms import attempt
from chordalbench.algorithms.inputs import convert, snapshot
from chordalbench.bench.results.records import FILE
from chordalbench.bench.suite import instances
from chordalbench.bench.suite.algorithms import register_plugins
from chordalbench.bench.suite.definition import Suite, load_suite
from chordalbench.core.chordal.completion import complete
from chordalbench.core.errors import InputError, unknown
from chordalbench.core.graph import Graph
from chordalbench.core.io import ReadOptions, read_file
from chordalbench.core.plugins.algorithms import ALGORITHMS, INPUTS, Algorithm
from chordalbench.core.plugins.problems import PROBLEMS
from chordalbench.generators import recipe as recipes

_FRESH_ROUNDS = 10  # for an algorithm that needs a new input for every call


@dataclass(frozen=True)
class Specimen:
    """An instance, with the columns that name it in a results file."""

    graph: Graph
    generator: str
    params: str
    seed: int


def cases(node: pytest.Item) -> dict[str, dict[str, Any]]:
    """Give the arguments of `specimen` by test id. They are JSON values, since they are saved."""
    found: dict[str, dict[str, Any]] = {}
    with _suite_of(node) as suite:
        for path in instances.files(suite):
            count = len(_graphs_in(path, suite))
            for at in range(count):
                name = Path(os.path.relpath(path)).as_posix() + f"#{at + 1}" * (count > 1)
                found[name] = {"seed": suite.seed, "file": (name, str(path), at)}
        for recipe in instances.recipes(suite):
            family = f"{recipe.name}:{recipes.format_params(recipe.params)}".removesuffix(":")
            for seed in range(suite.seed, suite.seed + suite.instances):
                found[f"{family}-n={recipe.n}-seed={seed}"] = {
                    "seed": seed,
                    "recipe": asdict(recipe),
                }
    return found


def specimen(
    node: pytest.Item,
    seed: int,
    recipe: dict[str, Any] | None = None,
    file: tuple[str, str, int] | None = None,
) -> Specimen:
    """Build the very graph that ``chordalbench run`` measures."""
    with _suite_of(node) as suite:
        if file is None:
            tuned = _tuned(json.dumps(recipe))
            graph = recipes.draw(tuned, seed)
            return Specimen(graph, tuned.name, recipes.format_params(tuned.params), seed)
        name, path, at = file
        graph = _graphs_in(Path(path), suite)[at]
        graph = complete(graph) if suite.complete else graph
        return Specimen(recipes.shuffled(graph, seed) if suite.shuffle else graph, FILE, name, seed)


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
            register_plugins(suite)
            yield suite
    except InputError as error:
        raise pytest.fail.Exception(f"{node.name}: {error}", pytrace=False) from None


@cache
def _tuned(recipe: str) -> recipes.Recipe:
    return recipes.tune(recipes.Recipe(**json.loads(recipe)))


def _graphs_in(path: Path, suite: Suite) -> list[Graph]:
    return _read(path.resolve(), ReadOptions.from_mapping(suite.read or {}))


@lru_cache(maxsize=1)  # the cases of one file follow each other
def _read(path: Path, options: ReadOptions) -> list[Graph]:
    return [reading.graph for reading in read_file(path, options)]


@dataclass(frozen=True)
class ChordalBenchmark:
    """The `chordal_benchmark` fixture."""

    _specimen: Specimen
    _benchmark: Any

    def __call__(
        self,
        name: str,
        function: Callable[..., Any] | None = None,
        *,
        input: str = "graph",
        exact: bool = True,
    ) -> Any:
        """Time a function for a problem, or a registered algorithm by its id; return its answer.

        A wrong answer fails the test, and its time is not saved.
        """
        __tracebackhide__ = True
        algorithm, graph = _algorithm(name, function, input, exact), self._specimen.graph
        if algorithm.missing:
            pytest.skip(f"{algorithm.name} is not available: {algorithm.missing}")
        if PROBLEMS[algorithm.problem].needs_chordal and not attempt.is_chordal(graph):
            pytest.skip("the graph is not chordal")
        data = attempt.problem_data(algorithm.problem, graph, self._specimen.seed)
        call = partial(attempt.call, algorithm, data=data)
        fresh = partial(convert, graph, algorithm.input)
        given = fresh()
        before = snapshot(given, algorithm.input)
        self._check(algorithm, call(given), data)  # which also compiles and warms up
        if snapshot(given, algorithm.input) == before:
            answer = self._benchmark(call, given)
        else:
            answer = self._benchmark.pedantic(
                call, setup=lambda: ((fresh(),), {}), rounds=_FRESH_ROUNDS
            )
        self._describe(algorithm, self._check(algorithm, answer, data))
        return attempt.answer_in(algorithm, answer)

    def _check(self, algorithm: Algorithm, answer: object, data: dict[str, Any]) -> attempt.Outcome:
        __tracebackhide__ = True
        outcome = attempt.judge(algorithm, self._specimen.graph, answer, data)
        if not outcome.ok:
            self._benchmark.has_error = True
            pytest.fail(f"{algorithm.name} gave a wrong answer: {outcome.reason}")
        return outcome

    def _describe(self, algorithm: Algorithm, outcome: attempt.Outcome) -> None:
        graph, generator, params, seed = vars(self._specimen).values()
        self._benchmark.extra_info.update(
            generator=generator,
            params=params,
            n=graph.n,
            m=graph.m,
            seed=seed,
            instance=graph.fingerprint(),
            problem=algorithm.problem,
            algorithm=algorithm.name,
            value=outcome.value,
            optimum=outcome.optimum,
        )


def _algorithm(name: str, function: Callable[..., Any] | None, kind: str, exact: bool) -> Algorithm:
    if not isinstance(name, str):
        raise InputError('name the problem first: chordal_benchmark("coloring", function)')
    if function is None:
        return ALGORITHMS[name]
    problem = PROBLEMS[name].name
    if kind not in INPUTS:
        raise unknown("input", str(kind), INPUTS)
    for known in ALGORITHMS:  # what a decorator has said of its input still holds
        if known.function is function and known.problem == problem:
            return known
    own_name = getattr(inspect.unwrap(function), "__name__", type(function).__name__)
    return Algorithm(f"{problem}/{own_name}", function, problem, kind, exact)
