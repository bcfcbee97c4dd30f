"""The optima that a generator knows of its graphs."""

from collections.abc import Mapping
from numbers import Real

from ..core.plugins.generators import GENERATORS
from .building.structures import GeneratorError
from .recipe import Recipe, given_arguments, tune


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
    return {str(name): int(v) if v % 1 == 0 else float(v) for name, v in known.items()}
