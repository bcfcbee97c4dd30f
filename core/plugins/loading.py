"""Importing plugins: the built-in ones, installed entry points, and files or modules by name."""

import hashlib
import importlib
import importlib.util
import pkgutil
import sys
import traceback
import warnings
from contextlib import redirect_stdout
from importlib.metadata import entry_points
from pathlib import Path

from ..errors import InputError, describe

ENTRY_POINT_GROUP = "chordalbench.plugins"

_entry_points_loaded = False


def load_package(name: str) -> None:
    """Import every module of a package, so that a new built-in is one new file."""
    for module in pkgutil.walk_packages(sys.modules[name].__path__, f"{name}."):
        importlib.import_module(module.name)


def load_entry_points() -> None:
    """Import the installed plugins, once. A broken one is a warning: it is not the user's."""
    global _entry_points_loaded
    if _entry_points_loaded:
        return
    _entry_points_loaded = True  # set first: a plugin reads the registry while it is imported
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            with redirect_stdout(sys.stderr):
                entry.load()
        except (Exception, SystemExit) as error:  # noqa: BLE001
            message = f"plugin {entry.name!r} ({entry.value}) is left out: {describe(error)}"
            warnings.warn(message, stacklevel=2)


def is_plugin_file(source: str) -> bool:
    """Tell a file's path from a module's name."""
    return source.endswith(".py") or Path(source).name != source


def load_plugin(source: str) -> None:
    """Import a plugin, once, from a file's path or a module's name."""
    if is_plugin_file(source) and not Path(source).is_file():
        raise InputError(f"plugin {source}: no such file")
    try:
        with redirect_stdout(sys.stderr):  # standard output is for results
            if is_plugin_file(source):
                _import_file(Path(source).resolve())
            else:
                _search_also(Path.cwd())
                importlib.import_module(source)
    except (Exception, SystemExit) as error:
        cause = str(error) if isinstance(error, InputError) else describe(error)
        raise InputError(f"plugin {source}{_line_of(error, source)}: {cause}") from error


def _import_file(path: Path) -> None:
    _search_also(path.parent)  # for the plugin's helper modules
    name = path.stem
    if not name.isidentifier() or _file_of(name) != path:
        # The plain name belongs to another module, as it would for a plugin called `random.py`.
        name = f"chordalbench_plugin_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
    if name in sys.modules:
        return
    spec = importlib.util.spec_from_file_location(name, path)
    if spec is None or spec.loader is None:
        raise InputError("a plugin file's name must end in .py")
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
        spec.loader.exec_module(module)
    except BaseException:
        del sys.modules[name]
        raise


def _search_also(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))  # last, so that a user's file never shadows a library
    importlib.invalidate_caches()


def _file_of(module: str) -> Path | None:
    spec = None if module == "__main__" else importlib.util.find_spec(module)
    return Path(spec.origin).resolve() if spec and spec.origin else None


def _line_of(error: BaseException, source: str) -> str:
    path = str(Path(source).resolve())
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == path]
    return f", line {lines[-1]}" if lines else ""
