"""What a report can show of each row: its time, memory, value or gap, or a recorded number."""

import math
from typing import Literal, NamedTuple

import pandas as pd

from ...core.errors import InputError, unknown
from ..results.columns import SUMMARIES, exact_numbers
from ..results.merge import Study
from ..results.records import SMALLEST_MEMORY, Metric
from .gaps import as_float


class Measure(NamedTuple):
    """A choice of ``--y``."""

    name: str
    unit: Literal["seconds", "bytes", "count", "value", "gap"]
    column: str  # of the rows
    noun: str

    @property
    def is_time(self) -> bool:
        """Whether it is the run's own metric: time, or instructions in its place."""
        return self.column == "cost"

    @property
    def is_cost(self) -> bool:
        """Whether less is better and ratios compare it, as they do all but values and gaps."""
        return self.unit not in ("value", "gap")

    @property
    def resolution(self) -> float:
        """The least amount that can be told from nothing."""
        return SMALLEST_MEMORY if self.unit == "bytes" else 0

    def of(self, rows: pd.DataFrame) -> "pd.Series[float]":
        """Give each row's figure; NaN unless the row is ok and has one."""
        if self.column == "recorded":
            numbers = [own.get(self.name, math.nan) for own in rows["recorded"].tolist()]
            figures = pd.Series(numbers, rows.index, float).replace([math.inf, -math.inf], math.nan)
        elif self.unit == "value":
            numbers = [math.nan if x is None else as_float(x) for x in exact_numbers(rows["value"])]
            figures = pd.Series(numbers, rows.index, float)
        elif self.unit == "gap":
            figures = rows["gap"].fillna(rows["excess"])
        else:
            figures = rows[self.column].astype(float)
        return figures.where(rows["status"] == "ok")


TIMES: dict[Metric, Measure] = {
    "time": Measure("time", "seconds", "cost", "time"),
    "instructions": Measure("time", "count", "cost", "instructions"),
}


def choose_measure(study: Study, wanted: str | None) -> Measure:
    """Find the measure of this name, in a study with its gaps. By default it is the time."""
    if wanted in (None, "time", study.metric):
        return TIMES[study.metric]
    rows = study.combined
    recorded = sorted(set().union(*rows["recorded"].tolist()))
    known = {name: Measure(name, "count", "recorded", name) for name in recorded}
    for column, summary in SUMMARIES.items():
        if summary.unit:
            name = summary.name or column
            known[name] = Measure(name, summary.unit, column, name)
    known |= {"value": Measure("value", "value", "value", "value")}
    known |= {"gap": Measure("gap", "gap", "gap", "gap")}
    if wanted not in known:
        raise unknown("measure", str(wanted), ["time", *known])
    if known[wanted].of(rows).isna().all():
        raise InputError(f"no row of these results has a figure for {wanted}")
    return known[wanted]
