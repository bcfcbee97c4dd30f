"""Laying out the versions that a gate measures, and building and installing them."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from ...core.errors import InputError
from ...core.plugins.loading import is_plugin_file
from ...core.plugins.sources import Sources, sources_on_disk
from ...core.processes import kill_tree
from ..suite.definition import Suite
from ..worker.cleanup import OWN_GROUP, Scratch
from ..worker.config import WorkerConfig
from ..worker.handle import Watcher
from ..worker.process import Launch, describe_exit
from . import boot, checkout

_OUTPUT_LINES, _OUTPUT_BYTES = 8, 1000  # of a failed build, from the end
# An export has no git history, from which some build backends read the number of the version.
_VERSION_NUMBERS = {"SETUPTOOLS_SCM_PRETEND_VERSION": "0.0", "PDM_BUILD_SCM_VERSION": "0.0"}


@dataclass(frozen=True)
class Tree:
    """The files of a repository: its working tree, a copy of that, or an export of a commit."""

    root: str  # the top of the working tree
    top: str
    commit: str | None
    modules: Mapping[str, str]  # the files of the modules that its projects install
    copies: frozenset[Path]  # the files of those projects that are installed in this environment
    built: bool = False  # whether --build or --install has run in it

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


@contextmanager
def built_versions(
    ref: str | None, python: str | None, suite: Suite, watcher: Watcher
) -> Iterator[tuple[Version, Version]]:
    """Lay out and build the base and the new version of `regress`, for the time of a block."""
    if ref is None and python is None:
        raise InputError("name what to compare with: --base GIT_REF or --base-python PYTHON")
    if ref is None and suite.install:
        raise InputError("--install needs a commit to install from; name it with --base GIT_REF")
    other = sys.executable if python is None else _interpreter(python)
    with Scratch() as scratch:
        if ref is None:
            new = Version("this environment", scratch.path / "work")
            base = Version(python or "", scratch.path / "base", other)
            yield base, build(new, suite, watcher, scratch)
            return
        repository = Repository(scratch.path)
        commit = checkout.commit_of(repository.root, ref)
        label = commit[:7] if commit.startswith(ref) else f"{ref} ({commit[:7]})"
        base = repository.export(commit, f"{label} on {python}" if python else label)
        warnings = [*checkout.ancestry_warnings(repository.root, commit, label), *base.warnings]
        base = replace(base, python=other, warnings=warnings)
        # pip builds inside the folder that it is given, so it gets a copy.
        new = build(repository.working_tree(copied=bool(suite.install)), suite, watcher, scratch)
        modules = (file for file in checkout.source_files(repository.root) if file.suffix == ".py")
        new = replace(new, sources=sources_on_disk(modules))
        yield build(base, suite, watcher, scratch), new


def _interpreter(python: str) -> str:
    """Find a Python by its name, its path or its environment's folder. A link is not followed."""
    inside = (str(Path(python, name)) for name in ("bin/python", "Scripts/python.exe"))
    found = next(filter(None, map(shutil.which, (python, *inside))), None)
    if found is None:
        raise InputError(f"--base-python {python}: no such interpreter or environment")
    return str(Path(found).absolute())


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

    def export(self, commit: str, label: str) -> Version:
        """Write out the files of a commit."""
        folder = Path(tempfile.mkdtemp(prefix=f"{commit[:7]}-", dir=self._scratch))
        absent = checkout.export(self.root, commit, folder / "tree")
        warnings = [f"the submodule {name} is missing at {label}" for name in absent]
        return replace(self._version(label, folder, commit), warnings=warnings)

    def _version(self, label: str, folder: Path, commit: str | None) -> Version:
        tree, today = self._tree(folder / "tree", commit), self._tree(self.root, None)
        version = Version(label, folder, tree=tree, lenders=[today])
        Path(version.moved(".")).mkdir(parents=True, exist_ok=True)
        return version

    def _tree(self, top: Path, commit: str | None) -> Tree:
        modules, copies = self._projects.modules(top), self._projects.copies
        return Tree(str(self.root), str(top), commit, modules, copies)


