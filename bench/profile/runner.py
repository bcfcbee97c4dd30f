"""Profiling a suite: every generator at every size and target, in a worker that can be killed."""

from dataclasses import asdict, replace
from typing import Any

from ...core.errors import InputError
from ...core.plugins.generators import GENERATORS, TARGETS
from ...generators.recipe import Recipe, format_params, parse_spec, recipe
from ..run.runner import Watcher, worker_setup
from ..suite.algorithms import register_plugins
from ..suite.definition import Suite
from ..suite.instances import generated
from ..worker.channel import Failure
from ..worker.handle import Worker
from .coverage import LARGEST_N
from .records import Coverage, Portrait, Profile

DRAWS = 2000


def survey(suite: Suite, watcher: Watcher, draws: int = DRAWS) -> list[Profile]:
    """Profile the suite's generators; for small n, with their coverage in so many `draws`."""
    register_plugins(suite)
    recipes = _grid(suite)
    with Worker(worker_setup(suite, [], recipes), note=watcher.note) as worker:
        # All are tuned first, so that a target out of reach is refused before the long part.
        sources = [
            generated(each, replace(suite, instances=1), worker)[0].source for each in recipes
        ]
        profiles: list[Profile] = []
        for untuned, source in zip(recipes, sources, strict=True):
            watcher.count(len(profiles), len(recipes))
            if isinstance(source, Failure):
                profiles.append(_failed(untuned, source))
            elif isinstance(source, Recipe):
                profiles.append(_profile(source, suite, draws, worker))
        return profiles


def _grid(suite: Suite) -> list[Recipe]:
    """Put the generators of one size and target side by side. Relabelling would change nothing."""
    if not suite.generators:
        raise InputError("profile describes generators, but the suite has only graph files")
    targets = [{measure: value} for measure in TARGETS for value in getattr(suite, measure)]
    panels: dict[tuple[int, str], list[Recipe]] = {}
    for n in suite.n:
        for target in targets or [{}]:
            for name, own in map(parse_spec, suite.generators):
                if not GENERATORS[name].chordal:
                    raise InputError(f"the graphs of {name} have no clique tree to profile")
                params = own if own.keys() & TARGETS else target | own
                each = recipe(name, n, params | {"shuffle": False}, edges=False)
                if each not in (panel := panels.setdefault((n, _blank(each).target), [])):
                    panel.append(each)
    return [each for panel in panels.values() for each in panel]


def _profile(tuned: Recipe, suite: Suite, draws: int, worker: Worker) -> Profile:
    def ask(function: str, **arguments: int) -> Any:
        name = f"bench.profile.requests:{function}"
        return worker.request(name, recipe=asdict(tuned), **arguments)

    blank = _blank(tuned)
    worker.note(f"{blank.label}, n = {blank.n:,} {blank.target}")
    try:
        seeds = range(suite.seed, suite.seed + suite.instances)
        portraits = [Portrait(**ask("portrait", seed=seed)) for seed in seeds]
        if tuned.n > LARGEST_N:
            return replace(blank, portraits=portraits)
        coverage = Coverage(**ask("coverage", seed=suite.seed, draws=draws))
        return replace(blank, portraits=portraits, coverage=coverage)
    except Failure as failure:
        return _failed(tuned, failure)  # the graphs that came quickly would be no fair sample


def _failed(recipe: Recipe, failure: Failure) -> Profile:
    return replace(_blank(recipe), status=failure.status, message=failure.message)


def _blank(recipe: Recipe) -> Profile:
    own = {key: value for key, value in recipe.params.items() if key != "shuffle"}
    target = {measure: own.pop(measure) for measure in TARGETS if measure in own}
    parameters = GENERATORS[recipe.name].parameters
    defaults = {
        key: each.default
        for key, each in parameters.items()
        if isinstance(each.default, int | float | str) and key not in TARGETS
    }
    label = f"{recipe.name}:{format_params(own)}" if own else recipe.name
    arguments = defaults | (recipe.tuned or {}) | own
    return Profile(recipe.name, label, recipe.n, format_params(target), arguments)
