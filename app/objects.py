"""The objects that `run` takes in place of names: graphs in memory, and registered functions."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import partial
from os import PathLike
from typing import Any

from chordalbench.core.conversion import is_convertible
from chordalbench.core.data_fingerprint import data_fingerprint
from chordalbench.core.errors import InputError
from chordalbench.core.instance import Instance
from chordalbench.core.plugins.registry import Registry
from chordalbench.core.vertex_arrays import WEIGHTS


def split_graphs(graphs: Any, read: Any = None) -> tuple[list[Any] | None, dict[str, Instance]]:
    """Tell the paths of files from the objects, and name the objects that have no name.

    Of the options in `read`, ``weights`` holds for objects too.

    >>> import networkx as nx
    >>> split_graphs(["a.gr", nx.path_graph(3)])
    (['a.gr'], {'graph-2': Instance(n=3, m=2, data=[], optimum={})})
    """
    if graphs is None:
        return None, {}
    weights = read.get("weights") if isinstance(read, Mapping) else None
    instance = partial(_instance, weights=weights)
    if _is_one(graphs):
        return ([graphs], {}) if _is_path(graphs) else (None, {"graph": instance("graph", graphs)})
    if isinstance(graphs, Mapping):
        if not graphs:
            raise InputError("graphs is an empty dict")
        return None, {name: instance(name, graph) for name, graph in graphs.items()}
    listed = {f"graph-{place}": each for place, each in enumerate(graphs, 1)}
    objects = {name: instance(name, each) for name, each in listed.items() if not _is_path(each)}
    return [each for each in listed.values() if _is_path(each)], objects


def digest(objects: Mapping[str, Instance]) -> str | None:
    """Identify the objects, so that a run is resumed only with the same ones."""
    if not objects:
        return None
    total = hashlib.sha256()
    for name, instance in objects.items():
        data = data_fingerprint(instance.data.entries)
        optimum = data_fingerprint(instance.optimum)
        total.update(ascii((name, instance.graph.fingerprint(), data, optimum)).encode())
    return total.hexdigest()[:16]


def names_in(registry: Registry[Any], given: Any) -> Any:
    """Replace each function by the names under which it is registered."""
    if callable(given):
        given = [given]
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
        return given
    found = (_names(registry, each) if callable(each) else [each] for each in given)
    return [name for names in found for name in names]


def _names(registry: Registry[Any], function: Any) -> list[str]:
    names = [plugin.name for plugin in registry if plugin.function == function]
    if not names:
        name = getattr(function, "__name__", "the function")
        raise InputError(
            f"{name} is not a registered {registry.kind}; "
            f"register it with cb.{registry.kind}(…), and pass what that returns"
        )
    return list(filter(registry.is_users, names)) or names


def _is_path(value: object) -> bool:
    return isinstance(value, str | PathLike)


def _is_one(graphs: object) -> bool:
    """Tell a single graph from a collection. Many graphs can be iterated over, as can an array."""
    is_matrix = getattr(graphs, "ndim", 1) != 1
    return (
        _is_path(graphs) or is_convertible(graphs) or is_matrix or not isinstance(graphs, Iterable)
    )


def _instance(name: object, graph: object, weights: object) -> Instance:
    if not isinstance(name, str) or not name:
        raise InputError(f"graphs: the name of a graph must be text, not {name!r}")
    if _is_path(graph):
        raise InputError(f"graphs: {name} is a path; give files in a list, or use cb.read_graph")
    try:
        if isinstance(graph, Instance):
            return graph
        return Instance(graph, {WEIGHTS: weights} if isinstance(weights, str) else None)
    except InputError as error:
        raise InputError(f"graphs: {name}: {error}") from None
