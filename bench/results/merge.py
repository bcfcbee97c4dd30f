"""Results files merged into one study, in which nothing counts twice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.errors import InputError, unknown
from ...core.plugins.spec import matches
from .file import Run
from .records import FILE, GENERATE, Header, Metric

WORST_FIRST = ("wrong", "error", "memory", "timeout", "ok", "skipped")
COLUMN_OF: dict[Metric, str] = {"time": "seconds", "instructions": "instructions"}

_INSTANCE = ["generator", "params", "n", "seed"]


@dataclass(frozen=True)
class Study:
    """One or more runs.

    `rows` has every distinct measurement. `combined` has one row for each algorithm on each
    instance and machine, however often that was measured. Both add these columns:

    run             the position of its header
    limit           the run's timeout in seconds
    cost            what a call took, in the study's metric: seconds or instructions
    cores           CPU time over elapsed time
    family          "andreou:density=0.1", or a file's path
    graph           a number for the instance on its machine: only costs that share it make a ratio
    site            the machine, or the machines of a cluster run
    ever_wrong      the algorithm gave a wrong answer somewhere
    not_applicable  skipped through no fault of the algorithm, as on a graph that is not chordal
    failed          not ok, although the algorithm applies and the suite did not drop it
    too_slow        it timed out, here or at a smaller size
    best            the optimum of the instance, or else the best value among the valid answers
    proven          `best` is known to be the optimum
    beaten          the algorithm claims to be exact, and somewhere a valid answer is better
    """

    headers: tuple[Header, ...]
    rows: pd.DataFrame
    combined: pd.DataFrame
    algorithms: tuple[str, ...]  # all of the files', sorted; `select` keeps them, and so colours

    @property
    def metric(self) -> Metric:
        """What the column `cost` measures."""
        return self.headers[0].metric

    @property
    def value_names(self) -> dict[str, str]:
        """What the value of an answer counts, by problem."""
        return {problem: name for run in self.headers for problem, name in run.values.items()}

    def select(self, algorithms: Sequence[str] = (), families: Sequence[str] = ()) -> "Study":
        """Keep what matches a name or glob: of a problem or algorithm, of a generator or family."""
        frames = [self.rows, self.combined]
        for kind, patterns, columns in (
            ("algorithm", algorithms, ["problem", "algorithm"]),
            ("generator", families, ["generator", "family"]),
        ):
            if patterns:
                known = {name for column in columns for name in self.rows[column].unique()}
                names = _matching(kind, patterns, known)
                frames = [frame[frame[columns].isin(names).any(axis=1)] for frame in frames]
        return replace(self, rows=frames[0], combined=frames[1])


def merge(runs: Sequence[Run]) -> Study:
    """Merge runs. A file given twice, or with a copy made before it was resumed, counts once."""
    if len({run.header.metric for run in runs}) > 1:
        raise InputError("times and instruction counts cannot be merged; report them separately")
    headers: list[Header] = []
    frames = []
    for run in runs:
        if run.header not in headers:
            headers.append(run.header)
        frames.append(
            run.frame.assign(
                machine=_machines(run, [other.header for other in runs]),
                run=headers.index(run.header),
                limit=_limit(run.header),
                cost=run.frame[COLUMN_OF[run.header.metric]].where(run.frame["status"] == "ok"),
            )
        )
    rows = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
    same = [*_INSTANCE, "instance", "algorithm", "machine", "process", "status", "seconds", "limit"]
    rows = rows.drop_duplicates(same, ignore_index=True)
    rows = _with_best(_annotated(rows, timed=headers[0].metric == "time"), headers)
    return Study(tuple(headers), rows, _combined(rows), tuple(sorted(rows["algorithm"].unique())))


def _matching(kind: str, patterns: Sequence[str], known: set[str]) -> list[str]:
    names = []
    for pattern in patterns:
        found = [name for name in known if matches(pattern, [name, name.partition(":")[0]])]
        if not found:
            raise unknown(kind, pattern, known)
        names += found
    return names


def _limit(header: Header) -> float:
    limit = header.suite.get("timeout")
    return float(limit) if isinstance(limit, int | float) and 0 < limit < 1e12 else np.nan


def _machines(run: Run, headers: Sequence[Header]) -> "pd.Series[str]":
    """Name each row's machine. Two of one name, such as localhost, are told apart by hardware."""
    frame, own = run.frame, run.header.machine
    name = str(own.get("name", "unknown"))
    named = frame["machine"].astype(object).where(frame["machine"] != "")
    of_instance = named.groupby([frame[key] for key in _INSTANCE], dropna=False).transform("first")
    machine = named.where(named.notna(), of_instance)
    machine = machine.where(machine.notna(), name).astype(str)
    same_name = [h.machine for h in headers if h.machine.get("name") == own.get("name")]
    if any(_hardware(other) != _hardware(own) for other in same_name):
        return machine.replace(name, f"{name} ({_hardware(own)})")
    return machine


