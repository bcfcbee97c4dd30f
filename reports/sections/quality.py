"""The ranking of each problem's heuristics by their answers."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..table import Column, Entry, Table, TableRow
from .wording import UNPROVEN, Names, format_gap, mean_value, rank_entry, records, short

_NOTES = {
    "unbeaten": "unbeaten: nothing is better in both the gap and the cost",
    "tied": "= the same mean gap",
    "partial": "( ) it lacks answers, so it ranks lower; its cost is scaled to all instances",
}


def quality_tables(gaps: pd.DataFrame, names: Names, *, brief: bool = False) -> Iterator[Table]:
    """Tabulate the gaps of each problem.

    In `brief`, only where heuristics compete and the overview does not say enough: no algorithm
    is exact, or some instances have a best value of 0 and others do not.
    """
    for (site, _), problem in gaps.groupby(["site", "problem"]):
        exact = (problem["exact"] & problem["proven"]).any()
        lone = problem["algorithm"].nunique() == 1
        if not (brief and (exact or lone) and problem["absolute"].nunique() == 1):
            yield _table(problem, str(site), names)


def _table(gaps: pd.DataFrame, site: str, names: Names) -> Table:
    gaps = gaps.assign(partial=gaps["gap"].notna() & (gaps["answered"] < gaps["instances"]))
    problem = gaps["problem"].iloc[0]
    titles = ["rank", "gap", names.values.get(problem) or "value", "at best", names.unit.noun]
    groups = {False: "", True: "where the best value is 0"}
    if gaps["absolute"].any():
        groups[False] = "where the best value is not 0"
    notes = [note for column, note in _NOTES.items() if gaps[column].any()]
    return Table(
        names.title(f"{problem} by quality", site),
        [Column("algorithm", align="left"), *map(Column, titles), Column("unbeaten")],
        [TableRow(_entries(row, names), groups[row.absolute]) for row in records(gaps)],
        f"Mean gap and value, answers that reach the best value, and typical {names.unit.noun}.",
        [*names.notes(gaps["algorithm"]), *notes, *([] if gaps["proven"].all() else [UNPROVEN])],
        "instances",
    )


def _entries(row: Any, names: Names) -> list[Entry]:
    name = names.entry(short(row.algorithm), [row.algorithm])
    if row.gap is None:
        return [name, rank_entry(row), *[Entry()] * 5]
    form = "({})" if row.partial else "{}"
    gap = format_gap(row.gap, absolute=row.absolute, proven=row.proven)
    return [
        name,
        rank_entry(row),
        Entry(form.format(gap), row.gap),
        Entry(form.format(mean_value(row.value)), row.value),
        Entry(f"{row.at_best:,}/{row.instances:,}", row.at_best / row.instances),
        Entry() if row.cost is None else Entry(form.format(names.unit.write(row.cost)), row.cost),
        Entry("yes", 1, "best") if row.unbeaten else Entry(),
    ]
