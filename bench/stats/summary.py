"""Cells: the medians, spreads and ratios of each algorithm, family, size and machine."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import MISSING, dataclass, fields, replace
from functools import cache
from itertools import starmap
from statistics import median, quantiles
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...core.errors import InputError
from ...core.plugins.spec import format_params, format_spec, parse_spec
from ..results.merge import WORST_FIRST, exact_column
from ..results.records import FILE, GENERATE, Metric, Value
from .noise import median_interval
from .quality import mean_of
from .ranking import ComparisonSet

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


class Measurement(NamedTuple):
    """One algorithm on one instance. `Row`, `Study` and `with_gaps` describe the fields."""

    machine: str
    site: str
    problem: str
    algorithm: str
    graph: int
    generator: str
    params: str
    source: str
    setting: str
    family: str
    in_folder: bool
    seed: int
    n: int | None
    m: int | None
    clique_number: int | None
    maximal_cliques: int | None
    status: str
    reason: str
    failed: bool
    not_applicable: bool
    exact: bool
    ever_wrong: bool
    beaten: bool
    disputed: bool
    self_reported: bool
    first_call: bool
    complexity: str | None
    anytime: float | None
    limit: float | None
    noise: float
    cost: float | None
    samples: Sequence[float]
    cores: float | None
    peak_bytes: int | None
    draws: int | None
    value: Value | None
    best: Value | None
    settled: bool
    excess: float | None
    gap: float | None
    deviation: float | None
    scatter: float | None
    calls: float | None
    answered: float | None
    part: Hashable = None  # in a pool, the family and size from which it came

    @property
    def is_trusted(self) -> bool:
        """Whether it may be compared with others."""
        return self.status == "ok" and not self.ever_wrong and not self.disputed


@dataclass(frozen=True)
class Cell:
    """The rows of one algorithm, family and size on one machine.

    The fields without a default are the columns of `cell_frame`, in the order of their export.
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

    def parameters(self, owner: str) -> dict[str, Any]:
        """Give the parameters of the "generator", the "data" or the "algorithm"."""
        if owner == "generator":
            return {} if self.from_file else parameters(self.source)
        if owner == "data":
            return parameters(format_spec(owner, self.data))
        budget = {} if self.anytime is None else {"anytime": self.anytime}
        return budget | parameters(self.algorithm)


def typed_rows(frame: pd.DataFrame, record: type[_Item]) -> list[_Item]:
    """Make a record of each row of a frame, with None for what is missing."""
    table = frame[[name for name in record.__annotations__ if name in frame]].to_numpy(
        object, copy=True
    )
    table[pd.isna(table)] = None
    return list(starmap(record, table.tolist()))


def grouped(items: Iterable[_Item], key: Callable[[_Item], _Key]) -> dict[_Key, list[_Item]]:
    """Collect the items that have the same key, in the order in which they come."""
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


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


@cache
def density_or_degree(source: str) -> str:
    """Find the density or degree that a generator aims at.

    >>> density_or_degree("andreou:density=0.1,reach=0.5"), density_or_degree("andreou")
    ('density=0.1', '')
    """
    params = parameters(source)
    return format_params({key: params[key] for key in params.keys() & {"density", "degree"}})


RivalsOf = Callable[[str, str], ComparisonSet]  # gives the set of a site and problem


def summarize(rows: Iterable[Measurement], rivals_of: RivalsOf, metric: Metric) -> list[Cell]:
    """Summarise each cell over its instances, and compare it with its rivals."""
    workloads = grouped(rows, lambda row: (row.machine, row.problem, row.family, row.n))
    entrants = []
    for key in sorted(workloads, key=lambda key: (*key[:3], key[3] is None, key[3] or 0)):
        instances = len({row.graph for row in workloads[key]})
        usable = len({row.graph for row in workloads[key] if not row.not_applicable})
        for _, own in sorted(grouped(workloads[key], lambda row: row.algorithm).items()):
            cell = _cell(own, instances, metric)
            graphs = np.array([row.graph for row in own])
            entrants.append(_Entrant(cell, graphs, is_complete=cell.ok == usable))
    compared: dict[Hashable, Cell] = {}
    for rivals in grouped(entrants, _contest).values():
        compared |= {(cell.workload, cell.algorithm): cell for cell in _compared(rivals, rivals_of)}
    return [compared.get((cell.workload, cell.algorithm), cell) for cell, *_ in entrants]


