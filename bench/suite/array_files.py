"""The vertex data of an exported instance, as a file for each array."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, printable
from ...core.io import read_array, write_array
from ..worker.instance import in_form_of


def save_array(array: NDArray[Any], stem: Path, *, is_drawn: bool) -> Path | None:
    """Write text if that gives the same array back, or else NumPy's format. None if neither does.

    An array that `is_drawn` gets its type back from its problem, which draws it again.
    """
    text, binary = (stem.with_name(stem.name + ending) for ending in (".txt", ".npy"))
    with suppress(InputError, UnicodeError):
        write_array(array, text)
        again = read_array(text, len(array))
        if _are_same(array, in_form_of(array, again) if is_drawn else again):
            return text
    text.unlink(missing_ok=True)
    if array.dtype.hasobject:  # which would need a pickle, and so run code on the reader's machine
        return None
    np.save(binary, array, allow_pickle=False)
    return binary


def load_array(path: Path, n: int) -> NDArray[Any]:
    """Read what `save_array` has written for n vertices."""
    if path.suffix != ".npy":
        return read_array(path, n)
    try:
        array = np.array(np.lib.format.open_memmap(path, "r"))  # a false size allocates nothing
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {printable(path)}: {error}") from None
    if array.shape[:1] != (n,):
        raise InputError(f"{printable(path)} does not have an entry for each of {n:,} vertices")
    return array


def _are_same(one: NDArray[Any], other: NDArray[Any]) -> bool:
    if (one.dtype, one.shape) != (other.dtype, other.shape):
        return False
    if one.dtype.hasobject:  # as for integers of any size
        return all(type(a) is type(b) and a == b for a, b in zip(one.flat, other.flat, strict=True))
    return one.tobytes() == other.tobytes()
