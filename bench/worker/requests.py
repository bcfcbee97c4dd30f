"""What a worker can be asked to do with an instance.

Each request names its instance in full, so a new process can take over from one that was killed.
"""

from collections.abc import Callable, Hashable
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from ...algorithms import attempt
from ...algorithms.inputs import convert, snapshot
from ...core.graph import Graph
from ...core.plugins.algorithms import ALGORITHMS
from ...core.plugins.generators import GENERATORS
from ...generators import recipe as recipes
from ..measure.timing import Subject, first_sample, next_sample
from .channel import CALL, Failure, enter, send
from .sharing import attach, share


class _Bench:
    """The instance in hand, with its converted inputs and the subjects that are warm."""

    def __init__(self, path: str, seed: int) -> None:
        self.path, self.seed = path, seed
        self.graph = attach(Path(path))
        self.inputs: dict[str, tuple[object, Hashable]] = {}  # with a snapshot, by kind
        self.subjects: dict[str, Subject] = {}


class _Solving:
    def __init__(self, bench: _Bench, name: str) -> None:
        self.changes_input = False
        self._bench, self._algorithm = bench, ALGORITHMS[name]
        self._data = attempt.problem_data(self._algorithm.problem, bench.graph, bench.seed)

    def ready(self) -> Callable[[], object]:
        kind, inputs = self._algorithm.input, self._bench.inputs
        if kind not in inputs:
            enter(f"converting the graph to {kind}")
            given = convert(self._bench.graph, kind)
            inputs[kind] = given, snapshot(given, kind)
        return partial(attempt.call, self._algorithm, inputs[kind][0], self._data)

    def judge(self, answer: object) -> attempt.Outcome:
        kind, inputs = self._algorithm.input, self._bench.inputs
        outcome = attempt.judge(self._algorithm, self._bench.graph, answer, self._data)
        given, before = inputs[kind]
        if snapshot(given, kind) != before:
            self.changes_input = True
            del inputs[kind]
        return outcome


class _Generating:
    changes_input = False

    def __init__(self, bench: _Bench, recipe: dict[str, Any]) -> None:
        self._graph = bench.graph
        self._draw = partial(recipes.draw, recipes.Recipe(**recipe), bench.seed)

    def ready(self) -> Callable[[], object]:
        return self._draw

    def judge(self, answer: object) -> attempt.Outcome:
        if answer != self._graph:
            raise Failure("wrong", "the same seed gave two different graphs")
        return attempt.Outcome(True, "")


_bench: _Bench | None = None


def tune(recipe: dict[str, Any]) -> dict[str, Any]:
    """Find the parameter that meets a recipe's density."""
    enter("tuning the generator")
    return asdict(recipes.tune(recipes.Recipe(**recipe)))


def build(path: str, seed: int, recipe: dict[str, Any] | None = None) -> dict[str, Any]:
    """Describe the instance at `path`, after drawing it there if a recipe is given."""
    _clear()
    if recipe is not None:
        enter(CALL)
        graph: Graph = recipes.draw(recipes.Recipe(**recipe), seed)
        enter("storing the instance")
        share(graph, Path(path))
    enter("checking the instance")
    graph = attach(Path(path))
    chordal = attempt.is_chordal(graph)
    if recipe is not None and GENERATORS[recipe["name"]].chordal and not chordal:
        raise Failure("wrong", "the graph is not chordal")
    return {"m": graph.m, "instance": graph.fingerprint(), "chordal": chordal}


def sample(
    name: str, path: str, seed: int, loops: int = 0, recipe: dict[str, Any] | None = None
) -> dict[str, Any]:
    """Take a `Sample` of an algorithm on a built instance or, given its recipe, of building it."""
    global _bench
    if _bench is None or (_bench.path, _bench.seed) != (path, seed):
        _clear()
        _bench = _Bench(path, seed)
    try:
        if name in _bench.subjects:
            return asdict(next_sample(_bench.subjects[name], max(loops, 1)))
        subject = _Solving(_bench, name) if recipe is None else _Generating(_bench, recipe)
        _bench.subjects[name] = subject
        return asdict(first_sample(subject))
    except BaseException:
        _bench.inputs.clear()  # a call that broke off may have left its input half changed
        raise


def shrink(name: str, path: str, seed: int, seconds: float, target: str) -> None:
    """Keep the smallest graph so far on which an algorithm is wrong at `target`."""
    _clear()
    enter(CALL)
    for graph, reason in attempt.shrink(ALGORITHMS[name], attach(Path(path)), seed, seconds):
        share(graph, Path(target))
        send(progress=reason)
        enter(CALL)


def _clear() -> None:
    global _bench
    _bench = None
