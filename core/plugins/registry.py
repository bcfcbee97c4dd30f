"""A table of plugins of one kind, by name."""

import inspect
import re
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

from ..errors import InputError, unknown
from .loading import current_source, load_entry_points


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


_Plugin = TypeVar("_Plugin", bound=Plugin)


class Registry(Generic[_Plugin]):
    """Plugins in order of registration. Reading it loads the installed entry points first."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.entries: dict[str, _Plugin] = {}
        self.sources: dict[str, str | None] = {}  # the plugin file or module that registered each

    def add(self, plugin: _Plugin) -> None:
        """Register a plugin under a name that is not taken."""
        earlier = self.entries.get(plugin.name)
        if earlier is not None and not _is_redefinition(earlier, plugin):
            raise InputError(
                f"{self.kind} {plugin.name!r} is registered twice: "
                f"at {earlier.origin} and at {plugin.origin}"
            )
        self.entries[plugin.name], self.sources[plugin.name] = plugin, current_source()

    def __getitem__(self, name: str) -> _Plugin:
        if name not in self:
            raise unknown(self.kind, str(name), self.entries)
        return self.entries[name]

    def __contains__(self, name: str) -> bool:
        load_entry_points()
        return name in self.entries

    def __iter__(self) -> Iterator[_Plugin]:
        load_entry_points()
        return iter(list(self.entries.values()))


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
