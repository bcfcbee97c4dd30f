"""Making two versions ready for each other.

A version that lacks a plugin or a program of the suite runs the file that it had before a renaming.
Failing that, it borrows the newer file, which then runs against the version's own library.
"""

import marshal
import os
import py_compile
import re
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from ...core.plugins.dependencies import imports_in
from ...core.plugins.loading import is_plugin_file
from ..suite.definition import Suite
from . import boot, checkout
from .versions import Tree, UnusableError, Version, program_paths


@contextmanager
def paired(base: Version, new: Version, suite: Suite) -> Iterator[tuple[Version, Version]]:
    """Make two built versions ready to be compared within a block."""
    loans = _missing_from(base, new, suite), _missing_from(new, base, suite)
    with ExitStack() as stack:
        base, new = (_with_borrowed(*both, stack) for both in zip((base, new), loans, strict=True))
        _write_settings((base, new))
        yield base, new


def _write_settings(versions: Sequence[Version]) -> None:
    """Tell `boot` where each version's imports come from. No version gets another's module."""
    lacking = dict.fromkeys(name for v in versions if v.tree for name in v.tree.modules)
    for version in versions:
        version.folder.mkdir(exist_ok=True)
        if tree := version.tree:
            settings = tree.root, tree.top, lacking | dict(tree.modules), dict(tree.namespaces)
            (version.folder / boot.SETTINGS).write_bytes(marshal.dumps(settings, 4))
            py_compile.compile(shutil.copy(boot.__file__, f"{version.folder}/sitecustomize.py"))


@dataclass(frozen=True)
class MissingFiles:
    """What a version needs for the plugins and programs that it lacks."""

    files: Mapping[str, Path]  # to borrow, by their paths from the top
    renamed: Mapping[str, str]  # the path from the top of its own file, by the name in the suite


def find_missing_files(
    suite: Suite, commit: str | None, has: Callable[[str], bool], lenders: Sequence[Tree]
) -> MissingFiles:
    """Find what a commit lacks in the first lender that has it. `has` takes a path from the top."""

    def former(name: str, lender: Tree) -> str | None:
        root = Path(lender.root)
        names = checkout.former_names(root, name, commit, lender.commit) if commit else []
        return next(filter(has, names), None)

    files, renamed = {}, {}
    for source in (*suite.plugins, *(path for t in suite.program for path in program_paths(t))):
        is_plugin = source in suite.plugins
        found = ((file_for(source, tree, is_plugin=is_plugin), tree) for tree in lenders)
        name, lender = next((both for both in found if both[0]), (None, None))
        if name is None or lender is None or has(name):
            continue
        if was := former(name, lender):
            renamed[source] = was
            continue
        top, root = Path(lender.top), Path(lender.root)
        is_private = is_plugin and checkout.is_ignored(root, name)
        for needed in _with_helpers(name, top, has):
            is_built = not is_private and checkout.is_ignored(root, needed)
            if not is_built and _is_text(top / needed) and not former(needed, lender):
                files[needed] = top / needed
    return MissingFiles(files, renamed)


def _missing_from(version: Version, other: Version, suite: Suite) -> MissingFiles:
    """Prefer the other version as the lender, so that both run the same plugin."""
    if version.tree is None:
        return MissingFiles({}, {})
    lenders = [other.tree, *version.lenders] if version.commit and other.tree else version.lenders
    return find_missing_files(suite, version.commit, version.tree.has, lenders)


def _with_borrowed(version: Version, missing: MissingFiles, stack: ExitStack) -> Version:
    """Copy files into a version's tree until a stack is closed."""
    if version.tree is None:
        return version
    top, borrowed = Path(version.tree.top), []
    for name, source in missing.files.items():
        if not (target := top / name).resolve().is_relative_to(top):  # through a link
            continue
        if absent := [folder for folder in target.parents if not folder.exists()]:
            stack.callback(shutil.rmtree, absent[-1], ignore_errors=True)
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, target)
        except OSError as error:
            raise UnusableError(version, f"cannot borrow {name}: {error.strerror}") from None
        stack.callback(target.unlink, missing_ok=True)
        borrowed.append(name)
    renamed = {source: str(top / name) for source, name in missing.renamed.items()}
    return replace(version, borrowed=borrowed, renamed=renamed)


def file_for(source: str, tree: Tree, *, is_plugin: bool) -> str | None:
    """Find a tree's file for a path or a module of the suite. Give its path from the top."""
    if is_plugin and not is_plugin_file(source):
        package, *inner = source.split(".")
        known = tree.modules.get(package) or tree.namespaces.get(package, "")
        known = known.removesuffix(".py").removesuffix(f"{os.sep}__init__")
        stems = [Path(folder, *inner) for folder in (package, known) if folder]
        paths = [path for stem in stems for path in (f"{stem}.py", str(stem / "__init__.py"))]
    else:
        paths = [source]
    for path in paths:
        with suppress(OSError, ValueError):  # a word of a command need not be a path
            file = Path(boot.moved(str(Path(path).resolve()), tree.root, tree.top))
            is_source = boot.is_in(str(file), tree.top) and not file.is_relative_to(tree.installed)
            if is_source and file.is_file():
                return file.relative_to(tree.top).as_posix()
    return None


def _with_helpers(name: str, top: Path, has: Callable[[str], bool]) -> list[str]:
    """List a file, and those beside it that it imports or names and that a version lacks.

    Nothing is added to a package or a subfolder that the version has, since that is its library.
    """
    folders = (folder for folder in PurePosixPath(name).parents[:-1] if not has(str(folder)))
    found = [name, *(f"{it}/__init__.py" for it in folders if (top / it / "__init__.py").is_file())]
    for script in found:  # the list grows meanwhile
        folder = PurePosixPath(script).parent
        for path in [] if has(str(folder / "__init__.py")) else _named_by(top / script):
            if not has(path.relative_to(top).as_posix()):
                inside = sorted(path.rglob("*")) if path.is_dir() else [path]
                names = (file.relative_to(top).as_posix() for file in inside if file.is_file())
                found += [helper for helper in names if helper not in found]
    return found


def _named_by(script: Path) -> list[Path]:
    """List the modules beside a script that it imports, and the files there that it names."""
    if not _is_text(script):
        return []
    text = script.read_bytes()
    imported = {part for name in imports_in(text) for part in name.split(".")}
    words = {os.fsdecode(word) for word in re.findall(rb"[\w\x80-\xff.-]+", text)}
    return [
        path
        for path in sorted(script.parent.iterdir())
        if path.name.removesuffix(".py") in imported or (path.name in words and path.is_file())
    ]


def _is_text(file: Path) -> bool:
    with suppress(OSError), file.open("rb") as stream:
        return b"\0" not in stream.read(8000)
    return False
