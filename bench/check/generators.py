"""The part of a generator's contract that each of its graphs must meet by itself."""

import traceback
from typing import Any

from ...core.chordal.recognition import perfect_elimination
from ...core.errors import InputError, NotChordalError
from ...core.graph import Graph
from ...core.plugins.generators import GENERATORS, Generator
from ...generators.building.structures import GeneratorError
from ...generators.density.target import target_of
from ...generators.recipe import Recipe, draw, format_params, recipe, tune
from ..worker.channel import CALL, Failure, enter
from .evidence import announce, generating, raised


def examine(name: str, n: int, params: dict[str, Any], seeds: list[int]) -> dict[str, Any]:
    """Give the fingerprints of the seeds' "graphs", or why they were "refused" or "missed"."""
    plugin, graphs = GENERATORS[name], []
    try:
        announce(drawing(name, n, params, seeds[0]))
        enter("tuning the generator")
        tuned = tune(recipe(name, n, params | {"shuffle": False}))
        for seed in seeds:
            announce(drawing(name, n, params, seed))
            enter(CALL)
            graph = draw(tuned, seed)
            enter("checking the graph")
            _hold_to_contract(plugin, tuned, graph)
            graphs.append(graph.fingerprint())
    except Failure:
        raise
    except GeneratorError as error:
        raise Failure("wrong", str(error)) from None
    except (Exception, SystemExit) as error:  # noqa: BLE001
        if isinstance(error, InputError) and (kind := _refusal(error)):
            return {kind: str(error)}
        raise Failure("error", raised(error, plugin.function)) from None
    return {"graphs": graphs}


def spec_of(name: str, params: dict[str, Any]) -> str:
    """Write a generator with its parameters, as after ``-g``."""
    return f"{name}:{format_params(params)}" if params else name


def drawing(name: str, n: int, params: dict[str, Any], seed: int) -> list[str]:
    """Write the call that gives the graph just as the generator numbered it."""
    return generating(spec_of(name, params), n, seed, shuffle=False)


def _hold_to_contract(plugin: Generator, tuned: Recipe, graph: Graph) -> None:
    target = target_of(tuned.n, tuned.params)
    if target and graph.m not in target.window:
        raise Failure("wrong", f"asked for {target}, it gave {target.show(graph.m)}")
    try:
        if plugin.chordal:
            perfect_elimination(graph)
    except NotChordalError as error:
        raise Failure("wrong", str(error)) from None


def _refusal(error: InputError) -> str | None:
    """Tell the tuner's error and the plugin's own from that of a constructor which it misused."""
    walk = traceback.walk_tb(error.__traceback__)
    ours = [str(frame.f_globals.get("__name__")).startswith("chordalbench.") for frame, _ in walk]
    return "missed" if all(ours) else None if ours[-1] else "refused"
