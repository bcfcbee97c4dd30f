"""The axis of a report: which variable it shows, and where cells and pools lie along it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from ...core.errors import InputError, unknown
from ...core.plugins.spec import format_params, format_spec
from ..results.merge import family_name
from ..results.records import FILE, GENERATE
from .summary import Cell, Measurement, grouped, parameters


class Variable(NamedTuple):
    """What an axis shows: the size, or a parameter."""

    name: str  # as the user gives it: the key, after its owner if another has the same key
    owner: str  # "size", "generator", "data" or "algorithm"
    key: str


SIZE = Variable("n", "size", "n")
POOL = "all"  # the generator of cells that cover several families
PROPERTIES = ("clique_number", "maximal_cliques")  # a figure can show these in place of the size


def choose_axis(cells: Sequence[Cell], wanted: str | None = None) -> Variable:
    """Find the variable for the axis: the one wanted, else n, else the one with most values.

    A variable counts if it changes while all else stays fixed. If none does, the axis is n.
    """
    known = _variables(cells)
    if wanted is not None and wanted in known:
        return known[wanted]
    if wanted is not None and wanted not in PROPERTIES:
        raise unknown("variable", wanted, [*known, *PROPERTIES])
    if wanted is not None:
        if all(getattr(cell, wanted) is None for cell in cells):
            raise InputError(
                f"these results have no {wanted}: it is recorded for chordal instances, since "
                "release 0.3"
            )
        known = {
            name: variable for name, variable in known.items() if variable.owner == "generator"
        }
        known = {SIZE.name: SIZE} | known
    cells = [cell for cell in cells if cell.in_folder or not cell.from_file]
    counts = {}
    for variable in known.values():
        points = {(cell.machine, _place(cell, variable)) for cell in cells}
        points = {point for point in points if point[1].x is not None}
        lines = grouped(points, lambda point: (point[0], point[1]._replace(x=None)))
        counts[variable] = max(map(len, lines.values()), default=0)
        if counts[SIZE] > 1:
            break
    most = max(counts, key=counts.__getitem__)
    return most if counts[most] > 1 else SIZE


def along(cells: Iterable[Cell], axis: Variable) -> list[Cell]:
    """Place cells along an axis, by setting `x`, `series`, `fixed` and `fixed_n`."""
    return [replace(cell, **_place(cell, axis)._asdict()) for cell in cells]


class _Place(NamedTuple):
    x: Any
    series: Any
    fixed: Any
    fixed_n: Any


def _place(cell: Cell, axis: Variable) -> _Place:
    if axis == SIZE:
        return _Place(cell.n, cell.algorithm, cell.family, None)
    others = cell.parameters(axis.owner)
    if axis.key not in others:
        return _Place(None, cell.algorithm, cell.family, cell.n)
    x = others.pop(axis.key)
    if type(x) not in (int, float):
        x = format_params({axis.key: x}).partition("=")[2]
    series, source, data = cell.algorithm, cell.source, cell.data
    if axis.owner == "algorithm":
        series = _without(series, axis.key)
    elif axis.owner == "generator":
        source = _without(source, axis.key)
    else:
        data = format_params(others)
    return _Place(x, series, family_name(source, data), cell.n)


def _without(spec: str, key: str) -> str:
    others = {name: value for name, value in parameters(spec).items() if name != key}
    return format_spec(spec.partition(":")[0], others)


def _variables(cells: Sequence[Cell]) -> dict[str, Variable]:
    known = {SIZE.name: SIZE}
    for owner in ("generator", "data", "algorithm"):
        for key in sorted({key for cell in cells for key in cell.parameters(owner)}):
            name = f"{owner}.{key}" if key in known else key
            known[name] = Variable(name, owner, key)
    return known


def pooled(rows: Sequence[Measurement], axis: Variable) -> list[Measurement]:
    """Put the algorithms' rows into few families: all generated ones, all files, or each folder.

    Sizes stay apart, and so do the data and the values of the axis. But files of several sizes
    share one cell, which has no size.
    """
    solving = (row for row in rows if row.problem != GENERATE)
    pools = grouped(solving, lambda row: _pool_of(row.generator, row.source, row.in_folder, axis))
    renamed = []
    for pool, own in pools.items():
        is_file = own[0].generator == FILE
        has_size = not is_file or len({row.n for row in own}) == 1
        renamed += [
            row._replace(
                generator=FILE if is_file else POOL,
                source=pool,
                family=family_name(pool, row.setting),
                n=row.n if has_size else None,
                part=(row.family, None if row.in_folder else row.n),
            )
            for row in own
        ]
    return renamed


def pool_family(cell: Cell, axis: Variable) -> str:
    """Name the family of the cell of a pool that covers this one."""
    return family_name(_pool_of(cell.generator, cell.source, cell.in_folder, axis), cell.data)


@cache
def _pool_of(generator: str, source: str, in_folder: bool, axis: Variable) -> str:
    """Name the sources that `pooled` takes together with this one."""
    if generator == FILE:
        return source if in_folder else FILE
    kept = axis.key if axis.owner == "generator" else None
    return format_spec(POOL, {key: x for key, x in parameters(source).items() if key == kept})
