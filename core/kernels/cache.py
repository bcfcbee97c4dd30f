"""Keeping the machine code of kernels on disk.

Numba's own cache checks only the file that defines a kernel, though the machine code also holds
the kernels that it calls. It ignores Numba's settings, and runs a damaged file. And it finds the
code through an index, which a failed write or a second writer leaves pointing at other code. Here
a file's name says all that its code depends on, and the file starts with a checksum.

All our uses of Numba's private parts are in this file. Where one is missing, kernels are loaded
more slowly or are compiled in each process. Numba's own files are never used in place of ours.
"""

import glob
import hashlib
import os
import pickle
import sys
import tempfile
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, cached_property, partial
from pathlib import Path
from types import FunctionType
from typing import Any

import numba

from ..io.atomic import draft_of
from .digests import file_digest, hashed, kernel_digest, settings_digest

_CHANGED_NUMBA = (AttributeError, ImportError, TypeError)  # a part is gone, or is called otherwise
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def keep_on_disk(kernel: Any, options: Mapping[str, object]) -> bool:
    """Give one of our kernels its cache. If this returns False, the kernel must not be used."""
    function = kernel.py_func
    file_digest(function.__code__.co_filename)  # now, while it is the text that was imported
    try:
        if not _enable_caching(kernel):
            return False
        store = kernel._cache
        _use_files(store, function, lambda: hashed(options, kernel_digest(function)))
        store.load_overload = partial(_load_without_compiler, store, store.load_overload)
    except _CHANGED_NUMBA:
        _warn("so kernels are compiled again in each process")
        return False
    return True


def key_other_caches(digest_of: Callable[[FunctionType], str | None]) -> None:
    """Key the cache of each kernel that is defined from now on, if it is given a digest."""
    try:
        from numba.core.caching import Cache
    except ImportError:
        _warn("so a kernel with cache=True may miss a change to another file that it calls")
        return
    original = Cache.__init__

    def initialize(store: Any, function: FunctionType, *others: Any, **named: Any) -> None:
        original(store, function, *others, **named)
        if digest := digest_of(function):
            try:
                _use_files(store, function, lambda: digest)
            except _CHANGED_NUMBA:
                _warn("so kernels are compiled again in each process")
                store.disable()

    Cache.__init__ = initialize


@cache
def _warn(consequence: str) -> None:
    cause = f"the cache of Numba {numba.__version__} is not the one that we know"
    warnings.warn(f"{cause}, {consequence}", stacklevel=1)


class _Files:
    """The files of one kernel: one for each set of types, processor and settings of Numba."""

    def __init__(self, store: Any, function: FunctionType, digest: Callable[[], str]) -> None:
        code = function.__code__
        self._folder, self._digest = Path(store.cache_path), digest
        name = f"{Path(code.co_filename).stem}.{function.__qualname__}"
        self._name = name.replace("<", "").replace(">", "")  # which Windows forbids
        python = sys.implementation.cache_tag, getattr(sys, "abiflags", "")
        self._variant = code.co_firstlineno, python, type(store).__name__

    @cached_property
    def _mark(self) -> str:
        return f".cb-{hashed(numba.__version__, self._digest())}."

    def load(self, key: object) -> object:
        with suppress(Exception):  # a file that is missing or damaged is only compiled again
            content = self._path(key).read_bytes()
            checksum, pickled = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
            if checksum == hashlib.sha256(pickled).digest():
                stored_key, data = pickle.loads(pickled)
                return data if stored_key == key else None
        return None

    def save(self, key: object, data: object) -> None:
        with suppress(Exception):  # on a full disk, for example, we only compile again next time
            from numba.core.serialize import dumps

            self._delete(lambda name: self._mark not in name)
            pickled = dumps((key, data))
            with draft_of(self._path(key)) as draft:
                draft.write_bytes(hashlib.sha256(pickled).digest() + pickled)

    def flush(self) -> None:
        self._delete(lambda _: True)

    def _path(self, key: object) -> Path:
        variant = hashed(key, self._variant, settings_digest())
        return self._folder / f"{self._name}{self._mark}{variant}.nbc"

    def _delete(self, is_stale: Callable[[str], bool]) -> None:
        # Earlier releases put "-" and the number of a line after the name.
        for path in self._folder.glob(f"{glob.escape(self._name)}[.-]*cb-*.nb[ic]"):
            if is_stale(path.name):
                path.unlink(missing_ok=True)


def _use_files(store: Any, function: FunctionType, digest: Callable[[], str]) -> None:
    """Put our files in the place of Numba's, or raise `AttributeError` if they would not fit."""
    for method in "load", "save", "flush":
        getattr(store._cache_file, method)
    store._cache_file = _Files(store, function, digest)


def _load_without_compiler(store: Any, load: Callable[..., Any], *arguments: Any) -> Any:
    """Load machine code as Numba does, but skip the 200 imports that only its compiler needs."""
    try:
        from numba.core.runtime import rtsys

        rtsys.initialize(arguments[1])
        return store._load_overload(*arguments)
    except _CHANGED_NUMBA:
        return load(*arguments)


def _enable_caching(kernel: Any) -> bool:
    """Turn on Numba's cache, if there is any folder that we may write to."""
    with suppress(RuntimeError):  # neither the installation nor the home folder can be written
        kernel.enable_caching()
        return True
    if _use_temporary_folder():
        with suppress(RuntimeError):
            kernel.enable_caching()
            return True
    return False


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
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = str(folder)
    return True
