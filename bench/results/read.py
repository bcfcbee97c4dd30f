"""Reading a results file: JSON Lines, a header and then one measurement a line."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import MISSING, dataclass, fields
from os import PathLike
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin

import pandas as pd

from ...core.errors import InputError
from .records import STATUSES, Header, Row

FORMAT = "chordalbench-results"
VERSION = 1

_DTYPES = {"seed": "int64", "loops": "int64", "exact": "bool", "self_reported": "bool"}
_DTYPES |= dict.fromkeys(("n", "m", "peak_bytes", "fill"), "Int64")
_DTYPES |= dict.fromkeys(("seconds", "value", "optimum"), "float64")


@dataclass(frozen=True)
class Run:
    """A results file in memory. The frame has a column for each field of `Row`."""

    header: Header
    frame: pd.DataFrame


def load_results(path: str | PathLike[str]) -> pd.DataFrame:
    """Read a results file as a frame with a row per instance and algorithm."""
    return read_run(Path(path)).frame


def read_run(path: Path) -> Run:
    """Read a results file with its header."""
    header, rows = read_records(path)
    return Run(header, to_frame(rows))


def to_frame(rows: Iterable[Row]) -> pd.DataFrame:
    """Lay measurements out as a frame, whose column types do not depend on the rows."""
    columns = [field.name for field in fields(Row)]
    return pd.DataFrame([vars(row) for row in rows], columns=columns).astype(_DTYPES)


def read_records(path: Path) -> tuple[Header, list[Row]]:
    """Read the header and the rows. A last line that a kill tore off is not a row."""
    lines = _objects(path)
    _, first = next(lines, (0, {}))
    if first.get("format") != FORMAT:
        raise InputError(f"{path} is not a chordalbench results file")
    if first.get("version") != VERSION:
        raise InputError(
            f"{path} has format version {first.get('version')!r} and this release reads "
            f"version {VERSION}; upgrade chordalbench"
        )
    header = Header(**_checked(first, _HEADER, f"{path}, line 1"))
    return header, [_measurement(line, f"{path}, line {number}") for number, line in lines]


def _objects(path: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    try:
        text = path.read_bytes()
        text = text.decode(json.detect_encoding(text)).encode()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except UnicodeError as error:
        raise InputError(f"{path} is not a chordalbench results file: {error}") from None
    for number, line in enumerate(text.splitlines(keepends=True), 1):
        if line.isspace():
            continue
        try:
            record = json.loads(line)
        except (ValueError, RecursionError):
            record = None
        if isinstance(record, dict):
            yield number, record
        elif number == 1:
            return
        elif line.endswith((b"\n", b"\r")):
            raise InputError(f"{path}, line {number}: not a JSON object")


def _measurement(record: dict[str, Any], where: str) -> Row:
    row = _checked(record, _ROW, where)
    row["samples"] = samples = tuple(row.get("samples", ()))
    if row["status"] not in STATUSES:
        raise InputError(f"{where}: unknown status {row['status']!r}")
    times = (*samples, row.get("seconds")) if row["status"] == "ok" else samples
    if not all(map(_is_time, times)):
        raise InputError(f"{where}: times must be positive numbers")
    return Row(**row)


def _is_time(value: Any) -> bool:
    return type(value) in (float, int) and 0 < value < 1e12


def _json_types(annotation: Any) -> tuple[type, ...]:
    origin = get_origin(annotation)
    if origin is UnionType:
        return tuple(kind for part in get_args(annotation) for kind in _json_types(part))
    kinds: dict[Any, tuple[type, ...]] = {Literal: (str,), tuple: (list,), float: (float, int)}
    return kinds.get(origin or annotation, (origin or annotation,))


def _schema(record: type[Header | Row]) -> dict[str, tuple[tuple[type, ...], bool]]:
    """For each field: the JSON types that it may have, and whether it must be there."""
    return {
        field.name: (_json_types(field.type), field.default is field.default_factory is MISSING)
        for field in fields(record)
    }


_HEADER, _ROW = _schema(Header), _schema(Row)


def _checked(
    record: dict[str, Any], schema: dict[str, tuple[tuple[type, ...], bool]], where: str
) -> dict[str, Any]:
    """Keep the fields that we know, so that a later release may add some."""
    known = {}
    for name, (types, required) in schema.items():
        if name in record:
            known[name] = value = record[name]
            if type(value) not in types or (type(value) is int and abs(value) >= 2**63):
                raise InputError(f"{where}: {name} cannot be {value!r:.40}")
        elif required:
            raise InputError(f"{where}: {name} is missing")
    return known
