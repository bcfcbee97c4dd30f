"""An instance in a worker: built, kept in a scratch file that processes map, and relabelled."""

from __future__ import annotations

import mmap
import pickle
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ...core.data_fingerprint import data_fingerprint
from ...core.errors import InputError
from ...core.plugins.spec import Recipe
from ...core.vertex_arrays import VertexArrays
from .channel import enter
from .protocol import Failure, Request, Stage
from .version import HAS_PROTOCOL_2, HAS_PROTOCOL_3, draw_instance, host

if TYPE_CHECKING:
    from ...core.graph import Graph

_to_delete: set[Path] = set()


def share(graph: Graph, path: Path, data: VertexArrays | None = None) -> None:
    """Write n, `indptr`, `indices` and any vertex data, one after the other, to a new file."""
    pickled = pickle.dumps(dict(data.entries), protocol=5) if data else b""
    _write(path, [np.int64(graph.n).tobytes(), graph.indptr.data, graph.indices.data, pickled])


def _write(path: Path, parts: Iterable[bytes | memoryview]) -> None:
    """Write a scratch file. No process learns its name before it is whole."""
    try:
        with path.open("wb") as stream:
            stream.writelines(parts)
    except OSError as error:
        raise InputError(
            f"cannot keep an instance in {path.parent}: {error.strerror}; set TMPDIR"
        ) from None


def attach(path: Path) -> Graph:
    """Map a shared graph. The system itself refuses any write to it."""
    return _mapped(path)[0]


def own_data(path: Path) -> VertexArrays:
    """Read the vertex data that came with a shared graph."""
    pickled = _mapped(path)[1]
    return VertexArrays(pickle.loads(pickled) if pickled else {})


def _mapped(path: Path) -> tuple[Graph, memoryview]:
    with path.open("rb", buffering=0) as stream:
        memory = mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ)
    n = int(np.frombuffer(memory, np.int64, 1)[0])
    indptr = np.frombuffer(memory, np.int64, n + 1, offset=8)
    indices = np.frombuffer(memory, np.int32, indptr[-1], offset=8 + indptr.nbytes)
    rest = memoryview(memory)[8 + indptr.nbytes + indices.nbytes :]
    return host.trusted_graph(indptr, indices), rest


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
    own_data: str | None = None  # the fingerprint of any vertex data that its generator gave
    clique_number: int | None = None  # this and the next are known of a chordal graph
    maximal_cliques: int | None = None


@dataclass(frozen=True)
class Build(Request[Built]):
    """Describe the instance at `path`, after drawing it there if a recipe is given."""

    path: str
    seed: int
    recipe: Recipe | None = None

    def run(self) -> Built:
        draws, optima, data, promised = None, {}, None, False
        if self.recipe:
            enter(Stage.CALL)
            drawn, draws = draw_instance(self.recipe, self.seed)
            enter(Stage.CHECKING)
            graph, optima = drawn.graph, dict(drawn.optimum)
            data = data_fingerprint(drawn.data.entries) if drawn.data else None
            share(graph, Path(self.path), drawn.data)
            promised = host.generators()[self.recipe.name]["chordal"]
        else:
            graph = attach(Path(self.path))
        chordal = host.is_chordal(graph)
        if promised and not chordal:
            raise Failure("wrong-answer", "the graph is not chordal")
        cliques = host.clique_counts(graph) if chordal and HAS_PROTOCOL_2 else (None, None)
        return Built(graph.m, graph.fingerprint(), chordal, draws, optima, data, *cliques)


@dataclass(frozen=True)
class StoredData:
    """A problem's data for one instance. Its `data` is drawn again for each call."""

    path: Path | None  # of the scratch file with its vertex data, if it has any
    fingerprint: str
    fingerprint_of_arrays: str  # which is what the rows of release 0.3 have
    drawn: dict[str, str]  # the arrays that the instance lacked, each with the words for a note
    params: dict[str, Any]  # of the problem's `data`

    def matches(self, fingerprint: str) -> bool:
        """Tell whether a row with this fingerprint of its data, or with none, may have had it."""
        return fingerprint in ("", self.fingerprint, self.fingerprint_of_arrays)


@dataclass(frozen=True)
class DrawData(Request[StoredData]):
    """Draw a problem's data for the instance at `path`, and keep its arrays at `data_path`."""

    problem: str
    path: str
    seed: int
    params: Mapping[str, Any]
    data_path: str

    def run(self) -> StoredData:
        graph, own = attach(Path(self.path)), own_data(Path(self.path))
        arguments = self.problem, graph, self.seed, self.params
        arrays, drawn = dict(host.vertex_data(*arguments)) if HAS_PROTOCOL_2 else {}, {}
        for name, array in arrays.items():
            # An export keeps the arrays that were drawn under the name of their problem.
            key = next(filter(own.__contains__, [f"{self.problem}/{name}", name]), None)
            if key is None:
                drawn[name] = name
            elif (given := in_form_of(array, own[key])).ndim < array.ndim:
                drawn[name] = f"{name} of the shape {array.shape}"
            else:
                arrays[name] = given
        path = Path(self.data_path) if arrays else None
        if path:
            _write(path, [pickle.dumps(arrays, protocol=5)])
        other, params = host.other_data(*arguments) if HAS_PROTOCOL_3 else ({}, {})
        of_arrays = data_fingerprint(arrays)
        of_all = data_fingerprint(arrays | other) if other else of_arrays
        return StoredData(path, of_all, of_arrays, drawn, params)


def in_form_of(drawn: NDArray[Any], given: NDArray[Any]) -> NDArray[Any]:
    """Give an array the type and shape of the drawn one, if no value changes by that."""
    if given.size == drawn.size and {given.dtype.kind, drawn.dtype.kind} <= set("biuf"):
        with np.errstate(invalid="ignore", over="ignore"):
            converted = given.astype(drawn.dtype)
            if np.array_equal(converted.astype(given.dtype), given) and (converted == given).all():
                return converted.reshape(drawn.shape)
    return given


def load_data(path: Path | None) -> dict[str, NDArray[Any]]:
    """Read the arrays that `DrawData` has kept."""
    return dict(pickle.loads(path.read_bytes())) if path else {}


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
    return dict(VertexArrays(data).moved(_new_names(n, seed, number)))


def _new_names(n: int, seed: int, number: int) -> NDArray[np.int32]:
    return np.random.Generator(np.random.PCG64([seed, number])).permutation(n).astype(np.int32)


def summary(graph: Graph) -> int:
    """Hash the start of a graph. Equal graphs have equal summaries, and others seldom do."""
    return hash((graph.n, graph.m, graph.indptr[:1024].tobytes(), graph.indices[:1024].tobytes()))
