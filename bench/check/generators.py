"""A generator's contract: its instances are what it promises, repeat for a seed, and vary."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ...algorithms.answers.validation import shown
from ...algorithms.solving import solve, verify
from ...core.chordal.recognition import perfect_elimination
from ...core.data_fingerprint import data_fingerprint
from ...core.errors import InputError, NotChordalError, describe
from ...core.graph import Graph
from ...core.instance import Instance
from ...core.plugins.generators import GENERATORS, TARGETS, Generator, Setting
from ...core.plugins.problems import PROBLEMS, Problem
from ...core.plugins.spec import Recipe, format_params, format_spec
from ...core.values import beats, same_value
from ...generators.building.structures import GeneratorError
from ...generators.density import MissedTargetError, target_of
from ...generators.recipe import draw_instance, recipe, tune
from ..worker.channel import enter
from ..worker.handle import Worker
from ..worker.protocol import Failure, Request, Stage, locate, raised_by_us
from .contracts import ContractError, PluginInput, announce, ask
from .literals import edges_as_comment, generating

GENERATOR_SIZES = (1, 2, 3, 4, 5, 6, 7, 8, 12, 20, 60)

_SEEDS, _STEERED_SEEDS = 20, 4
_VARIES_FROM = 8  # vertices; a family may well have only one smaller member
_STEERED_FROM = 50  # vertices, from which there are enough edges to meet a density
_DENSITIES = (0.05, 0.2, 0.6)


class Fingerprints(NamedTuple):
    """Those of the parts of an instance."""

    graph: str
    data: str  # no text if it has none
    optimum: str


@dataclass(frozen=True)
class Drawn:
    """The fingerprints of some seeds' instances, or why there are none."""

    graphs: tuple[Fingerprints, ...] = ()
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

    def _fingerprints(self) -> Iterator[Fingerprints]:
        announce(drawing(self.name, self.n, self.params, self.seeds[0]))
        enter(Stage.TUNING)
        tuned = tune(recipe(self.name, self.n, self.params | {"shuffle": False}))
        plugin, outside = GENERATORS[self.name], {}
        for seed in self.seeds:
            announce(drawing(self.name, self.n, self.params, seed))
            enter(Stage.CALL)
            instance, _ = draw_instance(tuned, seed)
            enter(Stage.CHECKING)
            _check_graph(plugin, tuned, graph := instance.graph)
            _check_data(instance)
            if plugin.holds and (reason := _why_outside(plugin.holds, graph)):
                outside[seed] = graph, reason
            data = data_fingerprint(instance.data) if instance.data else ""
            yield Fingerprints(graph.fingerprint(), data, data_fingerprint(instance.optimum))
        if outside:
            seed = min(outside, key=lambda seed: outside[seed][0].m)
            graph, reason = outside[seed]
            announce(drawing(self.name, self.n, self.params, seed) + edges_as_comment(graph))
            raise Failure("wrong-answer", reason)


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


def _check_data(instance: Instance) -> None:
    """Fail an array that cannot be used, and an optimum that one of our algorithms refutes."""
    for name, entry in instance.data.entries.items():
        if isinstance(entry, str):
            raise Failure("wrong-answer", f"its vertex data {name} cannot be used: {entry}")
    for name, stated in instance.optimum.items():
        if name in PROBLEMS and (why := _refutation(instance, PROBLEMS[name], stated)):
            raise Failure("wrong-answer", f"it states the optimum {stated} of {name}, but {why}")


def _refutation(instance: Instance, problem: Problem, stated: float) -> str:
    """Say what our answer to one of our problems shows against a stated optimum; "" if nothing."""
    if not problem.builtin or not instance.data.keys() >= set(problem.data_names):
        return ""
    graph = instance.graph
    data: dict[str, Any] = {name: instance.data[name] for name in problem.data_names}
    try:
        verdict = verify(problem.name, graph, solve(problem.name, graph, **data), **data)
    except NotChordalError:
        return ""
    except InputError as error:
        return str(error)
    if verdict.optimum is not None:
        return "" if same_value(verdict.optimum, stated) else f"the optimum is {verdict.optimum}"
    if verdict.value is not None and beats(verdict.value, stated, problem.better):
        return f"an answer has the value {verdict.value}"
    return ""


def _why_outside(holds: Callable[[Graph], object], graph: Graph) -> str:
    """Say why a graph is outside the class that its generator promises; "" if it is inside."""
    try:
        if result := holds(graph):
            return ""
    except (Exception, SystemExit) as error:  # noqa: BLE001 (a user's test may raise anything)
        return f"{_name_of(holds)} raised {describe(error)}{locate(error)}"
    cause = getattr(result, "reason", "") or f"it returned {shown(result)}"
    return f"the graph does not pass {_name_of(holds)}: {cause}"


def _name_of(holds: Callable[[Graph], object]) -> str:
    name = getattr(holds, "__name__", "")
    return name if name.isidentifier() else "the test in holds="


