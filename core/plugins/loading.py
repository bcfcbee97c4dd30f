"""Importing plugins: the built-in ones, installed entry points, and files or modules by name."""

import importlib
import os
import pkgutil
import signal
import sys
import tempfile
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from importlib.metadata import entry_points
from pathlib import Path
from types import FrameType

from ..errors import InputError, describe
from .dependencies import count_as_own, keep_kernels_fresh
from .imports import Scope, private_packages

ENTRY_POINT_GROUP = "chordalbench.plugins"

_SLOW_IMPORT = 10.0  # seconds after which we say what we are waiting for


@dataclass(frozen=True)
class Loaded:
    """What importing a plugin did."""

    modules: tuple[str, ...]  # that it imported, itself too
    folder: Path | None  # that it changed to, if it did


class _ImportTimeout(BaseException):
    """Stops an import. It passes a plugin's own ``except Exception``."""


_loaded: dict[str, Loaded] = {}  # by the full path of a file, or the name of a module
_importing: list[str] = []
_entry_points_loaded = False
_broken_entry_points: list[str] = []


def load_package(name: str) -> None:
    """Import every module of a package, so that a new built-in is one new file."""
    for module in pkgutil.walk_packages(sys.modules[name].__path__, f"{name}."):
        importlib.import_module(module.name)


def load_entry_points() -> list[str]:
    """Import the installed plugins, once. Warn of the broken ones, and return the warnings."""
    global _entry_points_loaded
    if _entry_points_loaded:
        return _broken_entry_points
    _entry_points_loaded = True  # set first: a plugin reads the registry while it is imported
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        count_as_own(entry.module)
        try:
            with _guarded(entry.name, 60.0):
                entry.load()
        except (Exception, SystemExit, _ImportTimeout) as error:  # noqa: BLE001
            message = f"plugin {entry.name!r} ({entry.value}) is left out: {_cause(error)}"
            _broken_entry_points.append(message)
            warnings.warn(message, stacklevel=2)
    return _broken_entry_points


def is_plugin_file(source: str) -> bool:
    """Tell a file's path from a module's name."""
    return source.endswith(".py") or Path(source).name != source


def load_plugin(source: str, timeout: float | None = 60.0) -> Loaded:
    """Import a plugin, once, from a file's path or a module's name.

    Parameters
    ----------
    source
        A path, or the name of a module that is installed or in the current folder.
    timeout
        Seconds after which the import is given up, or None. Numba's compiler is not interrupted.

    Raises
    ------
    InputError
        If the plugin is missing, raises, exits or takes too long.
    """
    file = Path(source).resolve() if is_plugin_file(source) else None
    if file and not file.is_file():
        raise InputError(f"plugin {source}: no such file")
    if file and file.suffix != ".py":
        raise InputError(f"plugin {source}: a plugin file's name must end in .py")
    key = str(file or source)
    if key not in _loaded:
        start, before = Path.cwd(), set(sys.modules)
        scope = Scope(file.parent if file else start, file)
        count_as_own("" if file else source)
        _importing.append(key)
        try:
            with _guarded(source, timeout), scope.importing():
                module = scope.import_file() if file else scope.import_module(source)
                folder = None if Path.cwd() == start else Path.cwd()
        except (Exception, SystemExit, _ImportTimeout) as error:
            raise InputError(f"plugin {source}{_line_of(error, key)}: {_cause(error)}") from error
        finally:
            _importing.pop()
        _loaded[key] = Loaded((module.__name__, *sys.modules.keys() - before), folder)
    return _loaded[key]


def share_with_child_processes() -> None:
    """In a worker, let a new Python import the plugins by the names that they have here.

    A pool that starts by ``spawn`` or ``forkserver`` imports a function's module by its name, with
    our `sys.path`. So each private package gets a file there, which loads the plugins as we did.
    """
    if packages := private_packages():
        sys.path.append(folder := tempfile.mkdtemp())  # in the worker's scratch folder
        for name, path in packages.items():
            Path(folder, f"{name}.py").write_text(
                f"__path__ = {path!a}\n"
                f"from {__name__} import load_plugin\n"
                f"for source in {list(_loaded)!a}:\n"
                "    load_plugin(source, timeout=None)\n"
            )


def current_source() -> str | None:
    """Name the file or module that `load_plugin` is importing, if any."""
    return _importing[-1] if _importing else None


def enter_folder(source: str | None = None) -> None:
    """In a worker, go to the folder that a plugin changed to when it was imported, if it did.

    Without a source, go to that of the last plugin that did.
    """
    for key, loaded in _loaded.items():
        if loaded.folder and source in (key, None):
            os.chdir(loaded.folder)


@contextmanager
def _guarded(source: str, timeout: float | None) -> Iterator[None]:
    """Keep an import from printing among the results, changing our folder, or hanging."""
    keep_kernels_fresh()
    folder, process = Path.cwd(), os.getpid()
    notice = threading.Timer(_SLOW_IMPORT, warnings.warn, [f"still importing the plugin {source}"])
    with ExitStack() as stack:
        stack.callback(os.chdir, folder)
        stack.enter_context(redirect_stdout(sys.stderr))
        if timeout is not None:
            notice.start()
            stack.callback(notice.join)
            stack.callback(notice.cancel)
            stack.enter_context(_time_limit(timeout))
        try:
            yield
        finally:
            if os.getpid() != process:  # a child that the plugin forked must not go on as us
                error = sys.exception()
                code = error.code if isinstance(error, SystemExit) else error
                os._exit(code if isinstance(code, int) else int(code is not None))


@contextmanager
def _time_limit(seconds: float) -> Iterator[None]:
    """Raise `_ImportTimeout` after some time, if the system has an alarm and it is free."""

    def interrupt(_: int, frame: FrameType | None) -> None:
        signal.setitimer(signal.ITIMER_REAL, seconds)
        callers = (str(outer.f_globals.get("__name__")) for outer, _ in traceback.walk_stack(frame))
        if not any(caller.startswith("numba.") for caller in callers):  # compiling may take long
            raise _ImportTimeout(f"its import did not end within {seconds:g} s")

    with ExitStack() as stack:
        with suppress(AttributeError, ValueError):  # on Windows, or outside the main thread
            if not signal.getitimer(signal.ITIMER_REAL)[0]:
                previous = signal.signal(signal.SIGALRM, interrupt) or signal.SIG_DFL
                stack.callback(signal.signal, signal.SIGALRM, previous)
                stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
                signal.setitimer(signal.ITIMER_REAL, min(seconds, 1e8))
        yield


def _cause(error: BaseException) -> str:
    return str(error) if isinstance(error, InputError | _ImportTimeout) else describe(error)


def _line_of(error: BaseException, file: str) -> str:
    lines = [f.lineno for f in traceback.extract_tb(error.__traceback__) if f.filename == file]
    return f", line {lines[-1]}" if lines else ""
