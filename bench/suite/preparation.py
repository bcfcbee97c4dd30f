"""From a planned instance to a job for each algorithm, or the reason to skip it.

`run`, the gates and the pytest fixture all take this one way, and check their suite here.
"""

import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Protocol, TypeVar
from uuid import uuid4

from ...core.errors import InputError, unknown
from ...core.plugins.spec import Recipe, parse_spec
from ..measure.catalog import AlgorithmInfo
from ..measure.jobs import Job
from ..results.records import GENERATE
from ..worker.instance import Build, Built, DrawData, StoredData, discard, share
from ..worker.protocol import Failure, Request
from .definition import Suite
from .instances import Loaded, Planned, refuse_bad_input

_Result = TypeVar("_Result")


class Runner(Protocol):
    """Runs requests: a worker, or this process."""

    def ask(self, request: Request[_Result]) -> _Result:
        """Give the result of a request, or raise `Failure`."""


class ThisProcess:
    """Runs requests here, where an exception reaches the caller as it is."""

    def ask(self, request: Request[_Result]) -> _Result:
        """Give the result of a request."""
        return request.run()


def check_suite(
    suite: Suite, algorithms: Sequence[AlgorithmInfo], problems: Collection[str] | None
) -> None:
    """Refuse a suite that does not fit its algorithms, or the `problems` if those are known."""
    if problems is not None:
        _check_optima(suite, problems)
    _check_data(suite, algorithms)
    for info in algorithms:
        if (seconds := info.anytime or 0) >= suite.timeout:
            raise InputError(f"{info.name} runs for {seconds:g} s; give a --timeout above that")
        if seconds and suite.metric == "instructions":
            raise InputError(f"{info.name} runs for a fixed time, so a count would mean nothing")


def _check_optima(suite: Suite, problems: Collection[str]) -> None:
    of_objects = (instance.optimum for instance in suite.objects.values())
    for optimum in chain((suite.optimum or {}).values(), of_objects):
        for problem in optimum:
            if problem not in problems:
                raise unknown("problem with an optimum", problem, problems)


def _check_data(suite: Suite, algorithms: Sequence[AlgorithmInfo]) -> None:
    if suite.data and suite.instance_file and not (suite.generators or suite.graphs):
        raise InputError("data cannot be set for exported instances, which have theirs in files")
    parameters = [name for algorithm in algorithms for name in algorithm.data_parameters]
    for name in suite.data or ():
        if not parameters:
            raise InputError(f"data: {name} is set, but no problem here has data to set")
        if name not in parameters:
            raise unknown("parameter of the data", name, dict.fromkeys(parameters))


def builder_of(instance: Planned) -> AlgorithmInfo:
    """Give the algorithm that stands for the building of an instance."""
    return AlgorithmInfo(f"{GENERATE}/{instance.generator}", GENERATE)


@dataclass(frozen=True)
class Prepared:
    """An instance in scratch files, with all that is known of it."""

    instance: Planned
    path: Path
    built: Built
    shuffle: bool
    data: Mapping[str, StoredData | Failure] = field(default_factory=dict)  # by problem

    @property
    def stored(self) -> dict[str, StoredData]:
        """The data that could be drawn, by problem."""
        return {name: data for name, data in self.data.items() if isinstance(data, StoredData)}

    @property
    def drawn(self) -> list[str]:
        """The arrays that were drawn, since the instance did not have them."""
        lacking = (words for data in self.stored.values() for words in data.drawn.values())
        return list(dict.fromkeys(lacking))

    @property
    def notes(self) -> str:
        """What the row of a file says: how it was read, and which arrays it lacks."""
        notes = [source.notes] if isinstance(source := self.instance.source, Loaded) else []
        notes += [f"the file has no {name}, so they were drawn" for name in self.drawn]
        return "; ".join(filter(None, notes))

    def data_fingerprint(self, problem: str) -> str:
        """Give the fingerprint of a problem's data, or no text if it has none."""
        return self.stored[problem].fingerprint if problem in self.stored else ""

    @property
    def optima(self) -> Mapping[str, float]:
        """Those that came with the instance, by problem."""
        source = self.instance.source
        return source.instance.optimum if isinstance(source, Loaded) else self.built.optima

    @property
    def building(self) -> Job:
        """The job that measures the generator of an instance that has one."""
        recipe = self.instance.source
        assert isinstance(recipe, Recipe)
        return Job(builder_of(self.instance), str(self.path), self.instance.seed, recipe=recipe)

    def job(self, algorithm: AlgorithmInfo) -> Job | Failure:
        """Give an algorithm's job on this instance, or the reason why it has none."""
        if algorithm.needs_chordal and not self.built.chordal:
            return Failure("not-chordal", "the graph is not chordal")
        if isinstance(data := self.data.get(algorithm.problem), Failure):
            return data
        return Job(
            algorithm,
            str(self.path),
            self.instance.seed,
            shuffle=self.shuffle and not algorithm.fixed_data,
            data_path=str(data.path) if data and data.path else None,
            data_params=data.params if data else {},
            optimum=self.optima.get(algorithm.problem),
        )

    def discard(self) -> None:
        """Delete the scratch files."""
        for path in self.path, *(data.path for data in self.stored.values() if data.path):
            discard(path)


