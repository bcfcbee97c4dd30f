"""A table of plugins of one kind, by name.

A user's plugin hides a built-in one of the same name, so that a new built-in breaks no plugin. Only
the names of release 0.1 are reserved.
"""

import inspect
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields
from importlib.machinery import ModuleSpec
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..errors import InputError, unknown
from .loading import current_source, load_entry_points

# The built-ins of release 0.1. Never add a name: some user's plugin may already have it.
_RESERVED_GENERATORS = (
    "andreou", "connecting-nodes", "contraction-minimal", "growing-subtree", "interval", "k-tree",
    "markenzon", "planted-hole", "pruned-tree", "split", "tree", "uniform",
)  # fmt: skip
_RESERVED_BY_PROBLEM = {
    "clique-cover": ("mcs",),
    "clique-tree": ("mcs", "networkx"),
    "coloring": (
        "mcs", "igraph-dsatur", "igraph-greedy", "networkx-dsatur", "networkx-greedy",
        "networkx-smallest-last", "rustworkx-dsatur", "rustworkx-greedy",
    ),
    "connectivity": ("mcs", "igraph", "networkx"),
    "independent-set": ("mcs", "igraph", "networkx-approx", "networkx-maximal"),
    "max-clique": (
        "mcs", "igraph", "networkx-approx", "networkx-chordal", "networkx-find-cliques",
        "networkx-max-weight",
    ),
    "maximal-cliques": ("mcs", "igraph", "networkx-chordal", "networkx-find-cliques"),
    "minimal-separators": ("mcs", "igraph"),
    "peo": ("mcs", "lexbfs", "igraph"),
    "recognition": ("mcs", "igraph", "networkx"),
}  # fmt: skip
_RESERVED = {
    "generator": set(_RESERVED_GENERATORS),
    "problem": set(_RESERVED_BY_PROBLEM),
    "algorithm": {
        f"{problem}/{name}" for problem, names in _RESERVED_BY_PROBLEM.items() for name in names
    },
}


@dataclass(frozen=True)
class Plugin:
    """A registered function. Generators, problems and algorithms add what they need."""

    name: str
    function: Callable[..., Any]

    @property
    def description(self) -> str:
        """The first paragraph of the function's docstring, on one line."""
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def origin(self) -> str:
        """Where the function was defined, as file:line."""
        code = getattr(inspect.unwrap(self.function), "__code__", None)
        return f"{code.co_filename}:{code.co_firstlineno}" if code else repr(self.function)

    @property
    def module(self) -> str:
        """The name of the module that defined the function."""
        return getattr(self.function, "__module__", None) or ""

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that it runs without importing them: an executable first, then any others."""
        return ()

    @property
    def builtin(self) -> bool:
        """Whether it is part of chordalbench."""
        return self.module.startswith("chordalbench.")

    @property
    def problem_is_hidden(self) -> bool:
        """Whether it belongs to a built-in problem that a user's problem hides."""
        return False

    def __getstate__(self) -> dict[str, Any]:
        """Leave the cached properties out of a pickle."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


_Plugin = TypeVar("_Plugin", bound=Plugin)


class Registry(Generic[_Plugin]):
    """The built-ins, then the user's plugins. Reading it loads the installed entry points first."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.entries: dict[str, _Plugin] = {}  # what each name means now
        self.built_in: dict[str, _Plugin] = {}  # hidden or not
        self.sources: dict[str, str | None] = {}  # the plugin file or module that registered each
        self.imports: dict[str, ModuleSpec] = {}  # the import that registered each, if one did
        _REGISTRIES.append(self)

    def add(self, plugin: _Plugin) -> None:
        """Register a plugin under a name that is neither reserved nor already the user's."""
        name, current = plugin.name, _current_import()
        if plugin.builtin and current is not None and current.name == plugin.module:
            self.built_in[name] = plugin
            if not self.is_users(name) and not plugin.problem_is_hidden:
                self.entries[name] = plugin
            return
        _drop_earlier_imports(current)
        is_taken = self.is_users(name) or name in _RESERVED[self.kind]
        earlier = self.entries.get(name)
        if is_taken and earlier is not None and not _is_redefinition(earlier, plugin):
            raise InputError(
                f"{self.kind} {name!r} is registered twice: "
                f"at {earlier.origin} and at {plugin.origin}"
            )
        self.entries[name] = plugin
        self.sources[name] = current_source()
        self.imports.pop(name, None)
        if current is not None:
            self.imports[name] = current
        _update_hidden()

    def remove(self, name: str) -> None:
        """Drop a user's plugin if it is there, and bring back the built-ins that it hid."""
        self.imports.pop(name, None)
        if self.is_users(name):
            del self.entries[name]
            _update_hidden()

    def is_users(self, name: str) -> bool:
        """Tell whether a name means a user's plugin."""
        return name in self.entries and self.entries[name] is not self.built_in.get(name)

    def hides_built_in(self, name: str) -> bool:
        """Tell whether a name means a user's plugin, though a built-in has it too."""
        return name in self.built_in and self.is_users(name)

    def __getitem__(self, name: str) -> _Plugin:
        # An algorithm may call this inside its timer, so it must not look at every plugin.
        load_entry_points()
        if name not in self.entries or (name in self.imports and _is_replaced(self.imports[name])):
            _drop_earlier_imports()
        if name not in self.entries:
            raise unknown(self.kind, str(name), self.entries)
        return self.entries[name]

    def __contains__(self, name: str) -> bool:
        _bring_up_to_date()
        return name in self.entries

    def __iter__(self) -> Iterator[_Plugin]:
        _bring_up_to_date()
        return iter(list(self.entries.values()))


