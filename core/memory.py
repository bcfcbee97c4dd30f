"""Refusing work that cannot fit in memory, before any of it is allocated."""

import psutil

from . import cgroups
from .errors import InputError
from .units import format_bytes

_ALWAYS_FITS = 2**26


def available_memory() -> int:
    """Return the bytes that can be had without swapping, within the limit of a container or job."""
    return int(min(psutil.virtual_memory().available, cgroups.memory_left()))


def require_memory(size: float, what: str) -> None:
    """Raise `InputError` unless `size` bytes are available for `what`."""
    if size > _ALWAYS_FITS and size > (available := available_memory()):
        raise InputError(
            f"{what} needs {format_bytes(size)} of memory, "
            f"but only {format_bytes(available)} is available"
        )
