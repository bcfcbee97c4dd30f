"""Results files merged into one study, in which nothing counts twice."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from ...core.errors import InputError, unknown
from ...core.plugins.spec import format_params, matches, parse_spec
from .file import Run
from .judging import with_best
from .reasons import FINDINGS
from .records import FILE, GENERATE, Better, Header, Metric
from .repeats import combined

COLUMN_OF: dict[Metric, str] = {"time": "seconds", "instructions": "instructions"}

INSTANCE = ["generator", "params", "data", "n", "seed"]  # the columns that name one


@dataclass(frozen=True)
class Study:
    """One or more runs.

    `rows` has every distinct measurement. `combined` has one row for each algorithm on each
    instance and machine, however often that was measured. Both add these columns:

    run             the position of its header
    limit           the run's timeout in seconds
    cost            what a call took, in the study's metric: seconds or instructions
    least, most     the cost of its cheapest and of its dearest sample
    fixed_calls     its run had ``--calls``, so that its values repeat
    cores           CPU time over elapsed time
    source          "andreou:density=0.1", or a file's path
    setting         the parameters of the vertex data that the row's problem takes
    family          the source with its setting
    in_folder       the source is a folder of files; see `by_folder`
    graph           a number for the instance on its machine: only costs that share it make a ratio
    question        a number for the problem and the instance, on any machine
    site            the machine, or the machines of a cluster run
    ever_wrong      the algorithm gave a wrong answer somewhere
    not_applicable  skipped through no fault of the algorithm, as on a graph that is not chordal
    failed          not ok, although the algorithm applies and the suite did not drop it
    too_slow        it timed out, here or at a smaller size
    best_answer     the optimum of the instance, or else the best value among the valid answers
    best            what gaps are measured to: `best_answer`, or the bound
    to_bound        `best` is the bound, since no optimum is known
    refuted_bound   a bound of the instance that a valid answer beats
    settled         the optimum or the right value of the instance is known
    beaten_here     the algorithm claims to be exact, and a valid answer on this instance is better
    beaten          it is beaten somewhere
    disagrees       it claims to be exact, and another that does has another value on this instance
    disputed        it disagrees somewhere
    """

    headers: tuple[Header, ...]
    stored: pd.DataFrame  # the rows with the names that their files have for their instances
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

    @property
    def better(self) -> dict[str, Better]:
        """Which values are better, by problem."""
        return _better(self.headers)

    @property
    def has_findings(self) -> bool:
        """Whether an algorithm was wrong or broke, or a bound or an exact claim is in doubt."""
        rows = self.rows
        in_doubt = rows["beaten"] | rows["disputed"] | rows["refuted_bound"].notna()
        return bool((rows["status"].isin(FINDINGS) | in_doubt).any())

    def by_folder(self) -> "Study":
        """Make the graph files of each folder one family."""
        if not (self.rows["generator"] == FILE).any():
            raise InputError("cannot group by folder: these results have no graph files")
        return replace(self, rows=_in_folders(self.rows), combined=_in_folders(self.combined))

    def select(self, algorithms: Sequence[str] = (), families: Sequence[str] = ()) -> "Study":
        """Keep what matches a name or glob: of a problem or algorithm, of a generator or family."""
        frames = [self.rows, self.combined]
        for kind, patterns, columns in (
            ("algorithm", algorithms, ["problem", "algorithm"]),
            ("generator", families, ["generator", "source", "family"]),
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
                fixed_calls=bool(run.header.suite.get("calls")),
                setting=_settings(run),
                cost=run.frame[COLUMN_OF[run.header.metric]].where(run.frame["status"] == "ok"),
            )
        )
    rows = pd.concat([frame for frame in frames if len(frame)] or frames, ignore_index=True)
    rows.attrs = {}  # pandas would copy the header in every step
    same = [
        *INSTANCE,
        "instance",
        "data_fingerprint",
        "algorithm",
        "machine",
        "process",
        "status",
        "reason",
        "seconds",
        "limit",
    ]
    stored = rows.drop_duplicates(same, ignore_index=True)
    rows = _annotated(_with_one_name(stored, headers), timed=headers[0].metric == "time")
    rows = with_best(rows, _better(headers))
    algorithms = tuple(sorted(rows["algorithm"].unique()))
    return Study(tuple(headers), stored, rows, combined(rows), algorithms)


def family_name(source: str, setting: str) -> str:
    """Name the instances of a source that have data with these parameters.

    >>> family_name("tree", "size=2"), family_name("tree", "")
    ('tree with size=2', 'tree')
    """
    return f"{source} with {setting}" if setting else source


def _matching(kind: str, patterns: Sequence[str], known: set[str]) -> list[str]:
    names = []
    for pattern in patterns:
        found = [name for name in known if matches(pattern, [name, name.partition(":")[0]])]
        if not found:
            raise unknown(kind, pattern, known)
        names += found
    return names


def _better(headers: Sequence[Header]) -> dict[str, Better]:
    return {problem: way for header in headers for problem, way in header.better.items()}


def _limit(header: Header) -> float:
    limit = header.suite.get("timeout")
    return float(limit) if isinstance(limit, int | float) and 0 < limit < 1e12 else np.nan


def _settings(run: Run) -> "pd.Series[str]":
    """Keep of each row's `data` what makes a difference. Rows that differ in the rest are repeats.

    That is what its problem takes, and nothing for a file that has its own data.
    """
    taken = run.header.data_parameters | {GENERATE: ()}

    @cache
    def setting(problem: str, data: str) -> str:
        if problem not in taken or not data:
            return data
        given = parse_spec(f":{data}")[1]
        return format_params({key: given[key] for key in given if key in taken[problem]})

    frame = run.frame
    kept = list(map(setting, frame["problem"].tolist(), frame["data"].tolist()))
    frame = frame.assign(data=pd.Series(kept, frame.index, dtype=str))
    files = frame[(frame["generator"] == FILE) & (frame["data_fingerprint"] != "")]
    counts = files.groupby(["params", "problem"])[["data", "data_fingerprint"]].nunique()
    fixed = counts.index[(counts["data"] > 1) & (counts["data_fingerprint"] == 1)]
    has_own = pd.MultiIndex.from_frame(frame[["params", "problem"]]).isin(fixed)
    return frame["data"].mask(has_own, "")


def _machines(run: Run, headers: Sequence[Header]) -> "pd.Series[str]":
    """Name each row's machine, with its hardware if another machine has the same name."""
    frame, own = run.frame, run.header.machine
    name = str(own.get("name", "unknown"))
    machine = frame["machine"].astype(str)
    if (unnamed := machine == "").any():  # such a row takes the machine of its instance
        instances = machine.groupby([frame[key] for key in INSTANCE], dropna=False).ngroup()
        named = dict(zip(instances[~unnamed][::-1], machine[~unnamed][::-1], strict=True))
        machine = machine.mask(unnamed, instances.map(lambda key: named.get(key, name)))
    same_name = [h.machine for h in headers if h.machine.get("name") == own.get("name")]
    if any(_hardware(other) != _hardware(own) for other in same_name):
        return machine.replace(name, f"{name} ({_hardware(own)})")
    return machine