def build(version: Version, suite: Suite, watcher: Watcher, scratch: Scratch) -> Version:
    """Run a suite's `build` and then its `install` for a version, and give the built version."""
    if suite.build is not None:
        watcher.note(f"building {version.label}")
        _run(version, "the build", suite.build, {}, scratch)
    if version.tree is None or (suite.build is None and not suite.install):
        return version
    tree = replace(version.tree, built=True)
    if suite.install:
        watcher.note(f"installing {version.label}")
        _install(version, tree, suite, scratch)
        installed = {name: str(file) for name, file in _everything_in(tree.installed)}
        own = {name: file for name, file in installed.items() if not name.startswith("bin.")}
        tree = replace(tree, modules={**tree.modules, **own})
    return replace(version, tree=tree)


def installed_folders(root: str, suite: Suite) -> list[Path]:
    """Give the folders of a suite's `install` from the top of the repository."""
    for name in suite.install:
        if not Path(name).resolve().is_relative_to(root):
            raise InputError(f"--install {name}: the folder must be in the repository {root}")
    return [Path(name).resolve().relative_to(root) for name in suite.install]


def remedy_for(package: Path, tree: Tree) -> str:
    """Say how each version can import its own copy of a package, given its path from the top."""
    project = next((folder for folder in package.parents if _is_project(tree.top / folder)), None)
    folder = os.path.relpath(tree.root / (project or package.parent))
    if project:
        return f"add --install {folder}, so that each version gets its own"
    return f"put the folder {folder} first on PYTHONPATH, or name the file by a relative path"


def _install(version: Version, tree: Tree, suite: Suite, scratch: Scratch) -> None:
    """Have pip install a version's projects. Both versions share the environment's libraries."""
    folders = [Path(tree.top, folder) for folder in installed_folders(tree.root, suite)]
    for name, folder in zip(suite.install, folders, strict=True):
        if not _is_project(folder):
            raise UnusableError(version, f"--install {name}: no pyproject.toml or setup.py there")
    pip = [version.python, "-P", "-m", "pip", "install", "--quiet", "--no-input", "--no-deps"]
    pip += ["--disable-pip-version-check", "--no-user", "--target", str(tree.installed)]
    variables = _VERSION_NUMBERS | {"TMPDIR": str(scratch.path)}
    _run(version, "pip", [*pip, *map(str, folders)], variables, scratch)
    # A script prefers the package beside it to an installed one, so that needs the built files too.
    scripts = [*suite.plugins, *(path for table in suite.program for path in program_paths(table))]
    for folder in {Path(version.moved(script)).parent for script in scripts}:
        for package in tree.installed.glob("*/__init__.py"):
            source = folder / package.parent.name
            if (source / package.name).is_file() and source.resolve().is_relative_to(tree.top):
                shutil.copytree(package.parent, source, copy_function=_add, dirs_exist_ok=True)


def _add(source: str, target: str) -> None:
    if not os.path.lexists(target):
        shutil.copy2(source, target)


def _run(
    version: Version,
    what: str,
    command: str | Sequence[str],
    variables: Mapping[str, str],
    scratch: Scratch,
) -> None:
    """Run a command in a version's counterpart of the current folder. No part of it outlives us."""
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            command,
            shell=isinstance(command, str),
            cwd=version.moved("."),
            env={**checkout.outside_hook(), **variables},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            **OWN_GROUP,
        )
        try:
            scratch.guard(process.pid)
            status = process.wait()
        finally:
            kill_tree(process.pid)
            process.wait()
            scratch.guard(None)
        if status:
            output.seek(max(output.seek(0, os.SEEK_END) - _OUTPUT_BYTES, 0))
            lines = output.read().decode(errors="replace").splitlines()
            tail = [" ".join(line.split()) for line in lines if line.strip()][-_OUTPUT_LINES:]
            said = f": {' | '.join(tail)}" if tail else ""
            raise UnusableError(version, f"{what} {describe_exit(status)}{said}")


