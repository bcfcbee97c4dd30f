"""The records that tables and figures read: a cell, and one algorithm on one instance."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from inspect import signature
from itertools import starmap
from typing import Any, Literal, NamedTuple, TypeVar

import pandas as pd

from ...core.errors import InputError
from ...core.plugins.spec import format_params, format_spec, parse_spec
from ..results.records import FILE, GENERATE, Value

_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)


class Measurement(NamedTuple):
    """One algorithm on one instance. `Row`, `Study` and `with_gaps` describe the fields."""

    site: str
    problem: str
    algorithm: str
    given: str
    graph: int
    generator: str
    params: str
    source: str
    setting: str
    family: str
    seed: int
    n: int | None
    m: int | None
    status: str
    reason: str
    exact: bool
    ever_wrong: bool
    beaten: bool
    disputed: bool
    cost: float | None
    figure: float | None  # of the report's measure
    value: Value | None
    error: float
    best: Value | None
    to_bound: bool
    settled: bool
    excess: float | None
    gap: float | None
    gap_error: float
    answered: float | None
    group: str
    keys: Mapping[str, Any]

    @property
    def is_trusted(self) -> bool:
        """Whether it may be compared with others."""
        return self.status == "ok" and not self.ever_wrong and not self.disputed


@dataclass(frozen=True)
class Subject:
    """An algorithm on a family at one size, on one machine. These decide its group and its x."""

    machine: str
    problem: str
    family: str
    n: int | None
    algorithm: str
    generator: str
    source: str
    data: str
    in_folder: bool
    anytime: float | None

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


@dataclass(frozen=True)
class Cell(Subject):
    """The rows of one algorithm on a family and size, or on a pool of those.

    It has the columns of the frame of cells that tables and figures read. docs/reports.md describes
    those that are exported. None stands for what is unknown.
    """

    site: str
    exact: bool
    ever_wrong: bool
    beaten: bool
    disputed: bool
    given: str
    status: str
    reason: str
    limit: float | None
    instances: int
    ok: int
    measured: int  # instances that have a figure
    unshared: int  # instances that are left out, since a rival was not given them
    failed: int
    m: float | None
    size: float | None  # n + m
    clique_number: float | None
    maximal_cliques: float | None
    cost: float | None  # the time
    peak_bytes: float | None
    draws: float | None
    per_draw: float | None
    # The report's measure, and how it compares with that of the rivals.
    figure: float | None
    average: Literal["median", "geometric mean", "mean"]
    spread: float | None
    low: float | None
    high: float | None
    ratio: float | None
    ratio_low: float | None  # over the instances; only with a baseline
    ratio_high: float | None
    baseline: str
    over_exact: float | None
    margin: float | None
    tied: bool
    fastest: bool
    # The answers.
    value: Value | None
    value_min: Value | None
    value_max: Value | None
    value_spread: float | None
    error: float  # the standard error of `value`, which decides how many digits are shown
    excess: float | None
    gap: float | None
    gap_spread: float | None
    gap_error: float
    gap_low: float | None  # over the instances; differences if there is no `gap`
    gap_high: float | None
    proven: bool
    unproven: int
    bounded: int  # instances whose gap is to a bound
    answered: float | None
    # Its place in the grouping.
    group: str  # empty without ``--by``
    keys: Mapping[str, Any] = field(hash=False)
    pooled: tuple[tuple[str, int], ...]  # how many values of each variable a cell has at most
    x: float | str | None = None  # the value of the axis; None if the cell has no such variable
    series: str = ""  # the algorithm without that variable, such as "coloring/restarts"
    fixed: str = ""  # the family without that variable, such as "k-tree"; or the group
    fixed_n: int | None = None  # the size, unless that is the variable or there is a group


def typed_rows(frame: pd.DataFrame, record: type[_Item]) -> list[_Item]:
    """Make a record of each row of a frame, with None for what is missing."""
    names = [name for name in signature(record).parameters if name in frame]
    table = frame[names].to_numpy(object, copy=True)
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
