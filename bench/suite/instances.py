"""From a suite to its instances, for every command.

A plan holds a small group for each family and size. A group makes its instances as they are needed,
so memory does not grow with their number.
"""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Self

from ...core.chordal.min_degree import complete
from ...core.errors import InputError
from ...core.graph import relabelled
from ...core.instance import Instance, trusted_instance
from ...core.io import Reading, ReadOptions, count_graphs, graph_files, read_file
from ...core.plugins.generators import TARGETS
from ...core.plugins.spec import Recipe, combinations, format_params, parse_sweep, require_few
from ...core.vertex_arrays import VertexArrays
from ...generators.recipe import recipe, shuffling
from ..measure.clocks import Cost, timed
from ..results.environment import machine_name
from ..results.records import FILE
from ..worker.handle import Worker
from ..worker.instance import Tune
from ..worker.protocol import Failure
from .array_files import load_array
from .definition import InstanceFile, Suite, instance_file

_CHECKED_AHEAD = 1000  # graphs of each file. A fault in a later one is found when it is reached.

CheckRecipe = Callable[[str, int, Mapping[str, Any]], Recipe]
Family = tuple[str, str, str]  # the generator, the parameters and the data of its rows


@dataclass(frozen=True)
class Loaded:
    """An instance from a file, an export or an object, as it will be measured."""

    instance: Instance
    cost: Cost | None = None  # of reading its file; an object has none
    fill: int | None = None
    notes: str = ""
    data_fingerprints: Mapping[str, str] = field(default_factory=dict)  # of an export, by problem
    machine: str = field(default_factory=machine_name)  # that read it


@dataclass(frozen=True)
class Planned:
    """One instance, by the name that its rows give it and the way to obtain it."""

    generator: str
    params: str
    n: int
    seed: int
    source: Recipe | Loaded | Failure  # a failure, where tuning its generator failed
    data: str = ""  # the parameters of its problems' data, such as "size=2"

    @property
    def key(self) -> tuple[str, str, str, int | None, int]:
        """The start of the key of each of its rows."""
        size = None if self.generator == FILE else self.n
        return self.generator, self.params, self.data, size, self.seed

    @property
    def has_own_row(self) -> bool:
        """Whether a row records its building: the time of its generator, or of reading its file."""
        if isinstance(self.source, Loaded):
            return self.generator == FILE and self.source.cost is not None
        return True

    def __str__(self) -> str:
        if self.generator == FILE:
            return self.params
        return f"{self.generator}, n = {self.n:,}"


@dataclass(frozen=True)
class DrawnGroup:
    """The instances of one generator, setting and size."""

    first: Planned
    count: int
    has_own_row = True

    @property
    def family(self) -> Family:
        """What its rows have in common with those of the other sizes."""
        return self.first.generator, self.first.params, self.first.data

    def instances(self) -> Iterator[Planned]:
        """Give one for each seed."""
        first = self.first
        return (replace(first, seed=first.seed + offset) for offset in range(self.count))

    def tuned(self, worker: Worker) -> Self:
        """Find the arguments that meet the density, or the failure that its instances then have."""
        assert isinstance(self.first.source, Recipe)
        return replace(self, first=replace(self.first, source=tuned(self.first.source, worker)))

    def __str__(self) -> str:
        return str(self.first)


@dataclass(frozen=True)
class LoadedGroup:
    """The graphs of one file, one object, or the exported instances of one family and size."""

    family: Family  # each of a file's several graphs is a family of its own, though
    count: int
    has_own_row: bool
    instances: Callable[[], Iterator[Planned]]

    def tuned(self, worker: Worker) -> Self:
        """Give the group as it is, since it has no generator."""
        return self

    def __str__(self) -> str:
        generator, params, _ = self.family
        return params if generator == FILE else generator


Group = DrawnGroup | LoadedGroup


def plan(suite: Suite, check: CheckRecipe = recipe) -> list[Group]:
    """Plan a suite's instances, and refuse bad ones before any timing.

    No generator is run, but `check` sees their arguments. Files are read, and nothing is kept.
    """
    settings = data_settings(suite)
    drawn = [
        Planned(source.name, format_params(source.params), source.n, suite.seed, source, data)
        for data in settings
        for source in recipes(suite, check)
    ]
    return [
        *_of_files(suite, settings),
        *_of_objects(suite, settings),
        *_of_export(map(instance_file, suite.instance_file)),
        *(DrawnGroup(first, suite.instances) for first in drawn),
    ]


def instances_of(suite: Suite) -> Iterator[Planned]:
    """Give all instances of a suite, one at a time. Their recipes are not tuned."""
    return (planned for group in plan(suite) for planned in group.instances())


def data_settings(suite: Suite) -> list[str]:
    """Write each combination of the values of the suite's `data`."""
    return [format_params(setting) for setting in combinations(suite.data or {})]


def recipes(suite: Suite, check: CheckRecipe = recipe) -> list[Recipe]:
    """Cross the generators and the values of their parameters with the targets and sizes."""
    targets = [{measure: value} for measure in TARGETS for value in getattr(suite, measure)]
    found: dict[tuple[str, str, int], Recipe] = {}
    settings = [setting for spec in suite.generators for setting in parse_sweep(spec)]
    count = len(settings) * max(len(targets), 1) * len(suite.n) * len(data_settings(suite))
    require_few(count, "the generators, sizes, densities and data")
    for name, own in settings:
        for target in [{}] if own.keys() & TARGETS or not targets else targets:
            params = ({} if suite.shuffle else {"shuffle": False}) | target | own
            for n in suite.n:
                valid = check(name, n, params)
                found[name, format_params(valid.params), n] = valid
    return list(found.values())


