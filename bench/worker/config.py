"""What a new worker must know: its limits, and the plugins that its parent has."""

import base64
import pickle
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import cloudpickle
import psutil

from ...core.errors import InputError, describe
from ...core.memory import available_memory
from ...core.plugins.algorithms import ALGORITHMS
from ...core.plugins.generators import GENERATORS
from ...core.plugins.loading import load_plugin
from ...core.plugins.problems import PROBLEMS
from ...core.plugins.registry import Plugin, Registry
from ...core.units import format_bytes
from .channel import Failure

_REGISTRIES: dict[str, Registry[Any]] = {r.kind: r for r in (GENERATORS, PROBLEMS, ALGORITHMS)}


def default_memory_limit(jobs: int = 1) -> int:
    """Leave a fifth of what is available, so that a runaway plugin spares the machine."""
    return available_memory() * 4 // (5 * jobs)


@dataclass(frozen=True)
class Setup:
    """Limits and plugins, as JSON values."""

    timeout: float  # seconds for one call
    memory_limit: int = 0  # bytes; 0 leaves it to the machine that the worker starts on
    plugins: Sequence[str] = ()  # files and modules, which the worker imports itself
    search_path: Sequence[str] = ()
    packed: Sequence[Mapping[str, Any]] = ()  # from `pack`, for what those imports do not register

    @property
    def patience(self) -> float:
        """Seconds for each stage around a call, such as converting its input."""
        return max(60.0, 10 * self.timeout)

    def timed_out(self) -> Failure:
        """Describe a call that went over the timeout."""
        return Failure("timeout", f"no answer within {self.timeout:g} s")


def pack(plugins: Iterable[Plugin]) -> list[dict[str, Any]]:
    """Pickle plugins, so that those from a script or a notebook reach a worker too."""
    packed = []
    for plugin in plugins:
        (kind,) = (k for k, r in _REGISTRIES.items() if r.entries.get(plugin.name) is plugin)
        item: dict[str, Any] = {"kind": kind, "name": plugin.name, "forms": [], "error": ""}
        try:
            item["forms"].append(base64.b64encode(cloudpickle.dumps(plugin)).decode())
            item["forms"].append(base64.b64encode(_pickle_whole(plugin)).decode())
        except Exception as error:  # noqa: BLE001 (it matters only if the worker lacks the plugin)
            item["error"] = describe(error)
        packed.append(item)
    return packed


def _pickle_whole(plugin: Plugin) -> bytes:
    """Include the code even where it has a module, which a worker may be unable to import."""
    if plugin.module.startswith("chordalbench."):
        return b""
    module = sys.modules[plugin.module]
    cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(plugin))
    finally:
        cloudpickle.unregister_pickle_by_value(module)


def apply(**values: Any) -> None:
    """In a new worker, register what the parent has registered."""
    setup = Setup(**values)
    sys.path += [folder for folder in setup.search_path if folder not in sys.path]
    for package in ("generators", "algorithms"):
        import_module(f"chordalbench.{package}")
    for source in setup.plugins:
        load_plugin(source)
    for item in setup.packed:
        _unpack(**item)
    if (idle := psutil.Process().memory_info().rss) > setup.memory_limit:
        raise InputError(f"it needs {format_bytes(idle)} when idle, which is over the memory limit")


def _unpack(kind: str, name: str, forms: list[str], error: str) -> None:
    registry = _REGISTRIES[kind]
    for form in forms:
        if name not in registry:
            try:
                registry.entries[name] = pickle.loads(base64.b64decode(form))
            except Exception as cause:  # noqa: BLE001 (the next form may do)
                error = error or describe(cause)
    if name not in registry:
        raise InputError(f"{kind} {name!r} cannot be sent to it ({error}); use a plugin file")
