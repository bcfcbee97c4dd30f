"""Starts a worker whose imports come from one version of a repository.

It runs as a script and imports nothing of ours beforehand, since that repository may be our own.
"""

# Every import passes through here, and pathlib would double its cost.
# ruff: noqa: PTH100, PTH112, PTH113, PTH114, PTH120

import json
import os
import runpy
import sys
import sysconfig
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from pathlib import Path

_GUEST_PACKAGE = "chordalbench_harness"  # as in the worker's protocol
STAMP = "_version.py"


def is_in(path: str | Path, tree: str) -> bool:
    """Tell whether a path belongs to a tree, and not to an environment that is kept there."""
    path = os.path.realpath(path) if os.path.islink(path) else os.path.abspath(path)
    return _is_folder_in(path if os.path.isdir(path) else os.path.dirname(path), tree)


@cache
def _is_folder_in(folder: str, tree: str) -> bool:
    real = Path(os.path.realpath(folder))
    if not real.is_relative_to(tree):
        return False
    library = Path(os.path.realpath(sysconfig.get_path("stdlib")))
    if real.is_relative_to(library) and library.is_relative_to(tree):
        return False
    return not {"site-packages", "dist-packages"} & set(real.relative_to(tree).parts)


@dataclass(frozen=True)
class Redirection:
    """An import finder that takes from `tree` whatever belongs to the repository at `root`."""

    root: str
    tree: str  # the root itself, or an export of another version
    modules: Mapping[str, str | None]  # the files of what may be installed; None if it lacks one

    def moved(self, path: str) -> str:
        """Give the counterpart of a path in the working tree, and any other path as it is."""
        if self.tree == self.root or is_in(path, self.tree) or not is_in(path, self.root):
            return path
        return str(Path(self.tree, Path(path).resolve().relative_to(self.root)))

    def install(self) -> None:
        """Take charge of all later imports."""
        sys.path[:] = map(self.moved, sys.path)
        sys.meta_path.insert(0, self)

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        """Let the other finders look, and correct them where they find the wrong version."""
        if name.partition(".")[0] == _GUEST_PACKAGE:
            return None
        finders = (each for each in sys.meta_path if each is not self)
        specs = (each.find_spec(name, path) for each in finders if hasattr(each, "find_spec"))
        spec = next(filter(None, specs), None)
        found = spec.origin if spec and spec.has_location else None
        if found and is_in(found, self.tree):
            return spec
        if name in self.modules:
            return _at(name, self.modules[name])
        if path and all(is_in(folder, self.tree) for folder in path):
            # An editable install finds submodules in its own folder, whatever their package says.
            own = PathFinder.find_spec(name, path) or self._stamp(name, path[0])
            return own or (_at(name, None) if found else spec)
        if found and (counterpart := self.moved(found)) != found:
            return _at(name, counterpart)
        return spec

    def _stamp(self, name: str, folder: str) -> ModuleSpec | None:
        """Borrow the version file that a build writes into the working tree and git never sees."""
        file = Path(self.root, Path(folder).resolve().relative_to(self.tree), STAMP)
        wanted = name.endswith(f".{file.stem}") and file.is_file()
        return _at(name, str(file)) if wanted else None


def _at(name: str, file: str | None) -> ModuleSpec | None:
    if file is None or not os.path.isfile(file):
        raise ModuleNotFoundError(f"No module named {name!r}", name=name)
    return spec_from_file_location(name, file)


def _serve(numba_cache: str, redirection: Redirection | None) -> None:
    if redirection:
        redirection.install()
        sys.dont_write_bytecode = True  # the working tree is left as it was found
        ours = find_spec("chordalbench")
        if ours and ours.origin and is_in(ours.origin, redirection.tree):
            os.environ["NUMBA_CACHE_DIR"] = numba_cache
    if find_spec("chordalbench") is None:
        sys.exit("chordalbench is not installed there")
    # Our own worker, under a name that leaves "chordalbench" to the version that is measured.
    spec = ModuleSpec(_GUEST_PACKAGE, None, is_package=True)
    spec.submodule_search_locations = [str(Path(__file__).parents[2])]
    sys.modules[spec.name] = module_from_spec(spec)
    runpy.run_module(f"{spec.name}.bench.worker", run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    told = json.loads(Path(sys.argv[1]).read_bytes())
    _serve(told["cache"], told["redirection"] and Redirection(**told["redirection"]))