def _hardware(machine: dict[str, object]) -> str:
    return f"{machine.get('cpu')}, {machine.get('cores')} cores"


def _annotated(rows: pd.DataFrame, *, timed: bool) -> pd.DataFrame:
    generator, params = rows["generator"].astype(str), rows["params"].astype(str)
    family = (generator + ":" + params).str.removesuffix(":")
    rows = rows.assign(
        family=family.mask(generator == FILE, params.str.replace(r"#\d+$", "", regex=True)),
        graph=rows.groupby(["machine", *_INSTANCE, "instance"], dropna=False).ngroup(),
        site=rows["machine"].map(_sites(rows)),
        ever_wrong=rows["algorithm"].isin(rows["algorithm"][rows["status"] == "wrong"].unique()),
        exact=rows.groupby("algorithm")["exact"].transform("all"),
        cores=(rows["cpu_seconds"] / rows["seconds"]).where(timed & ~rows["self_reported"]),
    )
    too_slow, dropped = (rows["reason"] == reason for reason in ("earlier-timeout", "dropped"))
    skipped = (rows["status"] == "skipped") & ~dropped
    by_all = ((skipped & ~too_slow) | dropped).groupby([rows["graph"], rows["problem"]])
    unusable = by_all.transform("all") | rows["instance"].isna()
    not_applicable = skipped & unusable & (rows["problem"] != GENERATE)
    return rows.assign(
        not_applicable=not_applicable,
        failed=(rows["status"] != "ok") & ~not_applicable & ~dropped,
        too_slow=(too_slow | (rows["status"] == "timeout")) & ~not_applicable,
    )


def _with_best(rows: pd.DataFrame, headers: Sequence[Header]) -> pd.DataFrame:
    """Find the value to which each answer is compared. A contradicted optimum does not count."""
    better = {problem: way for header in headers for problem, way in header.better.items()}
    sign = rows["problem"].map(better).map({"less": 1.0, "more": -1.0}).astype(float)
    question = rows.groupby([*_INSTANCE, "instance", "problem"], dropna=False).ngroup()
    ok, contradiction = rows["status"] == "ok", rows["reason"] == "contradiction"
    valid = rows["value"].where(ok | contradiction)
    found = sign * (sign * valid).groupby(question).transform("min")
    optimum = rows["optimum"].groupby(question).transform("first")
    optimum = optimum.mask(contradiction.groupby(question).transform("any"))
    best = optimum.fillna(found)
    best = best.mask(np.isclose(rows["value"], best, rtol=1e-9, atol=0), rows["value"])
    worse = ok & rows["exact"] & (sign * (rows["value"] - best) > 0)
    beaten = worse.groupby(rows["algorithm"]).transform("any")
    return rows.assign(best=best, proven=optimum.notna(), beaten=beaten)


def _sites(rows: pd.DataFrame) -> dict[str, str]:
    """Put machines together that shared a run, in which each had whole instances to itself."""
    together: dict[str, set[str]] = {}
    for _, machines in rows.groupby("run")["machine"]:
        site = set[str]().union(*(together.get(name, {name}) for name in machines.unique()))
        together |= dict.fromkeys(site, site)
    return {
        name: name if len(site) == 1 else f"{min(site)} and {len(site) - 1} more"
        for name, site in together.items()
    }


def _combined(rows: pd.DataFrame) -> pd.DataFrame:
    """Combine repeats into their median, or into their worst failure."""
    key = ["graph", "algorithm"]
    if not rows.duplicated(key).any():
        return rows
    repeats = rows.groupby(key)
    seconds = repeats["seconds"].transform("median")
    answered_later = (rows["status"] == "timeout") & (rows["limit"] <= seconds)  # a longer limit
    rows = rows.assign(
        cost=repeats["cost"].transform("median"),
        **{mark: repeats[mark].transform("any") for mark in ("self_reported", "first_call")},
    )[~answered_later]
    severity = rows["status"].map(WORST_FIRST.index)
    kept = rows.iloc[np.lexsort((-rows["limit"], severity))].drop_duplicates(key).sort_index()
    return kept.assign(cost=kept["cost"].where(kept["status"] == "ok"))
