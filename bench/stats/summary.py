"""Cells: the medians, spreads and ratios of each algorithm, family, size and machine."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.errors import InputError, unknown
from ...core.plugins.spec import format_params, format_spec, parse_spec
from ..results.merge import WORST_FIRST, Study, exact_column, family_name
from ..results.records import FILE, GENERATE, Value
from .noise import median_interval
from .quality import mean_of, values_by_group, with_gaps
from .ranking import ComparisonSet, comparison_sets

WORKLOAD = ["machine", "problem", "family", "n"]
CELL = [*WORKLOAD, "algorithm"]
POOL = "all"  # the generator of cells that cover several families

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


@dataclass(frozen=True)
class Cell:
    """The rows of one algorithm, family and size on one machine.

    The fields without a default are the columns of `summarize`, in the order of their export.
    docs/reports.md describes them. None stands for what is unknown.
    """

    machine: str
    problem: str
    family: str
    n: int | None
    algorithm: str
    site: str
    generator: str
    exact: bool
    ever_wrong: bool
    self_reported: bool
    noise: float
    limit: float | None
    complexity: str | None
    instances: int
    ok: int
    failed: int
    m: float | None
    cost: float | None
    peak_bytes: float | None
    value_min: Value | None
    value_max: Value | None
    gap: float | None
    status: str
    spread: float | None
    ratio: float | None
    tied: bool
    fastest: bool
    low: float | None
    high: float | None
    margin: float | None
    over_exact: float | None
    value: Value | None
    excess: float | None
    proven: bool
    beaten: bool
    reason: str
    first_call: bool
    cores: float | None
    draws: float | None
    per_draw: float | None
    source: str
    data: str
    in_folder: bool
    disputed: bool
    unproven: int
    value_spread: float | None
    gap_spread: float | None
    answered: float | None
    anytime: float | None
    clique_number: float | None
    maximal_cliques: float | None
    # `along` sets the fields below.
    x: float | str | None = None  # the value of the axis; None if the cell has no such variable
    series: str = ""  # the algorithm without that variable, such as "coloring/restarts"
    fixed: str = ""  # the family without that variable, such as "k-tree"
    fixed_n: int | None = None  # the size, unless that is the variable

    @property
    def kind(self) -> Literal["solve", "generate", "read"]:
        """What was measured."""
        if self.problem != GENERATE:
            return "solve"
        return "read" if self.from_file else "generate"

    @property
    def from_file(self) -> bool:
        """Whether the instances were read from files."""
        return self.generator == FILE

    @property
    def workload(self) -> tuple[str, str, str, int | None]:
        """What the cell has in common with those of its rivals."""
        return self.machine, self.problem, self.family, self.n

    def pool(self, axis: "Variable") -> str:
        """Name the family of the cell of `summarize_pools` that covers this one."""
        return family_name(_pool_of(self.generator, self.source, self.in_folder, axis), self.data)

    def parameters(self, owner: str) -> dict[str, Any]:
        """Give the parameters of the "generator", the "data" or the "algorithm"."""
        if owner == "generator":
            return {} if self.from_file else parameters(self.source)
        if owner == "data":
            return parameters(format_spec(owner, self.data))
        budget = {} if self.anytime is None else {"anytime": self.anytime}
        return budget | parameters(self.algorithm)


def typed_rows(frame: pd.DataFrame, record: Callable[..., _Item]) -> list[_Item]:
    """Make a record of each row of a frame, with None for what is missing."""
    names = list(frame.columns)
    rows = np.where(frame.notna(), frame.astype(object), None).tolist()  # type: ignore[call-overload]
    return [record(**dict(zip(names, row, strict=True))) for row in rows]


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    """Collect the items that have the same key, in the order in which they come."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


class Variable(NamedTuple):
    """What an axis shows: the size, or a parameter."""

    name: str  # as the user gives it: the key, after its owner if another has the same key
    owner: str  # "size", "generator", "data" or "algorithm"
    key: str


SIZE = Variable("n", "size", "n")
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


