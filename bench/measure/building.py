"""Building an instance in a worker, since that runs a generator."""

from dataclasses import dataclass, field
from pathlib import Path

from ...core.plugins.spec import Recipe
from ..worker.channel import enter
from ..worker.protocol import Failure, Request, Stage
from ..worker.sharing import attach, share
from ..worker.version import host


@dataclass(frozen=True)
class Tune(Request[Recipe]):
    """Find the arguments with which a generator meets a recipe's density."""

    recipe: Recipe

    def run(self) -> Recipe:
        enter(Stage.TUNING)
        return host.tune(self.recipe)


@dataclass(frozen=True)
class Built:
    """The facts of a built instance."""

    m: int
    fingerprint: str
    chordal: bool
    draws: int | None = None
    optima: dict[str, float] = field(default_factory=dict)  # that its generator knows, by problem


@dataclass(frozen=True)
class Build(Request[Built]):
    """Describe the instance at `path`, after drawing it there if a recipe is given."""

    path: str
    seed: int
    recipe: Recipe | None = None

    def run(self) -> Built:
        draws, optima, promised = None, {}, False
        if self.recipe:
            enter(Stage.CALL)
            graph, draws = host.draw_counted(self.recipe, self.seed)
            enter(Stage.CHECKING)
            share(graph, Path(self.path))
            optima = dict(host.optima(self.recipe))
            promised = host.generators()[self.recipe.name]["chordal"]
        graph = attach(Path(self.path))
        chordal = host.is_chordal(graph)
        if promised and not chordal:
            raise Failure("wrong-answer", "the graph is not chordal")
        return Built(graph.m, graph.fingerprint(), chordal, draws, optima)
