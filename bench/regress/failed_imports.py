"""Saying what a version needs, when one of its plugins cannot be imported."""

from contextlib import suppress
from pathlib import Path

from ..measure.catalog import FailedImport, RepeatImport
from ..worker.handle import Worker
from ..worker.protocol import Failure
from . import checkout
from .projects import COMPILED_LANGUAGES, remedy_for
from .versions import Tree


def remedy_for_import(plugin: str, tree: Tree, worker: Worker) -> str:
    """Advise on a plugin that a version's worker could not load. Give "" if nothing is known."""
    with suppress(Failure):
        if failed := worker.ask(RepeatImport(plugin)):
            return _remedy(failed, tree)
    return ""


def _remedy(failed: FailedImport, tree: Tree) -> str:
    root, module = Path(tree.root), failed.module
    files = [file.relative_to(root) for file in checkout.source_files(root)]
    stems = {file.stem for file in files if file.suffix.lower() in COMPILED_LANGUAGES}
    if not failed.is_missing:  # it may lack a compiled part, or a shared library
        return _build("what is missing", tree) if stems and not tree.built else ""
    last = module.rpartition(".")[2]
    is_inside = any(module.startswith(f"{package}.") for package in tree.modules)
    if (source := _source_of(last, files)) and (is_inside or module == last):
        # It is Python code, which is either not on the path or newer than this version.
        is_off_path = module == last and tree.has(str(source))
        return remedy_for(source, tree.root, tree.top) if is_off_path else ""
    is_built_here = last.lstrip("_") in stems or last in stems or checkout.has_ignored(root, last)
    if is_inside or is_built_here:
        return _build(module, tree)
    remedy = f"install the dependency that has {module}, since the gate installs none"
    if tree.commit:
        return f"{remedy}. Or run the base in an environment of its own, with --base-python"
    return remedy


def _source_of(module: str, files: list[Path]) -> Path | None:
    """Find a Python file or a package by its last name."""
    for file in files:
        if file.name == f"{module}.py":
            return file
        if file.parts[-2:] == (module, "__init__.py"):
            return file.parent
    return None


def _build(missing: str, tree: Tree) -> str:
    if tree.built:
        return f"if a build makes {missing}, then that of this version did not"
    remedy = "add --install FOLDER or --build COMMAND, since each version needs its own"
    return f"if a build makes {missing}, {remedy}"
