"""An instance in a worker: built, kept in a scratch file that processes map, and relabelled."""

from __future__ import annotations

import hashlib
import mmap
import pickle
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.plugins.spec import Recipe
from ...core.units import integers_of_any_size
from .channel import enter
from .protocol import Failure, Request, Stage
from .version import HAS_PROTOCOL_2, host

if TYPE_CHECKING:
    from ...core.graph import Graph

_to_delete: set[Path] = set()


def share(graph: Graph, path: Path) -> None:
    """Write n, `indptr` and `indices`, one after the other. The file is never changed in place."""
    _write(path, [np.int64(graph.n).tobytes(), graph.indptr.data, graph.indices.data])


def _write(path: Path, parts: Iterable[bytes | memoryview]) -> None:
    draft = path.with_suffix(".part")
    try:
        with draft.open("wb") as stream:
            stream.writelines(parts)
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
    for file in _to_delete.copy():
        with suppress(OSError):
            file.unlink(missing_ok=True)
            _to_delete.discard(file)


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
    clique_number: int | None = None  # this and the next are known of a chordal graph
    maximal_cliques: int | None = None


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
        cliques = host.clique_counts(graph) if chordal and HAS_PROTOCOL_2 else (None, None)
        return Built(graph.m, graph.fingerprint(), chordal, draws, optima, *cliques)


@dataclass(frozen=True)
class StoredData:
    """A problem's vertex data for one instance, in a scratch file."""

    path: Path
    fingerprint: str
    drawn: list[str]  # the arrays that did not come from a file


@dataclass(frozen=True)
class DrawData(Request[StoredData]):
    """Draw a problem's vertex data for the instance at `path`, and keep it at `data_path`."""

    problem: str
    path: str
    seed: int
    params: Mapping[str, Any]
    given: Mapping[str, NDArray[Any] | str]  # a file's arrays, or why they cannot be used
    data_path: str

    def run(self) -> StoredData:
        data = dict(host.vertex_data(self.problem, attach(Path(self.path)), self.seed, self.params))
        for name in data.keys() & self.given:
            if isinstance(array := self.given[name], str):
                raise InputError(array)
            data[name] = _like(data[name], array)
        _write(Path(self.data_path), [pickle.dumps(data, protocol=5)])
        drawn = [name for name in data if name not in self.given]
        return StoredData(Path(self.data_path), data_fingerprint(data), drawn)


def _like(drawn: NDArray[Any], given: NDArray[Any]) -> NDArray[Any]:
    """Give a file's array the type and shape of the drawn one, if no value changes by that."""
    if given.size == drawn.size and {given.dtype.kind, drawn.dtype.kind} <= set("biuf"):
        with np.errstate(invalid="ignore", over="ignore"):
            converted = given.astype(drawn.dtype)
            if np.array_equal(converted.astype(given.dtype), given) and (converted == given).all():
                return converted.reshape(drawn.shape)
    return given


def data_fingerprint(data: Mapping[str, NDArray[Any]]) -> str:
    """Give 16 hexadecimal digits that depend only on the names and the values of some arrays."""
    digest = hashlib.sha256()
    with integers_of_any_size():
        for name in sorted(data):
            digest.update(ascii((name, data[name].tolist())).encode())
    return digest.hexdigest()[:16]


def load_data(path: Path) -> dict[str, NDArray[Any]]:
    """Read what `DrawData` has kept."""
    return dict(pickle.loads(path.read_bytes()))


def labelling(graph: Graph, seed: int, number: int) -> Graph:
    """Relabel an instance at random, the same way in every process. Number 0 is the instance."""
    return host.relabelled(graph, _new_names(graph.n, seed, number)) if number else graph


def relabelled_data(
    data: Mapping[str, NDArray[Any]], seed: int, number: int
) -> Mapping[str, NDArray[Any]]:
    """Move each vertex's entries to the place that `labelling` gives that vertex."""
    if not number or not data:
        return data
    n = len(next(iter(data.values())))
    old_name = np.empty(n, np.intp)
    old_name[_new_names(n, seed, number)] = np.arange(n)
    return {name: array[old_name] for name, array in data.items()}


def _new_names(n: int, seed: int, number: int) -> NDArray[np.int32]:
    return np.random.Generator(np.random.PCG64([seed, number])).permutation(n).astype(np.int32)


def summary(graph: Graph) -> int:
    """Hash the start of a graph. Equal graphs have equal summaries, and others seldom do."""
    return hash((graph.n, graph.m, graph.indptr[:1024].tobytes(), graph.indices[:1024].tobytes()))
