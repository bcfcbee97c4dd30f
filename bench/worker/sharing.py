"""A graph in a scratch file, which any number of processes map without a copy."""

from __future__ import annotations

import mmap
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InputError
from .version import host

if TYPE_CHECKING:
    from ...core.graph import Graph

_to_delete: set[Path] = set()


def share(graph: Graph, path: Path) -> None:
    """Write n, `indptr` and `indices`, one after the other. The file is never changed in place."""
    draft = path.with_suffix(".part")
    try:
        with draft.open("wb") as stream:
            stream.writelines([np.int64(graph.n).tobytes(), graph.indptr.data, graph.indices.data])
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"cannot keep an instance in {path.parent}: {error.strerror}; set TMPDIR"
        ) from None


def attach(path: Path) -> Graph:
    """Map a shared graph. The system itself refuses any write to it."""
    with path.open("rb") as stream:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    n = int(np.frombuffer(memory, np.int64, 1)[0])
    indptr = np.frombuffer(memory, np.int64, n + 1, offset=8)
    return host.trusted_graph(indptr, np.frombuffer(memory, np.int32, offset=8 * (n + 2)))


def discard(path: Path) -> None:
    """Delete a shared graph. Windows refuses while it is mapped, so later calls try again."""
    _to_delete.add(path)
    for each in _to_delete.copy():
        with suppress(OSError):
            each.unlink(missing_ok=True)
            _to_delete.discard(each)
