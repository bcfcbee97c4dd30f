"""Starts a Python whose imports come from one version of a repository.

As a script it starts a worker. It imports nothing of ours beforehand, since the repository may be
our own. A copy named sitecustomize.py does the same for the Python programs that a worker starts.
Their start is timed, and their Python may be older, so this file imports very little.
"""

# ruff: noqa: PTH100, PTH110, PTH112, PTH113, PTH114, PTH118, PTH120, PTH123, PTH206

from __future__ import annotations

import atexit
import marshal
import os
import sys
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from importlib.util import find_spec, module_from_spec, spec_from_file_location

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Mapping, Sequence
    from types import CodeType

STAMP = "_version.py"
# The files in a version's own folder.
SETTINGS, PROGRAM_LOG, NUMBA_CACHE = "settings", "program-log", "numba-cache"
INSTALLED = ".chordalbench-installed"  # the folder that --install fills, at the top of a tree

_GUEST_PACKAGE = "chordalbench_harness"  # as in the worker's protocol

_folders_in: dict[tuple[str, str], bool] = {}


def is_in(path: str, tree: str) -> bool:
    """Tell whether a path belongs to a tree, and not to an environment that is kept there."""
    path = os.path.realpath(path) if os.path.islink(path) else os.path.abspath(path)
    key = path if os.path.isdir(path) else os.path.dirname(path), tree
    if key not in _folders_in:
        _folders_in[key] = _is_folder_in(*key)
    return _folders_in[key]


def _is_folder_in(folder: str, tree: str) -> bool:
    real = os.path.realpath(folder)
    if not _is_below(real, tree):
        return False
    library = os.path.realpath(os.path.dirname(os.__file__))
    if _is_below(real, library) and _is_below(library, tree):
        return False
    return {"site-packages", "dist-packages"}.isdisjoint(real[len(tree) :].split(os.sep))


def _is_below(path: str, folder: str) -> bool:
    return os.path.normcase(path + os.sep).startswith(os.path.normcase(os.path.join(folder, "")))


def moved(path: str, root: str, tree: str) -> str:
    """Give the counterpart in `tree` of a path in the working tree, and any other path as it is."""
    if tree == root or is_in(path, tree) or not is_in(path, root):
        return path
    return tree + os.path.realpath(path)[len(root) :]


class Redirection:
    """An import finder that takes from `tree` whatever belongs to the repository at `root`.

    `modules` has the file of each module that may be installed, or None if the tree lacks it.
    `namespaces` has the folder of each name that is a namespace package if nothing else has it.
    """

    def __init__(
        self,
        folder: str,
        root: str,
        tree: str,
        modules: Mapping[str, str | None],
        namespaces: Mapping[str, str],
    ):
        self.folder, self.root, self.tree = folder, root, tree
        self.modules, self.namespaces = modules, namespaces

    def install(self) -> None:
        """Take charge of all later imports."""
        sys.path[:] = [moved(entry, self.root, self.tree) for entry in sys.path]
        if os.path.isdir(installed := os.path.join(self.tree, INSTALLED)):
            sys.path.insert(0, installed)
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        """Find a module of this version."""
        if name.partition(".")[0] == _GUEST_PACKAGE:
            return None
        spec = self._corrected(name, path)
        file = spec and type(spec.loader) is SourceFileLoader and spec.origin
        if spec and file and is_in(file, self.tree):
            spec.loader = _BytecodeLoader(name, file, self.folder)
        return spec

    def _corrected(self, name: str, path: Sequence[str] | None) -> ModuleSpec | None:
        """Let the other finders look, and correct them where they find the wrong version."""
        finders = (finder for finder in sys.meta_path if finder is not self)
        specs = (other.find_spec(name, path) for other in finders if hasattr(other, "find_spec"))
        spec = next(filter(None, specs), None)
        found = spec.origin if spec and spec.has_location else None
        if found and is_in(found, self.tree):
            return spec
        if name in self.modules:
            return _at(name, self.modules[name])
        if name in self.namespaces and not found:
            return self._namespace(name, spec)
        if path and all(is_in(folder, self.tree) for folder in path):
            # An editable install finds submodules in its own folder, whatever their package says.
            own = PathFinder.find_spec(name, path) or self._stamp(name, next(iter(path)))
            return own or (_at(name, None) if found else spec)
        if found and (counterpart := moved(found, self.root, self.tree)) != found:
            return _at(name, counterpart)
        return spec

    def _namespace(self, name: str, spec: ModuleSpec | None) -> ModuleSpec:
        """Add the tree's folder to a namespace package, before any folder outside the tree."""
        spec = spec or ModuleSpec(name, None, is_package=True)
        if spec.submodule_search_locations is not None:  # a built-in module has no file either
            folders = dict.fromkeys([*spec.submodule_search_locations, self.namespaces[name]])
            spec.submodule_search_locations = sorted(
                folders, key=lambda it: not is_in(it, self.tree)
            )
        return spec

    def _stamp(self, name: str, folder: str) -> ModuleSpec | None:
        """Borrow the version file that a build writes into the working tree and git never sees."""
        file = os.path.join(self.root + os.path.realpath(folder)[len(self.tree) :], STAMP)
        is_wanted = f"{name}.py".endswith(f".{STAMP}") and os.path.isfile(file)
        return _at(name, file) if is_wanted else None


