"""Finds the `host` of the chordalbench in this process, which may be another version's."""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from .protocol import Failure

__all__ = ["host"]

_ENTRY_POINT = "chordalbench.bench.worker.host"
_PROTOCOL = 1


def _find_host() -> ModuleType:
    try:
        found = import_module(_ENTRY_POINT)
    except ModuleNotFoundError as error:
        if error.name != _ENTRY_POINT:
            raise
        return import_module(".host_0_1", __package__)
    if _PROTOCOL not in found.PROTOCOLS:
        raise Failure("exception", "its chordalbench is too new for this one; upgrade this one")
    return found


if TYPE_CHECKING:
    from . import host
else:
    host = _find_host()
