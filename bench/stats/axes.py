"""What varies in a study: the size, or a parameter of a generator or of an algorithm."""

from functools import cache
from typing import Any

import pandas as pd

from ...core.errors import InputError, unknown
from ...core.plugins.spec import format_params, format_spec, parse_spec
from ..results.records import FILE

SIZE = "n"

_OF_ALGORITHM = "algorithm."  # starts an algorithm's parameter if a generator's has the same name


def choose_axis(cells: pd.DataFrame, wanted: str | None = None) -> str:
    """Name the variable for the axis: the one wanted, else n, else the one with most values.

    A variable counts if it changes while all else stays fixed. If none does, the axis is n.
    """
    known = [SIZE, *_variables(cells)]
    if wanted is not None:
        if wanted not in known:
            raise unknown("variable", wanted, known)
        return wanted
    cells = cells[cells["generator"] != FILE]
    counts = {}
    for name in known:
        lines = along(cells, name).groupby(["machine", "series", "fixed", "fixed_n"], dropna=False)
        counts[name] = max(lines["x"].nunique(), default=0)
        if counts[SIZE] > 1:
            break
    most = max(counts, key=counts.__getitem__)
    return most if counts[most] > 1 else SIZE


def along(cells: pd.DataFrame, axis: str) -> pd.DataFrame:
    """Place cells, or rows, along an axis by adding these columns.

    x        the variable's value: a number, or else text; None where there is no such variable
    series   the algorithm without the variable, such as "coloring/restarts"
    fixed    the family without the variable, such as "k-tree"
    fixed_n  the size; missing if that is the variable
    """
    key = axis.removeprefix(_OF_ALGORITHM)
    of_family = axis in _keys(_families(cells))
    column = "family" if of_family else "algorithm"
    placed = cells.assign(series=cells["algorithm"], fixed=cells["family"], fixed_n=cells["n"])
    if axis == SIZE:
        sizes = cells["n"].astype(object).where(cells["n"].notna(), None)
        return placed.assign(x=sizes, fixed_n=cells["n"].mask(cells["n"].notna()))
    names = _families(cells) if of_family else cells[column].unique()
    parts = {name: _without(name, key) for name in names}
    split = [parts.get(name, (name, None)) for name in cells[column]]
    rest = pd.Series([name for name, _ in split], cells.index, dtype=cells[column].dtype)
    x = pd.Series([value for _, value in split], cells.index, dtype=object)
    return placed.assign(x=x, **{"fixed" if of_family else "series": rest})


def parameters(spec: str) -> dict[str, Any]:
    """Read the parameters in the name of a family or algorithm; none if it is other text.

    >>> parameters("k-tree:k=2"), parameters("peo/a:b")
    ({'k': 2}, {})
    """
    return dict(_parsed(spec))


@cache
def _parsed(spec: str) -> dict[str, Any]:
    try:
        return parse_spec(spec)[1]
    except InputError:
        return {}


def _families(cells: pd.DataFrame) -> list[str]:
    return list(cells["family"][cells["generator"] != FILE].unique())


def _keys(specs: list[str]) -> list[str]:
    return sorted({key for spec in specs for key in parameters(spec)})


def _variables(cells: pd.DataFrame) -> list[str]:
    taken = _keys(_families(cells))
    own = _keys(list(cells["algorithm"].unique()))
    return [*taken, *(_OF_ALGORITHM + key if key in (SIZE, *taken) else key for key in own)]


def _without(spec: str, key: str) -> tuple[str, float | str | None]:
    params = parameters(spec)
    if key not in params:
        return spec, None
    value = params.pop(key)
    if type(value) not in (int, float):
        value = format_params({key: value}).partition("=")[2]
    return format_spec(spec.partition(":")[0], params), value