def _hardware(machine: dict[str, object]) -> str:
    return f"{machine.get('cpu')}, {machine.get('cores')} cores"


def _with_one_name(rows: pd.DataFrame, headers: Sequence[Header]) -> pd.DataFrame:
    """Rename a file whose graph and data another run has under another name.

    It becomes the generated instance with these fingerprints, or else the file with the shortest
    path. Earlier releases have no fingerprint of some data, so there the seed must agree too.
    """
    is_file = rows["generator"] == FILE
    if rows["run"].nunique() < 2 or not is_file.any():
        return rows
    names = ["generator", "params", "data", "setting", "seed"]
    whole = [{GENERATE, *header.data_parameters} - {*header.unshuffled} for header in headers]
    is_whole = [
        problem in whole[run] for run, problem in zip(rows["run"], rows["problem"], strict=True)
    ]
    known = rows.assign(
        is_file=is_file,
        length=rows["params"].str.len(),
        content=_data_numbers(rows),
        unread=rows["setting"].where(rows["data_fingerprint"] == "", ""),
        drawn_by=rows["seed"].mask(pd.Series(is_whole), -1),
    )
    known = known[known["instance"].notna() & (is_file | (known["problem"] != GENERATE))]
    alike = known.sort_values(["is_file", "length", *names]).groupby(
        ["instance", "content", "unread", "drawn_by", "problem"]
    )
    in_several_runs = alike["run"].transform("nunique") > 1
    renamed = alike[names].transform("first")[in_several_runs & is_file[in_several_runs.index]]
    rows = rows.copy()
    rows.loc[renamed.index, names] = renamed
    return rows


