"""Frames as CSV and JSON, for programs and spreadsheets."""

import json
import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from ...core.text import printable
from ..table import Table


def table_frame(table: Table) -> pd.DataFrame:
    """Give a table's numbers, and its text where a cell has none."""
    titles = [f"{column.span} {column.title}".strip() for column in table.columns]
    rows = [[c.text or None if c.value is None else c.value for c in r.cells] for r in table.rows]
    frame = pd.DataFrame(rows, columns=titles, dtype=object)
    if any(row.group for row in table.rows):
        frame.insert(0, table.group_title, [row.group for row in table.rows])
    return frame


def to_csv(frame: pd.DataFrame) -> str:
    """Write a frame so that a spreadsheet takes none of its text for a formula."""
    texts = frame.select_dtypes(exclude=["number", "bool"])
    frame = frame.assign(**{str(name): texts[name].astype(object).map(_field) for name in texts})
    return frame.rename(columns=_field).to_csv(index=False, lineterminator="\n")


def to_json(document: Mapping[str, Any]) -> str:
    """Write strict JSON in which each frame is a list of objects, and null stands for no number."""
    return json.dumps(_finite(document), allow_nan=False) + "\n"


def _field(value: Any) -> Any:
    if isinstance(value, tuple):
        return " ".join(map(repr, value))
    if not isinstance(value, str):
        return value
    text = value if value.isprintable() else "\n".join(map(printable, value.split("\n")))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _finite(value: Any) -> Any:
    if isinstance(value, pd.DataFrame):
        known = value.notna() & ~value.isin([math.inf, -math.inf])
        rows = value.astype(object).where(known, None).to_numpy().tolist()
        names = list(value.columns)
        return [dict(zip(names, row, strict=True)) for row in rows]
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
