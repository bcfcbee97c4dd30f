"""Gives each plugin the modules beside it, as ``python plugin.py`` would.

Python has one table of modules, so a name can mean only one file. A module beside a plugin keeps
its name if that is free. If a library or another plugin has the name, the module goes into a
private package, and the plugin gets an ``__import__`` that looks there. Nothing that the user puts
beside a plugin changes what a library imports.
"""

import builtins
import hashlib
import importlib
import importlib.util
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

_PRIVATE = "chordalbench_plugin_"


class Scope:
    """The folders that one plugin imports from: its own, and those that it adds to `sys.path`."""

    def __init__(self, folder: Path, file: Path | None = None) -> None:
        self.roots, self.file = [str(folder)], file
        self._names: dict[str, str] = {}  # the real name of each top-level module asked for
        self._imported: dict[object, ModuleType] = {}  # what each import statement gave
        self._path_before: list[str] | None = None  # `sys.path`, while the plugin is being imported
        self.builtins = vars(builtins)

    @contextmanager
    def importing(self) -> Iterator[None]:
        """Import the plugin within this block."""
        if _FINDER not in sys.meta_path:
            # Another tool may have put a finder of its own in the place of Python's.
            place = sys.meta_path.index(PathFinder) if PathFinder in sys.meta_path else -1
            sys.meta_path.insert(place, _FINDER)
        _append_to_path(self.roots[0])
        importlib.invalidate_caches()
        if _scopes or self._has_clash():
            self.builtins = vars(builtins) | {"__import__": self._import}
        _scopes.append(self)
        self._path_before = list(sys.path)
        try:
            yield
        finally:
            self._adopt_new_folders()
            self._path_before = None
            if self.builtins is not vars(builtins) and not self._has_clash():
                self.builtins["__import__"] = builtins.__import__

    def real_name(self, name: str) -> str:
        """Give the name in `sys.modules` of the module that the plugin calls `name`."""
        self._adopt_new_folders()
        top, dot, rest = name.partition(".")
        if top not in self._names:
            self._names[top] = self._choose_name(top)
        return self._names[top] + dot + rest

    def import_module(self, name: str, package: str | None = None) -> ModuleType:
        """Do what `importlib.import_module` does, among the plugin's modules."""
        return importlib.import_module(self.real_name(name), package)

    def import_file(self) -> ModuleType:
        """Import the plugin's own file, whose name need not be that of a module."""
        assert self.file is not None
        name = self.file.stem
        if not name.isidentifier() or _place(find_spec(name)) != str(self.file):
            name = f"{_private_package(self.roots[-1])}.{name.replace('.', '-')}"
        if name not in sys.modules:
            loader = _Loader(name, str(self.file), self)
            spec = importlib.util.spec_from_file_location(name, self.file, loader=loader)
            assert spec is not None
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            try:
                loader.exec_module(module)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]

    def _choose_name(self, name: str) -> str:
        own = PathFinder.find_spec(name, self.roots) if name.isidentifier() else None
        if own is None or name in ("chordalbench", "__main__"):
            return name
        other, place = find_spec(name), _place(own)
        if other is None or _place(other) == place or other.origin in ("built-in", "frozen"):
            return name
        if place == str(self.file):  # a plugin called random.py that imports the library
            return name
        if own.origin is None and _folder_of(other) not in _added_to_path:
            return name  # a mere folder does not hide a library
        return f"{_private_package(_folder_of(own))}.{name}"

    def _has_clash(self) -> bool:
        """Tell whether any module in the plugin's folders has to be renamed."""
        names: set[str] = set()
        for root in self.roots:
            with suppress(OSError):
                names.update(entry.partition(".")[0] for entry in os.listdir(root))  # noqa: PTH208
        return any(self.real_name(name) != name for name in names)

    def _adopt_new_folders(self) -> None:
        """Take over the folders that the plugin has put on `sys.path` while it is imported."""
        before = self._path_before
        if before is None or before == sys.path:
            return
        new = [entry for entry in sys.path if sys.path.count(entry) > before.count(entry)]
        if len(_scopes) > 1:  # the earlier plugins keep their modules
            sys.path[:] = before
        for entry in reversed(new):
            folder = os.path.realpath(entry)
            self.roots.insert(0, folder)
            if entry not in before:
                _added_to_path.update([entry, folder])
            _append_to_path(folder)
        self._path_before = list(sys.path)
        self._names.clear()

    def _import(
        self,
        name: str,
        globals: Any = None,
        locals: Any = None,
        fromlist: Any = (),
        level: int = 0,
    ) -> ModuleType:
        """Replace ``__import__``. It may run in a timed call, so it remembers its answers."""
        key = name, fromlist and tuple(fromlist), level and globals["__package__"]
        if key in self._imported:
            return self._imported[key]
        real_name = name if level else self.real_name(name)
        module = builtins.__import__(real_name, globals, locals, fromlist, level)
        if not level and not fromlist:  # ``import a.b`` gives a, not the package that holds a
            module = sys.modules[self.real_name(name.partition(".")[0])]
        if module is importlib:
            module = self._importlib()
        if self._path_before is None:
            self._imported[key] = module
        return module

    def _importlib(self) -> ModuleType:
        """Stand in for `importlib`, whose `import_module` does not call ``__import__``."""
        module = ModuleType("importlib")
        vars(module)["import_module"] = self.import_module
        vars(module)["__getattr__"] = importlib.__getattribute__
        return module