def prepare(
    instance: Planned,
    algorithms: Iterable[AlgorithmInfo],
    runner: Runner,
    folder: Path,
    *,
    shuffle: bool,
) -> Prepared | Failure:
    """Build an instance in a folder, and draw the data that the algorithms need."""
    if isinstance(source := instance.source, Failure):
        return source
    path = folder / uuid4().hex
    if isinstance(source, Loaded):
        share(source.instance.graph, path, source.instance.data)
    recipe = source if isinstance(source, Recipe) else None
    try:
        built = runner.ask(Build(str(path), instance.seed, recipe))
    except Failure as failure:
        discard(path)
        return failure
    return with_data(Prepared(instance, path, built, shuffle), algorithms, runner)


def with_data(prepared: Prepared, algorithms: Iterable[AlgorithmInfo], runner: Runner) -> Prepared:
    """Draw the data of the algorithms' problems, once for the instance."""
    for algorithm in algorithms:
        has_data = algorithm.vertex_data or algorithm.fixed_data
        is_due = has_data and algorithm.problem not in prepared.data
        if is_due and not isinstance(prepared.job(algorithm), Failure):
            data = _data_of(algorithm, prepared, runner)
            prepared = replace(prepared, data={**prepared.data, algorithm.problem: data})
    return prepared


def _data_of(algorithm: AlgorithmInfo, prepared: Prepared, runner: Runner) -> StoredData | Failure:
    planned, path = prepared.instance, prepared.path.with_name(uuid4().hex)
    problem, source, params = algorithm.problem, planned.source, parse_spec(f":{planned.data}")[1]
    is_file = isinstance(source, Loaded) and source.cost is not None
    try:
        data = runner.ask(DrawData(problem, str(prepared.path), planned.seed, params, str(path)))
    except Failure as failure:
        named = replace(failure, message=f"{planned}: {failure.message}")
        refuse_bad_input(failure if is_file else named)  # a file's faults name it already
        return failure
    if isinstance(source, Loaded) and not data.matches(source.data_fingerprints.get(problem, "")):
        raise InputError(
            f"the data of {problem} on {planned} is not the data that was exported; "
            "restore its files, and use the versions that the export's README names"
        )
    if not (isinstance(source, Loaded) and source.data_fingerprints):  # which is an export
        settings = [key for key in params if key in algorithm.data_parameters]
        for warning in _data_warnings(prepared, data, settings, is_file=is_file):
            warnings.warn(warning, stacklevel=2)
    return data


def _data_warnings(
    prepared: Prepared, data: StoredData, settings: Iterable[str], *, is_file: bool
) -> Iterator[str]:
    """Say which arrays were drawn for an instance, and which settings have no effect on it."""
    giver, is_loaded = prepared.instance.generator, isinstance(prepared.instance.source, Loaded)
    if is_loaded:
        giver = "a file" if is_file else "a graph in memory"
    # A file's row has its own note, and a generator that gives no data at all needs none.
    if prepared.built.own_data is not None or (is_loaded and not is_file):
        yield from (f"{giver} has no {name}, so they were drawn" for name in data.drawn.values())
    for key in settings:
        if data.path and not data.drawn and key not in data.params:
            yield f"{giver} has its own vertex data, so {key} has no effect on it"
