"""Profiling a suite: its graph files, and in a worker its generators at every size and target."""

import os
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from statistics import median_low
from typing import Any

from ...core.chordal.cliques import clique_tree_of
from ...core.chordal.min_degree import complete
from ...core.chordal.recognition import is_chordal
from ...core.errors import InputError
from ...core.io import ReadOptions, graph_files, read_file
from ...core.plugins.generators import GENERATORS, TARGETS
from ...core.plugins.spec import Recipe, format_params, format_spec
from ...generators.recipe import recipe
from ..results.records import FILE
from ..suite.code import load_plugins, worker_config
from ..suite.definition import Suite
from ..suite.instances import recipes, refuse_bad_input, tuned
from ..worker.handle import Watcher, Worker
from ..worker.protocol import Failure
from .describing import LARGEST_N, DescribeGraph, FindCoverage, statistics_of
from .records import GraphOrigin, Profile

DRAWS = 2000


def profile_suite(
    suite: Suite, watcher: Watcher, draws: int = DRAWS, *, by_folder: bool = False
) -> list[Profile]:
    """Profile the suite's files, and then its generators, for small n with their coverage."""
    if by_folder and not suite.graphs:
        raise InputError("cannot group by folder: there are no graph files; give --graph")
    if not (suite.graphs or suite.generators):
        raise InputError("profile takes generators and --graph files, and this suite has neither")
    load_plugins(suite)
    grid = _grid(suite)
    files = [_of_files(*family, suite, watcher) for family in _families(suite, by_folder).items()]
    if not grid and not any(profile.graphs for profile in files):
        raise InputError(f"nothing to profile: in {files[0].label}, {files[0].message}")
    return files + (_of_generators(grid, suite, watcher, draws) if grid else [])


def _families(suite: Suite, by_folder: bool) -> dict[str, list[Path]]:
    families = defaultdict(list)
    paths = {path.resolve(): path for pattern in suite.graphs for path in graph_files(pattern)}
    for path in paths.values():
        families[f"{path.parent}{os.sep}" if by_folder else str(path)].append(path)
    return families


def _of_files(label: str, paths: list[Path], suite: Suite, watcher: Watcher) -> Profile:
    """Describe the graphs of some files as one family. Leave out those without a clique tree."""
    graphs, origins, left_out = [], [], 0
    for path in paths:
        watcher.note(str(path))
        readings = list(read_file(path, ReadOptions.from_mapping(suite.read or {})))
        for number, reading in enumerate(readings, 1):
            graph = complete(reading.graph) if suite.complete else reading.graph
            if graph.n == 0 or not is_chordal(graph):
                left_out += 1
                continue
            graphs.append(statistics_of(clique_tree_of(graph), None, None))
            name = f"{path}#{number}" if len(readings) > 1 else str(path)
            fill = graph.m - reading.graph.m if suite.complete else None
            origins.append(GraphOrigin(name, graph.n, fill))
    n = median_low([origin.n for origin in origins] or [0])
    profile = Profile(FILE, label, n, "", {}, graphs, origins=origins, left_out=left_out)
    if not left_out:
        return profile
    cause = "empty" if suite.complete else "empty, or not chordal without --complete"
    message = f"{left_out:,} of {left_out + len(graphs):,} graphs left out: {cause}"
    return replace(profile, status="ok" if graphs else "skipped", message=message)


def _of_generators(grid: list[Recipe], suite: Suite, watcher: Watcher, draws: int) -> list[Profile]:
    config = worker_config(suite, generators=[untuned.name for untuned in grid])
    with Worker(config, watcher=watcher) as worker:
        # All are tuned first, so that a target out of reach is refused before the long part.
        sources = [tuned(untuned, worker) for untuned in grid]
        for source in sources:
            refuse_bad_input(source)
        profiles: list[Profile] = []
        for untuned, source in zip(grid, sources, strict=True):
            watcher.count(len(profiles), len(grid))
            if isinstance(source, Failure):
                profiles.append(_failed(untuned, source))
            else:
                profiles.append(_profile(source, suite, draws, worker))
        return profiles


def _grid(suite: Suite) -> list[Recipe]:
    """Put the generators of one size and target side by side. Relabelling would change nothing."""
    found = recipes(suite, _checked)
    targets = list(dict.fromkeys(_blank(untuned).target for untuned in found))
    return sorted(found, key=lambda untuned: (untuned.n, targets.index(_blank(untuned).target)))


def _checked(name: str, n: int, params: Mapping[str, Any]) -> Recipe:
    if not GENERATORS[name].chordal:
        raise InputError(f"the graphs of {name} have no clique tree to profile")
    return recipe(name, n, {**params, "shuffle": False}, edges=False)


def _profile(tuned: Recipe, suite: Suite, draws: int, worker: Worker) -> Profile:
    blank = _blank(tuned)
    worker.watcher.note(f"{blank.label}, n = {blank.n:,} {blank.target}")
    try:
        seeds = range(suite.seed, suite.seed + suite.instances)
        graphs = [worker.ask(DescribeGraph(tuned, seed)) for seed in seeds]
        if tuned.n > LARGEST_N:
            return replace(blank, graphs=graphs)
        coverage = worker.ask(FindCoverage(tuned, range(suite.seed, suite.seed + draws)))
        return replace(blank, graphs=graphs, coverage=coverage)
    except Failure as failure:
        return _failed(tuned, failure)  # the graphs that came quickly would be no fair sample


def _failed(recipe: Recipe, failure: Failure) -> Profile:
    return replace(_blank(recipe), status=failure.status, message=failure.message)


def _blank(recipe: Recipe) -> Profile:
    own = {key: value for key, value in recipe.params.items() if key != "shuffle"}
    target = {measure: own.pop(measure) for measure in TARGETS if measure in own}
    defaults = {
        key: default
        for key, default in GENERATORS[recipe.name].defaults.items()
        if isinstance(default, int | float | str) and key not in TARGETS
    }
    label, arguments = format_spec(recipe.name, own), defaults | (recipe.tuned or {}) | own
    return Profile(recipe.name, label, recipe.n, format_params(target), arguments)
