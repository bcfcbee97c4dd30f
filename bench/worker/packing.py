"""Sending a worker the plugins that the command has, also those of a script or a notebook."""

import pickle
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import cloudpickle

from ...core.errors import InputError, describe
from ...core.plugins.algorithms import ALGORITHMS, algorithm_named
from ...core.plugins.generators import GENERATORS
from ...core.plugins.imports import search_path
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.registry import Plugin, Registry
from ...core.plugins.sources import sources_of
from ..suite.definition import Suite
from .config import WorkerConfig
from .variables import own_variables

_REGISTRIES: dict[str, Registry[Any]] = {r.kind: r for r in (GENERATORS, PROBLEMS, ALGORITHMS)}


def worker_config(
    suite: Suite,
    *,
    generators: Iterable[str] = (),
    problems: Iterable[str] = (),
    algorithms: Iterable[str] = (),
) -> WorkerConfig:
    """Gather what a worker needs to run the named plugins, within the limits of a suite."""
    algorithms = [algorithm_named(name).registered_name for name in algorithms]
    problems = [*problems, *(ALGORITHMS[name].problem for name in algorithms)]
    named = zip(_REGISTRIES.values(), (generators, problems, algorithms), strict=True)
    used = [(registry, name) for registry, names in named for name in dict.fromkeys(names)]
    theirs = [(registry, registry[name]) for registry, name in used if not registry[name].builtin]
    # An earlier run in this process may have loaded a plugin that the suite does not name.
    earlier = filter(None, (registry.sources.get(plugin.name) for registry, plugin in theirs))
    present = (each for each in earlier if not is_plugin_file(each) or Path(each).is_file())
    plugins = list(dict.fromkeys([*suite.plugins, *present]))
    return WorkerConfig(
        suite.timeout,
        suite.memory_limit or 0,
        plugins,
        search_path=search_path(),
        folder=str(Path.cwd()),
        sources=sources_of([plugin for _, plugin in theirs], plugins),
        packed=[_pack(registry.kind, plugin) for registry, plugin in theirs],
        variables=own_variables(),
        metric=suite.metric,
    )


def unpack(kind: str, name: str, pickles: list[bytes], error: str) -> None:
    """In a worker, register a plugin that its own imports have not registered."""
    registry = _REGISTRIES[kind]
    for content in pickles:
        if name not in registry:
            try:
                registry.entries[name] = pickle.loads(content)
            except Exception as cause:  # noqa: BLE001 (the next pickle may do)
                error = error or describe(cause)
    if name not in registry:
        raise InputError(f"{kind} {name!r} cannot be sent to it ({error}); use a plugin file")


def _pack(kind: str, plugin: Plugin) -> dict[str, Any]:
    item: dict[str, Any] = {"kind": kind, "name": plugin.name, "pickles": [], "error": ""}
    try:
        item["pickles"].append(cloudpickle.dumps(plugin))
        item["pickles"].append(_pickle_with_code(plugin))
    except Exception as error:  # noqa: BLE001 (it matters only if the worker lacks the plugin)
        item["error"] = describe(error)
    return item


def _pickle_with_code(plugin: Plugin) -> bytes:
    """Include the code even where it has a module, which a worker may be unable to import."""
    module = sys.modules[plugin.module]
    cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(plugin))
    finally:
        cloudpickle.unregister_pickle_by_value(module)