_scopes: list[Scope] = []
_added_to_path: set[str] = set()


def search_path() -> list[str]:
    """Give `sys.path` as it was before any plugin was loaded, with absolute paths."""
    return [str(Path(entry).absolute()) for entry in sys.path if entry not in _added_to_path]


def private_packages() -> dict[str, list[str]]:
    """Give the folders of each package that was made for modules whose own name is not free."""
    names = (name for name in list(sys.modules) if name.startswith(_PRIVATE) and "." not in name)
    return {name: list(sys.modules[name].__path__) for name in names}


def scope_of(module: str, file: str) -> Scope | None:
    """Find the plugin from whose folders a module comes."""
    depth = module.count(".") + (Path(file).stem == "__init__") - module.startswith(_PRIVATE)
    root = str(Path(file).parents[min(depth, len(Path(file).parents) - 1)])
    return next((scope for scope in reversed(_scopes) if root in scope.roots), None)


def find_spec(name: str) -> ModuleSpec | None:
    """Find a module without importing it or the packages above it."""
    if name in sys.modules:
        return getattr(sys.modules[name], "__spec__", None)
    parent = name.rpartition(".")[0]
    path = None
    if parent and not (path := getattr(find_spec(parent), "submodule_search_locations", None)):
        return None
    for finder in sys.meta_path:
        with suppress(ImportError, AttributeError, KeyError):
            if spec := finder.find_spec(name, path):
                return spec
    return None


class _Loader(SourceFileLoader):
    """Runs a plugin's module with the plugin's ``__import__``."""

    def __init__(self, name: str, path: str, scope: Scope) -> None:
        super().__init__(name, path)
        self._builtins = scope.builtins

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self._builtins
        super().exec_module(module)

    def get_code(self, fullname: str) -> CodeType:
        # Not from __pycache__, which misses an edit that keeps the size and the second.
        return self.source_to_code(self.get_data(self.path), self.path)


class _Finder:
    """Finds what Python's own search of `sys.path` finds, and gives plugins' modules `_Loader`."""

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None or type(spec.loader) is not SourceFileLoader:
            return None
        if name.partition(".")[0] != "chordalbench" and (scope := scope_of(name, spec.origin)):
            spec.loader = _Loader(name, spec.origin, scope)
        return spec


_FINDER = _Finder()


def _append_to_path(folder: str) -> None:
    if folder not in sys.path:
        sys.path.append(folder)  # last, so that a user's file never hides a library from another
        _added_to_path.add(folder)


def _private_package(folder: str) -> str:
    """Make a package that holds the modules of a folder, and return its name."""
    name = _PRIVATE + hashlib.sha256(os.fsencode(folder)).hexdigest()[:12]
    if name not in sys.modules:
        spec = ModuleSpec(name, None, is_package=True)
        spec.submodule_search_locations = [folder]
        sys.modules[name] = importlib.util.module_from_spec(spec)
    return name


def _location(spec: ModuleSpec) -> str:
    """Give a module's file, or a package's first folder."""
    return next(iter(spec.submodule_search_locations or ()), spec.origin or "")


def _place(spec: ModuleSpec | None) -> str | None:
    return os.path.realpath(_location(spec)) if spec else None


def _folder_of(spec: ModuleSpec) -> str:
    return os.path.realpath(Path(_location(spec)).parent)
