"""The public functions that give a graph, a clique tree or a representation in one call."""

import json
import secrets
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.clique_tree import CliqueTree
from ..core.errors import InputError
from ..core.graph import Graph
from ..core.kernels.subtrees import transposed
from ..core.plugins.generators import GENERATORS
from ..core.plugins.spec import Recipe, parse_spec
from ..core.representation import SubtreeRepresentation, trusted_representation
from ..core.resources import require_memory
from ..core.vertex_sets import VertexSets
from .building.structures import room_for
from .density import TOLERANCE, target_of
from .recipe import draw, draw_structure, recipe, tune

_PLAIN = {bool, int, float, str}


def generate(
    name: str,
    n: int,
    *,
    seed: int | None = None,
    density: float | None = None,
    degree: float | None = None,
    tolerance: float = TOLERANCE,
    shuffle: bool = True,
    **params: Any,
) -> Graph:
    """Draw a random graph from a generator.

    Parameters
    ----------
    name
        The generator, alone or as ``"name:key=value,…"``. ``chordalbench list`` shows them all.
    n
        The number of vertices.
    seed
        The same arguments and seed give the same graph, on any machine and in any release.
        Without a seed, each call differs.
    density, degree
        A target for m over n(n − 1)/2, or for the mean degree 2m/n. The generator's own parameter
        is tuned unless it is given, and draws that miss the target are discarded.
    tolerance
        By what share of the target a graph may miss it.
    shuffle
        Whether to relabel the vertices at random.
    **params
        The generator's parameters.

    Returns
    -------
    Graph

    Raises
    ------
    InputError
        If the name or a parameter is not valid, the target cannot be met, or the graph would not
        fit in memory.

    Examples
    --------
    >>> graph = generate("contraction-minimal", n=100, density=0.5, seed=1)
    >>> graph.n, 0.475 <= graph.density <= 0.525
    (100, True)
    """
    params |= _options(density, degree, tolerance, shuffle)
    return draw(_tuned_recipe(name, n, params, edges=True), _or_fresh(seed))


def generate_clique_tree(
    name: str,
    n: int,
    *,
    seed: int | None = None,
    density: float | None = None,
    degree: float | None = None,
    tolerance: float = TOLERANCE,
    shuffle: bool = True,
    **params: Any,
) -> CliqueTree:
    """Draw a clique tree of the graph that `generate` gives, without listing its edges.

    Parameters
    ----------
    name, n, seed, density, degree, tolerance, shuffle, **params
        As for `generate`.

    Returns
    -------
    CliqueTree

    Raises
    ------
    InputError
        As `generate` does, and if the generator makes no tree.

    Examples
    --------
    >>> generate_clique_tree("contraction-minimal", n=10**6, density=0.5, seed=1).m > 2 * 10**11
    True
    """
    tree = _draw_tree(name, n, params | _options(density, degree, tolerance, shuffle), seed)
    return tree if isinstance(tree, CliqueTree) else tree.contract()


def generate_representation(
    name: str,
    n: int,
    *,
    seed: int | None = None,
    density: float | None = None,
    degree: float | None = None,
    tolerance: float = TOLERANCE,
    shuffle: bool = True,
    **params: Any,
) -> SubtreeRepresentation:
    """Draw the subtrees whose intersection graph `generate` gives.

    Parameters
    ----------
    name, n, seed, density, degree, tolerance, shuffle, **params
        As for `generate`.

    Returns
    -------
    SubtreeRepresentation
        As drawn, before any contraction. It is minimal if the generator makes clique trees.

    Raises
    ------
    InputError
        As `generate` does, and if the generator makes no tree.

    Examples
    --------
    >>> generate_representation("contraction-minimal", n=100, seed=1).is_minimal()
    True
    """
    tree = _draw_tree(name, n, params | _options(density, degree, tolerance, shuffle), seed)
    if isinstance(tree, CliqueTree):
        return trusted_representation(tree.parent, transposed(tree.cliques, tree.n))
    return tree


def _options(
    density: float | None, degree: float | None, tolerance: float, shuffle: bool
) -> dict[str, Any]:
    """The options that were given, as parameters."""
    options = {
        "density": density,
        "degree": degree,
        "tolerance": None if tolerance == TOLERANCE else tolerance,
        "shuffle": None if shuffle is True else shuffle,
    }
    return {key: value for key, value in options.items() if value is not None}


