"""Which chart and panel each cell is drawn in, and how panels form rows and columns."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from typing import Any, NamedTuple

from ...bench.results.records import FILE
from ...bench.stats.axes import GENERATOR, POOL, PROPERTIES, SIZE
from ...bench.stats.grouping import key_label
from ...bench.stats.summary import Cell, grouped, parameters
from ...core.plugins.spec import format_params, format_spec
from ..analysis import Report
from ..sections.wording import natural
from .scales import SIZE_LABEL

Keys = Mapping[str, Any]  # what a panel holds fixed, by name

_MOST_PANELS = 60  # of a report, or under --by of a chart; beyond that, families share a panel
_MOST_ACROSS = 6
_TARGETS = ("density", "degree")


@dataclass(frozen=True)
class Point:
    """A cell in a chart. NaN stands for what is not drawn."""

    cell: Cell
    y: float = math.nan
    low: float = math.nan
    high: float = math.nan
    cross: float = math.nan  # the height of a cross, which stands apart from the line
    x: float | str | None = None
    series: str = ""
    line: object = None  # the points of a series that have the same are joined
    panel: str = ""
    keys: Keys = field(default_factory=dict)

    @property
    def is_drawn(self) -> bool:
        """Whether it has a height that can be trusted."""
        return not self.cell.ever_wrong and not (math.isnan(self.y) and math.isnan(self.cross))


class Sheet(NamedTuple):
    """The points of one chart, and the name of their x."""

    variable: str
    points: list[Point]


def sheets(report: Report, points: Iterable[Point], *, by_family: bool = True) -> Iterator[Sheet]:
    """Place points in panels, and give those of each problem, and then of the generators.

    Panels that would have a single point for each algorithm stand side by side on one axis.
    """
    placed = [_placed(report, point) for point in points]
    charts = grouped(placed, lambda p: (p.cell.site, p.cell.kind != "solve", p.cell.problem))
    in_all = len({(point.cell.site, point.cell.problem, point.panel) for point in placed})
    for _, own in sorted(charts.items()):
        panels = grouped(own, lambda point: point.panel)
        lone = _side_by_side_panels(report, panels)
        is_apart = by_family and (len(panels) if report.by else in_all) <= _MOST_PANELS
        yield from _along_axis(report, [p for p in own if p.panel not in lone], is_apart)
        if any(point.is_drawn and point.panel in lone for point in own):
            yield _side_by_side(report, [point for point in own if point.panel in lone])


def _along_axis(report: Report, points: list[Point], by_family: bool) -> Iterator[Sheet]:
    """Give the panels that have something to draw along the axis, or one panel for them all."""
    panels = grouped(points, lambda point: point.panel).values()
    is_scatter = report.x in PROPERTIES and not report.by and len(panels) > 1
    is_scatter = is_scatter and all(map(_has_single_points, panels))
    if not by_family or is_scatter:
        points = [replace(point, panel="", keys={}) for point in points]
    if with_x := {point.panel for point in points if point.is_drawn and point.x is not None}:
        yield Sheet(_variable(report), [p for p in points if p.panel in with_x or not p.is_drawn])


def _variable(report: Report) -> str:
    return report.x or (SIZE_LABEL if report.axis == SIZE else report.axis.name)


def _placed(report: Report, point: Point) -> Point:
    """Give a point its x and series, and name its panel after what it holds fixed."""
    cell, x = point.cell, point.cell.x
    if report.x in PROPERTIES:
        x = getattr(cell, report.x) or None
    elif report.axis == SIZE:
        x = (cell.n if report.x else cell.size) or None
    line = cell.machine, cell.fixed, cell.fixed_n, cell.from_file
    point = replace(point, x=x, series=cell.series, line=line)
    if cell.group:
        return replace(point, panel=cell.group if cell.keys else "", keys=cell.keys)
    if cell.kind == "generate":
        return _with_size(_among_generators(report, point))
    if cell.from_file and not cell.in_folder:
        if report.axis == SIZE or report.x in PROPERTIES or cell.source == FILE:
            return replace(point, panel="files" + cell.fixed.removeprefix(cell.source))
    elif cell.generator == POOL:
        return _with_size(replace(point, panel="generated" + cell.fixed.removeprefix(POOL)))
    keys = {} if cell.from_file else {GENERATOR.name: cell.generator, **_fixed(report, cell)}
    panel = report.labels.families.get(cell.fixed, cell.fixed)
    return _with_size(replace(point, panel=panel, keys=keys))


def _fixed(report: Report, cell: Cell) -> dict[str, Any]:
    """Give the parameters of a family that are not on the axis."""
    known = cell.parameters("data") | cell.parameters("generator")
    return {key: _hashable(key, value) for key, value in known.items() if key != report.axis.key}


def _hashable(key: str, value: Any) -> Any:
    return value if type(value) in (int, float) else format_params({key: value}).partition("=")[2]


def _among_generators(report: Report, point: Point) -> Point:
    """Put generators into the panel of their density or degree."""
    if report.labels.shared:
        return point
    rest = parameters(point.cell.fixed)
    target = {key: rest.pop(key) for key in _TARGETS if key in rest}
    series = format_spec(point.series, rest)
    return replace(point, series=series, panel=format_params(target), keys=target)


def _with_size(point: Point) -> Point:
    if (n := point.cell.fixed_n) is None:
        return point
    panel = ", ".join(filter(None, [point.panel, key_label(SIZE.name, n)]))
    return replace(point, panel=panel, keys={**point.keys, SIZE.name: n})


def _has_single_points(panel: Sequence[Point]) -> bool:
    placed = [point.series for point in panel if point.x is not None]
    return len(placed) == len(set(placed))


def _side_by_side_panels(report: Report, panels: Mapping[str, Sequence[Point]]) -> set[str]:
    """Choose among the panels of single points. One alone can stay beside the curves."""
    single = {name for name, panel in panels.items() if _has_single_points(panel)}
    if report.x is not None or len(panels) > _MOST_PANELS:
        return set()
    if len(single) == len(panels):
        return single
    unplaced = {name for name in single if all(point.x is None for point in panels[name])}
    return single if len(single) > 1 and not report.grouping.pools else unplaced


def _side_by_side(report: Report, points: Sequence[Point]) -> Sheet:
    """Put the key with the most values on the axis, or else the names of the families."""
    panels = {point.panel: point.keys for point in points}
    varying = _varying(panels) if report.grouping.pools or _is_complete(panels) else {}
    name = max(varying, key=lambda key: len(varying[key]), default="")
    sizes = {point.cell.n for point in points}
    size = {SIZE.name: points[0].cell.n} if len(sizes) == 1 and None not in sizes else {}
    moved = []
    for point in points:
        keys = {key: point.keys.get(key) for key in varying if key != name}
        x = point.keys.get(name) if name else _family(report, point, with_size=not size)
        x = key_label(name, None) if x is None else x
        series = point.series if point.cell.kind == "generate" else point.cell.algorithm
        panel = _title(keys | size)
        moved.append(replace(point, x=x, series=series, line=None, panel=panel, keys=keys))
    return Sheet(name, moved)


def _family(report: Report, point: Point, *, with_size: bool) -> str:
    cell = point.cell
    if cell.group or cell.generator == POOL or cell.kind != "solve":
        return point.panel
    family = report.labels.families.get(cell.family, cell.family)
    return f"{family}, {key_label(SIZE.name, cell.n)}" if with_size and cell.n else family


def arranged(panels: Mapping[str, Keys], *, with_holes: bool) -> tuple[list[str], int]:
    """Order the titles of panels, and give the number in a row: 0 unless they form a grid.

    >>> arranged({f"{a} {b}": {"a": a, "b": b} for a in "xyz" for b in (1, 2)}, with_holes=False)
    (['x 1', 'y 1', 'z 1', 'x 2', 'y 2', 'z 2'], 3)
    """
    varying = _varying(panels)
    fitting = [key for key in varying if len(varying[key]) <= _MOST_ACROSS]
    is_sparse = math.prod(map(len, varying.values())) > 2 * len(panels)
    if len(varying) < 2 or not fitting or is_sparse or not (with_holes or _is_complete(panels)):
        return sorted(panels, key=lambda title: natural(title.replace(",", ""))), 0
    across = max(reversed(fitting), key=lambda key: len(varying[key]))
    names = [*(key for key in varying if key != across), across]
    titles = {tuple(map(keys.get, names)): title for title, keys in panels.items()}
    places = product(*(varying[key] for key in names))
    return [
        titles.get(place, _title(dict(zip(names, place, strict=True)))) for place in places
    ], len(varying[across])


def _varying(panels: Mapping[str, Keys]) -> dict[str, list[Any]]:
    """Give the sorted values of each key that has several."""
    names = dict.fromkeys(name for keys in panels.values() for name in keys)
    values = {name: {keys.get(name) for keys in panels.values()} for name in names}
    return {name: sorted(own, key=_order) for name, own in values.items() if len(own) > 1}


def _order(value: Any) -> tuple[bool, list[tuple[str, float]]]:
    return value is None, [("", value)] if isinstance(value, int | float) else natural(str(value))


def _is_complete(panels: Mapping[str, Keys]) -> bool:
    """Tell whether there is exactly one panel for each combination of the keys."""
    varying = _varying(panels)
    places = {tuple(map(keys.get, varying)) for keys in panels.values()}
    return len(places) == len(panels) == math.prod(map(len, varying.values()))


def _title(keys: Keys) -> str:
    return ", ".join(key_label(name, value) for name, value in keys.items())
