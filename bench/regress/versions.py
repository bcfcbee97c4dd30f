"""The two versions that a gate measures, and the proof that each ran its own code."""

import filecmp
import json
import os
import shutil
import sys
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from ...core.errors import InputError
from . import checkout
from .boot import STAMP, Redirection, is_in
from .projects import Projects


@dataclass(frozen=True)
class Version:
    """Code to measure: a Python, and the tree that its imports come from."""

    label: str
    python: str
    boot_file: Path  # tells its workers where their imports come from
    redirection: Redirection | None = None
    copies: frozenset[Path] = frozenset()  # installed files of the repository's own projects

    def moved(self, path: str) -> str:
        """Give this version's counterpart of a path in the working tree."""
        if self.redirection is None:
            return path
        return self.redirection.moved(os.path.abspath(path))  # noqa: PTH100 (links stay links)

    @property
    def numba_cache(self) -> Path:
        """The folder for its compiled kernels, which must never be those of another version."""
        return self.boot_file.with_suffix(".cache")

    def prepared(self) -> "Version":
        """Write the boot file."""
        redirection = self.redirection and asdict(self.redirection)
        self.boot_file.write_text(
            json.dumps({"cache": str(self.numba_cache), "redirection": redirection})
        )
        Path(self.moved(".")).mkdir(parents=True, exist_ok=True)
        return self

    def own_files(self, loaded: Iterable[str]) -> set[Path]:
        """Pick the files of this version's tree. Refuse any that is of another version."""
        if self.redirection is None:
            return set()
        tree, own = self.redirection.tree, set()
        for file in (Path(each) for each in loaded if Path(each).name != STAMP):
            if is_in(file, tree):
                own.add(file.relative_to(tree))
            elif file in self.copies:
                raise InputError(
                    f"{self.label} would run the installed {file}, whose source cannot be found; "
                    "install the project with pip install -e"
                )
            elif is_in(file, self.redirection.root):
                raise InputError(
                    f"{self.label} would run {file} of the working tree; refer to it by a "
                    "relative path"
                )
        return own


def two_versions(
    ref: str | None, python: str | None, scratch: Path
) -> tuple[Version, Version, list[str]]:
    """Lay out the base and the new version in a scratch folder, with any warnings about them."""
    if ref is None and python is None:
        raise InputError("name what to compare with: --base GIT_REF or --base-python PYTHON")
    other = sys.executable if python is None else _interpreter(python)
    base = Version(python or "", other, scratch / "base.json")
    new = Version("this environment", sys.executable, scratch / "work.json")
    if ref is None:
        return base.prepared(), new.prepared(), []
    root, tree = checkout.repository(), scratch.resolve() / "base"
    commit = checkout.commit_of(root, ref)
    absent = checkout.export(root, commit, tree)
    projects = Projects.of(root)
    was, now = projects.modules(tree), projects.modules(root)
    neither: dict[str, str | None] = dict.fromkeys([*was, *now])

    def in_tree(version: Version, label: str, top: Path, modules: dict[str, str]) -> Version:
        redirection = Redirection(str(root), str(top), neither | modules)
        return replace(version, label=label, redirection=redirection, copies=projects.copies)

    label = commit[:7] if commit.startswith(ref) else f"{ref} ({commit[:7]})"
    base = in_tree(base, f"{label} on {python}" if python else label, tree, was)
    new = in_tree(new, "the working tree", root, now)
    warnings = [f"the submodule {name} is missing at {label}" for name in absent]
    return base.prepared(), new.prepared(), warnings


def changed_files(base: Redirection, files: Iterable[Path]) -> list[str]:
    """Pick the files that are not the same at the base as in the working tree."""
    names = [file.as_posix() for file in files]
    _, different, one_sided = filecmp.cmpfiles(base.root, base.tree, names, shallow=False)
    return sorted(different + one_sided)


def _interpreter(python: str) -> str:
    """Find a Python by its name, its path or its environment's folder. A link is not followed."""
    inside = (str(Path(python, name)) for name in ("bin/python", "Scripts/python.exe"))
    found = next(filter(None, map(shutil.which, (python, *inside))), None)
    if found is None:
        raise InputError(f"--base-python {python}: no such interpreter or environment")
    return str(Path(found).absolute())
