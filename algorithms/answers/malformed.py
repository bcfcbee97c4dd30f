"""How to say that an answer has the wrong shape."""

import reprlib
from collections.abc import Hashable, Sequence

import numpy as np

from ...core.errors import InputError


class MalformedError(InputError):
    """An answer does not have the shape that its problem asks for."""

    def naming(self, labels: Sequence[Hashable]) -> str:
        """Say what is wrong, with any vertex called by its label."""
        return str(self)


class MiscountError(MalformedError):
    """An answer repeats a vertex, or leaves one out. `fault` has braces in the vertex's place."""

    def __init__(self, fault: str, vertex: int) -> None:
        super().__init__(fault.format(vertex))
        self.fault, self.vertex = fault, vertex

    def naming(self, labels: Sequence[Hashable]) -> str:
        return self.fault.format(labels[self.vertex])


class _Brief(reprlib.Repr):
    def repr_instance(self, value: object, level: int) -> str:
        """Leave out an address, so that the same fault always has the same message."""
        has_address = type(value).__repr__ is object.__repr__
        return f"<{type(value).__name__}>" if has_address else super().repr_instance(value, level)


def shown(value: object) -> str:
    """Quote part of an answer, briefly."""
    if isinstance(value, np.ndarray | np.generic):
        value = value[:7].tolist() if isinstance(value, np.ndarray) and value.ndim else value.item()
    if isinstance(value, int) and value.bit_length() > 128:
        return "a huge number"
    return " ".join(_Brief().repr(value).split())
