"""The user's code that a suite names: loading it here, and sending it to the workers."""

import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import cloudpickle

from ...algorithms.selection import register_plugins
from ...core.errors import describe
from ...core.plugins.algorithms import ALGORITHMS, algorithm_named
from ...core.plugins.generators import GENERATORS
from ...core.plugins.imports import search_path
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.registry import Plugin, Registry
from ...core.plugins.sources import sources_of
from ..worker.config import WorkerConfig, own_variables
from .definition import Suite


def load_plugins(suite: Suite) -> None:
    """Import a suite's plugins into this process, and register its programs."""
    register_plugins(suite.plugins, suite.program, max(60, 10 * suite.timeout))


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
    registries: list[Registry[Any]] = [GENERATORS, PROBLEMS, ALGORITHMS]
    named = zip(registries, (generators, problems, algorithms), strict=True)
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
