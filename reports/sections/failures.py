"""Why rows have no time, with each reason given once; and remarks on the instances."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...bench.results.merge import WORST_FIRST, Study
from ...bench.results.reasons import FINDINGS
from ...bench.results.records import FILE, GENERATE
from ..table import Item, Listing
from .wording import count, extent, listed, records, status_tone

_MOST_REASONS = 3  # for one algorithm and status
_MOST_REMARKS = 10
_TRACEBACKS = (
    "The results file of `run -o FILE` keeps each traceback: "
    "`chordalbench report FILE --table failures` shows them."
)
_VERBS = {
    "wrong": "wrong",
    "error": "error",
    "memory": "out of memory",
    "timeout": "timeout",
    "skipped": "skipped",
}


def failure_listings(study: Study, *, brief: bool = False) -> Iterator[Listing]:
    """Explain every row that is not ok, the findings first.

    In `brief`, tracebacks are left out, and so are the rows that the suite itself dropped.
    """
    rows = study.rows[study.rows["reason"] != "dropped"] if brief else study.rows
    built = rows[(rows["problem"] == GENERATE) & (rows["status"] == "ok")]
    if remarks := list(_remarks(built)):
        yield Listing("notes on the instances", remarks)
    if len(failures := rows[rows["status"] != "ok"]):
        items = list(_failures(failures.assign(traceback="") if brief else failures))
        if brief and (failures["traceback"] != "").any():
            items.append(Item(_TRACEBACKS, tone="muted"))
        yield Listing("failures and skips", items)


def _failures(rows: pd.DataFrame) -> Iterator[Item]:
    skipped = rows["status"] == "skipped"
    rows = rows.assign(
        severity=rows["status"].map(WORST_FIRST.index),
        who=rows["algorithm"].mask(skipped, ""),  # one reason skips many algorithms
        kind=_kinds(rows),
        bare=~rows["message"].str.contains("\n"),  # an example with a counterexample is better
    ).sort_values(["bare", "n", "family", "seed"])
    for _, alike in rows.groupby(["severity", "who"]):
        kinds = alike["kind"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
        shown = kinds.index[: _MOST_REASONS if alike["who"].iloc[0] else _MOST_REMARKS]
        for kind in shown:
            yield _item(alike[alike["kind"] == kind])
        if len(rest := alike[~alike["kind"].isin(shown)]):
            first = records(rest.head(1))[0]
            text = "`chordalbench report --format csv` lists every message."
            yield Item(f"{_lead(rest)}, for other reasons", text, tone=status_tone(first.status))


def _kinds(rows: pd.DataFrame) -> "pd.Series[str]":
    """Group the messages that differ only in their numbers."""
    reasons = rows["message"].str.replace(r"(?s)\n.*", "", regex=True)
    return reasons.str.replace(r"0x[0-9a-f]+|\d[\d.,… ]*", "#", regex=True)


def _item(rows: pd.DataFrame) -> Item:
    example = records(rows.head(1))[0]
    reason, *literal = example.message.split("\n")
    if (
        reason
        and rows["graph"].nunique() > 1
        and (literal or rows["message"].nunique() > 1 or example.status in FINDINGS)
    ):
        reason = f"For example, on {_place(example)}: {reason}"
    lines = [*(line.strip() for line in literal), *example.traceback.splitlines()]
    return Item(_lead(rows), reason, lines, status_tone(example.status))


def _lead(rows: pd.DataFrame) -> str:
    first = records(rows.head(1))[0]
    who = listed(rows["algorithm"].unique(), "algorithm")
    verb = "beats the stated optimum" if first.reason == "contradiction" else _VERBS[first.status]
    return f"{who}: {verb} on {_places(rows)}"


def _places(rows: pd.DataFrame) -> str:
    instances, sizes = rows["graph"].nunique(), rows["n"].dropna()
    if instances == 1:
        return _place(records(rows.head(1))[0])
    families = listed(rows["family"].unique(), "family", "families", most=2)
    at = f", n = {extent(sizes.min(), sizes.max())}" if len(sizes) else ""
    return f"{count(instances, 'instance')} ({families}{at})"


def _place(row: Any) -> str:
    if row.generator == FILE:
        return str(row.params)
    return f"{row.family}, n = {row.n or 0:,}, seed {row.seed}"


def _remarks(built: pd.DataFrame) -> Iterator[Item]:
    noted = built[built["message"] != ""]
    groups = noted.groupby("message", sort=False)
    for _, (message, rows) in zip(range(_MOST_REMARKS), groups, strict=False):
        yield Item(f"{_places(rows)}: {message}")
    if groups.ngroups > _MOST_REMARKS:
        yield Item(f"{groups.ngroups - _MOST_REMARKS:,} more are in the column `message`.")
    filled = built[built["fill"].fillna(0) > 0]
    for _, rows in filled.groupby("family"):
        added = extent(rows["fill"].min(), rows["fill"].max())
        yield Item(f"{_places(rows)}: made chordal; fill edges added: {added}")
