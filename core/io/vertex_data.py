"""Arrays with an entry for each vertex, as text: weights in a graph's file, or a file for one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..errors import InputError, printable
from ..vertex_arrays import WEIGHTS
from .atomic import atomic_write
from .formats import FORMATS
from .parsing.decoding import read_text
from .parsing.source import Source, quoted

NUMBER = re.compile(r"[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")
PLAIN_KINDS = "biufcmMSU"  # of NumPy's types, those that are stored without pickling
_INTEGER = re.compile(r"[-+]?[0-9]+")

Arrays = Mapping[str, NDArray[Any]]


def parse_weight(source: Source, position: int, word: str) -> int | float:
    """Read a weight from 0 up, or refuse the line at `position`. A whole number stays exact."""
    if not NUMBER.fullmatch(word):
        raise source.error(position, f"expected a vertex weight, found {quoted(word)}")
    weight = int(word) if len(word) < 30 and _INTEGER.fullmatch(word) else float(word)
    if not 0 <= weight < (2**63 if _INTEGER.fullmatch(word) else np.inf):
        fault = "negative" if weight < 0 else "too large"
        raise source.error(position, f"the vertex weight {quoted(word)} is {fault}")
    return weight


def as_weights(source: Source, weights: Sequence[int | float]) -> NDArray[Any]:
    """Return 64-bit integers if all weights are whole, and otherwise floats that equal them."""
    if not any(isinstance(weight, float) for weight in weights):
        return np.array(weights, np.int64)
    if inexact := [weight for weight in weights if float(weight) != weight]:
        raise source.error(None, f"the vertex weight {inexact[0]} is too large beside fractions")
    return np.array(weights, np.float64)


def checked_data(data: Mapping[str, ArrayLike], n: int, format: str) -> Arrays:
    """Return the arrays, or refuse those that would not be read back from this format."""
    if not isinstance(data, Mapping):
        raise InputError(f"data must be a dict of arrays by name, not {type(data).__name__}")
    arrays = {}
    for name, values in data.items():
        if not isinstance(name, str) or not name.isprintable() or not name:
            raise InputError(f"vertex data needs a name of printable text, not {name!r}")
        try:
            arrays[name] = array = np.asarray(values)
        except ValueError:
            raise InputError(f"the rows of the vertex data {name} differ in length") from None
        if array.shape[:1] != (n,):
            raise InputError(
                f"the vertex data {name} must have an entry for each of {n:,} vertices, "
                f"but its shape is {array.shape}"
            )
        if array.dtype.kind not in PLAIN_KINDS:
            raise InputError(f"the vertex data {name} must hold numbers of 64 bits, or text")
        if not can_hold(format, name, array):
            holds = "only weights, one number from 0 up for each vertex"
            holds = holds if FORMATS[format].data == "weights" else "no vertex data"
            raise InputError(f"{format} holds {holds}; write the data {name} to .npz")
    return arrays


def can_hold(format: str, name: str, array: NDArray[Any]) -> bool:
    """Tell whether the file of a graph in this format can hold the array as well.

    >>> can_hold("metis", "weights", np.array([3, 1])), can_hold("metis", "color", np.array([3, 1]))
    (True, False)
    """
    if FORMATS[format].data != "weights":
        return FORMATS[format].data == "any" and array.dtype.kind in PLAIN_KINDS
    if name != WEIGHTS or array.ndim != 1 or array.dtype.kind not in "biuf":
        return False
    most = np.inf if array.dtype.kind == "f" else 2**63
    return array.min(initial=0).item() >= 0 and bool(array.max(initial=0).item() < most)


def entry_lines(array: NDArray[Any]) -> Iterator[bytes]:
    """Spell the entry of each vertex, with spaces between its parts and no line end.

    >>> list(entry_lines(np.array([[0.5, 2], [1, 3]]))), list(entry_lines(np.array([True])))
    ([b'0.5 2.0', b'1.0 3.0'], [b'1'])
    """
    array = array.astype(np.int8) if array.dtype.kind == "b" else array
    if array.ndim == 1:
        return (str(entry).encode() for entry in array.tolist())
    return (" ".join(map(str, entry.ravel().tolist())).encode() for entry in array)


def write_array(array: NDArray[Any], path: Path, *, overwrite: bool = False) -> None:
    """Write a text file with a line for each vertex."""
    lines = b"".join(line + b"\n" for line in entry_lines(array))
    if lines.count(b"\n") != len(array):
        raise InputError(f"cannot write {printable(path)}: an entry has a line break")
    with atomic_write(path, overwrite=overwrite) as file:
        file.write(lines)


def read_array(path: Path, n: int) -> NDArray[Any]:
    """Read a line for each of n vertices: integers, floats or else text. Several make a row."""
    lines = read_text(path).splitlines()
    if len(lines) != n:
        raise InputError(f"{printable(path)} has {len(lines):,} lines for {n:,} vertices")
    rows = [line.split() for line in lines]
    width = len(rows[0]) if rows else 1
    if width and all(len(row) == width for row in rows):
        for kind in (int, float):
            try:
                array = np.array([[kind(word) for word in row] for row in rows])
            except ValueError:
                continue
            return array.reshape(n) if width == 1 else array
    return np.array(lines)