def cell_frame(cells: Sequence[Cell]) -> pd.DataFrame:
    """Put cells into a frame, with NaN for an unknown number."""
    index, columns = pd.RangeIndex(len(cells)), {}
    for field in fields(Cell):
        if field.default is MISSING:
            known = [getattr(cell, field.name) for cell in cells]
            if field.type == Value | None:
                columns[field.name] = exact_column(known, index)
            else:
                columns[field.name] = pd.Series(known, index, _DTYPES.get(field.type))
    return pd.DataFrame(columns)


_DTYPES: dict[Any, Any] = {
    bool: bool,
    int: int,
    int | None: "Int64",
    float: float,
    float | None: float,
}


def _cell(rows: Sequence[Measurement], instances: int, metric: Metric) -> Cell:
    """Summarise the rows of one cell, without the fields that compare it with its rivals.

    A cell with a failure has no cost, since the median of the other instances would be too low.
    It has no value either, unless its only failure is that an anytime program had no answer.
    """
    first, ok = rows[0], [row for row in rows if row.status == "ok"]
    failed = [row for row in rows if row.failed]
    worst = min(failed or rows, key=lambda row: WORST_FIRST.index(row.status))
    timed = [] if failed else ok
    valued = ok if all(row.reason == "no-answer" for row in failed) else []
    values, gaps = _known(row.value for row in ok), _known(row.gap for row in valued)
    spread, low, high = _variation(timed, metric)
    unproven = sum(not row.settled for row in rows)
    return Cell(
        machine=first.machine,
        problem=first.problem,
        family=first.family,
        n=first.n,
        algorithm=first.algorithm,
        site=first.site,
        generator=first.generator,
        source=first.source,
        data=first.setting,
        in_folder=first.in_folder,
        exact=first.exact,
        ever_wrong=first.ever_wrong,
        beaten=first.beaten,
        disputed=first.disputed,
        complexity=next(iter(_known(row.complexity for row in rows)), None),
        anytime=first.anytime,
        self_reported=any(row.self_reported for row in rows),
        first_call=any(row.first_call for row in rows),
        noise=max(row.noise for row in rows),
        limit=max(_known(row.limit for row in rows), default=None),
        instances=instances,
        ok=len(ok),
        failed=len(failed),
        status=worst.status,
        reason=worst.reason,
        m=_median(row.m for row in rows),
        clique_number=_median(row.clique_number for row in rows),
        maximal_cliques=_median(row.maximal_cliques for row in rows),
        cost=_typical_cost(timed),
        spread=spread,
        low=low,
        high=high,
        peak_bytes=_median(row.peak_bytes for row in timed),
        cores=_median(row.cores for row in rows),
        draws=_mean(row.draws for row in rows),
        per_draw=_median(row.cost / row.draws for row in timed if row.cost and row.draws),
        value=mean_of(values) if values and valued else None,
        value_min=min(values, default=None),
        value_max=max(values, default=None),
        value_spread=_mean(row.deviation for row in valued),
        gap=_mean(gaps) if len(gaps) == len(ok) else None,
        gap_spread=_mean(row.scatter for row in valued),
        excess=_mean(row.excess for row in valued),
        proven=not unproven,
        unproven=unproven,
        answered=_mean(row.answered for row in rows),
        ratio=None,
        over_exact=None,
        margin=None,
        tied=False,
        fastest=False,
    )


