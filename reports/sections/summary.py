"""What was measured, where and how to repeat it, and why some rows have no time."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from ...bench.results.columns import exact_numbers
from ...bench.results.merge import INSTANCE, Study, family_name
from ...bench.results.reasons import FINDINGS, STATUSES, WORST_FIRST
from ...bench.results.records import FILE, GENERATE, Header
from ...bench.stats.noise import with_noise
from ...bench.stats.summary import typed_rows
from ...core.units import format_bytes, format_seconds
from ..document import Item, Listing
from .wording import Labels, count, extent, factor, listed, number, status_tone

_BUSY = 0.05  # the share of the elapsed time spent waiting for a core
_WIDE_SPREAD = 3.0  # the time of a slow call over that of a typical one
_STARVED = 0.75  # CPU time over the budget of an anytime program
_MOST_NAMED = 5  # algorithms in one warning


@dataclass(frozen=True)
class _Example:
    """The row that a remark quotes. `Study` describes the fields."""

    generator: str
    params: str
    setting: str
    family: str
    n: int | None
    seed: int
    algorithm: str
    status: str
    reason: str
    message: str
    traceback: str

    @classmethod
    def first_of(cls, rows: pd.DataFrame) -> "_Example":
        return typed_rows(rows.head(1), cls)[0]

    @property
    def place(self) -> str:
        if self.generator == FILE:
            return family_name(self.params, self.setting)
        return f"{self.family}, n = {self.n or 0:,}, seed {self.seed}"


def summary_listing(study: Study, labels: Labels, *, brief: bool = False) -> Listing:
    """Count the measurements, and warn of what could mislead. `brief` says where the rest is."""
    rows = study.rows
    if rows.empty:
        return Listing("summary", [Item("There are no measurements.")])
    counts = rows["status"].value_counts()
    statuses = ", ".join(f"{counts[status]:,} {status}" for status in STATUSES if status in counts)
    instances = count(len(rows.drop_duplicates(INSTANCE)), "instance")
    machines = listed(rows["machine"].unique(), "machine")
    lead = f"{count(len(rows), 'measurement')} of {instances} on {machines}: {statuses}."
    timed_out = (rows["status"] == "timeout") & (rows["reason"] != "no-answer")
    limits = sorted(rows["limit"][timed_out].dropna().unique())
    if limits:
        lead += f" The time limit was {' or '.join(f'{limit:g} s' for limit in limits)}."
    if brief:
        lead += " `report --table timings` gives every cell of a run that `-o FILE` saved."
    cautions = [Item(caution, tone="warning") for caution in _cautions(study, labels)]
    return Listing("summary", [Item(lead), *cautions])


def circumstances(study: Study) -> Iterator[Listing]:
    """Give each run's machine, versions and command."""
    for position, header in enumerate(study.headers, 1):
        title = f"run {position}" if len(study.headers) > 1 else "the run"
        yield Listing(title, list(_circumstances(header)))


def _cautions(study: Study, labels: Labels) -> Iterator[str]:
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
        except_concurrent = " unless they are marked &" if labels.marks["concurrent"] else ""
        yield (
            f"The machine was busy: calls waited for a core {waited:.0%} of the time. The times "
            f"leave that out{except_concurrent}, but are noisier."
        )
    if len(several := study.rows[study.rows["algorithm"].isin(labels.marks["several_cores"])]):
        cores = several.groupby("algorithm")["cores"].max().items()
        yield f"More than one core: {', '.join(f'{name} used {c:.1f}' for name, c in cores)}."
    if concurrent := labels.marks["concurrent"]:
        yield (
            f"Several threads or processes: {listed(concurrent, 'algorithm', most=_MOST_NAMED)}. "
            "These times are whole elapsed times, so they may include load on the machine."
        )
    yield from _uneven_calls(study.rows)
    yield from _starved_programs(study.rows)
    unshuffled = {problem for header in headers for problem in header.unshuffled}
    if unshuffled := unshuffled & set(study.rows["problem"].unique()):
        yield (
            f"Every call of {', '.join(sorted(unshuffled))} got the instance itself and no new "
            "labelling, since `data=` may name vertices. With `vertex_data=`, each call gets one."
        )
    yield from _one_sided_recognition(study.rows)
    if differences := _differences(headers):
        yield f"The runs differ in {', '.join(differences)}."
    if any(header.output_shown for header in headers):
        yield "With `--show-output`, the times include passing on what was printed."
    if (jobs := max(header.jobs for header in headers)) > 1:
        yield f"Up to {jobs} instances were measured at once, sharing caches and memory."