def tuned(untuned: Recipe, worker: Worker) -> Recipe | Failure:
    """Find the arguments that meet a recipe's density, in a worker."""
    worker.watcher.note(f"tuning {untuned.name}, n = {untuned.n:,}")
    try:
        return worker.ask(Tune(untuned))
    except Failure as failure:
        return failure


def refuse_bad_input(outcome: object) -> None:
    """Stop the command if a worker has found the user's input to be wrong."""
    if isinstance(outcome, Failure) and outcome.refused:
        raise InputError(outcome.message)


def _of_files(suite: Suite, settings: list[str]) -> Iterator[LoadedGroup]:
    paths = {path.resolve(): path for pattern in suite.graphs for path in graph_files(pattern)}
    if absent := [name for name in suite.optimum or () if not Path(name).is_file()]:
        raise InputError(f"the suite states an optimum for {absent[0]}, which is not a file")
    stated = {Path(name).resolve(): optima for name, optima in (suite.optimum or {}).items()}
    options = ReadOptions.from_mapping(suite.read or {})
    for resolved, path in paths.items():
        # This also loads the reader's kernels, so the reading that is timed does not.
        with warnings.catch_warnings(action="ignore"):
            count = sum(1 for _ in islice(read_file(path, options), _CHECKED_AHEAD))
        if count == _CHECKED_AHEAD:
            count = max(count, count_graphs(path, options))
        for data in settings:
            read = partial(_read, path, options, stated.get(resolved, {}), count > 1, data, suite)
            yield LoadedGroup((FILE, str(path), data), count, True, read)


def _read(
    path: Path,
    options: ReadOptions,
    optimum: Mapping[str, float],
    has_several: bool,
    data: str,
    suite: Suite,
) -> Iterator[Planned]:
    """Read the graphs of a file, one at a time."""
    for number, (reading, cost) in enumerate(_timed_readings(path, options), 1):
        instance, fill = _as_measured(_instance_in(reading, optimum), suite)
        opening = ["the time includes opening the file"] if has_several and number == 1 else []
        source = Loaded(instance, cost, fill, "; ".join([*reading.notes, *opening]))
        name = f"{path}#{number}" if has_several else str(path)
        yield Planned(FILE, name, instance.n, suite.seed, source, data)


def _timed_readings(path: Path, options: ReadOptions) -> Iterator[tuple[Reading, Cost]]:
    def readings() -> Iterator[Reading]:
        yield from read_file(path, options)  # so that opening the file is timed too

    read_next = partial(next, readings(), None)
    while True:
        reading, cost = timed(read_next)
        if reading is None:
            return
        yield reading, cost


def _instance_in(reading: Reading, optimum: Mapping[str, float]) -> Instance:
    """Give the graph and the vertex data that were read from a file."""
    entries = {
        name: str(array) if isinstance(array, InputError) else array
        for name, array in reading.data.items()
    }
    return trusted_instance(reading.graph, VertexArrays(entries), optimum)


def _of_objects(suite: Suite, settings: list[str]) -> Iterator[LoadedGroup]:
    if suite.in_memory and not suite.objects:
        raise InputError(
            "the run's graphs were objects in memory, and only cb.run can be given those again; "
            "save them with cb.write_graph, and run on the files"
        )

    def instances(name: str, data: str) -> Iterator[Planned]:
        instance, fill = _as_measured(suite.objects[name], suite)
        yield Planned(FILE, name, instance.n, suite.seed, Loaded(instance, fill=fill), data)

    for name in suite.objects:
        for data in settings:
            yield LoadedGroup((FILE, name, data), 1, False, partial(instances, name, data))


def _as_measured(instance: Instance, suite: Suite) -> tuple[Instance, int | None]:
    """Complete and relabel an instance as the suite says. Give it, and the fill of `complete`."""
    graph, data = complete(instance.graph) if suite.complete else instance.graph, instance.data
    fill = graph.m - instance.m
    if suite.shuffle:
        new_name = shuffling(graph.n, suite.seed)
        graph, data = relabelled(graph, new_name), data.moved(new_name)
    optimum = {} if fill else instance.optimum  # which was that of another graph
    return trusted_instance(graph, data, optimum), fill if suite.complete else None


def _of_export(tables: Iterable[InstanceFile]) -> Iterator[LoadedGroup]:
    by_size: dict[tuple[Family, int], list[InstanceFile]] = {}
    for table in tables:
        family = table.generator, table.params, table.data
        by_size.setdefault((family, _exported(table).n), []).append(table)
    for (family, _), members in by_size.items():
        yield LoadedGroup(family, len(members), family[0] == FILE, partial(map, _exported, members))


def _exported(table: InstanceFile) -> Planned:
    """Read an instance as `export` wrote it. It is completed and relabelled already."""
    reading, cost = next(_timed_readings(Path(table.file), ReadOptions()))
    graph = reading.graph
    if table.fingerprint not in ("", graph.fingerprint()):
        raise InputError(f"{table.file} is not the graph with the fingerprint {table.fingerprint}")
    arrays = {name: load_array(Path(file), graph.n) for name, file in table.arrays.items()}
    instance = trusted_instance(graph, VertexArrays(arrays), table.optimum)
    source = Loaded(instance, cost, table.fill, "", table.data_fingerprints)
    return Planned(table.generator, table.params, graph.n, table.seed, source, table.data)