_REGISTRIES: list[Registry[Any]] = []


def _bring_up_to_date() -> None:
    load_entry_points()
    _drop_earlier_imports()


def _drop_earlier_imports(current: ModuleSpec | None = None) -> None:
    """Drop what a module registered before it was imported again. `current` may be that import."""
    for registry in _REGISTRIES:
        for name, earlier in list(registry.imports.items()):
            if _is_replaced(earlier, current):
                registry.remove(name)


def _is_replaced(earlier: ModuleSpec, current: ModuleSpec | None = None) -> bool:
    """Tell whether the module of an import has been imported again."""
    return any(
        later is not None
        and later is not earlier
        and (later.name, later.origin) == (earlier.name, earlier.origin)
        for later in (current, getattr(sys.modules.get(earlier.name), "__spec__", None))
    )


def _update_hidden() -> None:
    """Make the entries of each registry the user's plugins and the built-ins that none hides."""
    for registry in _REGISTRIES:
        own = {name: plugin for name, plugin in registry.entries.items() if registry.is_users(name)}
        shown = {
            name: plugin
            for name, plugin in registry.built_in.items()
            if name not in own and not plugin.problem_is_hidden
        }
        registry.entries = shown | own


def _current_import() -> ModuleSpec | None:
    """Give the spec of the innermost module that is running. Each import or reload makes a new one.

    A script or a notebook has none.
    """
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_code.co_name == "<module>":
            return frame.f_globals.get("__spec__")
    return None


def checked_name(name: object, kind: str) -> str:
    """Return a plugin's name if it can be typed after ``-g`` or ``-a`` and read in a table."""
    if not isinstance(name, str) or not name.isprintable() or not re.fullmatch("[^/:,]+", name):
        raise InputError(f"a {kind}'s name must be text without '/', ':' or ',', not {name!r}")
    return name


def _is_redefinition(earlier: Plugin, later: Plugin) -> bool:
    """Tell whether a notebook's cell is being run again, which replaces what it registered."""
    interactive = not hasattr(sys.modules["__main__"], "__file__")
    names = {getattr(plugin.function, "__qualname__", None) for plugin in (earlier, later)}
    return interactive and earlier.module == later.module == "__main__" and len(names) == 1