def _uneven_calls(rows: pd.DataFrame) -> Iterator[str]:
    uneven = rows[(rows["call_spread"] >= _WIDE_SPREAD) & (rows["problem"] != GENERATE)]
    if len(uneven):
        yield (
            f"The calls of {listed(uneven['algorithm'], 'algorithm', most=_MOST_NAMED)} differ "
            f"widely between labellings, on {_places(uneven)}: one in ten takes up to "
            f"{factor(uneven['call_spread'].max())}× as long as a typical call."
        )


def _starved_programs(rows: pd.DataFrame) -> Iterator[str]:
    """Name the anytime programs that ran until they were stopped, but got little CPU time."""
    if rows["anytime"].isna().all():
        return
    elapsed = rows["seconds"] / (1 - rows["waited"].fillna(0).mask(rows["concurrent"], 0))
    stopped = (elapsed >= 0.9 * rows["anytime"]) | (rows["reason"] == "no-answer")
    rows = rows.assign(used=rows["cpu_seconds"] / rows["anytime"])
    if len(starved := rows[stopped & (rows["used"] < _STARVED)]):
        worst = starved.iloc[starved["used"].argmin()]
        yield (
            f"{listed(starved['algorithm'], 'algorithm', most=_MOST_NAMED)} got much less CPU time "
            f"than the budget on {_places(starved)}: as little as "
            f"{format_seconds(worst['cpu_seconds'])} of {worst['anytime']:g} s. The values may be "
            "worse than on an idle machine."
        )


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
_VERBS = {  # by reason, or else by status
    "contradiction": "beats the stated optimum or bound",
    "no-answer": "no answer in time",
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
    answered = rows[(rows["problem"] != GENERATE) & (rows["status"] == "ok")]
    if len(noted := answered[(answered["message"] != "") & ~answered["first_call"]]):
        yield Listing("notes on the algorithms", list(_algorithm_notes(noted)))
    if doubts := [*_disagreements(rows), *_beaten_claims(rows)]:
        yield Listing("exact algorithms in doubt", doubts)
    if len(refuted := rows[rows["refuted_bound"].notna()]):
        yield Listing("contradictions", list(_refuted_bounds(refuted)))
    if len(failures := rows[rows["status"] != "ok"]):
        items = list(_failures(failures.assign(traceback="") if brief else failures))
        if brief and (failures["traceback"] != "").any():
            items.append(Item(_TRACEBACKS, tone="muted"))
        yield Listing("failures and skips", items)


def _algorithm_notes(rows: pd.DataFrame) -> Iterator[Item]:
    for (algorithm, _), alike in rows.groupby(["algorithm", _kinds(rows)]):
        yield Item(f"{algorithm} on {_places(alike)}", _Example.first_of(alike).message)


def _disagreements(rows: pd.DataFrame) -> Iterator[Item]:
    """Say where exact algorithms have different values, and nothing tells which is right."""
    if not rows["disagrees"].any():
        return
    for problem, disputed in rows[rows["disagrees"]].groupby("problem"):
        smallest = disputed.sort_values("n", kind="stable")
        rivals = rows[(rows["question"] == smallest["question"].iloc[0]) & rows["exact"]]
        rivals = rivals[rivals["status"] == "ok"]
        pairs = zip(rivals["algorithm"], exact_numbers(rivals["value"]), strict=True)
        values = [(name, value) for name, value in pairs if value is not None]
        answers = ", ".join(dict.fromkeys(f"{name} gives {number(x)}" for name, x in values))
        low, high = min(x for _, x in values), max(x for _, x in values)
        if low != high and number(low) == number(high):
            answers += f"; they differ by {number(high - low)}"
        yield Item(
            f"{problem}: exact algorithms disagree on {_places(disputed)}",
            f"On {_Example.first_of(smallest).place}, {answers}. The checker cannot tell which "
            "is right, so those that it has not proved are not ranked.",
            tone="bad",
        )


def _beaten_claims(rows: pd.DataFrame) -> Iterator[Item]:
    if not rows["beaten"].any():
        return
    for algorithm, beaten in rows[rows["beaten_here"]].groupby("algorithm"):
        smallest = beaten.sort_values("n", kind="stable").head(1)
        first, best = (exact_numbers(smallest[name])[0] or 0 for name in ("value", "best_answer"))
        own = [first, *smallest["values"].iloc[0]]
        yield Item(
            f"{algorithm} claims to be exact, but a valid answer is better on {_places(beaten)}",
            f"On {_Example.first_of(smallest).place}, its value is "
            f"{extent(min(own), max(own))} and the best is {number(best)}.",
            tone="bad",
        )


def _refuted_bounds(rows: pd.DataFrame) -> Iterator[Item]:
    for problem, refuted in rows.groupby("problem"):
        smallest = refuted.sort_values("n", kind="stable").head(1)
        best, bound = (exact_numbers(smallest[name])[0] or 0 for name in ("best", "refuted_bound"))
        yield Item(
            f"{problem}: a valid answer beats the bound on {_places(refuted)}",
            f"On {_Example.first_of(smallest).place}, the value {number(best)} is better than the "
            f"bound {number(bound)}, so the checker or its bound is wrong. No gap there is to it.",
            tone="bad",
        )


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
            first = _Example.first_of(rest)
            text = "`chordalbench report --format csv` lists every message."
            yield Item(f"{_lead(rest)}, for other reasons", text, tone=status_tone(first.status))


def _kinds(rows: pd.DataFrame) -> "pd.Series[str]":
    """Group the messages that differ only in their numbers."""
    reasons = rows["message"].str.replace(r"(?s)\n.*", "", regex=True)
    return reasons.str.replace(r"0x[0-9a-f]+|\d[\d.,… ]*", "#", regex=True)


def _item(rows: pd.DataFrame) -> Item:
    example = _Example.first_of(rows)
    reason, *literal = example.message.split("\n")
    if (
        reason
        and rows["graph"].nunique() > 1
        and (literal or rows["message"].nunique() > 1 or example.status in FINDINGS)
    ):
        reason = f"For example, on {example.place}: {reason}"
    lines = [*(line.strip() for line in literal), *example.traceback.splitlines()]
    return Item(_lead(rows), reason, lines, status_tone(example.status))


def _lead(rows: pd.DataFrame) -> str:
    first = _Example.first_of(rows)
    who = listed(rows["algorithm"].unique(), "algorithm")
    verb = _VERBS.get(first.reason) or _VERBS[first.status]
    return f"{who}: {verb} on {_places(rows)}"


def _places(rows: pd.DataFrame) -> str:
    names = ["machine", "generator", "params", "setting", "n", "seed", "instance"]
    instances, sizes = len(rows.drop_duplicates(names)), rows["n"].dropna()
    if instances == 1:
        return _Example.first_of(rows).place
    families = listed(rows["family"].unique(), "family", "families", most=2)
    span = f", n = {extent(sizes.min(), sizes.max())}" if len(sizes) else ""
    return f"{count(instances, 'instance')} ({families}{span})"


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
