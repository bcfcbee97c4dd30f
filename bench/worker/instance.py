"""An instance in a worker: built, kept in a scratch file that processes map, and relabelled."""

from __future__ import annotations

import mmap
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ...core.errors import InputError
from ...core.plugins.spec import Recipe
from .channel import enter
from .protocol import Failure, Request, Stage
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


@dataclass(frozen=True)
class Tune(Request[Recipe]):
    """Find the arguments with which a generator meets a recipe's density."""

    recipe: Recipe

    def run(self) -> Recipe:
        enter(Stage.TUNING)
        return host.tune(self.recipe)


@dataclass(frozen=True)
class Built:
    """The facts of a built instance."""

    m: int
    fingerprint: str
    chordal: bool
    draws: int | None = None
    optima: dict[str, float] = field(default_factory=dict)  # that its generator knows, by problem


@dataclass(frozen=True)
class Build(Request[Built]):
    """Describe the instance at `path`, after drawing it there if a recipe is given."""

    path: str
    seed: int
    recipe: Recipe | None = None

    def run(self) -> Built:
        draws, optima, promised = None, {}, False
        if self.recipe:
            enter(Stage.CALL)
            graph, draws = host.draw_counted(self.recipe, self.seed)
            enter(Stage.CHECKING)
            share(graph, Path(self.path))
            optima = dict(host.optima(self.recipe))
            promised = host.generators()[self.recipe.name]["chordal"]
        graph = attach(Path(self.path))
        chordal = host.is_chordal(graph)
        if promised and not chordal:
            raise Failure("wrong-answer", "the graph is not chordal")
        return Built(graph.m, graph.fingerprint(), chordal, draws, optima)


if TYPE_CHECKING:
    from ...core.graph import Graph


def labelling(graph: Graph, seed: int, number: int) -> Graph:
    """Relabel an instance at random, the same way in every process. Number 0 is the instance."""
    if number == 0:
        return graph
    rng = np.random.Generator(np.random.PCG64([seed, number]))
    return host.relabelled(graph, rng.permutation(graph.n).astype(np.int32))


def with_tail(graph: Graph, length: int) -> Graph:
    """Attach a path to the last vertex, which gives a new graph with the same numbering.

    >>> with_tail(host.trusted_graph(np.zeros(2, np.int64), np.zeros(0, np.int32)), 2).edges()
    array([[0, 1],
           [1, 2]], dtype=int32)
    """
    n, end = graph.n, len(graph.indices)
    links = [vertex for new in range(n, n + length) for vertex in (new, new - 1)]
    rows = np.append(graph.indices, np.array(links, np.int32))
    return host.trusted_graph(
        np.concatenate([graph.indptr[:-1], end + np.arange(1, 2 * length, 2), [len(rows)]]), rows
    )


def summary(graph: Graph) -> int:
    """Hash the start of a graph. Equal graphs have equal summaries, and others seldom do."""
    return hash((graph.n, graph.m, graph.indptr[:1024].tobytes(), graph.indices[:1024].tobytes()))
