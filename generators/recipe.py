"""The three steps from a generator's name to a graph: `recipe`, `tune` and `draw`."""

from collections.abc import Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

from ..core.conversion import Structure, graph_of
from ..core.errors import InputError, unknown
from ..core.graph import Graph, relabelled
from ..core.instance import Instance, structure_of, trusted_instance
from ..core.kernels.arrays import MAX_VERTICES, IntArray
from ..core.plugins.generators import GENERATORS, TARGETS, Generator, Setting
from ..core.plugins.parameters import Between, Parameter
from ..core.plugins.problems import PROBLEMS
from ..core.plugins.spec import Recipe
from ..core.representation import SubtreeRepresentation
from ..core.resources import require_memory
from ..core.vertex_arrays import VertexArrays
from .building.randomness import permutation, rng_for
from .building.structures import Draft, Drawn, GeneratorError, call, renamed
from .density import MOST_PILOTS, TOLERANCE, MissedTargetError, Tuner, target_of

_SIZE = Parameter("n", kind=int, bounds=Between(1, MAX_VERTICES))
_SEED = Parameter("seed", kind=int)
_OPTIONS = {
    option.name: option
    for option in (
        Parameter("density", None, float, bounds=Between(0, 1)),
        Parameter("degree", None, float, bounds=Between(0, lambda given: given["n"] - 1)),
        Parameter("tolerance", TOLERANCE, float, bounds=Between(0, 1)),
        Parameter("shuffle", True, bool),
    )
}

_BYTES_PER_VERTEX = 100  # offsets, counters and the permutation, at the peak of a draw
_ALWAYS_SMALL = 20_000  # vertices, whose structure is small even if their graph is not
_MOST_DRAWS = 50 * MOST_PILOTS
_NO_DATA = VertexArrays({})


def recipe(name: str, n: int, params: Mapping[str, Any], *, edges: bool = True) -> Recipe:
    """Check a request without running anything. ``edges=False`` says that no edge will be listed.

    >>> recipe("contraction-minimal", 1000, {"degree": 8, "shuffle": True})
    Recipe(name='contraction-minimal', n=1000, params={'degree': 8.0}, tuned=None)
    """
    plugin = GENERATORS[name]
    n = _SIZE.convert(n)
    _SIZE.check_bounds({"n": n})
    try:
        checked = _checked_params(plugin, n, params)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    target = target_of(n, checked)
    _require_room(n, target.window[0] if target and edges else 0)
    return Recipe(name, n, checked)


def tune(recipe: Recipe, *, edges: bool = True) -> Recipe:
    """Choose the arguments that meet the recipe's target. No seed has a say in them.

    Without a target, this is where a graph that will not fit is refused, if that can be foreseen.
    """
    if recipe.tuned is not None:
        return recipe
    plugin, target = GENERATORS[recipe.name], target_of(recipe.n, recipe.params)
    if target:
        return replace(recipe, tuned=Tuner(plugin, target, given_arguments(recipe)).tune())
    if edges and recipe.n > _ALWAYS_SMALL and plugin.dial and plugin.dial.at_least:
        rng = rng_for("forecast", recipe.name, recipe.n)
        m = plugin.dial.at_least(recipe.n, rng, **plugin.defaults | given_arguments(recipe))
        _require_room(recipe.n, m, "at least ")
    return replace(recipe, tuned={})


def draw(recipe: Recipe, seed: int) -> Graph:
    """Build the graph of a recipe and a seed."""
    return draw_counted(recipe, seed)[0]


def draw_counted(recipe: Recipe, seed: int) -> tuple[Graph, int]:
    """Return the graph that `draw` gives, and the number of draws, discarded ones included."""
    instance, draws = _drawn(tune(recipe), seed, edges=True)
    return graph_of(structure_of(instance)), draws


def draw_instance(recipe: Recipe, seed: int, *, edges: bool = True) -> tuple[Instance, int]:
    """Return the graph that `draw` gives with its data and its optima, and the number of draws.

    Without `edges`, the graph keeps the form in which its generator made it.
    """
    instance, draws = _drawn(tune(recipe, edges=edges), seed, edges=edges)
    structure = instance.graph if edges else structure_of(instance)
    return trusted_instance(structure, instance.data, optima(recipe) | instance.optimum), draws


def draw_structure(recipe: Recipe, seed: int) -> Structure:
    """Return the graph that `draw` gives, in the form in which its generator made it."""
    return structure_of(_drawn(tune(recipe, edges=False), seed, edges=False)[0])


def shuffling(n: int, seed: int) -> IntArray:
    """Give the new number of each vertex, with which a file's graph becomes an instance."""
    return permutation(rng_for("relabel", n, _checked_seed(seed)), n)


