"""The options that settle how a file is read, and the limits past which it is refused."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any

from ..errors import InputError, unknown
from ..units import parse_bytes
from .files import format_named

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How much a file may ask of us. Past a limit it is refused before the memory is spent.

    >>> Limits(max_vertices=10**9).max_vertices
    1000000000
    """

    max_vertices: int = 100_000_000
    max_edges: int = 2_000_000_000
    max_line_bytes: int = 2**26
    max_nesting: int = 100
    max_unpacked_bytes: int = 2**34
    max_expansion: int = 200

    def __post_init__(self) -> None:
        for field in fields(self):
            value = getattr(self, field.name)
            if value is not field.default:
                try:
                    object.__setattr__(self, field.name, _PARSERS.get(field.name, _whole)(value))
                except InputError as error:
                    raise InputError(f"reading option {field.name}: {error}") from None


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Limits):
    """Everything that settles a reading. What is None is worked out from the file."""

    format: str | None = None
    encoding: str | None = None
    check_counts: bool = True
    # The rest is for edge lists and adjacency lists.
    delimiter: str | None = None
    comments: str = "#%"
    skip: int = 0
    header: bool | None = None
    columns: str | None = None

    @classmethod
    def from_mapping(cls, table: Mapping[str, object]) -> ReadOptions:
        """Check a table of options, whose values may all be text, as on a command line.

        >>> ReadOptions.from_mapping({"header": "no", "max_vertices": "1e9"}).to_mapping()
        {'max_vertices': 1000000000, 'header': False}
        """
        if not isinstance(table, Mapping):
            raise InputError("the reading options must be a table of keys and values")
        known = [field.name for field in fields(cls)]
        values: dict[str, Any] = {str(key).replace("-", "_"): table[key] for key in table}
        for key in values:
            if key not in known:
                raise unknown("reading option", key, known)
        return cls(**values)

    def to_mapping(self) -> dict[str, Any]:
        """Return the options that differ from their defaults, as JSON values."""
        defaults = asdict(ReadOptions())
        return {key: value for key, value in asdict(self).items() if value != defaults[key]}


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"{value!r} is not text")
    return value


def _whole(value: object) -> int:
    if not re.fullmatch(r"[0-9][0-9_]{0,24}(\.[0-9]+)?(e\+?[0-9]{1,2})?", str(value)):
        raise InputError(f"{value!r} is not a whole number from 0 up")
    if not (number := float(str(value).replace("_", ""))).is_integer():
        raise InputError(f"{value!r} is not a whole number")
    return int(number)


def _size(value: object) -> int:
    return parse_bytes(value) if isinstance(value, str) else _whole(value)


def _flag(value: object) -> bool:
    word = str(value).lower()
    if word not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"{value!r} is neither true nor false")
    return word in ("true", "yes", "1")


def _encoding(value: object) -> str:
    name = _text(value)
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"unknown encoding {name!r}") from None
    return name


def _delimiter(value: object) -> str:
    mark = DELIMITERS.get(_text(value).lower(), _text(value).replace("\\t", "\t"))
    if not re.fullmatch(r"[\t !#-/:-@\[-`{-~]", mark):
        raise InputError(f"{value!r} is not a punctuation mark or one of {', '.join(DELIMITERS)}")
    return mark


def _columns(value: object) -> str:
    pair = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    names = [name.strip() for name in pair.split(",")]
    if len(names) != 2 or not all(names) or names[0] == names[1]:
        raise InputError(f"{value!r} is not two columns, such as 2,3 or from,to")
    return ",".join(names)


_PARSERS: dict[str, Callable[[object], object]] = {
    "max_line_bytes": _size,
    "max_unpacked_bytes": _size,
    "format": lambda value: format_named(_text(value)),
    "encoding": _encoding,
    "check_counts": _flag,
    "delimiter": _delimiter,
    "comments": _text,
    "header": _flag,
    "columns": _columns,
}
