"""The fingerprint of a problem's data, which is the same in every process."""

import hashlib
from collections.abc import Iterator, Mapping
from enum import Enum
from numbers import Number
from typing import Any

import numpy as np

from .units import integers_of_any_size

_PLAIN = str, bytes, range, type(None), Number, Enum, np.generic


def data_fingerprint(data: Mapping[str, Any]) -> str:
    """Give 16 hexadecimal digits that depend only on the names and the values of some data.

    Give no text if a value does not show its content, as an open file does not.

    >>> data_fingerprint({"asked": [{"a", "b"}]}) == data_fingerprint({"asked": [{"b", "a"}]})
    True
    """
    digest = hashlib.sha256()
    try:
        with integers_of_any_size():
            for name in sorted(data):
                digest.update(_text((name, data[name])).encode())
    except Exception:  # noqa: BLE001 (a user's object may raise anything)
        return ""
    return digest.hexdigest()[:16]


def _text(value: Any) -> str:
    """Spell a value as `ascii` does, but in full, with no address and no order of hashes."""
    kind = type(value)
    if isinstance(value, _PLAIN) or (kind is set and all(type(each) is int for each in value)):
        return ascii(value)
    if isinstance(value, np.ndarray):
        return _text(value.tolist()) if value.dtype.hasobject else ascii(value.tolist())
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    if kind is tuple:
        return f"({', '.join(map(_text, value))})"
    if isinstance(value, set | frozenset):
        return f"{{{', '.join(sorted(map(_text, value)))}}}"
    if isinstance(value, Mapping):
        return f"{{{', '.join(sorted(f'{_text(key)}: {_text(value[key])}' for key in value))}}}"
    if callable(value) and hasattr(value, "__qualname__"):  # whose module's name may vary
        return str(value.__qualname__)
    parts = value.__reduce_ex__(2)  # what pickle would store
    return _text([list(part) if isinstance(part, Iterator) else part for part in parts])
