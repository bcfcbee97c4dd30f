"""Keeps Numba's cache on disk from serving old machine code.

Numba checks only the file that defines a kernel. The machine code also holds the kernels that it
calls, so it goes stale when another file changes. Here a digest of all those files becomes part of
the names of the cache's files, and the files of other digests are deleted.
"""

import glob
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

from numba.core import caching, config

_FOLDERS = ("core", "generators", "algorithms", "bench")


class _Files(caching.IndexDataCacheFile):  # type: ignore[misc]
    """The cache's files for one kernel and one digest."""

    def __init__(self, folder: str, name: str, digest: str) -> None:
        self._folder, self._mark = Path(folder), f".cb-{digest[:12]}."
        function = name.rpartition("-")[0]  # without the number of its line, which may change
        self._any_digest = f"{glob.escape(function)}-*.cb-*.nb[ic]"
        super().__init__(folder, name + self._mark[:-1], digest)

    def save(self, key: object, data: object) -> None:
        with suppress(OSError):  # on a full disk we only compile again next time
            for path in self._folder.glob(self._any_digest):
                if self._mark not in path.name:
                    path.unlink(missing_ok=True)
            super().save(key, data)


def enable_cache(kernel: Any) -> None:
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
    _rekey(kernel._cache, package_digest())


def key_other_caches(digest_of: Callable[[FunctionType], str | None]) -> None:
    """Key the cache of each kernel that is defined from now on, if it is given a digest."""
    original = caching.Cache.__init__

    def initialize(store: Any, function: FunctionType) -> None:
        original(store, function)
        if digest := digest_of(function):
            _rekey(store, digest)

    caching.Cache.__init__ = initialize


@cache
def package_digest() -> str:
    """Give a digest of the source in all our folders that may hold a kernel or its constants."""
    digest = hashlib.sha256()
    for folder in _FOLDERS:
        for path in sorted((Path(__file__).parents[2] / folder).rglob("[!.]*.py")):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


def _rekey(store: Any, digest: str) -> None:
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
