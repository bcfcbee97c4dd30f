"""NumPy's ``.npz``: our own adjacency arrays, or a sparse matrix that SciPy saved."""

import io
import json
import zipfile
from collections.abc import Hashable, Iterator
from math import prod
from typing import Any, cast

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...errors import InputError, describe
from ...graph import Graph
from ...kernels.arrays import as_integers, as_vertices
from ...resources import require_memory
from ..parsing.source import Reading, Source, require_unpacked
from ..vertex_data import PLAIN_KINDS

VERSION = 1
_MARK = "chordalbench_graph"
_DATA = "vertex_data."  # before the name of each array with an entry for each vertex
_WANTED = {_MARK, "labels", "indptr", "indices"}
_WANTED |= {"format", "shape", "data", "row", "col", "coords", "offsets"}  # SciPy's

_Arrays = dict[str, NDArray[Any]]


def read(source: Source) -> Iterator[Reading]:
    """Read arrays of numbers. Nothing is unpickled, and every array is checked."""
    arrays = _arrays(source)
    if _MARK not in arrays and not {"format", "shape"} <= arrays.keys():
        raise source.error(
            None, "this zip archive was not saved by chordalbench or SciPy; unpack it or use CSV"
        )
    if _MARK in arrays and (version := arrays[_MARK].tolist()) != VERSION:
        raise source.error(
            None, f"this is version {version!s:.20} of the format, and we read up to {VERSION}"
        )
    try:
        found = _ours(source, arrays) if _MARK in arrays else _scipys(arrays)
    except KeyError as error:
        raise source.error(None, f"the array {error} is missing") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise source.error(None, f"the arrays do not describe a graph: {error}") from None
    if isinstance(found, Graph):
        source.require_size(found.n, found.m)
        yield Reading(found, "npz", data=dict(_vertex_data(source, arrays, found.n)))
    else:
        yield source.reading("npz", *found)


def _vertex_data(
    source: Source, arrays: _Arrays, n: int
) -> Iterator[tuple[str, NDArray[Any] | InputError]]:
    for key, array in arrays.items():
        if (name := key.removeprefix(_DATA)) != key:
            fault = f"the vertex data {name} has the shape {array.shape}, for {n:,} vertices"
            yield name, array if array.shape[:1] == (n,) else source.error(None, fault)


def _arrays(source: Source) -> _Arrays:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename[:-4] in _WANTED or member.filename.startswith(_DATA)
            ]
            require_unpacked(source, len(source.data), sum(member.file_size for member in members))
            return {member.filename[:-4]: _array(archive, member) for member in members}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # noqa: BLE001 - zipfile and NumPy raise a dozen kinds for bad bytes
        raise source.error(None, f"this is not a valid .npz file ({describe(error)})") from None


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
    """Read an array, once its header is known to ask for no more than is there."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("NumPy does not use this compression")  # which zipfile cannot bound
    with archive.open(member) as stream:
        is_first = npy.read_magic(stream) == (1, 0)
        read_header = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        try:
            shape, _, kind = read_header(stream)
        except (MemoryError, RecursionError):  # how Python's parser reports it
            raise ValueError(f"the header of {member.filename} is nested too deeply") from None
        kinds = "biufc" if member.filename == "data.npy" else "iuSU"
        if kind.kind not in (PLAIN_KINDS if member.filename.startswith(_DATA) else kinds):
            raise ValueError(f"{member.filename} holds {kind.name}s, which are never loaded")
        if not kind.itemsize or prod(shape) * kind.itemsize != member.file_size - stream.tell():
            raise ValueError(f"{member.filename} is not as long as its header says")
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)


def _ours(source: Source, arrays: _Arrays) -> Graph:
    def hashable(value: Any, depth: int = 1) -> Hashable:
        if not isinstance(value, list):
            return cast(Hashable, value)
        if depth > source.options.max_nesting:
            raise ValueError("a label is nested more deeply than max_nesting allows")
        return tuple(hashable(part, depth + 1) for part in value)

    labels = json.loads(arrays["labels"].tobytes()) if "labels" in arrays else None
    return Graph(arrays["indptr"], arrays["indices"], labels and map(hashable, labels))


def _scipys(arrays: _Arrays) -> tuple[int, NDArray[Any]]:
    """Return n and the entries other than 0. SciPy's own loader trusts the arrays too much."""
    n, columns = as_integers(arrays["shape"], "the shape").tolist()
    layout, values = arrays["format"].astype(str).item(), arrays["data"]
    if n != columns or values.ndim != {"csr": 1, "csc": 1, "coo": 1, "dia": 2, "bsr": 3}.get(
        layout
    ):
        raise ValueError("expected a square matrix as CSR, CSC, COO, DIA or BSR")
    require_memory(64 * int(np.count_nonzero(values)), "reading this matrix")
    stored, *within = np.nonzero(values)
    if layout == "dia":
        offsets = _one_each(arrays["offsets"], values)
        tails, heads = within[0] - offsets[stored], within[0]
        inside = (tails >= 0) & (tails < n) & (heads < n)
        tails, heads = tails[inside], heads[inside]
    elif layout == "coo":
        ends = arrays["coords"] if "coords" in arrays else [arrays["row"], arrays["col"]]
        tails, heads = (_one_each(end, values)[stored] for end in ends)
    else:
        height, width = values.shape[1:] or (1, 1)  # of a block
        indptr = as_integers(arrays["indptr"], "indptr").astype(np.int64)
        if indptr.shape != (n // max(height, 1) + 1,) or indptr[0] or (np.diff(indptr) < 0).any():
            raise ValueError("indptr must ascend from 0, once for each row")
        if indptr[-1] != len(values):
            raise ValueError("indptr must end at the length of data")
        tails = np.repeat(np.arange(len(indptr) - 1), np.diff(indptr))[stored]
        heads = _one_each(arrays["indices"], values)[stored]
        if within:
            tails, heads = tails * height + within[0], heads * width + within[1]
    return n, as_vertices(np.column_stack([tails, heads]), n, "the entries")


def _one_each(places: NDArray[Any], values: NDArray[Any]) -> NDArray[np.int64]:
    if places.shape != (len(values),):
        raise ValueError("the positions and the data differ in length")
    return as_integers(places, "the positions").astype(np.int64)


def write(graph: Graph, comment: str, /, **data: NDArray[Any]) -> Iterator[bytes]:
    """Write the arrays uncompressed, with the labels as JSON and any vertex data."""
    arrays: dict[str, Any] = {_MARK: VERSION, "indptr": graph.indptr, "indices": graph.indices}
    if graph.labels != range(graph.n):
        labels = json.dumps(list(graph.labels), default=_plain)
        arrays["labels"] = np.frombuffer(labels.encode(), np.uint8)
    arrays |= {_DATA + name: array for name, array in data.items()}
    stream = io.BytesIO()
    np.savez(stream, comment=comment, **arrays)
    yield stream.getvalue()


def _plain(label: object) -> object:
    return label.item() if isinstance(label, np.number) else str(label)
