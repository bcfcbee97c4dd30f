"""Profiling a suite: every generator at every size and target, in a worker that can be killed."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ...core.errors import InputError
from ...core.plugins.generators import GENERATORS, TARGETS
from ...core.plugins.spec import Recipe, format_params, format_spec
from ...generators.recipe import recipe
from ..suite.code import load_plugins, worker_config
from ..suite.definition import Suite
from ..suite.instances import recipes, refuse_bad_input, tuned
from ..worker.handle import Watcher, Worker
from ..worker.protocol import Failure
from .describing import LARGEST_N, DescribeGraph, FindCoverage
from .records import Profile

DRAWS = 2000


def profile_suite(suite: Suite, watcher: Watcher, draws: int = DRAWS) -> list[Profile]:
    """Profile the suite's generators; for small n, with their coverage in so many `draws`."""
    load_plugins(suite)
    grid = _grid(suite)
    config = worker_config(suite, generators=[each.name for each in grid])
    with Worker(config, watcher=watcher) as worker:
        # All are tuned first, so that a target out of reach is refused before the long part.
        sources = [tuned(each, worker) for each in grid]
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
    if not suite.generators:
        raise InputError("profile describes generators, but the suite has only graph files")
    found = recipes(suite, _checked)
    targets = list(dict.fromkeys(_blank(each).target for each in found))
    return sorted(found, key=lambda each: (each.n, targets.index(_blank(each).target)))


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
