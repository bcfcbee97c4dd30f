"""From a suite to its instances. Whatever is wrong with them is found here, before any timing."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from time import perf_counter
from typing import Any
from uuid import uuid4

from ...core.chordal.completion import complete
from ...core.errors import InputError
from ...core.io import Reading, ReadOptions, graph_files, read_file
from ...generators.recipe import Recipe, format_params, parse_spec, recipe, shuffled
from ..results.environment import machine_name
from ..results.records import FILE
from ..run.tasks import Instance, Stored
from ..worker.channel import Failure
from ..worker.handle import Worker
from ..worker.sharing import share
from .definition import Suite

_READ_ONCE = 20.0  # seconds; a quicker reading is repeated, since the first loads its kernels


def recipes(suite: Suite) -> list[Recipe]:
    """Cross the generators with the targets and sizes, without running any of them."""
    targets: list[dict[str, Any]] = [{"density": density} for density in suite.density]
    targets += [{"degree": degree} for degree in suite.degree]
    found: dict[tuple[str, str, int], Recipe] = {}
    for name, own in map(parse_spec, suite.generators):
        has_target = "density" in own or "degree" in own
        for target in [{}] if has_target or not targets else targets:
            params = ({} if suite.shuffle else {"shuffle": False}) | target | own
            for n in suite.n:
                each = recipe(name, n, params)
                found[name, format_params(each.params), n] = each
    return list(found.values())


def generated(untuned: Recipe, suite: Suite, worker: Worker) -> list[Instance]:
    """Tune a recipe in a worker, since that runs the generator, and give it the suite's seeds."""
    worker.note(f"tuning {untuned.name}, n = {untuned.n:,}")
    source: Recipe | Failure
    try:
        source = Recipe(**worker.request("bench.worker.requests:tune", recipe=asdict(untuned)))
    except Failure as failure:
        if failure.refused:
            raise InputError(failure.message) from None
        source = failure
    params, seeds = format_params(untuned.params), range(suite.seed, suite.seed + suite.instances)
    return [Instance(untuned.name, params, untuned.n, seed, source) for seed in seeds]


def files(suite: Suite) -> list[Path]:
    """List the suite's graph files, each once."""
    paths = [path for pattern in suite.graphs for path in graph_files(pattern)]
    return list({path.resolve(): path for path in paths}.values())


def stored(path: Path, suite: Suite, folder: Path) -> Iterator[Instance]:
    """Read a file's graphs, complete and relabel them as the suite says, and keep them."""
    readings, seconds = _timed_read(path, suite)
    if seconds < _READ_ONCE:
        readings.clear()
        readings, seconds = _timed_read(path, suite)
    for number, reading in enumerate(readings, 1):
        graph = complete(reading.graph) if suite.complete else reading.graph
        fill = graph.m - reading.graph.m if suite.complete else None
        place = folder / uuid4().hex
        share(shuffled(graph, suite.seed) if suite.shuffle else graph, place)
        source = Stored(place, seconds / len(readings), machine_name(), fill, _remarks(reading))
        name = f"{path}#{number}" if len(readings) > 1 else str(path)
        yield Instance(FILE, name, graph.n, suite.seed, source)


def _timed_read(path: Path, suite: Suite) -> tuple[list[Reading], float]:
    options, start = ReadOptions.from_mapping(suite.read or {}), perf_counter()
    return list(read_file(path, options)), perf_counter() - start


def _remarks(reading: Reading) -> str:
    counts = {"loop": reading.loops, "repeated edge": reading.repeats}
    dropped = [f"{count:,} {kind}{'s' * (count > 1)}" for kind, count in counts.items() if count]
    return f"dropped {' and '.join(dropped)}" if dropped else ""