class _BytecodeLoader(SourceFileLoader):
    """Keeps bytecode outside the tree, so that all versions have it and no tree is changed."""

    def __init__(self, name: str, file: str, folder: str) -> None:
        super().__init__(name, file)
        self._folder = os.path.join(folder, "bytecode")

    def get_code(self, fullname: str) -> CodeType | None:
        before = sys.pycache_prefix, sys.dont_write_bytecode
        sys.pycache_prefix, sys.dont_write_bytecode = self._folder, False
        try:
            return super().get_code(fullname)
        finally:
            sys.pycache_prefix, sys.dont_write_bytecode = before


def _at(name: str, file: str | None) -> ModuleSpec | None:
    if file is None or not os.path.isfile(file):
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    return spec_from_file_location(name, file)


def redirect(folder: str) -> Redirection | None:
    """Redirect imports as the settings in a version's folder say, if it has any."""
    if not os.path.exists(settings := os.path.join(folder, SETTINGS)):
        return None
    with open(settings, "rb") as stream:
        redirection = Redirection(folder, *marshal.load(stream))
    redirection.install()
    return redirection


def _start_program(folder: str) -> None:
    sys.path[:] = [entry for entry in sys.path if entry != folder]
    redirect(folder)
    if os.path.exists(log := os.path.join(folder, PROGRAM_LOG)):
        atexit.register(_log_modules, log)
    hidden = PathFinder.find_spec(__name__)  # the environment's own sitecustomize
    if hidden and hidden.loader:
        hidden.loader.exec_module(module_from_spec(hidden))


def _log_modules(log: str) -> None:
    with open(log, "ab") as stream:
        for name, module in list(sys.modules.items()):
            if file := getattr(module, "__dict__", {}).get("__file__"):
                stream.write(os.fsencode(f"{os.path.realpath(file)}\0{name}\0"))


def _start_worker(folder: str) -> None:
    import runpy

    if redirection := redirect(folder):
        sys.dont_write_bytecode = True  # the working tree is left as it was found
        listed = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        own = (moved(entry, redirection.root, redirection.tree) for entry in listed)
        os.environ["PYTHONPATH"] = os.pathsep.join([folder, *own])  # for programs
        if os.path.isdir(commands := os.path.join(redirection.tree, INSTALLED, "bin")):
            os.environ["PATH"] = os.pathsep.join([commands, *os.get_exec_path()])
        ours = find_spec("chordalbench")
        if ours and ours.origin and is_in(ours.origin, redirection.tree):
            os.environ["NUMBA_CACHE_DIR"] = os.path.join(folder, NUMBA_CACHE)
    if find_spec("chordalbench") is None:
        sys.exit("chordalbench is not installed there")
    # Our own worker, under a name that leaves "chordalbench" to the version that is measured.
    spec = ModuleSpec(_GUEST_PACKAGE, None, is_package=True)
    spec.submodule_search_locations = [os.path.normpath(os.path.join(__file__, "../../.."))]
    sys.modules[spec.name] = module_from_spec(spec)
    runpy.run_module(f"{spec.name}.bench.worker", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _start_worker(sys.argv[1])
elif __name__ == "sitecustomize":
    _start_program(os.path.dirname(__file__))