def parameters(spec: str) -> dict[str, Any]:
    """Read the parameters in the name of a generator or algorithm; none if it is other text.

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


def _variables(cells: Sequence[Cell]) -> dict[str, Variable]:
    known = {SIZE.name: SIZE}
    for owner in ("generator", "data", "algorithm"):
        for key in sorted({key for cell in cells for key in cell.parameters(owner)}):
            name = f"{owner}.{key}" if key in known else key
            known[name] = Variable(name, owner, key)
    return known


def density_or_degree(source: str) -> str:
    """Find the density or degree that a generator aims at.

    >>> density_or_degree("andreou:density=0.1,reach=0.5"), density_or_degree("andreou")
    ('density=0.1', '')
    """
    params = parameters(source)
    return format_params({key: params[key] for key in params.keys() & {"density", "degree"}})


_COLUMNS = [field.name for field in fields(Cell) if field.default is MISSING]
_COSTS = ["cost", "spread", "low", "high", "peak_bytes", "per_draw"]
_QUALITIES = ["gap", "excess", "value_spread", "gap_spread"]


def summarize(study: Study, sets: Iterable[ComparisonSet] | None = None) -> pd.DataFrame:
    """Summarise each cell over its instances. `sets` are the study's, if they are at hand.

    A cell with a failure has no cost, since the median of the other instances would be too low.
    It has no value either, unless its only failure is that an anytime program had no answer.
    """
    rows = _prepared(study)
    groups = rows.groupby(CELL, dropna=False)
    firsts = ["site", "generator", "source", "in_folder", "complexity", "instances", "usable"]
    firsts += ["exact", "ever_wrong", "beaten", "disputed", "setting", "anytime"]
    parts = [
        groups[firsts].first(),
        groups[["self_reported", "first_call", "noise", "limit"]].max(),
        groups[["ok", "failed", "unproven", "spoiled", "gaps"]].sum(),
        groups[["m", "cost", "peak_bytes", "cores", "per_draw", *PROPERTIES]].median(),
        groups[["gap", "excess", "draws", "deviation", "scatter", "answered"]].mean(),
    ]
    names = {"setting": "data", "deviation": "value_spread", "scatter": "gap_spread"}
    cells = pd.concat(
        [part.reset_index(drop=index > 0) for index, part in enumerate(parts)], axis=1
    )
    cells = cells.rename(columns=names).assign(proven=cells["unproven"] == 0)
    cell_of = groups.ngroup()
    if "median" in rows:  # of each family in a pool
        cells["cost"] = np.exp(rows["median"].apply(np.log).groupby(cell_of).mean())
    cells[["status", "reason"]] = _statuses(rows, cell_of)
    cells[["spread", "low", "high"]] = _spreads(rows, cell_of, samples=study.metric == "time")
    cells["gap"] = cells["gap"].where(cells["gaps"] == cells["ok"])
    cells.loc[cells["failed"] > 0, _COSTS] = np.nan
    cells.loc[cells["spoiled"] > 0, _QUALITIES] = np.nan
    cells = _with_ratios(_with_values(cells, values_by_group(rows, cell_of.tolist())))
    graphs = rows["graph"].to_numpy()
    of_cell = {cell: graphs[where] for cell, where in cell_of.groupby(cell_of).indices.items()}
    return _with_winners(cells, comparison_sets(study) if sets is None else sets, of_cell)[_COLUMNS]


@cache
def _pool_of(generator: str, source: str, in_folder: bool, axis: Variable) -> str:
    """Name the sources that `summarize_pools` takes together with this one."""
    if generator == FILE:
        return source if in_folder else FILE
    kept = axis.key if axis.owner == "generator" else None
    return format_spec(POOL, {key: x for key, x in parameters(source).items() if key == kept})


def summarize_pools(study: Study, axis: Variable, sets: Iterable[ComparisonSet]) -> pd.DataFrame:
    """Summarise the algorithms over all generated families, and over all files or each folder.

    The cost is the geometric mean of the families' medians. Sizes stay apart, and so do the data
    and the values of the axis. Files of several sizes share one cell, which has no size.
    """
    study = with_gaps(study)
    rows = study.combined[study.combined["problem"] != GENERATE]
    keys = (rows[name].tolist() for name in ("generator", "source", "in_folder"))
    pools = pd.Series(
        [_pool_of(*key, axis) for key in zip(*keys, strict=True)], rows.index, dtype=str
    )
    is_file = rows["generator"] == FILE
    sizes = rows["n"].mask(is_file & (rows["n"].groupby(pools).transform("nunique") > 1))
    families = rows.assign(n=rows["n"].mask(rows["in_folder"])).groupby(CELL, dropna=False)
    rows = rows.assign(
        median=families["cost"].transform("median"),
        source=pools,
        family=pd.Series(map(family_name, pools, rows["setting"]), rows.index, dtype=str),
        n=sizes,
        generator=rows["generator"].where(is_file, POOL),
    )
    return summarize(replace(study, combined=rows), sets)


def _prepared(study: Study) -> pd.DataFrame:
    rows = with_gaps(study).combined
    ok, draws = rows["status"] == "ok", rows["draws"].astype(float)
    workload = rows.groupby(WORKLOAD, dropna=False).ngroup()
    return rows.assign(
        **{name: rows[name].astype(float) for name in ("m", *PROPERTIES)},
        ok=ok,
        spoiled=rows["failed"] & (rows["reason"] != "no-answer"),
        gaps=rows["gap"].notna(),
        unproven=~rows["settled"],
        peak_bytes=rows["peak_bytes"].astype(float).where(ok),
        draws=draws,
        per_draw=rows["cost"] / draws.where(draws > 0),
        instances=rows["graph"].groupby(workload).transform("nunique"),
        usable=rows["graph"].mask(rows["not_applicable"]).groupby(workload).transform("nunique"),
    )


def _with_values(cells: pd.DataFrame, values: dict[object, list[Value]]) -> pd.DataFrame:
    """Add the mean, least and greatest value. pandas would round large integers."""

    def column(summary: Callable[[list[Value]], Value], cells_shown: Any) -> "pd.Series[float]":
        shown = values.keys() & set(cells_shown)
        found = (summary(values[cell]) if cell in shown else None for cell in cells.index)
        return exact_column(found, cells.index)

    return cells.assign(
        value=column(mean_of, cells.index[cells["spoiled"] == 0]),
        value_min=column(min, cells.index),
        value_max=column(max, cells.index),
    )


def _statuses(rows: pd.DataFrame, cell_of: "pd.Series[int]") -> pd.DataFrame:
    """Give the worst failure of each cell; without one, ok if anything was measured."""
    severity = rows["status"].map(WORST_FIRST.index)
    worst_first = np.lexsort((severity, ~rows["failed"]))
    worst = rows[["status", "reason"]].set_index(cell_of).iloc[worst_first]
    return worst[~worst.index.duplicated()]


def _spreads(rows: pd.DataFrame, cell_of: "pd.Series[int]", *, samples: bool) -> pd.DataFrame:
    """Describe how the costs of each cell's instances vary, or the samples of its only one."""
    alone = rows["ok"] & (rows["ok"].groupby(cell_of).transform("sum") == 1) & samples
    costs = pd.concat([rows["cost"][~alone], rows["samples"][alone].explode().astype(float)])
    costs = costs.set_axis(cell_of.loc[costs.index]).dropna()
    groups = costs.groupby(level=0)
    spread = (groups.quantile(0.75) - groups.quantile(0.25)) / 2 / groups.median()
    found = median_interval(costs).assign(spread=spread)
    return found.reindex(columns=["spread", "low", "high"]).where(groups.count() > 1, axis=0)