def _annotated(rows: pd.DataFrame, *, timed: bool) -> pd.DataFrame:
    generator, params = rows["generator"].astype(str), rows["params"].astype(str)
    source = (generator + ":" + params).str.removesuffix(":")
    source = source.mask(generator == FILE, params.str.replace(r"#\d+$", "", regex=True))
    identity = rows.assign(data=rows["setting"], data_fingerprint=_data_numbers(rows))
    keys = [*INSTANCE, "instance", "data_fingerprint"]
    rows = _with_families(rows.assign(source=source, in_folder=False)).assign(
        question=identity.groupby([*keys, "problem"], dropna=False).ngroup(),
        graph=identity.groupby(["machine", *keys], dropna=False).ngroup(),
        site=rows["machine"].map(_sites(rows)),
        ever_wrong=rows["algorithm"].isin(rows["algorithm"][rows["status"] == "wrong"].unique()),
        exact=rows.groupby("algorithm")["exact"].transform("all"),
        given=_given(rows),
        **_extremes(rows, timed=timed),
        cores=(rows["cpu_seconds"] / rows["seconds"]).where(timed & ~rows["self_reported"]),
    )
    too_slow, dropped = (rows["reason"] == reason for reason in ("earlier-timeout", "dropped"))
    skipped = (rows["status"] == "skipped") & ~dropped
    by_all = ((skipped & ~too_slow) | dropped).groupby([rows["graph"], rows["problem"]])
    unusable = by_all.transform("all") | rows["instance"].isna()
    not_applicable = skipped & unusable & (rows["problem"] != GENERATE)
    timed_out = (rows["status"] == "timeout") & (rows["reason"] != "no-answer")
    return rows.assign(
        not_applicable=not_applicable,
        failed=(rows["status"] != "ok") & ~not_applicable & ~dropped,
        too_slow=(too_slow | timed_out) & ~not_applicable,
    )


def _given(rows: pd.DataFrame) -> "pd.Series[str]":
    """Take an algorithm to be given in all rows what it was given in any."""
    known = rows[rows["given"] != ""].sort_values("given")
    given = dict(zip(known["algorithm"].tolist(), known["given"].tolist(), strict=True))
    return pd.Series([given.get(name, "") for name in rows["algorithm"].tolist()], rows.index, str)


def _extremes(rows: pd.DataFrame, *, timed: bool) -> dict[str, "pd.Series[float]"]:
    samples = [own if timed and len(own) else (math.nan,) for own in rows["samples"].tolist()]
    return {
        name: pd.Series(map(end, samples), rows.index, float).fillna(rows["cost"])
        for name, end in (("least", min), ("most", max))
    }


def _data_numbers(rows: pd.DataFrame) -> "pd.Series[int]":
    """Number the vertex data. A row that has no fingerprint of it takes that of its rivals."""
    numbers = pd.Series(pd.factorize(rows["data_fingerprint"], sort=True)[0], rows.index)
    if not numbers.any():
        return numbers
    rivals = [rows[name] for name in ("run", *INSTANCE, "problem")]
    return numbers.groupby(rivals, dropna=False).transform("max")


def _with_families(rows: pd.DataFrame) -> pd.DataFrame:
    names = map(family_name, rows["source"].tolist(), rows["setting"].tolist())
    return rows.assign(family=pd.Series(list(names), rows.index, dtype=str))


def _in_folders(rows: pd.DataFrame) -> pd.DataFrame:
    is_file = rows["generator"] == FILE
    folders = {path: re.sub(r"[^/\\]*$", "", path) for path in rows["source"][is_file].unique()}
    folders = {path: folder.rstrip("/\\") or folder or "." for path, folder in folders.items()}
    source = rows["source"].mask(is_file, rows["source"].map(folders))
    return _with_families(rows.assign(source=source, in_folder=is_file))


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
