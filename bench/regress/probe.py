"""What a gate asks of a worker, on top of the usual requests.

`boot` loads this file into the workers of both versions. So the names that it imports may be those
of an older chordalbench, and it uses as few as it can.
"""

import json
import os
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any

import psutil
from numba.core import config

from chordalbench.algorithms.attempt import is_chordal
from chordalbench.algorithms.external.programs import Program
from chordalbench.bench.results import environment
from chordalbench.bench.run.tasks import Stored
from chordalbench.bench.suite import instances
from chordalbench.bench.suite.algorithms import register_plugins, select_algorithms
from chordalbench.bench.suite.definition import Suite
from chordalbench.bench.worker import requests
from chordalbench.core.errors import InputError
from chordalbench.core.graph import Graph
from chordalbench.core.io import write as writing  # noqa: F401 (keeps the cache that it has)
from chordalbench.core.plugins.algorithms import ALGORITHMS, Algorithm
from chordalbench.core.plugins.generators import GENERATORS
from chordalbench.core.plugins.loading import load_entry_points, load_plugin
from chordalbench.core.plugins.problems import PROBLEMS
from chordalbench.core.plugins.registry import Plugin
from chordalbench.generators.recipe import format_params


def call(briefing: str, core: int | None, function: str, arguments: dict[str, Any]) -> Any:
    """Answer a request, in a process that may be new and know nothing yet."""
    suite, faults = _loaded(briefing)
    if core is not None:
        _pin(core)
    if function in _OWN:
        return _OWN[function](suite, faults, **arguments)
    return getattr(requests, function)(**arguments)


@cache
def _loaded(briefing: str) -> tuple[Suite, dict[str, str]]:
    """Import the plugins, and say what is wrong with those that fail."""
    told = json.loads(Path(briefing).read_bytes())
    # Numba checks only the file of a cached kernel, not those of the kernels that it calls, and so
    # would run old code after a helper has changed. From here on, a version has a cache of its own.
    os.environ["NUMBA_CACHE_DIR"] = told["cache"]
    config.reload_config()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        load_entry_points()
    faults = {str(w.message): str(w.message) for w in caught if " is left out: " in str(w.message)}
    for name, source in told["plugins"].items():
        try:
            load_plugin(source)
        except InputError as error:
            faults[name] = str(error).replace(source, name, 1)
    try:
        register_plugins(Suite(program=tuple(told["programs"])))
    except InputError as error:
        faults["[[program]]"] = str(error)
    return Suite(**told["instances"]), faults


@cache
def _pin(core: int) -> None:
    for thread in psutil.Process().threads():
        with suppress(AttributeError, OSError):
            os.sched_setaffinity(thread.id, [core])


def _survey(suite: Suite, faults: dict[str, str], patterns: Sequence[str]) -> dict[str, Any]:
    chosen: list[Algorithm] = [] if patterns else select_algorithms(())
    unmatched = {}
    for pattern in patterns:
        try:
            chosen += select_algorithms([pattern])
        except InputError as error:
            unmatched[pattern] = str(error)
    return {
        "algorithms": {each.name: PROBLEMS[each.problem].needs_chordal for each in chosen},
        "generators": [each.name for each in GENERATORS],
        "contributed": [each.name for each in (*GENERATORS, *ALGORITHMS) if _contributed(each)],
        "unavailable": {each.name: each.missing for each in ALGORITHMS if each.missing},
        "unmatched": unmatched,
        "faults": faults,
        "home": requests.__file__,
        "versions": environment.versions(),
    }


def _contributed(plugin: Plugin) -> bool:
    return isinstance(plugin, Program) or not plugin.module.startswith("chordalbench.")


def _instances(suite: Suite, _: object, folder: str) -> dict[str, Any]:
    recipes = [(format_params(each.params), asdict(each)) for each in instances.recipes(suite)]
    graphs = [
        {"name": each.params, "n": each.n, "path": str(each.source.path)}
        for path in instances.files(suite)
        for each in instances.stored(path, suite, Path(folder))
        if isinstance(each.source, Stored)
    ]
    return {"recipes": recipes, "graphs": graphs}


def _warm(*_: object) -> None:
    """Have Numba set itself up, which takes longer than all of a quick round."""
    is_chordal(Graph.from_edges(2, [(0, 1)]))


def _files(*_: object, algorithms: Sequence[str]) -> list[str]:
    """List the code in use: the modules that are loaded, and the files that programs name."""
    files = [getattr(module, "__dict__", {}).get("__file__") for module in [*sys.modules.values()]]
    for name in algorithms:
        if isinstance(program := ALGORITHMS[name], Program):
            command = program.command
            files += [command.executable(), *(command.folder / word for word in command.arguments)]
    return sorted({os.path.realpath(file) for file in files if file and os.path.isfile(file)})  # noqa: PTH113 (it never raises)


_OWN: dict[str, Callable[..., Any]] = {
    "survey": _survey,
    "instances": _instances,
    "warm": _warm,
    "files": _files,
}