def _with_ratios(cells: pd.DataFrame) -> pd.DataFrame:
    """Divide by the least cost of an exact algorithm that has all the workload's instances.

    The rivals of a generator are those with the same target; reading a file has none.
    """
    building = cells["problem"] == GENERATE
    family = cells["family"].mask(building, cells["family"].map(density_or_degree))
    rivals = cells.assign(family=family).groupby(WORKLOAD, dropna=False).ngroup()
    complete = ~cells["ever_wrong"] & ~cells["disputed"] & (cells["ok"] == cells["usable"])
    costs = cells["cost"].where(complete & ~(building & (cells["generator"] == FILE)))
    exact = cells["exact"] & ~cells["beaten"]
    over_exact = costs / costs.where(exact).groupby(rivals).transform("min")
    ratio = over_exact.where(exact)
    best = cells.index.to_series().where(ratio == 1).groupby(rivals).transform("first")
    contested = over_exact.groupby(rivals).transform("count") > 1
    return cells.assign(ratio=ratio, over_exact=over_exact.where(contested), best=best)


def _with_winners(
    cells: pd.DataFrame, sets: Iterable[ComparisonSet], graphs: dict[Hashable, NDArray[np.intp]]
) -> pd.DataFrame:
    """Compare each cell with the best of its rivals.

    Algorithms are paired by instance and process. Generators have no instance in common, so
    they are tied within the noise or within either spread.
    """
    ranked = cells[cells["ratio"].notna()]
    best = cells.loc[ranked["best"].astype(int)].set_axis(ranked.index)
    margin = ranked[["noise", "spread"]].assign(other=best["spread"]).max(axis=1)
    close = ranked["ratio"] <= 1 + margin
    solving = ranked[(ranked["problem"] != GENERATE) & (ranked["best"] != ranked.index)]
    pairs = solving[["site", "problem", "algorithm"]].assign(base=best["algorithm"][solving.index])
    rivals = {(found.site, found.problem): found for found in sets} if len(pairs) else {}
    ratios = [
        rivals[site, problem].ratio(algorithm, base, graphs[cell])
        for cell, site, problem, algorithm, base in pairs.itertuples()
    ]
    close.loc[solving.index] = np.array([not ratio.slower for ratio in ratios], dtype=bool)
    margin.update(pd.Series([ratio.noise for ratio in ratios], solving.index, dtype=float))
    tied = close & (close.groupby(ranked["best"]).transform("sum") > 1)
    fastest = close & ~tied & (close.groupby(ranked["best"]).transform("size") > 1)
    return cells.assign(
        margin=margin[ranked["best"] != ranked.index].reindex(cells.index),
        tied=tied.reindex(cells.index, fill_value=False),
        fastest=fastest.reindex(cells.index, fill_value=False),
    )
