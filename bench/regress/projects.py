"""Finding the Python projects of a repository, and the modules that they install."""

import json
import os
import re
import sys
import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

COMPILED_LANGUAGES = {
    ".c", ".cc", ".cpp", ".cxx", ".h", ".hh", ".hpp", ".hxx", ".cu", ".f", ".f90", ".pyx", ".pxd",
    ".rs", ".go", ".zig", ".hs", ".ml", ".nim", ".swift", ".java", ".kt", ".scala", ".cs",
}  # fmt: skip
_NAMESPACE_DEPTH = 2  # as in google.cloud.storage; to look deeper is slow in folders of data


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
        folders = [folder for folder in (here, *here.parents) if is_project(root / folder)]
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

    def namespaces(self, tree: Path) -> dict[str, str]:
        """Give each folder of a project that has modules but no ``__init__.py``, by its name."""
        tops = [tree / folder / source for folder in self.folders for source in (".", "src")]
        return {
            folder.name: str(folder)
            for top in reversed(tops)
            for folder in _plain_folders(top)
            if any(any(folder.glob(f"{'*/' * depth}*.py")) for depth in range(_NAMESPACE_DEPTH + 1))
        }

    def dependencies(self, tree: Path) -> set[str]:
        """Name what the projects of a tree need on every system, by their ``pyproject.toml``."""
        lists = (_setting(tree / folder, "project", "dependencies") for folder in self.folders)
        needed = (str(line) for lines in lists if isinstance(lines, list) for line in lines)
        names = (re.match(r"\s*([\w.-]+)[^;]*$", line) for line in needed)
        return {_normal(name[1]) for name in names if name}

    def _declared(self, project: Path) -> dict[str, Path]:
        # Beside a project's own modules lie its scripts, whose names may be those of libraries.
        installed = {file.name for file in self.copies if file.parent.name.endswith("-packages")}
        found = {file.stem: file for file in project.glob("*.py") if file.name in installed}
        found.update(_packages_in(project))
        mapped = _setting(project, "tool", "setuptools", "package-dir") or {}
        searched = _setting(project, "tool", "setuptools", "packages", "find", "where") or []
        for source in {"src", mapped.get("", "src"), *searched} - {".", ""}:
            found.update(modules_in(project / source))
        return found | {name: project / to / "__init__.py" for name, to in mapped.items() if name}


def remedy_for(package: Path, root: str, top: str) -> str:
    """Say how each version can import its own copy of a package, given its path from the top."""
    project = next((folder for folder in package.parents if is_project(top / folder)), None)
    folder = os.path.relpath(root / (project or package.parent))
    if project:
        return f"add --install {folder}, so that each version gets its own"
    return f"put the folder {folder} first on PYTHONPATH, or name the file by a relative path"


def _packages_in(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    """Yield the name and file of each package in a folder, and in its namespace packages."""
    yield from ((prefix + file.parent.name, file) for file in folder.glob("*/__init__.py"))
    if prefix.count(".") < _NAMESPACE_DEPTH:
        for inner in _plain_folders(folder):
            yield from _packages_in(inner, f"{prefix}{inner.name}.")


def _plain_folders(folder: Path) -> list[Path]:
    """List the folders in a folder that Python could import as namespace packages."""
    named = (path for path in folder.glob("*") if path.name.isidentifier() and path.is_dir())
    return [path for path in named if not os.path.exists(path / "__init__.py")]  # noqa: PTH110 (it never raises)


def modules_in(folder: Path, prefix: str = "") -> Iterator[tuple[str, Path]]:
    """Yield the name and file of each package and module in a folder that holds nothing else."""
    for path in folder.glob("*"):
        if (path / "__init__.py").is_file():
            yield prefix + path.name, path / "__init__.py"
        elif path.name.endswith((".py", *EXTENSION_SUFFIXES)):
            yield prefix + path.name.partition(".")[0], path
        elif path.name.isidentifier() and not path.is_symlink():  # a namespace package
            yield from modules_in(path, f"{prefix}{path.name}.")


def is_project(folder: Path) -> bool:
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
