"""Laying out the versions that a gate measures, and building them."""

import marshal
import os
import py_compile
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ..suite.definition import Suite
from ..worker.cleanup import Scratch
from ..worker.config import WorkerConfig
from ..worker.handle import Watcher
from ..worker.process import Launch, describe_exit
from . import boot, checkout
from .projects import Projects

_OUTPUT_LINES, _OUTPUT_BYTES = 8, 1000  # of a failed build, from the end


@dataclass(frozen=True)
class Tree:
    """The files of a repository: its working tree, or an export of a commit."""

    root: str  # the top of the working tree
    top: str
    commit: str | None
    modules: Mapping[str, str]  # the files of the modules that its projects install
    copies: frozenset[Path]  # the files of those projects that are installed in this environment


@dataclass(frozen=True)
class Version:
    """Code to measure: a Python, and the tree that its imports come from."""

    label: str
    folder: Path  # for its settings and compiled code, which are never those of another version
    python: str = sys.executable
    tree: Tree | None = None
    warnings: Sequence[str] = ()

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
        """Name a file by its path in this version's tree. Any other file keeps its full path."""
        if self.tree and Path(file).is_relative_to(self.tree.top):
            return Path(file).relative_to(self.tree.top).as_posix()
        return file

    def worker_config(self, shared: WorkerConfig, suite: Suite) -> WorkerConfig:
        """Add this version's own plugins and programs to what all workers share."""
        return replace(
            shared,
            plugins=[self.moved(name) if is_plugin_file(name) else name for name in suite.plugins],
            programs=[{**t, "folder": self.moved(t.get("folder", "."))} for t in suite.program],
            numba_cache=str(self.folder / boot.NUMBA_CACHE),
        )

    def launch(self) -> Launch:
        """Say how to start a worker whose imports come from this version."""
        return Launch(self.python, Path(self.moved(".")), entry=(boot.__file__, str(self.folder)))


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

    def working_tree(self) -> Version:
        """Give the files as they are now."""
        return Version("the working tree", self._scratch / "work", tree=self._tree(self.root, None))

    def export(self, commit: str, label: str) -> Version:
        """Write out the files of a commit."""
        folder = self._scratch / commit[:12]
        absent = checkout.export(self.root, commit, folder / "tree")
        warnings = [f"the submodule {name} is missing at {label}" for name in absent]
        version = Version(
            label, folder, tree=self._tree(folder / "tree", commit), warnings=warnings
        )
        Path(version.moved(".")).mkdir(parents=True, exist_ok=True)
        return version

    def _tree(self, top: Path, commit: str | None) -> Tree:
        modules, copies = self._projects.modules(top), self._projects.copies
        return Tree(str(self.root), str(top), commit, modules, copies)


@contextmanager
def built_versions(
    ref: str | None, python: str | None, suite: Suite, watcher: Watcher
) -> Iterator[tuple[Version, Version]]:
    """Lay out and build the base and the new version of `regress`, for the time of a block."""
    with Scratch() as scratch:
        base, new = two_versions(ref, python, scratch.path)
        for version in (new, base) if ref else (new,):
            build(version, suite.build, watcher)
        yield base, new


def two_versions(ref: str | None, python: str | None, scratch: Path) -> tuple[Version, Version]:
    """Lay out the base and the new version of `regress` in a scratch folder."""
    if ref is None and python is None:
        raise InputError("name what to compare with: --base GIT_REF or --base-python PYTHON")
    other = sys.executable if python is None else _interpreter(python)
    if ref is None:
        base = Version(python or "", scratch / "base", other)
        return base, Version("this environment", scratch / "work")
    repository = Repository(scratch)
    commit = checkout.commit_of(repository.root, ref)
    label = commit[:7] if commit.startswith(ref) else f"{ref} ({commit[:7]})"
    base = repository.export(commit, f"{label} on {python}" if python else label)
    return replace(base, python=other), repository.working_tree()


def build(version: Version, command: str | None, watcher: Watcher) -> None:
    """Run a shell command in a version's counterpart of the current folder."""
    if command is None:
        return
    watcher.note(f"building {version.label}")
    with tempfile.TemporaryFile() as output:
        status = subprocess.run(
            command,
            shell=True,
            cwd=version.moved("."),
            env=checkout.outside_hook(),
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            check=False,
        ).returncode
        if status:
            output.seek(max(output.seek(0, os.SEEK_END) - _OUTPUT_BYTES, 0))
            lines = output.read().decode(errors="replace").splitlines()
            tail = [" ".join(line.split()) for line in lines if line.strip()][-_OUTPUT_LINES:]
            said = f": {' | '.join(tail)}" if tail else ""
            raise UnusableError(version, f"the build {describe_exit(status)}{said}")


def write_settings(versions: Sequence[Version]) -> None:
    """Tell `boot` where each version's imports come from. No version gets another's module."""
    lacking = dict.fromkeys(name for v in versions if v.tree for name in v.tree.modules)
    for version in versions:
        version.folder.mkdir(exist_ok=True)
        if tree := version.tree:
            settings = tree.root, tree.top, lacking | dict(tree.modules)
            (version.folder / boot.SETTINGS).write_bytes(marshal.dumps(settings, 4))
            py_compile.compile(shutil.copy(boot.__file__, f"{version.folder}/sitecustomize.py"))


def _interpreter(python: str) -> str:
    """Find a Python by its name, its path or its environment's folder. A link is not followed."""
    inside = (str(Path(python, name)) for name in ("bin/python", "Scripts/python.exe"))
    found = next(filter(None, map(shutil.which, (python, *inside))), None)
    if found is None:
        raise InputError(f"--base-python {python}: no such interpreter or environment")
    return str(Path(found).absolute())