@dataclass
class GeneratorCheck:
    """Draws each graph in two workers, with different hash seeds and in opposite orders."""

    plugin: Generator
    given: Setting
    seed: int
    workers: tuple[Worker, Worker]
    drawn: dict[int, list[tuple[Fingerprints, ...]]] = field(default_factory=dict)  # by n, setting
    refusals: dict[int, str] = field(default_factory=dict)
    densities: dict[float, bool] = field(default_factory=dict)  # whether each was ever met

    def run(self, sizes: Sequence[int]) -> str:
        """Try ascending sizes, and sum up what was shown; or raise `ContractError`."""
        for n in sizes:
            self._draw(n, {}, _SEEDS)
            if n >= _STEERED_FROM and is_steerable(self.plugin, self.given):
                self._steer(n)
        if not self.drawn:
            n = sizes[-1]
            given = PluginInput(drawing(self.plugin.name, n, self.given, self.seed))
            raise ContractError(n, f"it gives no graph at all: {self.refusals[n]}", given)
        self._require_variety()
        return "; ".join(self._summary())

    def _draw(self, n: int, added: Setting, count: int) -> Drawn:
        name, params = self.plugin.name, self.given | added
        seeds = range(self.seed, self.seed + count)
        try:
            recipe(name, n, params)
        except InputError as error:
            reply = Drawn(refusal=str(error))
        else:
            reply = ask(self.workers[0], DrawGraphs(name, n, params, seeds), n)
        if not reply.graphs:
            self.refusals.setdefault(n, reply.refusal)
            return reply
        again = ask(self.workers[1], DrawGraphs(name, n, params, seeds[::-1]), n).graphs
        again = again or (Fingerprints("", "", ""),) * count
        for seed, first, second in zip(seeds, reply.graphs, again[::-1], strict=True):
            if first != second:
                what = "graphs" if first.graph != second.graph else "sets of data or optima"
                reason = f"one seed gave two different {what}; take all randomness from rng"
                raise ContractError(n, reason, PluginInput(drawing(name, n, params, seed)))
        self.drawn.setdefault(n, []).append(reply.graphs)
        return reply

    def _steer(self, n: int) -> None:
        """Ask for densities. Only a generator that takes a density itself must meet them all."""
        name, dial = self.plugin.name, self.plugin.dial
        if dial:
            stops = dial.stops(n, _DENSITIES[-1])
            ends = [
                {key: value for key, value in stop.items() if key not in self.given}
                for stop in (stops[0], stops[-1])
            ]
            low, high = (self._draw(n, end, _STEERED_SEEDS) for end in ends)
            if low.graphs and low == high:
                reason = f"{' and '.join(map(format_params, ends))} give the same graphs"
                given = PluginInput(drawing(name, n, self.given | ends[1], self.seed))
                raise ContractError(n, f"{reason}, so no density can be tuned", given)
        for density in _DENSITIES:
            reply = self._draw(n, {"density": density}, _STEERED_SEEDS)
            if reply.missed and not dial:
                given = PluginInput(drawing(name, n, self.given | {"density": density}, self.seed))
                raise ContractError(n, reply.refusal, given)
            self.densities[density] = self.densities.get(density, False) or bool(reply.graphs)

    def _require_variety(self) -> None:
        sizes = [n for n in self.drawn if n >= _VARIES_FROM]
        if sizes and all(len(set(graphs)) == 1 for n in sizes for graphs in self.drawn[n]):
            n, graphs = sizes[0], self.drawn[sizes[0]][0]
            reason = f"it ignores its seed: {len(graphs)} seeds all gave the same graph"
            raise ContractError(
                n, reason, PluginInput(drawing(self.plugin.name, n, self.given, self.seed))
            )

    def _summary(self) -> Iterator[str]:
        graphs = sum(len(graphs) for settings in self.drawn.values() for graphs in settings)
        kind = "chordal graphs" if self.plugin.chordal else "graphs"
        if any(each.data for settings in self.drawn.values() for each in settings[0]):
            kind += " with vertex data"
        yield f"{graphs:,} {kind}, each the same when drawn again"
        if self.plugin.holds:
            yield f"all pass {_name_of(self.plugin.holds)}"
        for verb, wanted in ("meets", True), ("cannot reach", False):
            if values := [f"{value:g}" for value, met in self.densities.items() if met == wanted]:
                yield f"{verb} density {', '.join(values)}"
        if refused := [str(n) for n in self.refusals if n not in self.drawn]:
            yield f"refuses n = {', '.join(refused)}"


def is_steerable(plugin: Generator, given: Setting) -> bool:
    """Tell whether the arguments leave the density open, and the generator a way to meet it."""
    decisive = {*TARGETS, *([plugin.dial.parameter] if plugin.dial else [])}
    return plugin.meets_density and decisive.isdisjoint(given)
