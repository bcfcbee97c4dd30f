"""NumPy's ``.npz``: our own adjacency arrays, or a sparse matrix that SciPy saved."""

import io
import json
import zipfile
from collections.abc import Hashable, Iterator
from math import prod
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from ...errors import InputError, describe
from ...graph import Graph
from ...kernels.arrays import as_integers, as_vertices
from ..parsing.compression import require_unpacked
from ..parsing.source import Reading, Source

VERSION = 1
_MARK = "chordalbench_graph"
_WANTED = (_MARK, "indptr", "indices", "labels", "format", "shape", "row", "col", "coords")

_Arrays = dict[str, NDArray[Any]]


def read(source: Source) -> Iterator[Reading]:
    """Read arrays of numbers. Nothing is unpickled, and every array is checked."""
    arrays = _arrays(source)
    if _MARK not in arrays and not {"format", "shape"} <= arrays.keys():
        raise source.error(
            None, "this zip archive holds no graph of ours or SciPy's; unpack it, or save it as CSV"
        )
    if _MARK in arrays and (version := arrays[_MARK].tolist()) != VERSION:
        raise source.error(
            None, f"this is version {version!s:.20} of the format, and we read up to {VERSION}"
        )
    try:
        found = _ours(arrays) if _MARK in arrays else _scipys(arrays)
    except KeyError as error:
        raise source.error(None, f"the array {error} is missing") from None
    except (ValueError, TypeError, RecursionError) as error:
        raise source.error(None, f"the arrays are no graph: {error}") from None
    if isinstance(found, Graph):
        source.require_size(found.n, found.m)
        yield Reading(found, "npz")
    else:
        yield source.reading("npz", *found)


def _arrays(source: Source) -> _Arrays:
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            members = [each for each in archive.infolist() if each.filename[:-4] in _WANTED]
            require_unpacked(source, len(source.data), sum(each.file_size for each in members))
            return {each.filename[:-4]: _array(archive, each) for each in members}
    except (InputError, MemoryError):
        raise
    except Exception as error:  # noqa: BLE001 - zipfile and NumPy raise a dozen kinds for bad bytes
        raise source.error(None, f"this is no sound .npz file ({describe(error)})") from None


def _array(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> NDArray[Any]:
    """Read an array, once its header is known to ask for no more than is there."""
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("NumPy does not use this compression")  # which zipfile cannot bound
    with archive.open(member) as stream:
        is_first = npy.read_magic(stream) == (1, 0)
        shape, _, kind = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(
            stream
        )
        if kind.kind not in "iuSU":
            raise ValueError(f"{member.filename} holds {kind.name}s, which are never loaded")
        if not kind.itemsize or prod(shape) * kind.itemsize != member.file_size - stream.tell():
            raise ValueError(f"{member.filename} is not as long as its header says")
        stream.seek(0)
        return npy.read_array(stream, allow_pickle=False)


def _ours(arrays: _Arrays) -> Graph:
    labels = json.loads(arrays["labels"].tobytes()) if "labels" in arrays else None
    return Graph(arrays["indptr"], arrays["indices"], labels and map(_hashable, labels))


def _hashable(value: Any) -> Hashable:
    return tuple(map(_hashable, value)) if isinstance(value, list) else value


def _scipys(arrays: _Arrays) -> tuple[int, NDArray[Any]]:
    n, columns = as_integers(arrays["shape"], "the shape").tolist()
    layout = arrays["format"].astype(str).item()
    if n != columns or layout not in ("csr", "csc", "coo"):
        raise ValueError("expected a square matrix as CSR, CSC or COO")
    if layout == "coo":
        ends = list(arrays["coords"]) if "coords" in arrays else [arrays["row"], arrays["col"]]
    else:
        indptr, heads = as_integers(arrays["indptr"], "indptr"), arrays["indices"]
        if indptr.shape != (n + 1,) or indptr[0] or (indptr[:-1] > indptr[1:]).any():
            raise ValueError("indptr must ascend from 0, once for each row")
        if indptr[-1] != len(heads):
            raise ValueError("indptr must end at the length of indices")
        ends = [np.repeat(np.arange(n), np.diff(indptr).astype(np.int64)), heads]
    return n, as_vertices(np.column_stack(ends), n, "the entries")


def write(graph: Graph, comment: str) -> Iterator[bytes]:
    """Write the arrays uncompressed, with the labels as JSON."""
    arrays: dict[str, Any] = {_MARK: VERSION, "indptr": graph.indptr, "indices": graph.indices}
    if graph.labels != range(graph.n):
        labels = json.dumps(list(graph.labels), default=_plain)
        arrays["labels"] = np.frombuffer(labels.encode(), np.uint8)
    stream = io.BytesIO()
    np.savez(stream, comment=comment, **arrays)
    yield stream.getvalue()


def _plain(label: object) -> object:
    return label.item() if isinstance(label, np.number) else str(label)