def _draw_tree(
    spec: str, n: int, params: dict[str, Any], seed: int | None
) -> CliqueTree | SubtreeRepresentation:
    name, _ = parse_spec(spec)
    if not GENERATORS[name].chordal:
        raise InputError(f"the graphs of {name} are not chordal, so no tree represents them")
    structure = draw_structure(_tuned_recipe(spec, n, params, edges=False), _or_fresh(seed))
    if isinstance(structure, Graph):
        raise InputError(f"{name} makes graphs, not trees: use solve('clique-tree', generate(…))")
    return structure


def _tuned_recipe(spec: str, n: int, params: dict[str, Any], *, edges: bool) -> Recipe:
    """Check and tune a request. One of plain values is remembered: it costs as much as a draw."""
    if type(spec) is str and _PLAIN.issuperset(map(type, (n, *params.values()))):
        function = GENERATORS[spec.partition(":")[0].strip()].function
        return _remembered_recipe(function, spec, n, edges, **params)
    return _new_recipe(spec, n, params, edges)


@lru_cache(maxsize=1024, typed=True)
def _remembered_recipe(_: object, spec: str, n: int, edges: bool, /, **params: Any) -> Recipe:
    return _new_recipe(spec, n, params, edges)


def _new_recipe(spec: str, n: int, params: dict[str, Any], edges: bool) -> Recipe:
    name, inline = parse_spec(spec)
    if twice := sorted(inline.keys() & params.keys()):
        raise InputError(f"{twice[0]} is given twice: in {spec!r} and as an argument")
    checked = recipe(name, n, inline | params, edges=edges)
    fields = json.dumps([name, checked.n, checked.params | {"shuffle": False}], sort_keys=True)
    forecast = edges and target_of(checked.n, checked.params) is None
    return replace(checked, tuned=_tuned_arguments(GENERATORS[name].function, fields, forecast))


@lru_cache(maxsize=1024)
def _tuned_arguments(
    function: Callable[..., Any], fields: str, edges: bool
) -> dict[str, Any] | None:
    """Tune once. The function is in the key because a notebook can register a name anew."""
    return tune(Recipe(*json.loads(fields)), edges=edges).tuned


def _or_fresh(seed: int | None) -> int:
    return secrets.randbits(64) if seed is None else seed


_LARGEST_K = 8  # beyond it, n is more than a graph can hold


def lower_bound_representation(k: int) -> SubtreeRepresentation:
    """Build subtrees whose size is Ω(m√n), as in section 4 of Ekim, Shalom and Şeker.

    The host is a path on 4 · 9ᵏ nodes, joined at its end to the centre of a star on 2 · 9ᵏ. The
    whole star is taken 3ᵏ⁺¹ times. The other subtrees are single nodes of the path: those of its
    first half twice each, and then as many of the rest as it takes.

    Parameters
    ----------
    k
        A whole number from 1 to 8.

    Returns
    -------
    SubtreeRepresentation
        It has n = 6 · 9ᵏ subtrees of a tree on n nodes.

    Raises
    ------
    InputError
        If k is out of range, or the result would not fit in memory.

    Examples
    --------
    >>> lower_bound_representation(1)
    SubtreeRepresentation(n=54, m=54, nodes=54, size=207)
    """
    if isinstance(k, bool) or not isinstance(k, int | np.integer) or not 1 <= k <= _LARGEST_K:
        raise InputError(f"k must be a whole number from 1 to {_LARGEST_K}, not {k!r}")
    star, copies = 2 * 9 ** int(k), 3 ** (int(k) + 1)
    n, centre = 3 * star, 2 * star
    require_memory(4 * star * copies, f"the representation for k={k}")
    parent = np.minimum(np.arange(-1, n - 1, dtype=np.int32), centre)
    offsets, nodes = room_for(np.repeat([1, star], [n - copies, copies]), "a representation")
    nodes[:centre] = np.arange(centre) // 2
    nodes[centre : n - copies] = np.arange(star, centre - copies)
    nodes[n - copies :].reshape(copies, star)[:] = np.arange(centre, n)
    return trusted_representation(parent, VertexSets(offsets, nodes))
