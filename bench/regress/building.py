"""Building and installing each version in a place of its own."""

import os
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.git import outside_hook
from ...core.plugins.sources import sources_on_disk
from ...core.processes import kill_tree
from ..suite.definition import Suite
from ..worker.cleanup import OWN_GROUP, Scratch
from ..worker.handle import Watcher
from ..worker.process import describe_exit
from . import checkout
from .projects import is_project, modules_in
from .versions import Repository, Tree, UnusableError, Version, program_paths

_OUTPUT_LINES, _OUTPUT_BYTES = 8, 1000  # of a failed build, from the end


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
        # pip builds inside the folder that it is given, so it gets a copy.
        new = build(repository.working_tree(copied=bool(suite.install)), suite, watcher, scratch)
        modules = (file for file in checkout.source_files(repository.root) if file.suffix == ".py")
        new = replace(new, sources=sources_on_disk(modules))
        # Each version is written just before it is built, so a build tool that compares the times
        # of files with a cache of its own finds them all changed.
        name = f"{label} on {python}" if python else label
        base = repository.export(commit, name, to_build=is_built(suite))
        warnings = [*checkout.ancestry_warnings(repository.root, commit, label), *base.warnings]
        if python is None:
            warnings += repository.missing_dependencies(base)
        yield build(replace(base, python=other, warnings=warnings), suite, watcher, scratch), new


def _interpreter(python: str) -> str:
    """Find a Python by its name, its path or its environment's folder. A link is not followed."""
    inside = (str(Path(python, name)) for name in ("bin/python", "Scripts/python.exe"))
    found = next(filter(None, map(shutil.which, (python, *inside))), None)
    if found is None:
        raise InputError(f"--base-python {python}: no such interpreter or environment")
    return str(Path(found).absolute())


def is_built(suite: Suite) -> bool:
    """Tell whether a suite has its versions built or installed."""
    return suite.build is not None or bool(suite.install)


def build(version: Version, suite: Suite, watcher: Watcher, scratch: Scratch) -> Version:
    """Run a suite's `build` and then its `install` for a version, and give the built version."""
    if suite.build is not None:
        watcher.note(f"building {version.label}")
        _run(version, "the build", suite.build, {}, scratch)
    if version.tree is None or not is_built(suite):
        return version
    tree = replace(version.tree, built=True)
    if suite.install:
        watcher.note(f"installing {version.label}")
        _install(version, tree, suite, scratch)
        installed = {name: str(file) for name, file in modules_in(tree.installed)}
        own = {name: file for name, file in installed.items() if not name.startswith("bin.")}
        built = {name.partition(".")[0] for name in own}
        namespaces = {name: path for name, path in tree.namespaces.items() if name not in built}
        tree = replace(tree, modules={**tree.modules, **own}, namespaces=namespaces)
    return replace(version, tree=tree)


def installed_folders(root: str, suite: Suite) -> list[Path]:
    """Give the folders of a suite's `install` from the top of the repository."""
    for name in suite.install:
        if not Path(name).resolve().is_relative_to(root):
            raise InputError(f"--install {name}: the folder must be in the repository {root}")
    return [Path(name).resolve().relative_to(root) for name in suite.install]


def _install(version: Version, tree: Tree, suite: Suite, scratch: Scratch) -> None:
    """Have pip install a version's projects. Both versions share the environment's libraries."""
    folders = [Path(tree.top, folder) for folder in installed_folders(tree.root, suite)]
    for name, folder in zip(suite.install, folders, strict=True):
        if not is_project(folder):
            raise UnusableError(version, f"--install {name}: no pyproject.toml or setup.py there")
    pip = [version.python, "-P", "-m", "pip", "install", "--quiet", "--no-input", "--no-deps"]
    pip += ["--disable-pip-version-check", "--no-user", "--target", str(tree.installed)]
    _require_pip(version.python)
    _run(version, "pip", [*pip, *map(str, folders)], {"TMPDIR": str(scratch.path)}, scratch)
    # A script prefers the package beside it to an installed one, so that needs the built files too.
    scripts = [*suite.plugins, *(path for table in suite.program for path in program_paths(table))]
    for folder in {Path(version.moved(script)).parent for script in scripts}:
        for package in tree.installed.glob("*/__init__.py"):
            source = folder / package.parent.name
            if (source / package.name).is_file() and source.resolve().is_relative_to(tree.top):
                shutil.copytree(package.parent, source, copy_function=_add, dirs_exist_ok=True)


def _require_pip(python: str) -> None:
    with suppress(OSError):  # running pip then says why it cannot
        test = [python, "-P", "-c", "import pip"]
        if subprocess.run(test, capture_output=True, check=False).returncode:
            raise InputError(
                f"--install needs pip, and {python} has none; add it with "
                f"{shlex.quote(python)} -m ensurepip, or with uv pip install pip"
            )


def _own_caches(version: Version) -> dict[str, str]:
    """Keep Cargo from sharing what it builds in a copy with the working tree, or with other copies.

    It takes all copies of a crate for one, and we cannot make the working tree's files look newer.
    """
    if version.tree is None or version.tree.top == version.tree.root:
        return {}
    shared = [name for name in ("CARGO_TARGET_DIR", "CARGO_BUILD_TARGET_DIR") if name in os.environ]
    return dict.fromkeys(["CARGO_BUILD_BUILD_DIR", *shared], str(version.folder / "cargo"))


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
            env={**outside_hook(), **_own_caches(version), **variables},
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