@dataclass(frozen=True)
class Projects:
    """The Python projects of a repository, and the modules that they install.

    An installed copy belongs to neither version. Were it imported, both would time the same code.
    """

    folders: Sequence[Path]  # from the top of the repository
    copies: frozenset[Path]  # the files that installing them has put into this environment

    @classmethod
    def of(cls, root: Path) -> "Projects":
        """Look at the top, on the way to the current folder, and wherever pip installed from."""
        here = Path.cwd().resolve().relative_to(root)
        folders = [folder for folder in (here, *here.parents) if _is_project(root / folder)]
        names = {_normal(_setting(root / folder, "project", "name")) for folder in folders}
        copies: set[Path] = set()
        for distribution in metadata.distributions():
            source, editable = _source_of(distribution)
            ours = source is not None and source.is_relative_to(root)
            if source is not None and ours:
                folders.append(source.relative_to(root))
            if not editable and (ours or (names and _normal(distribution.name) in names)):
                copies |= {Path(file.locate()).resolve() for file in distribution.files or ()}
        foreign = frozenset(file for file in copies if not _is_source(file, root))
        return cls(list(dict.fromkeys([*folders, Path()])), foreign)

    def modules(self, tree: Path) -> dict[str, str]:
        """Give the file of each package or module that an installation would take from a tree."""
        found: dict[str, Path] = {}
        for folder in reversed(self.folders):
            found |= self._declared(tree / folder)
        return {
            name: str(file)
            for name, file in found.items()
            if file.is_file() and name.partition(".")[0] not in sys.stdlib_module_names
        }

    def _declared(self, project: Path) -> dict[str, Path]:
        # Beside a project's own modules lie its scripts, whose names may be those of libraries.
        installed = {file.name for file in self.copies if file.parent.name.endswith("-packages")}
        found = {file.stem: file for file in project.glob("*.py") if file.name in installed}
        found |= {file.parent.name: file for file in project.glob("*/__init__.py")}
        mapped = _setting(project, "tool", "setuptools", "package-dir") or {}
        searched = _setting(project, "tool", "setuptools", "packages", "find", "where") or []
        for source in {"src", mapped.get("", "src"), *searched} - {".", ""}:
            found.update(_everything_in(project / source))
        return found | {name: project / to / "__init__.py" for name, to in mapped.items() if name}


def _everything_in(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    for path in folder.glob("*"):
        if (path / "__init__.py").is_file():
            yield prefix + path.name, path / "__init__.py"
        elif path.name.endswith((".py", *EXTENSION_SUFFIXES)):
            yield prefix + path.name.partition(".")[0], path
        elif path.name.isidentifier() and not path.is_symlink():  # a namespace package
            yield from _everything_in(path, f"{prefix}{path.name}.")


def _is_project(folder: Path) -> bool:
    """Tell whether pip can install a folder."""
    return any((folder / name).is_file() for name in ("pyproject.toml", "setup.py", "setup.cfg"))


def _is_source(file: Path, root: Path) -> bool:
    """Tell a source from a copy, since an egg-info folder in the working tree lists sources."""
    return file.is_relative_to(root) and not any(p.endswith("-packages") for p in file.parts)


def _setting(project: Path, *keys: str) -> Any:
    try:
        value: Any = tomllib.loads((project / "pyproject.toml").read_text("utf-8-sig"))
    except (OSError, ValueError):
        return None
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _source_of(distribution: metadata.Distribution) -> tuple[Path | None, bool]:
    """Give the folder that it was installed from, if any, and whether it is editable (PEP 610)."""
    origin = json.loads(distribution.read_text("direct_url.json") or "{}")
    if "dir_info" not in origin:
        return None, False
    folder = Path(url2pathname(urlsplit(origin["url"]).path)).resolve()
    return folder, bool(origin["dir_info"].get("editable"))


def _normal(name: object) -> str:
    return re.sub(r"[-_.]+", "-", str(name)).lower()
