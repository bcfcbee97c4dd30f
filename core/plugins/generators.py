"""The table of generators, and the decorator that adds to it."""

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, TypeVar

from ..errors import InputError, unknown
from .parameters import Parameter, read_parameters
from .registry import Plugin, Registry, checked_name

Setting = dict[str, Any]

TARGETS = ("density", "degree")
_RESERVED = ("seed", "shuffle", "tolerance")

_Function = TypeVar("_Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Dial:
    """A path through a generator's settings, along which a density is sought."""

    parameter: str  # a user who gives this one has chosen, and nothing is tuned
    stops: Callable[[int, float], Sequence[Setting]]  # for n and a density; best sparsest first
    presets: Mapping[float, Setting] = field(default_factory=dict)  # published ones, by density
    estimate: Callable[..., int] | None = None  # called like the generator, for a cheaper m
    at_least: Callable[..., int] | None = None  # likewise, for a very cheap floor under m
    digits: int = 6  # to which a number between two stops is rounded


@dataclass(frozen=True)
class Generator(Plugin):
    """A registered function of n, a random generator and its own parameters."""

    parameters: Mapping[str, Parameter]  # in the signature's order, without n and rng
    size: Parameter  # n itself, with the bounds that the generator sets to it
    chordal: bool
    dial: Dial | None
    optima: Callable[..., Mapping[str, float]] | None = None
    holds: Callable[[Any], object] | None = None  # a test that each of its graphs must pass

    @property
    def defaults(self) -> Setting:
        """The value of each parameter that need not be given."""
        return {
            key: parameter.default
            for key, parameter in self.parameters.items()
            if not parameter.required
        }

    @property
    def meets_density(self) -> bool:
        """Whether it can be steered to a density. Any other can only have draws discarded."""
        return self.dial is not None or any(target in self.parameters for target in TARGETS)


GENERATORS: Registry[Generator] = Registry("generator")


def generator(
    name: str,
    *,
    chordal: bool = True,
    tune: str | tuple[str, float, float] | Dial | None = None,
    optima: Callable[..., Mapping[str, float]] | None = None,
    holds: Callable[[Any], object] | None = None,
) -> Callable[[_Function], _Function]:
    """Register ``function(n, rng, parameter=default, …)`` as a generator.

    The function returns a graph on n vertices, in any form that `Instance` takes, or an `Instance`
    with vertex data and optima. It takes all its randomness from `rng`, a NumPy `Generator`.

    Parameters
    ----------
    name
        The name for `generate` and for ``-g``.
    chordal
        False if the graphs need not be chordal.
    tune
        The parameter to adjust for a ``density=`` or ``degree=``, alone or with its range, as in
        ``("width", 1, 500)``. Without a range, a float whose default is at most 1 is sought
        between 0 and 1, any other float between 0 and n, and an integer between 1 and n − 1.
    optima
        ``optima(n, parameter=…)`` returns, by problem, the optima that hold for every seed.
    holds
        A test of a `Graph` that states what the generator promises beyond chordality, such as
        being a block graph. ``chordalbench check`` applies it to every graph that it draws.

    Returns
    -------
    decorator
        It registers the function, and returns it unchanged.

    Raises
    ------
    InputError
        If the name is taken or not valid, the function does not take n and rng first, `tune`
        does not name one of its numbers, or `holds` is not a function.

    Examples
    --------
    >>> import chordalbench as cb
    >>> @cb.generator("star", holds=lambda graph: graph.m == graph.n - 1)
    ... def star(n, rng):
    ...     return cb.Graph.from_edges(n, [(0, leaf) for leaf in range(1, n)])
    >>> cb.generate("star", n=5)
    Graph(n=5, m=4)
    """
    if callable(name):
        raise InputError('a generator needs a name: write @generator("my-name")')
    checked_name(name, "generator")
    if holds is not None and not callable(holds):
        raise InputError(f"holds must be a function that tests a Graph, not {holds!r:.60}")

    def register(function: _Function) -> _Function:
        try:
            inspect.signature(function).bind_partial("n", "rng")
            size, _, *own = read_parameters(function)
        except (TypeError, ValueError):
            raise InputError(f"generator {name!r} must take n and rng first") from None
        parameters = {parameter.name: parameter for parameter in own}
        for word in _RESERVED:
            if word in parameters:
                raise InputError(f"generator {name!r} cannot have a parameter named {word!r}")
        dial = tune if tune is None or isinstance(tune, Dial) else _dial(tune, parameters)
        details = parameters, size, bool(chordal), dial, optima, holds
        GENERATORS.add(Generator(name, function, *details))
        return function

    return register


def ladder(start: float, end: float, n: int) -> list[float]:
    """Go from `start` to `end` in doubling steps, so that a search never overshoots by much.

    >>> ladder(0.0, 1.0, n=4), ladder(1, 9, n=4)
    ([0.0, 0.125, 0.25, 0.5, 1.0], [1, 2, 3, 5, 9])
    """
    values = [start + (end - start) / (1 << power) for power in range(n.bit_length(), 0, -1)]
    whole = isinstance(start, int) and isinstance(end, int)
    return list(dict.fromkeys([start, *(map(round, values) if whole else values), end]))


def dial_of(parameter: str, ends: Callable[[int], tuple[float, float]], **options: Any) -> Dial:
    """Make the dial that turns one parameter between two ends, which depend on n."""

    def stops(n: int, density: float) -> list[Setting]:
        return [{parameter: value} for value in ladder(*ends(n), n)]

    return Dial(parameter, stops, **options)


def _dial(tune: str | tuple[str, float, float], parameters: Mapping[str, Parameter]) -> Dial:
    name, *ends = tune if isinstance(tune, tuple | list) and tune else (tune,)
    numbers = all(isinstance(end, Real) and math.isfinite(end) for end in ends)
    if not isinstance(name, str) or len(ends) not in (0, 2) or not numbers:
        raise InputError(f"tune must be a parameter's name or (name, low, high), not {tune!r}")
    if name not in parameters:
        raise unknown("parameter to tune", name, parameters)
    kind, default = parameters[name].kind, parameters[name].default
    if kind not in (int, float):
        raise InputError(f"{name} can be tuned only if it is declared as an int or a float")
    if ends:
        start, end = map(kind, ends)
        return dial_of(name, lambda n: (start, end))
    if kind is int:
        return dial_of(name, lambda n: (1, max(n - 1, 1)))
    is_share = not isinstance(default, int | float) or default <= 1
    return dial_of(name, lambda n: (0.0, 1.0 if is_share else float(n)))
