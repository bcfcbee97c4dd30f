"""Finds the files of the user's own code that a module depends on.

Import statements are read from the code, so those inside a function count before it is called.
"""

import ast
import ctypes
import dis
import hashlib
import os
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from importlib.machinery import SourceFileLoader
from importlib.util import resolve_name
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from .imports import find_spec, scope_of

_LIBRARY_FOLDERS = {"site-packages", "dist-packages"}

_plugin_packages: set[str] = set()


class Module(NamedTuple):
    """A module by its name and file. The name is empty for a file that is not imported."""

    name: str
    file: str


def count_as_own(module: str) -> None:
    """Treat the package of a plugin as the user's own code, even if it is installed."""
    if module:
        _plugin_packages.add(module.partition(".")[0])


def is_own(module: Module) -> bool:
    """Tell the user's code from Python's, an installed library's and ours."""
    package = module.name.partition(".")[0]
    if package in ("chordalbench", "__main__", "__mp_main__"):
        return False
    is_library = package not in _plugin_packages and is_installed(os.path.dirname(module.file))  # noqa: PTH120 (faster)
    return not is_library and Path(module.file).is_file()


@cache
def is_installed(folder: str) -> bool:
    """Tell whether a folder is part of a Python environment."""
    real = Path(folder).resolve()
    standard = Path(sysconfig.get_path("stdlib")).resolve()
    compiled = Path(sys.base_exec_prefix, "DLLs").resolve()  # on Windows
    is_standard = real.is_relative_to(standard) or real == compiled
    return is_standard or not _LIBRARY_FOLDERS.isdisjoint(real.parts)


def modules_named(names: Iterable[str]) -> Iterator[Module]:
    """Find the files of modules and of the packages above them, without importing any."""
    for name in names:
        while name:
            if file := getattr(sys.modules.get(name), "__dict__", {}).get("__file__"):
                yield Module(name, str(file))
            elif (spec := find_spec(name)) and spec.has_location and spec.origin:
                yield Module(name, spec.origin)
            name = name.rpartition(".")[0]


def own_files(modules: Iterable[Module]) -> set[Path]:
    """Collect the user's own files among these modules and all that those import."""
    return {Path(module.file).resolve() for module in reached(modules) if is_own(module)}


def reached(modules: Iterable[Module]) -> set[Module]:
    """Add to some modules all that the user's own ones import. A library is not looked into."""
    seen: set[Module] = set()
    waiting = list(modules)
    while waiting:
        if (module := waiting.pop()) not in seen and is_own(module):
            waiting += _imported_by(module)
        seen.add(module)
    return seen


def content(file: Path) -> bytes:
    """Read a file as an import would, which in a worker is as it was when the run began."""
    return SourceFileLoader("", "").get_data(str(file))


@lru_cache(maxsize=4096)
def imports_in(source: bytes) -> frozenset[str]:
    """Give the names that a file's text may import. Relative ones start with a dot."""
    try:
        tree = ast.parse(source)
        names = set(_named_for_importers(compile(tree, "", "exec", dont_inherit=True)))
    except (SyntaxError, ValueError, RecursionError):  # reported if the file is ever imported
        return frozenset()
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            parent = "." * node.level + (node.module or "")
            prefix = f"{parent}." if node.module else parent
            names.update([parent, *(prefix + alias.name for alias in node.names)])
    return frozenset(names)


def imports_of(code: CodeType) -> Iterator[str]:
    """Yield the names that code may import, where its text is not at hand, as in a notebook."""
    yield from _named_for_importers(code)
    parent = ""
    for step in dis.get_instructions(code):
        if step.opname == "IMPORT_NAME":
            yield (parent := str(step.argval))
        elif step.opname == "IMPORT_FROM":
            yield f"{parent}.{step.argval}"


def _named_for_importers(code: CodeType) -> Iterator[str]:
    """Yield the strings that may name a module, in each function that imports by a call."""
    for part in code_objects(code):
        if {"import_module", "__import__"} & {*part.co_names}:
            texts = (constant for constant in part.co_consts if isinstance(constant, str))
            yield from (text for text in texts if text.replace(".", "").isidentifier())


def code_objects(code: CodeType) -> Iterator[CodeType]:
    """Yield code, and that of the functions and classes inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from code_objects(constant)


@cache
def keep_kernels_fresh() -> None:
    """Have Numba key its cache of a user's kernel on all the files that the kernel may call."""
    from ..kernels.cache import key_other_caches
    from ..kernels.digests import package_digest

    def digest(function: FunctionType) -> str | None:
        module = Module(function.__module__ or "", function.__code__.co_filename)
        if not is_own(module):
            return None
        files = sorted(hashlib.sha256(content(file)).digest() for file in own_files([module]))
        return hashlib.sha256(repr([module.name, package_digest(), files]).encode()).hexdigest()

    key_other_caches(digest)


def _imported_by(module: Module) -> Iterator[Module]:
    if not module.file.endswith(".py"):
        return
    is_package = Path(module.file).stem == "__init__"
    package = module.name if is_package else module.name.rpartition(".")[0]
    scope = scope_of(module.name, module.file)
    for name in imports_in(content(Path(module.file))):
        if not module.name:  # a script, which imports from its own folder
            yield from _beside(Path(module.file), name)
        elif name.startswith("."):
            with suppress(ImportError):
                yield from modules_named([resolve_name(name, package)])
        else:
            yield from modules_named([scope.real_name(name) if scope else name])
    held = _held_by(getattr(sys.modules.get(module.name), "__dict__", {}))
    yield from (other for other in held if not other.name.startswith(f"{module.name}."))


def _beside(script: Path, name: str) -> Iterator[Module]:
    place = script.parent.joinpath(*name.split("."))
    yield from (Module("", f"{place}.py"), Module("", str(place / "__init__.py")))


def _held_by(variables: Mapping[str, Any]) -> Iterator[Module]:
    """Find the code that a module has loaded by its path, without an import statement."""
    for value in list(variables.values()):
        if type(value) is ctypes.CDLL:
            yield Module("", str(vars(value).get("_name")))  # documented, despite the underscore
        elif type(value) in (ModuleType, FunctionType):
            home = vars(value) if type(value) is ModuleType else value.__globals__
            yield Module(str(home.get("__name__")), str(home.get("__file__")))
