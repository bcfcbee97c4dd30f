"""Graph files: `reading` and `writing` are the ways in and out, and each format has a module.

The names below are imported on first use, so that `options` and `files` can be had without Numba.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from .files import graph_files
from .options import Limits, ReadOptions

if TYPE_CHECKING:
    from .parsing.source import Reading
    from .read import read_file, read_graph, read_graphs
    from .write import write_graph

__all__ = [
    "Limits",
    "ReadOptions",
    "Reading",
    "graph_files",
    "read_file",
    "read_graph",
    "read_graphs",
    "write_graph",
]


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    home = {"Reading": "parsing.source", "write_graph": "write"}.get(name, "read")
    return getattr(import_module(f"{__name__}.{home}"), name)
