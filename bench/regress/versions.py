"""The versions that a gate measures, and where their files are."""

import os
import sys
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path
from typing import Any

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.sources import Sources
from ..suite.definition import Suite
from ..worker.config import WorkerConfig
from ..worker.process import Launch
from . import boot, checkout
from .projects import Projects

BASE, NEW = 0, 1  # their places in a pair


@dataclass(frozen=True)
class Tree:
    """The files of a repository: its working tree, a copy of that, or an export of a commit."""

    root: str  # the top of the working tree
    top: str
    commit: str | None
    modules: Mapping[str, str]  # the files of the modules that its projects install
    copies: frozenset[Path]  # the files of those projects that are installed in this environment
    built: bool = False  # whether --build or --install has run in it
    namespaces: Mapping[str, str] = field(default_factory=dict)  # folders that may be packages

    @property
    def installed(self) -> Path:
        """The folder that --install fills."""
        return Path(self.top, boot.INSTALLED)

    def has(self, name: str) -> bool:
        """Tell whether it has a file or folder, by its path from the top."""
        return os.path.lexists(Path(self.top, name))


@dataclass(frozen=True)
class Version:
    """Code to measure: a Python, and the tree that its imports come from."""

    label: str
    folder: Path  # for its settings and compiled code, which are never those of another version
    python: str = sys.executable
    tree: Tree | None = None
    warnings: Sequence[str] = ()
    lenders: Sequence[Tree] = ()  # of the plugins that neither version of a pair has
    borrowed: Sequence[str] = ()  # files of its tree that come from another, by their names in it
    renamed: Mapping[str, str] = field(default_factory=dict)  # its file for a name in the suite
    sources: Sources = field(default_factory=Sources)  # the working tree's, when the gate began

    @property
    def commit(self) -> str | None:
        """The commit that it is an export of, if it is one."""
        return self.tree.commit if self.tree else None

    def moved(self, path: str) -> str:
        """Give this version's counterpart of a path in the working tree."""
        if self.tree is None:
            return path
        return boot.moved(os.path.abspath(path), self.tree.root, self.tree.top)  # noqa: PTH100 (links stay links)

    def name_of(self, file: str) -> str:
        """Name a file by its path in this version's tree or installation, or else in full."""
        for folder in (self.tree.installed, self.tree.top) if self.tree else ():
            if Path(file).is_relative_to(folder):
                return Path(file).relative_to(folder).as_posix()
        return file

    def plugin(self, name: str) -> str:
        """Give this version's file or module for a plugin of the suite."""
        return self.renamed.get(name, self.moved(name) if is_plugin_file(name) else name)

    def worker_config(self, shared: WorkerConfig, suite: Suite) -> WorkerConfig:
        """Add this version's own plugins and programs to what all workers share."""
        return replace(
            shared,
            plugins=[self.plugin(name) for name in suite.plugins],
            programs=[self._program(table) for table in suite.program],
            numba_cache=str(self.folder / boot.NUMBA_CACHE),
        )

    def launch(self) -> Launch:
        """Say how to start a worker whose imports come from this version."""
        return Launch(self.python, Path(self.moved(".")), entry=(boot.__file__, str(self.folder)))

    def _program(self, table: Mapping[str, Any]) -> dict[str, Any]:
        own = {**table, "folder": self.moved(table.get("folder", "."))}
        if named := program_paths(table):
            words = zip(named, table["command"], strict=True)
            own["command"] = [self.renamed.get(path, word) for path, word in words]
        return own


def program_paths(table: Mapping[str, Any]) -> list[str]:
    """Give the path that each word of a suite's program would have, if it named a file."""
    words = table.get("command")
    listed = words if isinstance(words, list | tuple) else ()
    return [str(Path(table.get("folder", "."), str(word))) for word in listed]


class UnusableError(InputError):
    """A version cannot be built, started or imported."""

    def __init__(self, version: Version, cause: str) -> None:
        super().__init__(f"{version.label}: {cause}")
        self.version, self.cause = version, cause


class Repository:
    """The git repository of the current folder, whose versions go into a scratch folder."""

    def __init__(self, scratch: Path) -> None:
        self.root, self._scratch = checkout.repository(), scratch.resolve()
        self._projects = Projects.of(self.root)

    def working_tree(self, *, copied: bool = False) -> Version:
        """Give the files as they are now, in their place or as a copy without the ignored ones."""
        folder = self._scratch / "work"
        if not copied:
            return Version("the working tree", folder, tree=self._tree(self.root, None))
        checkout.copy_working_tree(self.root, folder / "tree")
        return self._version("the working tree", folder, None)

    def export(self, commit: str, label: str, *, to_build: bool = False) -> Version:
        """Write out the files of a commit. A build may ask git about them."""
        folder = Path(tempfile.mkdtemp(prefix=f"{commit[:7]}-", dir=self._scratch))
        absent = checkout.export(self.root, commit, folder / "tree", with_git=to_build)
        warnings = [f"the submodule {name} is missing at {label}" for name in absent]
        return replace(self._version(label, folder, commit), warnings=warnings)

    def missing_dependencies(self, version: Version) -> list[str]:
        """Warn of what a version depends on, unlike the working tree, if it is not installed."""
        top = Path(version.tree.top) if version.tree else self.root
        dropped = self._projects.dependencies(top) - self._projects.dependencies(self.root)
        return [
            f"{version.label} has the dependency {name}, which is not installed; install it, or "
            "run the base in an environment of its own, with --base-python"
            for name in sorted(dropped)
            if not any(metadata.distributions(name=name))
        ]

    def _version(self, label: str, folder: Path, commit: str | None) -> Version:
        tree, today = self._tree(folder / "tree", commit), self._tree(self.root, None)
        version = Version(label, folder, tree=tree, lenders=[today])
        Path(version.moved(".")).mkdir(parents=True, exist_ok=True)
        return version

    def _tree(self, top: Path, commit: str | None) -> Tree:
        modules, copies = self._projects.modules(top), self._projects.copies
        return Tree(
            str(self.root),
            str(top),
            commit,
            modules,
            copies,
            namespaces=self._projects.namespaces(top),
        )