def shuffled(graph: Graph, seed: int) -> Graph:
    """Relabel a graph at random. Its labels are left behind, for they would be a hint."""
    return relabelled(graph, shuffling(graph.n, seed))


def _drawn(recipe: Recipe, seed: int, *, edges: bool) -> tuple[Instance, int]:
    """Draw until the target is met, and relabel. `edges` says whether they will be listed."""
    drawn, draws = _first_on_target(recipe, seed)
    data, optimum = _NO_DATA, {}
    if isinstance(drawn, Instance):
        data, optimum = drawn.data, drawn.optimum
        drawn = structure_of(drawn)
    if edges and not isinstance(drawn, Graph):
        _require_room(drawn.n, drawn.m)
    structure = drawn.build() if isinstance(drawn, Draft) else drawn
    if edges and isinstance(structure, SubtreeRepresentation):
        structure = structure.contract()  # which leaves less to rename
    if recipe.params.get("shuffle", True):
        rng = rng_for("shuffle", recipe.name, recipe.n, _checked_seed(seed))
        new_name = permutation(rng, recipe.n)
        structure, data = renamed(structure, new_name), data.moved(new_name)
    return trusted_instance(structure, data, optimum), draws


def _first_on_target(recipe: Recipe, seed: int) -> tuple[Drawn, int]:
    plugin, target = GENERATORS[recipe.name], target_of(recipe.n, recipe.params)
    arguments = (recipe.tuned or {}) | given_arguments(recipe)
    rng = rng_for("draw", recipe.name, recipe.n, _checked_seed(seed))
    for draws in range(1, _MOST_DRAWS + 1):
        drawn = call(plugin, recipe.n, rng, arguments)
        if target is None or drawn.m in target.window:
            return drawn, draws
    raise MissedTargetError(
        f"{recipe.name} missed {target} in {_MOST_DRAWS:,} draws; raise the tolerance"
    )


def given_arguments(recipe: Recipe) -> Setting:
    """The user's arguments for the generator, which gets the target too if it asks for that."""
    given = {key: value for key, value in recipe.params.items() if key not in _OPTIONS}
    parameters = GENERATORS[recipe.name].parameters
    asked = [measure for measure in TARGETS if measure in parameters]
    if asked and (target := target_of(recipe.n, recipe.params)):
        given |= {measure: target.expressed_as(measure) for measure in asked}
    return given


def _checked_params(plugin: Generator, n: int, params: Mapping[str, Any]) -> dict[str, Any]:
    known = {**plugin.parameters, **_OPTIONS}
    checked = {}
    for key in sorted(params, key=str):
        if key not in known:
            raise unknown("parameter", str(key), known)
        value = known[key].convert(params[key])
        if key not in _OPTIONS or value != _OPTIONS[key].default:
            checked[key] = value
    if all(measure in checked for measure in TARGETS):
        raise InputError("give a density or a degree, not both")
    arguments = plugin.defaults | checked | {"n": n, plugin.size.name: n}
    for parameter in (*known.values(), plugin.size):
        parameter.check_bounds(arguments)
    if any(measure in checked for measure in TARGETS):
        arguments |= dict.fromkeys([*TARGETS, plugin.dial.parameter] if plugin.dial else TARGETS)
    if missing := [key for key in plugin.parameters if key not in arguments]:
        raise InputError(f"{missing[0]} has no default; give it as {plugin.name}:{missing[0]}=…")
    return checked


def _checked_seed(seed: object) -> int:
    return int(_SEED.convert(seed))


def _require_room(n: int, m: int, hedge: str = "") -> None:
    what = f"a graph with {n:,} vertices" + (f" and {hedge}{m:,} edges" if m else "")
    require_memory(_BYTES_PER_VERTEX * n + 8 * m, what)


def optima(recipe: Recipe) -> dict[str, float]:
    """Return, by the name of a problem, the optimum of every graph that the recipe gives.

    This calls a plugin, and tunes the recipe unless that is done, so it belongs in a worker.
    """
    plugin = GENERATORS[recipe.name]
    if plugin.optima is None:
        return {}
    arguments = plugin.defaults | (tune(recipe).tuned or {}) | given_arguments(recipe)
    known: object = plugin.optima(recipe.n, **arguments)
    if not isinstance(known, Mapping) or not all(isinstance(v, Real) for v in known.values()):
        raise GeneratorError(f"the optima of generator {plugin.name!r} must be a dict of numbers")
    return {
        str(problem): int(value) if value % 1 == 0 else float(value)
        for problem, value in known.items()
        # Our generators speak of our problems, not of a user's problem with the same name.
        if not (plugin.builtin and PROBLEMS.hides_built_in(problem))
    }