def _known(items: Iterable[_Item | None]) -> list[_Item]:
    return [item for item in items if item is not None]


def _median(numbers: Iterable[float | None]) -> float | None:
    return float(median(known)) if (known := _known(numbers)) else None


def _mean(numbers: Iterable[float | None]) -> float | None:
    return sum(known) / len(known) if (known := _known(numbers)) else None


def _typical_cost(rows: Sequence[Measurement]) -> float | None:
    """Give the median; in a pool, the geometric mean of its parts' medians, weighted by rows."""
    parts = grouped(rows, lambda row: row.part).values()
    medians = [(cost, len(part)) for part in parts if (cost := _median(row.cost for row in part))]
    if len(medians) < 2:
        return medians[0][0] if medians else None
    logs = sum(weight * math.log(cost) for cost, weight in medians)
    return math.exp(logs / sum(weight for _, weight in medians))


def _variation(
    rows: Sequence[Measurement], metric: Metric
) -> tuple[float, float, float] | tuple[None, None, None]:
    """Give the spread and the error bar of the instances' costs, or of a lone one's samples."""
    is_lone = len(rows) == 1 and metric == "time"
    costs = rows[0].samples if is_lone else _known(row.cost for row in rows)
    if len(costs) < 2:
        return None, None, None
    lower, middle, upper = quantiles(costs, n=4, method="inclusive")
    return ((upper - lower) / 2 / middle if middle else 0.0), *median_interval(costs)


class _Entrant(NamedTuple):
    cell: Cell
    graphs: NDArray[np.intp]
    is_complete: bool  # it has every instance of its workload


def _contest(entrant: _Entrant) -> tuple[str, str, str, int | None]:
    """Name what rivals have in common. For generators, that is their target."""
    cell = entrant.cell
    if cell.kind == "solve":
        return cell.workload
    return cell.machine, cell.problem, density_or_degree(cell.source), cell.n


def _compared(entrants: Sequence[_Entrant], rivals_of: RivalsOf) -> Iterator[Cell]:
    """Divide each cost by the least of an exact algorithm, and find the winner or the ties."""
    eligible = [
        (cell, cell.cost, graphs)
        for cell, graphs, is_complete in entrants
        if cell.cost and is_complete
        if not (cell.ever_wrong or cell.disputed or cell.kind == "read")
    ]
    exact = [
        (cell, cost, graphs) for cell, cost, graphs in eligible if cell.exact and not cell.beaten
    ]
    if not exact:
        return
    best, least, _ = min(exact, key=lambda entrant: entrant[1])
    noises = [_within_noise(cell, best, graphs, rivals_of) for cell, _, graphs in exact]
    is_tie = sum(is_close for is_close, _ in noises) > 1
    for (cell, cost, _), (is_close, margin) in zip(exact, noises, strict=True):
        yield replace(
            cell,
            ratio=cost / least,
            over_exact=cost / least if len(eligible) > 1 else None,
            margin=margin,
            tied=is_close and is_tie,
            fastest=is_close and not is_tie and len(exact) > 1,
        )
    for cell, cost, _ in eligible:
        if not cell.exact or cell.beaten:
            yield replace(cell, over_exact=cost / least)


def _within_noise(
    cell: Cell, best: Cell, graphs: NDArray[np.intp], rivals_of: RivalsOf
) -> tuple[bool, float | None]:
    """Tell whether a cell is tied with the best, and give the margin of their noise.

    Algorithms are paired by instance and process. Generators have no instance in common, so
    they are tied within the noise or within either spread.
    """
    if cell is best:
        return True, None
    if cell.kind == "solve":
        ratio = rivals_of(cell.site, cell.problem).ratio(cell.algorithm, best.algorithm, graphs)
        return not ratio.slower, ratio.noise if ratio.shared else cell.noise
    margin = max(cell.noise, cell.spread or 0, best.spread or 0)
    return (cell.cost or 0) <= (best.cost or 0) * (1 + margin), margin
