"""What was measured, where and how to repeat it, and why some rows have no time."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from ...bench.results.merge import WORST_FIRST, Study
from ...bench.results.reasons import FINDINGS, STATUSES
from ...bench.results.records import FILE, GENERATE, Header
from ...bench.stats.noise import with_noise
from ...core.units import format_bytes
from ..document import Item, Listing
from .wording import Names, count, extent, listed, records, status_tone

_BUSY = 0.05  # the share of the elapsed time spent waiting for a core


def summary_listing(study: Study, names: Names, *, brief: bool = False) -> Listing:
    """Count the measurements, and warn of what could mislead. `brief` says where the rest is."""
    rows = study.rows
    if rows.empty:
        return Listing("summary", [Item("There are no measurements.")])
    counts = rows["status"].value_counts()
    statuses = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if status in counts)
    instances = count(len(rows.drop_duplicates(["generator", "params", "n", "seed"])), "instance")
    machines = listed(rows["machine"].unique(), "machine")
    lead = f"{count(len(rows), 'measurement')} of {instances} on {machines}: {statuses}."
    limits = sorted(rows["limit"][rows["status"] == "timeout"].dropna().unique())
    if limits:
        lead += f" The time limit was {' or '.join(f'{limit:g} s' for limit in limits)}."
    if brief:
        lead += " `report --table timings` gives every cell of a run that `-o FILE` saved."
    cautions = [Item(caution, tone="warning") for caution in _cautions(study, names)]
    return Listing("summary", [Item(lead), *cautions])


def circumstances(study: Study) -> Iterator[Listing]:
    """Give each run's machine, versions and command."""
    for number, header in enumerate(study.headers, 1):
        title = f"run {number}" if len(study.headers) > 1 else "the run"
        yield Listing(title, list(_circumstances(header)))


def _cautions(study: Study, names: Names) -> Iterator[str]:
    headers = study.headers
    if study.rows["machine"].nunique() > 1:
        yield "Times from different machines are neither pooled nor compared."
    merged = (study.rows.groupby(["site", "problem"])["run"].nunique() > 1).any()
    if merged and study.metric == "time":
        yield (
            f"{len(headers)} runs are merged. They cannot tell how the machine's speed changed "
            f"between them, so times from different runs name no winner within "
            f"{with_noise(study)['noise'].max():.0%}."
        )
    if (waited := study.rows["waited"].mean()) > _BUSY and study.metric == "time":
        yield (
            f"The machine was busy: calls waited for a core {waited:.0%} of the time. The times "
            "leave that out, but are noisier."
        )
    if len(several := study.rows[study.rows["algorithm"].isin(names.marks["several_cores"])]):
        cores = several.groupby("algorithm")["cores"].max().items()
        yield f"More than one core: {', '.join(f'{name} used {c:.1f}' for name, c in cores)}."
    yield from _one_sided_recognition(study.rows)
    if differences := _differences(headers):
        yield f"The runs differ in {', '.join(differences)}."
    if (jobs := max(header.jobs for header in headers)) > 1:
        yield f"Up to {jobs} instances were measured at once, sharing caches and memory."


def _one_sided_recognition(rows: pd.DataFrame) -> Iterator[str]:
    answered = (rows["problem"] == "recognition") & (rows["status"] == "ok")
    chordal = rows["chordal"][answered].dropna()
    if len(chordal) and chordal.all():
        yield (
            "Every instance of recognition is chordal, so a false yes could not have been caught. "
            "Add graphs that are not, with `-g planted-hole`."
        )
    elif len(chordal) and not chordal.any():
        yield "No instance of recognition is chordal, so add some to test the answer yes."


def _differences(headers: tuple[Header, ...]) -> list[str]:
    seen: dict[str, set[str]] = {}
    for header in headers:
        facts = {f"the version of {name}": version for name, version in header.versions.items()}
        facts |= {f"the plugin {name}": digest for name, digest in header.plugins.items()}
        facts |= {"the commit": header.commit or "", "the number of jobs": str(header.jobs)}
        for name, fact in facts.items():
            seen.setdefault(name, set()).add(str(fact))
    return [name for name, facts in seen.items() if len(facts) > 1]


def _circumstances(header: Header) -> Iterator[Item]:
    machine = dict(header.machine)
    if isinstance(memory := machine.get("memory"), int) and 0 <= memory < 2**63:
        machine["memory"] = format_bytes(memory)
    yield Item("started", header.started)
    yield Item("machine", "; ".join(f"{key}: {value}" for key, value in machine.items()))
    yield Item("versions", ", ".join(f"{key} {value}" for key, value in header.versions.items()))
    if header.commit:
        yield Item("commit", header.commit)
    if header.scheduler:
        yield Item("scheduler", header.scheduler)
    yield Item("to repeat it", literal=[header.command])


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
