"""Rows as a frame. Each column gets its type, unit and summary from its field of `Row`."""

import math
from collections.abc import Iterable
from operator import attrgetter
from types import NoneType
from typing import Any, NamedTuple, get_args, get_type_hints

import pandas as pd

from .records import Row, Summary, Value

EXACT_FLOATS = 2**53  # a float holds every integer up to this

_DTYPES: dict[Any, str] = {
    bool: "bool",
    bool | None: "boolean",
    int: "int64",
    int | None: "Int64",
    float: "float64",
    float | None: "float64",
}


class Column(NamedTuple):
    """A field of a record, as a column of a frame."""

    name: str
    dtype: str | None  # None for text and collections
    is_value: bool  # it holds the values of answers, which are integers of any size or floats
    summary: Summary | None


def columns_of(record: type) -> list[Column]:
    """Read the columns that the annotations of a record declare.

    >>> [column.dtype for column in columns_of(Row) if column.name in ("seed", "peak_bytes")]
    ['int64', 'Int64']
    """
    annotations = get_type_hints(record, include_extras=True)
    columns = []
    for name, plain in get_type_hints(record).items():
        summaries = [part for part in get_args(annotations[name]) if isinstance(part, Summary)]
        is_value = set(get_args(plain)) == {int, float, NoneType}
        columns.append(Column(name, _DTYPES.get(plain), is_value, next(iter(summaries), None)))
    return columns


COLUMNS = columns_of(Row)
SUMMARIES = {column.name: column.summary for column in COLUMNS if column.summary}


def to_frame(records: Iterable[Any], record: type = Row) -> pd.DataFrame:
    """Put records into a frame. Values are floats, unless one would lose a digit."""
    records, columns = list(records), columns_of(record)
    plain = [column.name for column in columns if not column.is_value]
    frame = pd.DataFrame(map(attrgetter(*plain), records), columns=plain)
    frame = frame.astype({column.name: column.dtype for column in columns if column.dtype})
    for name in (column.name for column in columns if column.is_value):
        frame[name] = exact_column(map(attrgetter(name), records), frame.index)
    return frame[[column.name for column in columns]]


def exact_column(numbers: Iterable[Value | None], index: "pd.Index[Any]") -> "pd.Series[float]":
    """Make a column of floats, or of Python's own numbers if a float would lose a digit."""
    known = [math.nan if number is None else number for number in numbers]
    is_large = any(isinstance(number, int) and abs(number) > EXACT_FLOATS for number in known)
    return pd.Series(known, index, dtype=object if is_large else float)


def exact_numbers(column: "pd.Series[float]") -> list[Value | None]:
    """Read a column like that of `exact_column`. Whole numbers become integers."""
    return [
        None if missing else int(number) if type(number) is float and number % 1 == 0 else number
        for number, missing in zip(column.tolist(), column.isna().tolist(), strict=True)
    ]
