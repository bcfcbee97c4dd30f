"""Results files merged into one body of evidence, in which nothing counts twice."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from ...core.errors import unknown
from .read import Run
from .records import FILE, GENERATE, PROCESS_NOISE, RUN_DRIFT, Header

WORST_FIRST = ("wrong", "error", "memory", "timeout", "ok", "skipped")

_INSTANCE = ["generator", "params", "n", "seed"]


@dataclass(frozen=True)
class Study:
    """One or more runs.

    `rows` has every distinct measurement. `trials` has one row for each algorithm on each
    instance and machine, however often that was measured. Both add these columns:

    run          the position of its header
    limit        the run's timeout in seconds
    family       "andreou:density=0.1", or a file's path
    graph        a number for the instance on its machine: only times that share it make a ratio
    site         the machine, or the machines of a cluster run
    noise        the relative difference that is no evidence among the problem's times there
    discredited  the algorithm gave a wrong answer somewhere
    excused      skipped through no fault of the algorithm, as on a graph that is not chordal
    failed       neither ok nor excused
    too_slow     it timed out, here or at a smaller size
    """

    headers: tuple[Header, ...]
    rows: pd.DataFrame
    trials: pd.DataFrame
    algorithms: tuple[str, ...]  # all of the files', sorted; `select` keeps them, and so colours

    def select(self, algorithms: Sequence[str] = (), families: Sequence[str] = ()) -> "Study":
        """Keep what matches a name or glob: of a problem or algorithm, of a generator or family."""
        rows, trials = self.rows, self.trials
        for kind, patterns, columns in (
            ("algorithm", algorithms, ("problem", "algorithm")),
            ("generator", families, ("generator", "family")),
        ):
            if patterns:
                names = _matching(
                    kind, patterns, {x for c in columns for x in self.rows[c].unique()}
                )
                rows, trials = (f[f[list(columns)].isin(names).any(axis=1)] for f in (rows, trials))
        return replace(self, rows=rows, trials=trials)


def merge(runs: Sequence[Run]) -> Study:
    """Merge runs. A file given twice, or with a copy made before it was resumed, counts once."""
    headers: list[Header] = []
    frames = []
    for run in runs:
        if run.header not in headers:
            headers.append(run.header)
        machine = _machines(run, [other.header for other in runs])
        number, limit = headers.index(run.header), _limit(run.header)
        frames.append(run.frame.assign(machine=machine, run=number, limit=limit))
    rows = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
    same = [*_INSTANCE, "instance", "algorithm", "machine", "process", "status", "seconds", "limit"]
    rows = _annotated(rows.drop_duplicates(same, ignore_index=True))
    return Study(tuple(headers), rows, _trials(rows), tuple(sorted(rows["algorithm"].unique())))


def _matching(kind: str, patterns: Sequence[str], known: set[str]) -> list[str]:
    names = []
    for pattern in patterns:
        found = [name for name in known if name == pattern or fnmatchcase(name, pattern)]
        if not found:
            raise unknown(kind, pattern, known)
        names += found
    return names


def _limit(header: Header) -> float:
    limit = header.suite.get("timeout")
    return float(limit) if isinstance(limit, int | float) and 0 < limit < 1e12 else np.nan


def _machines(run: Run, headers: Sequence[Header]) -> "pd.Series[str]":
    """Name each row's machine. Namesakes, such as two called localhost, differ in hardware."""
    frame, own = run.frame, run.header.machine
    name = str(own.get("name", "unknown"))
    named = frame["machine"].astype(object).where(frame["machine"] != "")
    of_instance = named.groupby([frame[key] for key in _INSTANCE], dropna=False).transform("first")
    machine = named.where(named.notna(), of_instance)
    machine = machine.where(machine.notna(), name).astype(str)
    namesakes = [h.machine for h in headers if h.machine.get("name") == own.get("name")]
    if any(_hardware(other) != _hardware(own) for other in namesakes):
        return machine.replace(name, f"{name} ({_hardware(own)})")
    return machine


def _hardware(machine: dict[str, object]) -> str:
    return f"{machine.get('cpu')}, {machine.get('cores')} cores"


def _annotated(rows: pd.DataFrame) -> pd.DataFrame:
    generator, params = rows["generator"].astype(str), rows["params"].astype(str)
    family = (generator + ":" + params).str.removesuffix(":")
    rows = rows.assign(
        family=family.mask(generator == FILE, params.str.replace(r"#\d+$", "", regex=True)),
        graph=rows.groupby(["machine", *_INSTANCE, "instance"], dropna=False).ngroup(),
        site=rows["machine"].map(_sites(rows)),
        discredited=rows["algorithm"].isin(rows["algorithm"][rows["status"] == "wrong"].unique()),
        exact=rows.groupby("algorithm")["exact"].transform("all"),
    )
    runs = rows.groupby(["site", "problem"])["run"].transform("nunique")
    skipped = rows["status"] == "skipped"
    too_slow = rows["reason"] == "earlier-timeout"
    by_all = (skipped & ~too_slow).groupby([rows["graph"], rows["problem"]]).transform("all")
    unbuilt = skipped & rows["instance"].isna()
    excused = (by_all | unbuilt) & (rows["problem"] != GENERATE)
    return rows.assign(
        noise=np.where(runs > 1, RUN_DRIFT, PROCESS_NOISE),
        excused=excused,
        failed=(rows["status"] != "ok") & ~excused,
        too_slow=(too_slow | (rows["status"] == "timeout")) & ~excused,
    )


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


def _trials(rows: pd.DataFrame) -> pd.DataFrame:
    """Fold repeats into their median, or into their worst failure."""
    key = ["graph", "algorithm"]
    if not rows.duplicated(key).any():
        return rows
    median = rows.groupby(key)["seconds"].transform("median")
    outlived = (rows["status"] == "timeout") & (rows["limit"] <= median)  # under a longer limit
    rows = rows.assign(
        seconds=median, self_reported=rows.groupby(key)["self_reported"].transform("any")
    )[~outlived]
    rank = rows["status"].map({status: place for place, status in enumerate(WORST_FIRST)})
    trials = rows.iloc[np.lexsort((-rows["limit"], rank))].drop_duplicates(key).sort_index()
    return trials.assign(seconds=trials["seconds"].where(trials["status"] == "ok"))
