"""The options for reading a file, and the limits past which it is refused."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, fields
from typing import Annotated, Any

from msgspec import Meta, ValidationError, convert

from ..errors import InputError, unknown
from ..units import parse_bytes
from ..validation import checked
from .files import format_named

DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": " "}
_YES_AND_NO = {"yes": "true", "no": "false"}
_MARKS = f"a punctuation mark or one of {', '.join(DELIMITERS)}"
_Whole = Annotated[int, Meta(ge=0, description="a whole number from 0 up")]
_Size = Annotated[int, Meta(description="a size such as 512M or 2G")]
_Flag = Annotated[bool, Meta(description="true or false")]
_Text = Annotated[str, Meta(description="text")]
_Mark = Annotated[str, Meta(pattern=r"^[\t !#-/:-@\[-`{-~]\Z", description=_MARKS)]
_Columns = Annotated[
    str, Meta(pattern=r"^([^,]+),(?!\1$)[^,]+$", description="two columns, such as 2,3 or from,to")
]


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The sizes past which a graph file is refused, before the memory is spent.

    Parameters
    ----------
    max_vertices, max_edges
        The size of a graph.
    max_line_bytes
        The length of a line, in the formats that are read line by line.
    max_nesting
        The depth of GML and GraphML.
    max_unpacked_bytes
        The size of the file after decompression. Text such as ``"2G"`` is accepted for bytes.
    max_expansion
        How many times larger decompression may make a file, once it is past 64 MiB.

    Raises
    ------
    InputError
        If a limit is not a whole number from 0 up.

    Examples
    --------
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
                object.__setattr__(self, field.name, _parsed(field.name, value))


@dataclass(frozen=True, kw_only=True)
class ReadOptions(Limits):
    """How to read a file. An option that is None is detected from the file."""

    format: str | None = None
    encoding: str | None = None
    check_counts: bool = True
    weights: str | None = None  # the attribute that holds the weights of the vertices
    # The rest is for edge lists and adjacency lists.
    delimiter: str | None = None
    comments: str = "#%"
    skip: int = 0
    header: bool | None = None
    columns: str | None = None
    weight: str | None = None

    @property
    def is_settled(self) -> bool:
        """Whether the user has said what a table is, whatever else it looks like."""
        return bool(self.format or self.columns)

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


def _parsed(name: str, value: object) -> object:
    """Check the value of an option, which may be text as on a command line."""
    text, option = str(value), f"reading option {name}"
    match name:
        case "check_counts" | "header":
            return checked(
                option, _converted(_YES_AND_NO.get(text.lower(), text), bool, value), _Flag
            )
        case "delimiter":
            return checked(option, DELIMITERS.get(text.lower(), text.replace("\\t", "\t")), _Mark)
        case "columns":
            pair = value if isinstance(value, list | tuple) else text.split(",")
            return checked(option, ",".join(str(column).strip() for column in pair), _Columns)
        case "weight" | "weights":
            return checked(option, text if type(value) is int else value, _Text).strip()
        case "comments":
            return checked(option, value, _Text)
        case "format":
            return format_named(checked(option, value, _Text))
        case "encoding":
            return _encoding(checked(option, value, _Text))
        case "max_line_bytes" | "max_unpacked_bytes" if isinstance(value, str):
            with suppress(InputError):
                value = parse_bytes(value)
            return checked(option, value, _Size)
    return checked(option, _converted(re.sub(r"_|^0+(?=[0-9])", "", text), int, value), _Whole)


def _converted(text: str, kind: type, default: object) -> object:
    """Read text such as ``True`` or ``1e9``, or return the default if it is not of that kind."""
    try:
        return convert(text, kind, strict=False)
    except (ValidationError, UnicodeError):
        return default


def _encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise InputError(f"reading option encoding: unknown encoding {name!r}") from None
    return name
