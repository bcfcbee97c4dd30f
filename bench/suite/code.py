"""The user's code that a suite names: loading it here, and sending it to the workers."""

import hashlib
import sys
import warnings
import zlib
from collections.abc import Container, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from functools import partial
from importlib import import_module
from pathlib import Path, PurePath
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from ...algorithms.selection import register_plugins
from ...core.errors import describe
from ...core.plugins.algorithms import ALGORITHMS, algorithm_named
from ...core.plugins.dependencies import Module, is_installed, is_own, modules_named
from ...core.plugins.generators import GENERATORS
from ...core.plugins.imports import search_path
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.registry import Plugin, Registry
from ...core.plugins.sources import Sources, sources_of
from ..worker.config import WorkerConfig, own_variables
from ..worker.handle import Worker
from ..worker.protocol import Failure, Request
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
    needed = (each for name in algorithms for each in algorithm_named(name).with_givers())
    algorithms = [algorithm.registered_name for algorithm in needed]
    problems = [*problems, *(ALGORITHMS[name].problem for name in algorithms)]
    registries: list[Registry[Any]] = [GENERATORS, PROBLEMS, ALGORITHMS]
    named = zip(registries, (generators, problems, algorithms), strict=True)
    used = [(registry, name) for registry, names in named for name in dict.fromkeys(names)]
    # A plugin may call on a name that the user has taken over, and must not get the built-in.
    hiding = [(r, p.name) for r in registries for p in r if r.hides_built_in(p.name)]
    used = sorted(dict.fromkeys([*used, *hiding]), key=lambda pair: registries.index(pair[0]))
    theirs = [(registry, registry[name]) for registry, name in used if not registry[name].builtin]
    # An earlier run in this process may have loaded a plugin that the suite does not name.
    earlier = filter(None, (registry.sources.get(plugin.name) for registry, plugin in theirs))
    present = (source for source in earlier if not is_plugin_file(source) or Path(source).is_file())
    plugins = list(dict.fromkeys([*suite.plugins, *present]))
    sources = sources_of([plugin for _, plugin in theirs], plugins)
    _warn_of_other_copies([*sources.modules, *modules_named(peer_libraries(algorithms))])
    return WorkerConfig(
        suite.timeout,
        suite.memory_limit or 0,
        plugins,
        search_path=search_path(),
        folder=str(Path.cwd()),
        sources=sources,
        packed=[_pack(registry.kind, plugin) for registry, plugin in theirs],
        variables=own_variables(),
        metric=suite.metric,
    )


def peer_libraries(algorithms: Iterable[str]) -> set[str]:
    """Name the libraries that some algorithms are declared to use."""
    chosen = (ALGORITHMS[name.partition(":")[0]] for name in algorithms)
    names = {algorithm.library or algorithm.input for algorithm in chosen}
    return {name for name in names if isinstance(name, str)} - {"graph", "adjacency"}


def _warn_of_other_copies(modules: Iterable[Module]) -> None:
    """Say where the current folder holds a package, but another copy of it is measured."""
    here = Path.cwd().resolve()
    for name, file in sorted(set(modules)):
        folder = Path(file).resolve().parent
        is_from_here = folder.is_relative_to(here) and not is_installed(str(folder))
        if is_from_here or not name.isidentifier() or name in sys.stdlib_module_names:
            continue
        for root in ".", "src":
            if Path(root, name, "__init__.py").is_file():
                warnings.warn(
                    f"this folder holds the package {name}, but the installed copy in {folder} is "
                    f"used; for this folder's, set PYTHONPATH={root} or install it with pip -e",
                    stacklevel=4,
                )


def warn_of_changed_state(sources: Sources, imported: Container[str], worker: Worker) -> None:
    """Warn of variables that differ in a worker, among the modules that the caller had imported."""
    loaded = (module for module in sources.modules if module.name in imported)
    names = sorted(module.name for module in loaded if is_own(module))
    here = _ReadVariables(names).run()
    with suppress(Failure):  # the run itself meets whatever is wrong with the worker
        for name, there in (worker.ask(_ReadVariables(names)) if names else {}).items():
            if changed := [key for key, value in here[name].items() if there.get(key) != value]:
                warnings.warn(
                    f"the workers import the module {name} anew, so they do not have this "
                    f"process's value of {', '.join(changed)}; set it in the file, or make it a "
                    "parameter",
                    stacklevel=4,
                )


@dataclass(frozen=True)
class _ReadVariables(Request[dict[str, dict[str, str]]]):
    """Give a digest of each global variable of some modules. Leave out one that is not found."""

    modules: Sequence[str]

    def run(self) -> dict[str, dict[str, str]]:
        found = {}
        for name in self.modules:
            with suppress(ImportError):  # its code and its variables have come in a pickle
                variables = vars(import_module(name))
                found[name] = {
                    key: hashlib.sha256(ascii(_described(value, name)).encode()).hexdigest()
                    for key, value in list(variables.items())
                    if not key.startswith("__") and not isinstance(value, ModuleType)
                }
        return found


def _described(value: object, module: str, depth: int = 4) -> object:
    """Describe a value by what is the same in every process that has made it in the same way."""
    inner = partial(_described, module=module, depth=depth - 1)
    kind = value if isinstance(value, type) else type(value)
    if isinstance(value, int):
        return hex(value)  # which has no limit on its digits
    if isinstance(value, float | str | bytes | PurePath | Enum | np.generic | None):
        return value
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.shape, zlib.crc32(value.tobytes())
    if isinstance(value, FunctionType):
        return value.__qualname__, value.__code__.co_code, depth and inner(value.__defaults__)
    if depth and isinstance(value, list | tuple):
        return list(map(inner, value))
    if depth and isinstance(value, set | frozenset | dict):
        items = value.items() if isinstance(value, dict) else value
        return sorted(ascii(inner(item)) for item in items)
    if depth and kind.__module__ in (module, "types", "argparse") and hasattr(value, "__dict__"):
        return inner({key: item for key, item in vars(value).items() if not key.startswith("_")})
    return kind.__qualname__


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
