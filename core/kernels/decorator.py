"""The one decorator that compiles our inner loops, and keeps their machine code on disk.

Numba's own cache checks only the file that defines a kernel, though the machine code also holds
the kernels that it calls. And it finds the code through an index, which a failed write or a second
writer leaves pointing at other code. Here a file's name says all that its code depends on.
"""

import glob
import hashlib
import os
import pickle
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast
from uuid import uuid4

import numba
from numba.core import caching, config, serialize
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys

_Function = TypeVar("_Function", bound=Callable[..., Any])


def kernel(function: _Function) -> _Function:
    """Compile on first use and keep the machine code on disk. A kernel checks no bounds.

    ``NUMBA_DISABLE_JIT=1`` applies only to the user's kernels. As plain Python ours would overflow
    where Numba widens an integer, so a seed would give another graph. To step through one of ours,
    call its ``py_func``.
    """
    with _jit_enabled():
        compiled = numba.njit(nogil=True, error_model="numpy")(function)
    if config.DISABLE_JIT:
        compiled.compile = _jit_enabled()(compiled.compile)
    _enable_cache(compiled)
    return cast(_Function, compiled)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    if not config.DISABLE_JIT:
        yield
        return
    with global_compiler_lock:
        config.reload_config()  # now, or the compiler would do it and undo the next line
        disabled, config.DISABLE_JIT = config.DISABLE_JIT, 0
        try:
            yield
        finally:
            config.DISABLE_JIT = disabled


_PACKAGE = __name__.partition(".")[0]
_FOLDERS = ("core", "generators", "algorithms")


class _Files:
    """The files of one kernel: one for each set of types and each processor."""

    def __init__(self, folder: str, name: str, digest: Callable[[], str]) -> None:
        self._folder, self._name, self._digest = Path(folder), name, digest

    @cached_property
    def _mark(self) -> str:
        return f".cb-{_hashed(numba.__version__, self._digest())}."

    def load(self, key: object) -> object:
        with suppress(Exception):  # a file that is missing or damaged is only compiled again
            stored_key, data = pickle.loads(self._path(key).read_bytes())
            return data if stored_key == key else None
        return None

    def save(self, key: object, data: object) -> None:
        draft = self._folder / f"{uuid4().hex}.part"
        with suppress(OSError):  # on a full disk we only compile again next time
            self._delete(lambda name: self._mark not in name)
            try:
                draft.write_bytes(serialize.dumps((key, data)))
                draft.replace(self._path(key))
            finally:
                draft.unlink(missing_ok=True)

    def flush(self) -> None:
        self._delete(lambda _: True)

    def _path(self, key: object) -> Path:
        return self._folder / f"{self._name}{self._mark}{_hashed(key)}.nbc"

    def _delete(self, is_stale: Callable[[str], bool]) -> None:
        function = self._name.rpartition("-")[0]  # without the number of its line, which may change
        for path in self._folder.glob(f"{glob.escape(function)}-*.cb-*.nb[ic]"):
            if is_stale(path.name):
                path.unlink(missing_ok=True)


def _enable_cache(kernel: Any) -> None:
    """Keep one of our kernels on disk, if there is any folder that we may write to."""
    try:
        kernel.enable_caching()
    except RuntimeError:  # neither the installation nor the home folder can be written
        if not _use_temporary_folder():
            return
        try:
            kernel.enable_caching()
        except RuntimeError:
            return
    _file_digest(kernel.py_func.__code__.co_filename)  # now, while it is the text that was imported
    _use_files(kernel._cache, partial(_kernel_digest, kernel.py_func))
    kernel._cache.load_overload = partial(_load_without_compiler, kernel._cache)


def _load_without_compiler(store: Any, signature: Any, context: Any) -> Any:
    """Load machine code as Numba does, but skip the 200 imports that only its compiler needs."""
    rtsys.initialize(context)
    return store._load_overload(signature, context)


def key_other_caches(digest_of: Callable[[FunctionType], str | None]) -> None:
    """Key the cache of each kernel that is defined from now on, if it is given a digest."""
    original = caching.Cache.__init__

    def initialize(store: Any, function: FunctionType) -> None:
        original(store, function)
        if digest := digest_of(function):
            _use_files(store, lambda: digest)

    caching.Cache.__init__ = initialize


@cache
def package_digest() -> str:
    """Give a digest of the source of all our kernels that a user's kernel may call."""
    folders = (Path(__file__).parents[2] / folder for folder in _FOLDERS)
    paths = (path for folder in folders for path in sorted(folder.rglob("[!.]*.py")))
    return _hashed(*(_file_digest(str(path)) for path in paths))


def _kernel_digest(kernel: FunctionType) -> str:
    """Give a digest of a kernel's file, and of the kernels and constants that it uses."""
    functions, parts = [kernel], [_file_digest(__file__)]  # this file has the options
    for function in functions:  # which grows
        parts.append(_file_digest(function.__code__.co_filename))
        for value in _globals_used(function):
            called = getattr(value, "py_func", value)
            if isinstance(called, FunctionType):
                if called not in functions:
                    functions.append(called)
            elif not callable(value):
                parts.append(_hashed(value.tolist() if hasattr(value, "tolist") else value))
    return _hashed(*parts)


def _globals_used(function: FunctionType) -> Iterator[Any]:
    """Yield the global values that a function names, also as members of our own modules."""
    codes = [function.__code__]
    for code in codes:  # which grows
        codes += [constant for constant in code.co_consts if isinstance(constant, type(code))]
        for name in filter(function.__globals__.__contains__, code.co_names):
            value = function.__globals__[name]
            if not isinstance(value, ModuleType):
                yield value
            elif value.__name__.partition(".")[0] == _PACKAGE:
                yield from (
                    vars(value)[member] for member in code.co_names if member in vars(value)
                )


@cache
def _file_digest(path: str) -> str:
    with suppress(OSError):
        return _hashed(Path(path).read_bytes())
    return ""


def _hashed(*values: object) -> str:
    return hashlib.sha256(ascii(values).encode()).hexdigest()[:16]


def _use_files(store: Any, digest: Callable[[], str]) -> None:
    store._cache_file = _Files(store.cache_path, store._impl.filename_base, digest)


def _use_temporary_folder() -> bool:
    """Move Numba's cache, also that of workers and plugins, to a folder that is ours alone."""
    try:
        user = "" if sys.platform == "win32" else os.getuid()  # Windows has one for each user
        folder = Path(tempfile.gettempdir(), f"numba-chordalbench-{user}")
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return False
    # The cache holds code, so nobody else may have made the folder or be able to write to it.
    if user != "" and (status.st_uid != user or status.st_mode & 0o077):
        return False
    os.environ["NUMBA_CACHE_DIR"] = str(folder)
    config.reload_config()
    return True
