"""From a suite to its instances, for every command. Bad ones are refused before any timing."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
from numpy.typing import NDArray

from ...core.chordal.min_degree import complete
from ...core.errors import InputError
from ...core.graph import Graph, relabelled
from ...core.io import Reading, ReadOptions, graph_files, read_array, read_file
from ...core.plugins.generators import TARGETS
from ...core.plugins.spec import Recipe, combinations, format_params, parse_sweep, require_few
from ...generators.recipe import recipe, shuffling
from ..measure.clocks import Cost, timed
from ..results.environment import machine_name
from ..results.records import FILE
from ..worker.handle import Worker
from ..worker.instance import Tune, share
from ..worker.protocol import Failure
from .definition import InstanceFile, Suite, instance_file

_READ_ONCE = 20.0  # seconds; a quicker reading is repeated, since the first loads its kernels

CheckRecipe = Callable[[str, int, Mapping[str, Any]], Recipe]


@dataclass(frozen=True)
class FileGraph:
    """A graph from a user's file, ready in a scratch file."""

    path: Path
    cost: Cost  # of reading it
    machine: str  # that read it
    fill: int | None = None
    notes: str = ""
    optima: Mapping[str, float] = field(default_factory=dict)  # that the suite states, by problem
    # Its arrays, or why one cannot be used. A name that starts with "problem/" is for that one.
    data: Mapping[str, NDArray[Any] | str] = field(default_factory=dict)


@dataclass(frozen=True)
class Instance:
    """One graph, by the name that its rows give it and the way to obtain it."""

    generator: str
    params: str
    n: int
    seed: int
    source: Recipe | FileGraph | Failure  # a failure, where tuning its generator failed
    data: str = ""  # the parameters of its vertex data, such as "size=2"

    @property
    def key(self) -> tuple[str, str, str, int | None, int]:
        """The start of the key of each of its rows."""
        size = None if self.generator == FILE else self.n
        return self.generator, self.params, self.data, size, self.seed

    @property
    def has_own_row(self) -> bool:
        """Whether a row records its building. That is not so for an exported generator's graph."""
        return self.generator == FILE or not isinstance(self.source, FileGraph)

    def __str__(self) -> str:
        if self.generator == FILE:
            return self.params
        return f"{self.generator}, n = {self.n:,}"


def plan(suite: Suite, folder: Path, check: CheckRecipe = recipe) -> list[Instance]:
    """List the first instance of each family and size. `with_seeds` gives the others.

    Graph files are read into `folder`. Generators are not run, but `check` sees their arguments.
    """
    generated = [
        Instance(source.name, format_params(source.params), source.n, suite.seed, source, data)
        for data in data_settings(suite)
        for source in recipes(suite, check)
    ]
    paths = {path.resolve(): path for pattern in suite.graphs for path in graph_files(pattern)}
    if absent := [name for name in suite.optimum or () if not Path(name).is_file()]:
        raise InputError(f"the suite states an optimum for {absent[0]}, which is not a file")
    read = [graph for path in paths.values() for graph in _from_file(path, suite, folder)]
    exported = [_exported(instance_file(table), folder) for table in suite.instance_file]
    return read + exported + generated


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


def with_seeds(first: Instance, suite: Suite) -> Iterator[Instance]:
    """Give all instances of a family and size, one at a time."""
    count = 1 if isinstance(first.source, FileGraph) else suite.instances
    return (replace(first, seed=first.seed + offset) for offset in range(count))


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


def _read(path: Path, options: Mapping[str, Any]) -> tuple[list[Reading], Cost]:
    """Read a file's graphs, and give the cost for each."""

    def read() -> list[Reading]:
        return list(read_file(path, ReadOptions.from_mapping(options)))

    readings, cost = timed(read)
    if cost.seconds < _READ_ONCE:
        readings.clear()
        readings, cost = timed(read)
    return readings, Cost(cost.seconds / len(readings), cost.cpu_seconds / len(readings))


def _exported(table: InstanceFile, folder: Path) -> Instance:
    """Read an instance as `export` wrote it. It is completed and relabelled already."""
    readings, cost = _read(Path(table.file), {})
    graph = readings[0].graph
    if table.fingerprint not in ("", graph.fingerprint()):
        raise InputError(f"{table.file} is not the graph with the fingerprint {table.fingerprint}")
    arrays = {name: read_array(Path(file), graph.n) for name, file in table.arrays.items()}
    share(graph, path := folder / uuid4().hex)
    source = FileGraph(path, cost, machine_name(), table.fill, "", table.optimum, arrays)
    return Instance(table.generator, table.params, graph.n, table.seed, source, table.data)


def _from_file(path: Path, suite: Suite, folder: Path) -> Iterator[Instance]:
    """Read a file's graphs, and complete and relabel them as the suite says."""
    readings, cost = _read(path, suite.read or {})
    stated = {Path(name).resolve(): optima for name, optima in (suite.optimum or {}).items()}
    for number, reading in enumerate(readings, 1):
        graph: Graph = complete(reading.graph) if suite.complete else reading.graph
        added = graph.m - reading.graph.m
        new_name = shuffling(graph.n, suite.seed) if suite.shuffle else None
        old_name = slice(None) if new_name is None else np.argsort(new_name)
        source = FileGraph(
            folder,
            cost,
            machine_name(),
            added if suite.complete else None,
            "; ".join(reading.notes),
            {} if added else stated.get(path.resolve(), {}),
            {
                name: str(array) if isinstance(array, InputError) else array[old_name]
                for name, array in reading.data.items()
            },
        )
        graph = graph if new_name is None else relabelled(graph, new_name)
        name = f"{path}#{number}" if len(readings) > 1 else str(path)
        for data in data_settings(suite):
            share(graph, scratch := folder / uuid4().hex)
            yield Instance(FILE, name, graph.n, suite.seed, replace(source, path=scratch), data)
