"""Frames and data as CSV and JSON, for programs and spreadsheets."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from ...core.errors import printable

if TYPE_CHECKING:
    import pandas as pd


def to_csv(frame: pd.DataFrame) -> str:
    """Write a frame so that a spreadsheet takes none of its text for a formula."""
    texts = frame.select_dtypes(exclude=["number", "bool"])
    frame = frame.assign(**{str(name): texts[name].astype(object).map(_field) for name in texts})
    return frame.rename(columns=_field).to_csv(index=False, lineterminator="\n")


def to_json(
    data: dict[str, Any] | list[Any], frames: Mapping[str, Callable[[], pd.DataFrame]]
) -> str:
    """Write strict JSON, in which null stands for no number.

    A list gets a line for each item. A dict also gets each frame whose name it lacks, as a list of
    objects.
    """
    if isinstance(data, list):
        return "[\n" + ",\n".join(json.dumps(_finite(item)) for item in data) + "\n]\n"
    tables = {name: _objects(frame()) for name, frame in frames.items() if name not in data}
    return json.dumps(_finite(data) | tables, allow_nan=False) + "\n"


def _field(value: Any) -> Any:
    if isinstance(value, tuple):
        value = " ".join(map(str, value))
    if not isinstance(value, str):
        return value
    text = value if value.isprintable() else "\n".join(map(printable, value.split("\n")))
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _objects(frame: pd.DataFrame) -> list[dict[str, Any]]:
    known = frame.notna() & ~frame.isin([math.inf, -math.inf])
    rows = frame.astype(object).where(known, None).to_numpy().tolist()
    names = list(frame.columns)
    return [dict(zip(names, row, strict=True)) for row in rows]


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
