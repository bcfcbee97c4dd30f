"""The part of a generator's contract that each of its graphs must meet by itself."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...core.chordal.recognition import perfect_elimination
from ...core.errors import InputError, NotChordalError, describe
from ...core.graph import Graph
from ...core.plugins.generators import GENERATORS, Generator
from ...core.plugins.spec import Recipe, format_spec
from ...generators.building.structures import GeneratorError
from ...generators.density import MissedTargetError, target_of
from ...generators.recipe import draw, recipe, tune
from ..worker.channel import enter
from ..worker.protocol import Failure, Request, Stage, locate, raised_by_us
from .evidence import announce, generating


@dataclass(frozen=True)
class Drawn:
    """The fingerprints of some seeds' graphs, or why there are none."""

    graphs: tuple[str, ...] = ()
    refusal: str = ""
    missed: bool = False  # the refusal is that the density cannot be met


@dataclass(frozen=True)
class DrawGraphs(Request[Drawn]):
    """Draw the graphs of some seeds, and check each by itself."""

    name: str
    n: int
    params: dict[str, Any]
    seeds: range

    def run(self) -> Drawn:
        try:
            return Drawn(tuple(self._fingerprints()))
        except GeneratorError as error:
            raise Failure("wrong-answer", str(error)) from None
        except InputError as error:
            if raised_by_us(error) and locate(error):  # the plugin has misused a constructor
                raise Failure("exception", describe(error) + locate(error)) from None
            return Drawn(refusal=str(error), missed=isinstance(error, MissedTargetError))

    def _fingerprints(self) -> Iterator[str]:
        announce(drawing(self.name, self.n, self.params, self.seeds[0]))
        enter(Stage.TUNING)
        tuned = tune(recipe(self.name, self.n, self.params | {"shuffle": False}))
        for seed in self.seeds:
            announce(drawing(self.name, self.n, self.params, seed))
            enter(Stage.CALL)
            graph = draw(tuned, seed)
            enter(Stage.CHECKING)
            _check_graph(GENERATORS[self.name], tuned, graph)
            yield graph.fingerprint()


def drawing(name: str, n: int, params: dict[str, Any], seed: int) -> list[str]:
    """Write the call that gives the graph just as the generator numbered it."""
    return generating(format_spec(name, params), n, seed, shuffle=False)


def _check_graph(plugin: Generator, tuned: Recipe, graph: Graph) -> None:
    target = target_of(tuned.n, tuned.params)
    if target and graph.m not in target.window:
        raise Failure("wrong-answer", f"asked for {target}, it gave {target.show(graph.m)}")
    try:
        if plugin.chordal:
            perfect_elimination(graph)
    except NotChordalError as error:
        raise Failure("wrong-answer", str(error)) from None
